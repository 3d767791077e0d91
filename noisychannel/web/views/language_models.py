"""The Language models view: one text under each smoother."""

from dataclasses import asdict
from functools import cache
from typing import Any

from noisychannel import LanguageModel, Model, compare_lms, train_lms
from noisychannel.default_model import samples_folder
from noisychannel.pictures.results import perplexity_ranking
from noisychannel.pictures.tiles import surprisal_tiles
from noisychannel.web.fields import Fields
from noisychannel.web.limits import LM_ORDER


def compare(model: Model, fields: Fields) -> dict[str, Any]:
    """The smoothers learn from `corpus`. Without one, they learn from the samples."""
    sentences = _sentences(fields.text("text"))
    order = fields.count("order", 3, LM_ORDER)
    if corpus := _sentences(fields.text("corpus", "", limit=None)):
        rivals = train_lms(corpus, order=order, lang=model.target_lang, threads=1)
    else:
        rivals = [*_of_samples(order), model.lm]
    results = compare_lms(sentences, rivals, threads=1)
    ranked = sorted(zip(results, rivals, strict=True), key=lambda pair: pair[0].perplexity)
    return {
        "ranking": [asdict(result) for result, _ in ranked],
        "pictures": {
            "ranking": perplexity_ranking(results),
            "surprisal": [
                surprisal_tiles([(lm.name, lm.score_words(sentence)) for _, lm in ranked])
                for sentence in sentences
            ],
        },
    }


@cache
def _of_samples(order: int) -> list[LanguageModel]:
    return train_lms(samples_folder() / "train.en", order=order)


def _sentences(text: str) -> list[str]:
    return [line for line in text.split("\n") if line.strip()]
