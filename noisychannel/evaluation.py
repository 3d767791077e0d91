"""How well a model translates, and whether its misses are the search's or the model's."""

import math
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from sacrebleu import BLEU, CHRF

from noisychannel.scoring import PairScore
from noisychannel.translation import Translation
from noisychannel_core import progress
from noisychannel_core.errors import log
from noisychannel_core.text.corpus import Pair

if TYPE_CHECKING:
    from noisychannel.model import Model

_FOREIGN = 1 / 3  # with more unknown words, the text is hardly in the model's source language
_TIE = 1e-6  # scores that are closer differ by rounding


@dataclass(frozen=True)
class Evaluation:
    """Each line is one of `matches`, `search_errors`, `model_errors` and `unreachable`.

    Attributes:
        bleu, chrf: sacreBLEU's scores, from 0 to 100. Their signatures say how they were taken.
        unknown_words: how many of the `source_tokens` were copied for want of a translation.
        sentences_per_second: lines translated, once the model is loaded.
        matches: the translation has the reference's tokens.
        search_errors: the model scores the reference above the translation.
        model_errors: the model scores the translation at least as high as the reference.
        unreachable: the model finds no way at all from the source to the reference.
        search_error_lines: where the search errors are, counting from 1.
    """

    lines: int
    bleu: float
    bleu_signature: str
    chrf: float
    chrf_signature: str
    source_tokens: int
    unknown_words: int
    sentences_per_second: float
    matches: int
    search_errors: int
    model_errors: int
    unreachable: int
    search_error_lines: list[int]

    def to_dict(self) -> dict[str, Any]:
        """What `evaluate --format json` prints."""
        return asdict(self)


def evaluate(
    model: "Model", pairs: Sequence[Pair], threads: int | None, **options: Any
) -> Evaluation:
    """`options` are those of `Model.translate`."""
    first = next(number for number, (source, _) in enumerate(pairs, start=1) if source.strip())
    translate_references(model, pairs[:first], 1, **options)  # loads the kernels, untimed
    start = time.perf_counter()
    translations = translate_references(model, pairs, threads, **options)
    seconds = time.perf_counter() - start
    warn_if_foreign(translations)

    verdicts = list(map(verdict, translations, model.score_many(pairs, threads=threads)))
    counts = Counter(verdicts)
    unknown_words, source_tokens = _unknown_words(translations)
    output = [translation.text for translation in translations]
    bleu, chrf = bleu_metric(model, pairs), CHRF(references=[[e for _, e in pairs]])
    return Evaluation(
        lines=len(pairs),
        bleu=bleu.corpus_score(output, None).score,
        bleu_signature=str(bleu.get_signature()),
        chrf=chrf.corpus_score(output, None).score,
        chrf_signature=str(chrf.get_signature()),
        source_tokens=source_tokens,
        unknown_words=unknown_words,
        sentences_per_second=len(pairs) / seconds,
        matches=counts["match"],
        search_errors=counts["search"],
        model_errors=counts["model"],
        unreachable=counts["unreachable"],
        search_error_lines=[n for n, kind in enumerate(verdicts, 1) if kind == "search"],
    )


def bleu_metric(model: "Model", pairs: Sequence[Pair]) -> BLEU:
    """sacreBLEU's defaults, except that pretokenized text is not tokenized again."""
    tokenize = "none" if model.pretokenized else None
    return BLEU(tokenize=tokenize, force=True, references=[[reference for _, reference in pairs]])


def translate_references(
    model: "Model", pairs: Sequence[Pair], threads: int | None, **options: Any
) -> list[Translation]:
    """Translate the source side, showing progress."""
    translations = []
    with progress.task("Translating", len(pairs)) as advance:
        for translation in model.translate_many((f for f, _ in pairs), threads=threads, **options):
            translations.append(translation)
            advance(1)
    return translations


def warn_if_foreign(translations: Sequence[Translation]) -> None:
    unknown, tokens = _unknown_words(translations)
    if unknown > _FOREIGN * tokens:
        log.warning(
            f"The model does not know {unknown / tokens:.0%} of the source words. Check that the "
            "source comes first, and that it is written like the training data."
        )


def _unknown_words(translations: Sequence[Translation]) -> tuple[int, int]:
    """How many source tokens were copied, and how many there are."""
    unknown = sum(len(translation.unknown_words) for translation in translations)
    return unknown, sum(len(translation.source_tokens) for translation in translations)


def verdict(translation: Translation, reference: PairScore) -> str:
    """Either "match" or "unreachable", or else whose the error is: "search" or "model"."""
    if translation.target_tokens == reference.target_tokens:
        return "match"
    if reference.score == -math.inf:
        return "unreachable"
    return "search" if reference.score > translation.score + _TIE else "model"
