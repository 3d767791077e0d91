from pathlib import Path
from typing import Any

import click

from noisychannel.cli import options


@click.command("train")
@click.argument("source", type=options.PATH)
@click.argument("target", type=options.PATH, required=False)
@click.option(
    "-o", "--output", type=options.PATH, required=True, metavar="MODEL", help="The folder to write."
)
@options.pretokenized
@options.corpus_format
@click.option(
    "--channel",
    type=click.Choice(["model3", "phrase"]),
    default="model3",
    show_default=True,
    help="IBM Model 3, or phrases, which translate better.",
)
@click.option(
    "--schedule",
    metavar="STAGES",
    help="The models and their iterations.  [default: 1x3,hx3,3x2; for phrases, as in align]",
)
@click.option("--null/--no-null", default=True, help="Whether words may come from the empty word.")
@click.option("--pegging", is_flag=True, help="Have Model 3 climb from each possible link. Slow.")
@click.option(
    "--prune",
    type=float,
    metavar="P",
    help="Drop a pair of words if t(f|e) and p(e|f) are both below P.  [default: 0.0001]",
)
@click.option(
    "--links",
    type=options.PATH,
    metavar="FILE",
    help="Count the tables from these word links. Model 3's EM follows if --schedule is given.",
)
@click.option(
    "--held-out",
    type=options.PATH,
    nargs=2,
    metavar="SOURCE TARGET",
    help="Report each iteration's perplexity on these pairs too.",
)
@click.option(
    "--dev",
    type=options.PATH,
    nargs=2,
    metavar="SOURCE REFERENCE",
    help="Tune the weights for BLEU on these sentences.",
)
@click.option("--lm", type=options.PATH, metavar="FILE.arpa", help="Use this language model.")
@click.option(
    "--lm-text",
    type=options.PATH,
    metavar="FILE",
    help="Learn the language model from this text.  [default: the target side]",
)
@click.option(
    "--lm-order", default=3, show_default=True, help="The language model's longest n-gram."
)
@options.threads
@options.workspace
@options.output_format()
@options.quiet
def command(
    source: Path, target: Path | None, output: Path, output_format: str, **settings: Any
) -> None:
    """Learn a translation model from sentence pairs.

    SOURCE and TARGET hold one side each, a sentence a line. Or SOURCE alone holds the pairs, as
    `source ||| target`, tab-separated, CSV or TMX. After an interruption, the same command goes
    on where it stopped.
    """
    from noisychannel.cli.results import print_json
    from noisychannel.trainer import train
    from noisychannel_core.errors import log
    from noisychannel_core.storage import check_destination

    check_destination(output)
    model = train(source, target, **options.given(settings))
    model.save(output)
    log.info(f"Saved the model in {output}.")
    if output_format == "json":
        print_json(model.summary())
