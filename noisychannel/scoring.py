"""What a model makes of a translation that it is given."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

import numpy as np

from decoder.channel import LM, SearchChannel
from decoder.derivations import Derivation, TokenPair, derivations, has_neighbourhoods
from noisychannel.pictures.results import word_links
from noisychannel.text_processing import KnownForms, TextProcessing
from noisychannel_core.errors import log
from noisychannel_core.limits import SENTENCE_TOKENS
from noisychannel_core.sentences import batched
from noisychannel_core.text.corpus import Pair
from noisychannel_core.threads import ordered_map

_LINES_A_TASK = 500


@dataclass(frozen=True)
class PairScore:
    """Scores are natural logs. Tuning changes `score`, and with it `alignment` and `features`.

    If the model finds no way from one side to the other, all but `log_p_e` are -inf, and there
    are no links or features.

    Attributes:
        score: the weighted sum of `features`, to compare with `Translation.score`.
        log_p_e: the language model's log probability of `target_tokens`, unweighted.
        log_p_f_given_e: the channel's log probability of the source and its best alignment.
        log_p_neighbourhood: the same, summed over that alignment and all that are one move or
            swap from it. Only Model 3 has it; otherwise it is None.
        alignment: the one with the best `score`, as (source, target) positions, from 0.
        features: each term of the score, unweighted.
    """

    score: float
    log_p_e: float
    log_p_f_given_e: float
    log_p_neighbourhood: float | None
    source_tokens: list[str]
    target_tokens: list[str]
    alignment: list[tuple[int, int]]
    features: dict[str, float]

    def _repr_svg_(self) -> str:
        return word_links(self)

    def to_dict(self) -> dict[str, Any]:
        """What `score --format json` prints."""
        return dict(vars(self))


@dataclass(frozen=True)
class Scorer:
    text: TextProcessing
    known_forms: KnownForms
    channel: SearchChannel

    def scores(self, pairs: Iterable[Pair], threads: int | None) -> Iterator[PairScore]:
        batches = batched(enumerate(pairs, start=1), _LINES_A_TASK)
        return chain.from_iterable(ordered_map(self._score_batch, batches, threads))

    def _score_batch(self, batch: list[tuple[int, Pair]]) -> list[PairScore]:
        lines = [self._sentence_pairs(*pair) for _, pair in batch]
        usable = [
            line if all(_can_align(number, *pair) for pair in line) else []
            for (number, _), line in zip(batch, lines, strict=True)
        ]
        pairs = [(self.known_forms.of(f), e) for line in usable for f, e in line]
        found = derivations(self.channel, pairs)
        scores = []
        for line, aligned in zip(lines, usable, strict=True):
            parts = [part for part in islice(found, len(aligned)) if part]
            scores.append(self._sum(line, parts) if len(parts) == len(line) else self._zero(line))
        return scores

    def _sentence_pairs(self, source_line: str, target_line: str) -> list[TokenPair]:
        """Sentence by sentence, as `translate` goes, if the sides have equally many."""
        source, target = self.text.source, self.text.target
        sources = source.sentences(source_line)
        targets = target.sentences(target_line) if len(sources) > 1 else []
        if len(sources) != len(targets) or not sources:
            sources, targets = [source_line], [target_line]
        pairs = zip(map(source.tokenize, sources), map(target.tokenize, targets), strict=True)
        return [(f, e) for f, e in pairs if f or e]

    def _sum(self, line: Sequence[TokenPair], parts: Sequence[Derivation]) -> PairScore:
        channel = self.channel
        source: list[str] = []
        target: list[str] = []
        links: list[tuple[int, int]] = []
        values = np.zeros(len(channel.features))
        for (f, e), part in zip(line, parts, strict=True):
            links += [(len(source) + j, len(target) + i) for j, i in part.links]
            source, target, values = source + f, target + e, values + part.features
        summed = sum((part.log_p_neighbourhood for part in parts), 0.0)
        return PairScore(
            float(values @ channel.weights),
            float(values[LM]),
            sum((part.log_p for part in parts), 0.0),
            summed if has_neighbourhoods(channel) else None,
            source,
            target,
            links,
            dict(zip(channel.features, values.tolist(), strict=True)),
        )

    def _zero(self, line: Sequence[TokenPair]) -> PairScore:
        """The score of a line that has probability 0."""
        source, target = (list(chain(*side)) for side in zip(*line, strict=True))
        log_p_e = float(self.channel.lm.log_probs(e for _, e in line).sum())
        summed = -math.inf if has_neighbourhoods(self.channel) else None
        return PairScore(-math.inf, log_p_e, -math.inf, summed, source, target, [], {})


def _can_align(number: int, source: list[str], target: list[str]) -> bool:
    """A line that is too long gets a warning, not an error: it must not stop a corpus's filter."""
    if max(len(source), len(target)) > SENTENCE_TOKENS.most:
        log.warning(
            f"Line {number} is past the limit of {SENTENCE_TOKENS.most:,} {SENTENCE_TOKENS.what}, "
            f"and is given probability 0. {SENTENCE_TOKENS.remedy}"
        )
        return False
    return bool(source and target)
