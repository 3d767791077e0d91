from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from noisychannel.cli import lm_options, options
from noisychannel.cli.console import print_table
from noisychannel.cli.results import print_json


@click.command("next")
@click.argument("words", nargs=-1, metavar="[WORD]...")
@lm_options.lm
@click.option(
    "--top", type=click.IntRange(min=1), default=10, show_default=True, help="How many to list."
)
@lm_options.text_format
@options.output_format()
@options.quiet
def command(
    words: tuple[str, ...], lm_path: Path | None, top: int, output_format: str, **text_format: Any
) -> None:
    """List the likeliest words after the start of a sentence.

    </s> is the end of the sentence, and <unk> any word that the model does not know.
    """
    followers = lm_options.chosen_lm(lm_path, **text_format).next_words(" ".join(words), top=top)
    if output_format == "json":
        print_json([asdict(word) | {"probability": word.probability} for word in followers])
    else:
        rows = [(w.word, f"{w.probability:.6f}", f"{w.surprisal:.2f}") for w in followers]
        print_table(["word", "probability", "bits"], rows)
