from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from noisychannel.cli import options
from noisychannel_core.errors import InputError

if TYPE_CHECKING:
    from training.alignment.link_files import LinkFile
    from training.alignment.links import Link, Links


@click.command("draw")
@click.argument("links_path", metavar="LINKS", type=options.PATH)
@click.argument("source", type=options.PATH)
@click.argument("target", type=options.PATH, required=False)
@click.option(
    "--line",
    type=click.IntRange(1, 10**12),
    default=1,
    metavar="N",
    help="Draw pair N.  [default: 1]",
)
@click.option("--gold", type=options.PATH, metavar="FILE", help="Mark the links against these.")
@click.option("--swap-gold", "swap", is_flag=True, help="The gold is written target-source.")
@click.option("--gold-from-one", "from_one", is_flag=True, help="The gold's j-i count from 1.")
@options.pretokenized
@options.corpus_format
@options.output
@options.quiet
def command(links_path: Path, line: int, gold: Path | None, **settings: Any) -> None:
    """Draw one sentence pair's links as a grid, in SVG.

    LINKS is what `align` wrote. Give the text, and its options, as they were given to `align`.
    For other pictures, see --svg of `inspect` and of `perplexity`.
    """
    from noisychannel.pictures.grids import Gold, alignment_grid
    from noisychannel_core.output import open_results
    from training.alignment.link_files import read_links

    inputs = [links_path, gold, settings["source"], settings["target"]]
    with open_results(settings["output"], inputs) as results:
        f, e = _tokens(line, settings)

        def on_line(file: LinkFile, links: Links) -> list[Link]:
            return _links_on(line, links, file.name, len(f), len(e))

        proposed, marks = read_links(links_path, settings["encoding"]), None
        if gold:
            written = read_links(gold, settings["encoding"])
            right = written.converted(settings["swap"], settings["from_one"])
            marks = Gold(on_line(right, right.sure), on_line(right, right.links))
        print(alignment_grid(f, e, on_line(proposed, proposed.links), marks), file=results)


def _tokens(line: int, settings: dict[str, Any]) -> tuple[list[str], list[str]]:
    from noisychannel_core.limits import SENTENCE_TOKENS, refuse_past
    from noisychannel_core.text.corpus import CorpusFormat, read_pairs
    from noisychannel_core.text.tokenizer import Tokenizer

    source, languages = settings["source"], (settings["source_lang"], settings["target_lang"])
    corpus_format = CorpusFormat(settings["encoding"], settings["columns"], *languages)
    for number, pair in enumerate(read_pairs(source, settings["target"], corpus_format), start=1):
        if number == line:
            f, e = (
                Tokenizer(language, settings["pretokenized"]).split(side)
                for language, side in zip(languages, pair, strict=True)
            )
            refuse_past(SENTENCE_TOKENS, max(len(f), len(e)), f"{source}, line {line}")
            return f, e
    raise InputError(f"{source} has no pair {line:,}. Give a lower --line.")


def _links_on(line: int, links: Links, name: str, m: int, l: int) -> list[Link]:
    if line > links.size:
        raise InputError(f"{name} has links for {links.size:,} pairs, so none for pair {line:,}.")
    (found,) = links.between(line - 1, line).lists()
    for j, i in found:
        if j >= m or i >= l:
            raise InputError(
                f"{name}: the link {j}-{i} points outside pair {line:,}, which has {m} source and "
                f"{l} target tokens. Links are source-target, from 0. Is --pretokenized missing?"
            )
    return found
