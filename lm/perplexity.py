"""Perplexity: the inverse of the geometric mean of the probabilities that a text's words get."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lm.files import Scorer
from lm.scores import WordScores, events
from noisychannel_core.arrays import Array
from noisychannel_core.errors import log
from noisychannel_core.text.spelling import normalize

_CASE_MISMATCH = 0.01  # the share of tokens, unknown only by their case, that earns a warning


@dataclass(frozen=True)
class Perplexity:
    """How well one model predicts a text. A probability of zero makes a figure `math.inf`."""

    model: str
    perplexity: float
    perplexity_without_oov: float  # over the tokens that this model knows
    perplexity_shared: float | None  # over those that all the models know, if they tokenize alike
    bits_per_word: float
    oov: int  # tokens that are out of the model's vocabulary
    tokens: int  # words, and one end for each sentence
    order: int
    ngrams: int  # the size of the model
    zeros: int  # tokens of probability 0
    zero_ngram: str | None  # the first of them, after its context
    zero_line: int | None  # where it is, counted from 1


class Scored(NamedTuple):
    """A block of text under one model."""

    lines: Sequence[str]  # of tokens, as the model spells them
    scores: WordScores


class Tally:
    """Sums one model's scores over the blocks of a text."""

    def __init__(self, name: str, model: Scorer) -> None:
        self._name, self._model = name, model
        self._all, self._known, self._shared = _Mean(), _Mean(), _Mean()
        self._lines = self._zeros = 0
        self._first_zero: tuple[str, int] | tuple[None, None] = None, None

    def add(self, block: Scored, known_to_all: Array | None) -> None:
        log_p, known, _ = block.scores
        self._all.add(log_p)
        self._known.add(log_p[known])
        if known_to_all is not None:
            self._shared.add(log_p[known_to_all])
        zeros = np.flatnonzero(log_p == -np.inf)
        if len(zeros) and not self._zeros:
            s, words = _up_to(block, zeros[0])
            self._first_zero = " ".join(words[-self._model.order :]), self._lines + s + 1
        if not self._lines:
            self._warn_of_case(block)
        self._zeros += len(zeros)
        self._lines += len(block.lines)

    def result(self) -> Perplexity:
        return Perplexity(
            model=self._name,
            perplexity=self._all.perplexity,
            perplexity_without_oov=self._known.perplexity,
            perplexity_shared=self._shared.perplexity if self._shared.count else None,
            bits_per_word=self._all.bits,
            oov=self._all.count - self._known.count,
            tokens=self._all.count,
            order=self._model.order,
            ngrams=sum(self._model.sizes),
            zeros=self._zeros,
            zero_ngram=self._first_zero[0],
            zero_line=self._first_zero[1],
        )

    def _warn_of_case(self, block: Scored) -> None:
        known = block.scores.known[:5000]
        if (~known).mean() <= _CASE_MISMATCH:
            return
        words = (word for line in block.lines for word in events(line))
        unknown = (word for is_known, word in zip(known, words, strict=False) if not is_known)
        forms = [(word, self._model.likeliest_form(normalize(word))) for word in unknown]
        mismatches = [(word, form) for word, form in forms if form in self._model]
        if len(mismatches) > _CASE_MISMATCH * len(known):
            word, form = mismatches[0]
            log.warning(
                f'The text and {self._name} differ in case: "{word}" is unknown, but "{form}" is '
                "not. Without --pretokenized, the case is matched to the model's."
            )


@dataclass
class _Mean:
    log_p: float = 0
    count: int = 0

    def add(self, log_ps: Array) -> None:
        self.log_p += float(log_ps.sum())
        self.count += len(log_ps)

    @property
    def bits(self) -> float:
        return bits(self.log_p / self.count)

    @property
    def perplexity(self) -> float:
        return 2**self.bits if self.bits < 1024 else math.inf


def bits(log_p: float) -> float:
    """The surprisal of an event, from the natural log of its probability."""
    return 0 - log_p / math.log(2)  # not -0.0 for a certain event


def _up_to(block: Scored, event: int) -> tuple[int, list[str]]:
    """The line that holds an event, and its words from <s> to that event."""
    s = int(np.searchsorted(block.scores.offsets, event, side="right")) - 1
    return s, ["<s>", *events(block.lines[s])][: event - block.scores.offsets[s] + 2]
