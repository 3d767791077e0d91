"""Options that several commands share, so that each has one name, default and meaning."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from noisychannel.cli.console import report_on_stderr
from noisychannel_core.limits import THREADS

if TYPE_CHECKING:
    from noisychannel.model import Model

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
    type=click.IntRange(1, THREADS.most),
    metavar="N",
    help="Threads to use.  [default: all cores]",
)
memory = click.option(
    "--memory",
    metavar="SIZE",
    help="A budget such as 2G. It never changes the result.  [default: 3/4 of the machine's]",
)
scratch = click.option(
    "--scratch",
    type=PATH,
    metavar="FOLDER",
    help="For checkpoints, and what does not fit in memory.  [default: in the cache folder]",
)
scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Work on the Dask cluster of this scheduler."
)
pretokenized = click.option(
    "--pretokenized", is_flag=True, help="Split text on spaces and tabs alone, and change nothing."
)
encoding = click.option(
    "--encoding", metavar="NAME", help="The encoding of the input files.  [default: detected]"
)
columns = click.option(
    "--columns",
    metavar="SOURCE,TARGET",
    callback=lambda context, option, value: (
        value and tuple(int(c) if c.strip().isdecimal() else c.strip() for c in value.split(","))
    ),
    help="The two columns of a one-file corpus, by number or name.  [default: by its header]",
)
output = click.option(
    "-o", "--output", type=PATH, metavar="FILE", help="Write here.  [default: standard output]"
)
input_file = click.option(
    "-i", "--input", "input_file", type=PATH, metavar="FILE", help="Read the lines of this file."
)
search = click.option(
    "--search",
    type=click.Choice(["beam", "greedy", "exact"]),
    default="beam",
    show_default=True,
    help="Exact search finds the true optimum, and takes short sentences only.",
)
beam = click.option(
    "--beam",
    type=int,
    metavar="N",
    help="Hypotheses kept in each stack. Wider is slower, and errs less.",
)
n_best = click.option(
    "--n-best", default=1, metavar="N", help="Give the N best distinct results.  [default: 1]"
)
model = click.option(
    "-m",
    "--model",
    "model_path",
    type=PATH,
    metavar="MODEL",
    help="A model folder.  [default: the model of the samples]",
)
glossary = click.option(
    "--glossary",
    type=PATH,
    metavar="FILE",
    help="Terms and the translations that they must get: a pair a line, with a tab between.",
)
untuned = click.option(
    "--untuned", is_flag=True, help="Ignore the tuned weights: for Model 3, use P(e)·P(f|e) alone."
)
source_lang = click.option(
    "--source-lang", default="fr", show_default=True, help="The language translated from."
)
target_lang = click.option(
    "--target-lang", default="en", show_default=True, help="The language translated into."
)


def given(settings: dict[str, Any]) -> dict[str, Any]:
    """Without the options that were left out, so that the API's defaults hold."""
    return {name: value for name, value in settings.items() if value is not None}


def chosen_model(model_path: Path | None, untuned: bool) -> "Model":
    """What the options `model` and `untuned` ask for."""
    from noisychannel.model import load

    return load(model_path).untuned() if untuned else load(model_path)


def corpus_format(command: Callable[..., Any]) -> Callable[..., Any]:
    """The options that say how to read a corpus: one for each field of `CorpusFormat`."""
    return source_lang(target_lang(columns(encoding(command))))


def workspace(command: Callable[..., Any]) -> Callable[..., Any]:
    """The options that say what long work may use: the arguments of `open_workspace`."""
    return memory(scratch(scheduler(command)))


def svg(picture: str) -> Decorator:
    return click.option(
        "--svg", "svg_path", type=PATH, metavar="FILE", help=f"Draw {picture}, and print nothing."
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
