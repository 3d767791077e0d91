from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from noisychannel.cli import options
from noisychannel.cli.results import as_json

if TYPE_CHECKING:
    from noisychannel.scoring import PairScore

_COLUMNS = "score, log P(e), log P(a,f|e), its sum over a's neighbourhood, source and target tokens"


@click.command("score")
@click.argument("source", type=options.PATH)
@click.argument("target", type=options.PATH, required=False)
@options.model
@options.untuned
@options.output
@options.columns
@options.encoding
@options.threads
@options.output_format()
@options.quiet
def command(
    source: Path, target: Path | None, model_path: Path | None, output: Path | None, **given: Any
) -> None:
    """Give log P(e) and log P(f|e) of sentence pairs, to rank translations or filter a corpus.

    SOURCE and TARGET are files that hold one side each, or SOURCE alone holds the pairs. Each pair
    gives one line: the weighted score, log P(e), log P(a,f|e) of the best alignment a, its sum over
    a's neighbourhood, and the number of tokens on each side.
    """
    from noisychannel_core.errors import log
    from noisychannel_core.output import open_results

    is_json = given.pop("output_format") == "json"
    with open_results(output, inputs=[source, target, model_path]) as results:
        model = options.chosen_model(model_path, given.pop("untuned"))
        for number, score in enumerate(model.score_many(source, target, **given)):
            if number == 0 and not is_json:
                log.info(f"Columns: {_COLUMNS}.")
                if score.log_p_neighbourhood is None:
                    log.info("A neighbourhood has no meaning for phrases, so its column is empty.")
            print(as_json(score.to_dict()) if is_json else _row(score), file=results)


def _row(score: "PairScore") -> str:
    logs = score.score, score.log_p_e, score.log_p_f_given_e, score.log_p_neighbourhood
    cells = ["nan" if value is None else f"{value:.4f}" for value in logs]
    return "\t".join([*cells, str(len(score.source_tokens)), str(len(score.target_tokens))])
