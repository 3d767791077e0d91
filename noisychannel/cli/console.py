"""What a person sees: notes, warnings and progress on standard error, tables on standard output."""

import logging
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from noisychannel_core import progress
from noisychannel_core.errors import log

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Users' text with its control characters spelt out, so that it cannot drive a terminal."""
    return _CONTROL.sub(lambda match: f"\\x{ord(match[0]):02x}", text)


def print_table(
    columns: Sequence[str], rows: Iterable[Sequence[str]], title: str = "", text_columns: int = 1
) -> None:
    """The first `text_columns` are set left and the others right. No cell is read as markup."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, name in enumerate(columns):
        justify_left = index < text_columns
        table.add_column(
            Text(printable(name)), justify="left" if justify_left else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console = Console(width=None if sys.stdout.isatty() else 10_000)
    if title:
        console.print(Text(printable(title), style="bold"))
    console.print(table)


def report_on_stderr(quiet: bool) -> None:
    """Show warnings, and unless `quiet` also notes and, on a terminal, progress bars."""
    log.handlers = [_StderrHandler()]
    log.setLevel(logging.WARNING if quiet else logging.INFO)
    progress.display.set(_progress_bar if sys.stderr.isatty() and not quiet else None)


class _StderrHandler(logging.Handler):
    """Looks `sys.stderr` up for each line, because a running progress bar replaces it."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + printable(record.getMessage()), file=sys.stderr, flush=True)


@contextmanager
def _progress_bar(description: str, total: int | None) -> Iterator[progress.Advance]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    outermost = progress.display.set(None)  # work inside this task shows no bar of its own
    try:
        with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(escape(printable(description)), total=total)
            yield lambda done: bar.advance(task, done)
    finally:
        progress.display.reset(outermost)
