from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from noisychannel.cli import options
from noisychannel.cli.results import as_json
from noisychannel.cli.symmetrize import HEURISTICS, Method
from noisychannel_core.errors import InputError

if TYPE_CHECKING:
    from noisychannel.word_alignment import WordAlignment


@click.command("align")
@click.argument("source", type=options.PATH)
@click.argument("target", type=options.PATH, required=False)
@click.option(
    "-m",
    "--model",
    type=options.PATH,
    metavar="MODEL",
    help="Align with this aligner or translation model.  [default: train on the text]",
)
@click.option("--save", type=options.PATH, metavar="MODEL", help="Keep the aligner in this folder.")
@click.option(
    "--schedule", metavar="STAGES", help="The models and their iterations.  [default: 1x3,hx3]"
)
@click.option(
    "--direction",
    type=click.Choice(["both", "forward", "reverse"]),
    help="Forward gives each source word at most one link, and reverse each target word.  "
    "[default: both, or forward for a translation model]",
)
@click.option(
    "--symmetrize",
    type=Method(["posterior", *HEURISTICS]),
    default="posterior",
    show_default=True,
    help="How the two directions are combined.",
)
@click.option(
    "--threshold", default=0.5, show_default=True, help="The mean posterior that a link must pass."
)
@click.option("--posteriors", is_flag=True, help="Write each link as j-i:posterior.")
@click.option("--scores", is_flag=True, help="Add ||| log P(f|e) log P(e|f) to each line.")
@options.pretokenized
@options.corpus_format
@options.output
@options.output_format("a3")
@options.threads
@options.workspace
@options.quiet
def command(
    output: Path | None, output_format: str, posteriors: bool, scores: bool, **settings: Any
) -> None:
    """Link the words of sentence pairs: one line of source-target positions for each pair.

    SOURCE and TARGET hold one side each, a sentence a line. Or SOURCE alone holds the pairs, as
    `source ||| target`, tab-separated, CSV or TMX. Positions count from 0, in the tokens that
    `noisychannel tokenize` prints, or with --pretokenized in your own.
    """
    from noisychannel.align_files import Request, align_files
    from noisychannel.aligning import PHARAOH_LINES, WORD_ALIGNMENTS
    from noisychannel_core.output import open_results

    if output_format == "a3":
        settings["direction"] = settings["direction"] or "forward"
        if settings["direction"] == "both":
            raise InputError("A3 holds one direction. Give --direction forward or reverse.")
    request = Request(**settings)
    lines: Iterator[str]
    with open_results(output, inputs=[request.source, request.target, request.model]) as results:
        if output_format == "a3":
            lines = _a3(align_files(request, WORD_ALIGNMENTS), settings["direction"])
        elif output_format == "json":
            lines = (as_json(one.to_dict()) for one in align_files(request, WORD_ALIGNMENTS))
        elif posteriors or scores:
            lines = (
                _line(one, posteriors, scores) for one in align_files(request, WORD_ALIGNMENTS)
            )
        else:
            lines = align_files(request, PHARAOH_LINES)
        results.writelines(line + "\n" for line in lines)


def _line(alignment: WordAlignment, posteriors: bool, scores: bool) -> str:
    line = str(alignment)
    if posteriors:
        weighted = zip(alignment.links, alignment.posteriors, strict=True)
        line = " ".join(f"{j}-{i}:{p:.3f}" for (j, i), p in weighted)
    both = alignment.log_p_f_given_e, alignment.log_p_e_given_f
    known = [f"{log_p:.4f}" for log_p in both if log_p is not None]
    return " ".join([line, "|||", *known]) if scores and known else line


def _a3(alignments: Iterable[WordAlignment], direction: str) -> Iterator[str]:
    from training.alignment.link_files import a3_record

    for number, one in enumerate(alignments, start=1):
        f, e, links, log_p = one.source_tokens, one.target_tokens, one.links, one.log_p_f_given_e
        if direction == "reverse":
            f, e, links, log_p = e, f, [(i, j) for j, i in links], one.log_p_e_given_f
        yield a3_record(number, f, e, links, 0.0 if log_p is None else math.exp(log_p))
