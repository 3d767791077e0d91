"""Options that the language model commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from noisychannel.cli import options

if TYPE_CHECKING:
    from noisychannel import LanguageModel

lm = click.option(
    "--lm",
    "lm_path",
    type=options.PATH,
    metavar="FILE",
    help="An ARPA file, a KenLM binary or a model folder.  [default: the model of the samples]",
)
order = click.option(
    "--order", type=int, default=3, show_default=True, help="The length of the longest n-grams."
)
dev = click.option(
    "--dev",
    type=options.PATH,
    metavar="FILE",
    help="Held-out text, to fit interpolation weights to.  [default: a tenth of the training text]",
)
_lang = click.option("--lang", default="en", show_default=True, help="The language of the text.")


def text_format(command: Callable[..., Any]) -> Callable[..., Any]:
    """How text is read and tokenized: the keywords of `load_lm`."""
    return _lang(options.pretokenized(options.encoding(command)))


def chosen_lm(lm_path: Path | None, **text_format: Any) -> "LanguageModel":
    from noisychannel.language_model import default_lm, load_lm

    return load_lm(lm_path, **text_format) if lm_path else default_lm(text_format["pretokenized"])
