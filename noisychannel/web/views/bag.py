"""The Bag view: words in the language model's order, and in the order given."""

from typing import Any

from noisychannel import LanguageModel, Model, order_bag
from noisychannel.pictures.tiles import surprisal_tiles
from noisychannel.web.fields import Fields


def order(model: Model, fields: Fields) -> dict[str, Any]:
    best = order_bag(fields.text("text").split(), model.lm)
    return _scored(model.lm, " ".join(best.tokens)) | {"search": best.search}


def surprisal(model: Model, fields: Fields) -> dict[str, Any]:
    return _scored(model.lm, fields.text("text"))


def _scored(lm: LanguageModel, text: str) -> dict[str, Any]:
    scores = lm.score_words(text)
    return {
        "tokens": [score.word for score in scores[:-1]],
        "log_p": sum(score.log_p for score in scores),
        "bits": sum(score.surprisal for score in scores),
        "pictures": {"surprisal": surprisal_tiles([("", scores)])},
    }
