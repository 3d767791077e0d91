from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from noisychannel.cli import options
from noisychannel.cli.console import print_table
from noisychannel.cli.results import print_json

if TYPE_CHECKING:
    from noisychannel.evaluation import Evaluation

_LINES_SHOWN = 5


@click.command("evaluate")
@click.argument("source", type=options.PATH)
@click.argument("reference", type=options.PATH, required=False)
@options.model
@options.untuned
@options.search
@options.beam
@options.glossary
@options.columns
@options.encoding
@options.threads
@options.output_format()
@options.quiet
def command(
    source: Path,
    reference: Path | None,
    model_path: Path | None,
    untuned: bool,
    output_format: str,
    **settings: Any,
) -> None:
    """Translate a test set: BLEU, chrF, speed, and who is to blame for the misses.

    SOURCE and REFERENCE hold one side each, or SOURCE alone holds the pairs. A miss is the
    search's if the model scores the reference above the translation, and otherwise the model's.
    """
    found = options.chosen_model(model_path, untuned).evaluate(source, reference, **settings)
    if output_format == "json":
        print_json(found.to_dict())
    else:
        print_table([f"{found.lines:,} lines", "", ""], _rows(found), text_columns=3)


def _rows(found: "Evaluation") -> list[list[str]]:
    def share(count: int, of: int = found.lines) -> str:
        return f"{count:,} ({count / max(of, 1):.1%})"

    shown = ", ".join(map(str, found.search_error_lines[:_LINES_SHOWN]))
    where = f": line {shown}{', ...' * (found.search_errors > _LINES_SHOWN)}" if shown else ""
    tokens = found.source_tokens
    return [
        ["BLEU", f"{found.bleu:.2f}", found.bleu_signature],
        ["chrF", f"{found.chrf:.2f}", found.chrf_signature],
        ["unknown words", share(found.unknown_words, tokens), f"of {tokens:,} source tokens"],
        ["speed", f"{found.sentences_per_second:,.0f}", "lines a second, once loaded"],
        ["matches", share(found.matches), "the translation is the reference"],
        ["search errors", share(found.search_errors), f"the model prefers the reference{where}"],
        ["model errors", share(found.model_errors), "the model prefers the translation"],
        ["unreachable", share(found.unreachable), "the model cannot produce the reference"],
    ]
