from pathlib import Path
from typing import Any

import click

from lm.smoothing import DEFAULT_K, SMOOTHERS
from noisychannel.cli import lm_options, options


def _numbers(context: click.Context, option: click.Parameter, value: str | None) -> Any:
    return value and [click.FLOAT(number, option, context) for number in value.split(",")]


@click.command("lm")
@click.argument("text", type=options.PATH)
@options.output
@lm_options.order
@click.option(
    "--smoothing",
    type=click.Choice(SMOOTHERS),
    default="kneser-ney",
    show_default=True,
    metavar="NAME",
    help=f"One of {', '.join(SMOOTHERS)}.",
)
@click.option("--k", type=float, help=f"What add-k adds to each count.  [default: {DEFAULT_K}]")
@click.option(
    "--weights",
    metavar="W,W,...",
    callback=_numbers,
    help="For interpolated: the highest order first, the uniform distribution last.  "
    "[default for order 3: 0.95,0.04,0.008,0.002]",
)
@lm_options.dev
@lm_options.text_format
@options.threads
@options.memory
@options.quiet
def command(text: Path, output: Path | None, **settings: Any) -> None:
    """Estimate an n-gram language model, and write it as an ARPA file.

    TEXT has one sentence a line.
    """
    from lm.arpa import format_arpa
    from noisychannel.language_model import ngram_model_of
    from noisychannel.lm_training import train_lm
    from noisychannel_core.output import open_results

    with open_results(output, inputs=[text, settings["dev"]]) as results:
        model = ngram_model_of(train_lm(text, **settings), "be written as ARPA")
        results.buffer.writelines(format_arpa(model, settings["threads"]))
