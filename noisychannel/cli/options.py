"""Options that several commands share, so that each has one name, default and meaning."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from noisychannel.cli.console import report_on_stderr

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

PATH = click.Path(path_type=Path, allow_dash=True)

quiet = click.option(
    "-q",
    "--quiet",
    is_flag=True,
    expose_value=False,
    callback=lambda context, option, value: report_on_stderr(value),
    help="Print no progress or notes, only warnings and errors.",
)
threads = click.option(
    "--threads",
    type=click.IntRange(min=1),
    metavar="N",
    help="Threads to use.  [default: all cores]",
)
pretokenized = click.option(
    "--pretokenized", is_flag=True, help="Split text on spaces and tabs alone, and change nothing."
)
encoding = click.option(
    "--encoding", metavar="NAME", help="The encoding of the input files.  [default: detected]"
)
model = click.option(
    "-m",
    "--model",
    "model_path",
    type=PATH,
    metavar="MODEL",
    help="A model folder.  [default: the model of the samples]",
)
source_lang = click.option(
    "--source-lang", default="fr", show_default=True, help="The language translated from."
)
target_lang = click.option(
    "--target-lang", default="en", show_default=True, help="The language translated into."
)


def output_format(*more_formats: str) -> Decorator:
    return click.option(
        "--format",
        "output_format",
        type=click.Choice(["text", "json", *more_formats]),
        default="text",
        show_default=True,
        help="How results are printed.",
    )
