import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from noisychannel.cli import options

if TYPE_CHECKING:
    from noisychannel.translation import Translation


@click.command("translate")
@click.argument("text", nargs=-1)
@options.model
@options.untuned
@options.input_file
@options.output
@options.search
@options.beam
@options.n_best
@options.output_format("moses")
@options.encoding
@options.threads
@options.quiet
def command(
    text: tuple[str, ...],
    model_path: Path | None,
    untuned: bool,
    input_file: Path | None,
    output: Path | None,
    output_format: str,
    encoding: str | None,
    threads: int | None,
    **settings: Any,
) -> None:
    """Translate TEXT, a file, or standard input.

    Each TEXT, and each line of input, gives one line of output. On a terminal with no input, it
    asks for sentences.
    """
    from decoder.decode import Settings
    from noisychannel.model import translate_numbered
    from noisychannel_core.output import open_results

    Settings(**settings).check()
    batches = _line_batches(text, input_file, encoding)
    with open_results(output, inputs=[input_file or Path("-"), model_path]) as results:
        translator = options.chosen_model(model_path, untuned)._translator(Settings(**settings))
        done = 0
        for lines in batches:
            for translation in translate_numbered(translator, enumerate(lines, done + 1), threads):
                results.write(_formatted(translation, output_format, done))
                done += 1
            results.flush()


def _line_batches(
    text: tuple[str, ...], file: Path | None, encoding: str | None
) -> Iterator[list[str]]:
    from noisychannel_core.text.lines import read_line_batches

    if text and file:
        raise click.UsageError("Give TEXT or -i FILE, not both.")
    if text and text != ("-",):
        return iter([[line for argument in text for line in argument.split("\n")]])
    if file is None and sys.stdin.isatty():
        return _prompted()
    if file and str(file) != "-":
        file.stat()  # a missing file is reported before the model is loaded
    return read_line_batches(file or "-", encoding)


def _prompted() -> Iterator[list[str]]:
    with suppress(ImportError):
        import readline  # noqa: F401  (gives the prompt editing and history)
    click.echo("Type a sentence to translate. Ctrl-D or Ctrl-C ends.", err=True)
    with suppress(EOFError):
        while True:
            yield [input("> " if sys.stdout.isatty() else "")]
    click.echo(err=True)


def _formatted(translation: "Translation", output_format: str, number: int) -> str:
    from noisychannel.cli.results import as_json

    ranked = [translation, *translation.alternatives]
    if output_format == "json":
        return as_json(translation.to_dict()) + "\n"
    if output_format == "moses":
        return "".join(_moses_line(candidate, number) for candidate in ranked)
    return "\t".join(candidate.text for candidate in ranked) + "\n"


def _moses_line(translation: "Translation", number: int) -> str:
    features = " ".join(f"{name}= {value:.6g}" for name, value in translation.features.items())
    text = translation.text.replace("|", "&#124;")
    return f"{number} ||| {text} ||| {features} ||| {translation.score:.6g}\n"
