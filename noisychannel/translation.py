"""The result of translating a line."""

import heapq
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from noisychannel.pictures.results import word_links


@dataclass(frozen=True)
class Translation:
    """Scores are natural logs. For a line of several sentences they are sums over the sentences.

    Attributes:
        text: the translation, recased and detokenized unless the model is pretokenized.
        score: what the search maximised, the weighted sum of `features`. For an untuned
            Model 3 it is `log_p_e + log_p_f_given_e`.
        log_p_e: the language model's log probability of `target_tokens`, unweighted.
        log_p_f_given_e: the channel's log probability of the source and `alignment`, unweighted.
        source_tokens, target_tokens: the tokens that the model saw and chose.
        alignment: (source, target) positions in those, from 0. NULL's words have no link.
        features: each term of the score, unweighted.
        unknown_words: the source tokens that were copied for want of a translation.
        alternatives: the runners-up, best first, if `n_best` asked for them.
    """

    text: str
    score: float
    log_p_e: float
    log_p_f_given_e: float
    source_tokens: list[str]
    target_tokens: list[str]
    alignment: list[tuple[int, int]]
    features: dict[str, float]
    unknown_words: list[str]
    alternatives: tuple["Translation", ...] = ()

    def __str__(self) -> str:
        return self.text

    def _repr_svg_(self) -> str:
        return word_links(self)

    def to_dict(self) -> dict[str, Any]:
        """What `translate --format json` prints."""
        fields = {name: value for name, value in vars(self).items() if name != "text"}
        fields["alternatives"] = [other.to_dict() for other in self.alternatives]
        return {"translation": self.text, **fields}


def concatenated(parts: Sequence[Translation]) -> Translation:
    """The translation of a line, from those of its sentences."""
    source: list[str] = []
    target: list[str] = []
    alignment: list[tuple[int, int]] = []
    features: Counter[str] = Counter()
    for part in parts:
        alignment += [(len(source) + j, len(target) + i) for j, i in part.alignment]
        source += part.source_tokens
        target += part.target_tokens
        features.update(part.features)
    return Translation(
        " ".join(part.text for part in parts),
        sum((part.score for part in parts), 0.0),
        sum((part.log_p_e for part in parts), 0.0),
        sum((part.log_p_f_given_e for part in parts), 0.0),
        source,
        target,
        alignment,
        dict(features),
        [word for part in parts for word in part.unknown_words],
    )


def best_combinations(sentences: Sequence[list[Translation]], count: int) -> list[Translation]:
    """The best translations of a line, from each sentence's best, all in order of score."""
    if len(sentences) == 1:
        return sentences[0]
    # A combination lists only the sentences that do not take their first choice.
    best: list[tuple[float, dict[int, int]]] = [(0.0, {})]
    for s, ranked in enumerate(sentences):
        extended = (
            (loss + ranked[0].score - other.score, {**ranks, s: rank} if rank else ranks)
            for place, (loss, ranks) in enumerate(best, start=1)
            for rank, other in enumerate(ranked[: count // place])
        )
        best = heapq.nsmallest(count, extended, key=lambda combination: combination[0])
    return [
        concatenated([ranked[ranks.get(s, 0)] for s, ranked in enumerate(sentences)])
        for _, ranks in best
    ]
