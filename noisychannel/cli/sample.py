from pathlib import Path
from typing import Any

import click

from noisychannel.cli import lm_options, options


@click.command("sample")
@click.argument("words", nargs=-1, metavar="[WORD]...")
@lm_options.lm
@click.option(
    "--count", type=click.IntRange(min=1), default=10, show_default=True, help="How many to draw."
)
@click.option(
    "--seed", default=0, show_default=True, help="The same seed draws the same sentences."
)
@click.option(
    "--max-words",
    type=click.IntRange(min=1),
    default=100,
    show_default=True,
    help="Cut a sentence off after drawing this many.",
)
@lm_options.text_format
@options.quiet
def command(
    words: tuple[str, ...],
    lm_path: Path | None,
    count: int,
    seed: int,
    max_words: int,
    **text_format: Any,
) -> None:
    """Draw random sentences from a language model, starting with the given words."""
    from noisychannel_core.output import open_results

    model = lm_options.chosen_lm(lm_path, **text_format)
    with open_results(None) as results:
        for sentence in model.sample(" ".join(words), count=count, seed=seed, max_words=max_words):
            print(sentence, file=results)
