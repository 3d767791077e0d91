from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from noisychannel.cli import options
from noisychannel.cli.console import print_table
from noisychannel.cli.results import print_json
from noisychannel_core.errors import InputError, log

if TYPE_CHECKING:
    from training.alignment.link_files import LinkFile
    from training.alignment.links import Links


@click.command("aer")
@click.argument("gold_path", metavar="GOLD", type=options.PATH)
@click.argument("links_path", metavar="LINKS", type=options.PATH)
@click.option("--alpha", default=0.5, show_default=True, help="The weight of precision in F.")
@click.option("--swap-gold", "swap", is_flag=True, help="GOLD is written target-source.")
@click.option("--gold-from-one", "from_one", is_flag=True, help="GOLD's j-i count from 1.")
@click.option(
    "--text",
    type=options.PATH,
    multiple=True,
    metavar="FILE",
    help="Check the links against this tokenized corpus. Give it twice for two files.",
)
@options.encoding
@options.output_format()
@options.quiet
def command(gold_path: Path, links_path: Path, alpha: float, **settings: Any) -> None:
    """Score links against gold links: precision, recall, F and alignment error rate.

    Files are in Pharaoh's format, where 3-4 is a sure link and 3?4 a possible one, or in that of
    the 2003 shared task. If GOLD is shorter than LINKS, the first lines are scored.
    """
    from training.alignment.accuracy import accuracy
    from training.alignment.link_files import read_links

    written, proposed = (read_links(path, settings["encoding"]) for path in (gold_path, links_path))
    gold = written.converted(settings["swap"], settings["from_one"])
    if settings["text"]:
        _check_against(settings["text"], settings["encoding"], gold, proposed)
    links = _lines_with_gold(proposed, gold)
    figures = accuracy(links, gold.sure, gold.links, alpha)
    _warn_if_misread(written, links, links.in_common(gold.links))
    if settings["output_format"] == "json":
        print_json(asdict(figures) | {"alpha": alpha, "lines": links.size})
    else:
        percents = [f"{share:.2%}" for share in asdict(figures).values()]
        columns = ["lines", "precision", "recall", f"F({alpha:g})", "AER"]
        print_table(columns, [[f"{links.size:,}", *percents]], text_columns=0)


def _check_against(text: tuple[Path, ...], encoding: str | None, *files: LinkFile) -> None:
    import numpy as np

    from noisychannel_core.text.corpus import CorpusFormat, read_pairs
    from noisychannel_core.text.tokenizer import Tokenizer

    if len(text) > 2:
        raise InputError("Give --text once for a file of pairs, or twice for its two sides.")
    split = Tokenizer(pretokenized=True).tokenize
    pairs = read_pairs(text[0], text[1] if text[1:] else None, CorpusFormat(encoding))
    m, l = np.array([(len(split(f)), len(split(e))) for f, e in pairs]).reshape(-1, 2).T
    for file in files:
        file.refuse_outside(m, l)


def _lines_with_gold(proposed: LinkFile, gold: LinkFile) -> Links:
    have, needed = proposed.links.size, gold.links.size
    if not len(gold.links.source):
        raise InputError(f"{gold.name} holds no links. Give the gold links first.")
    if have != needed:  # blank lines at the end of the gold then stand for no pairs
        needed = int(gold.links.pair_of_each()[-1]) + 1
    if have < needed:
        raise InputError(
            f"{gold.name} has {needed} lines of links, and {proposed.name} only {have}. "
            "Give the gold links first, then links for at least those lines."
        )
    if have > needed:
        log.info(f"Scoring the first {needed:,} of {have:,} lines: {gold.name} has no more.")
    return proposed.links.between(0, needed)


def _warn_if_misread(written: LinkFile, links: Links, matches: int) -> None:
    """Published gold files differ in order and in origin, and none of them says which it has."""
    readings = {
        "neither --swap-gold nor --gold-from-one": (False, False),
        "--swap-gold": (True, False),
    }
    if written.can_count_from_one():
        readings |= {"--gold-from-one": (False, True), "--swap-gold --gold-from-one": (True, True)}
    fit = {name: links.in_common(written.converted(*how).links) for name, how in readings.items()}
    best = max(fit, key=fit.__getitem__)
    if fit[best] > 1.2 * matches + 10:
        log.warning(f"{written.name} matches the links far better with {best}.")
