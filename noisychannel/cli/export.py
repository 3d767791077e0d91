from pathlib import Path

import click

from noisychannel.cli import options
from noisychannel.export import FORMATS


@click.command("export")
@options.model
@click.option("--format", type=click.Choice(FORMATS), required=True, help="What to write.")
@click.option(
    "-o",
    "--output",
    type=options.PATH,
    default="-",
    metavar="PATH",
    help="The file or the folder to write.  [default: standard output]",
)
@options.quiet
def command(model_path: Path | None, format: str, output: Path) -> None:
    """Write a model's tables in the format of another tool.

    \b
    dictionary  a file: each word's translations and their probabilities, tab-separated
    arpa        a file: the language model
    lex         a folder: lex.f2e and lex.e2f, for Moses
    giza        a folder: Model 3's tables and vocabularies, for GIZA++
    moses       a folder: a phrase model's tables, with a moses.ini that runs them
    """
    from noisychannel.model import load

    load(model_path).export(output, format=format)
