"""The lines that a command works on: its arguments, a file, a pipe, or a person at a prompt."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import click


def line_batches(
    text: Sequence[str], file: Path | None, encoding: str | None
) -> Iterator[list[str]]:
    """Each batch is what has arrived so far, so that it can be answered before the next."""
    from noisychannel_core.text.encoding import mend_lines
    from noisychannel_core.text.lines import read_line_batches

    if text and file:
        raise click.UsageError("Give text or -i FILE, not both.")
    if text and list(text) != ["-"]:
        return mend_lines(
            [[line for argument in text for line in argument.split("\n")]], "The text"
        )
    if file is None and sys.stdin.isatty():
        return _prompted()
    if file and str(file) != "-":
        file.stat()  # a missing file is reported before a model is loaded
    return read_line_batches(file or "-", encoding)


def _prompted() -> Iterator[list[str]]:
    with suppress(ImportError):
        import readline  # noqa: F401  (gives the prompt editing and history)
    click.echo("Type a sentence. Ctrl-D or Ctrl-C ends.", err=True)
    with suppress(EOFError):
        while True:
            yield [input("> " if sys.stdout.isatty() else "")]
    click.echo(err=True)
