"""Lexicalised reordering: p(orientation | pair), toward the phrase before and the one after.

A pair seen once says little, so its counts are smoothed toward those of all the pairs that have
the same word at that end of their source, and of their target.
"""

from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Array, Float64s, Int32s
from noisychannel_core.sentences import Sentences
from training.phrases.table import AFTER, BEFORE, ORIENTATIONS

PRIOR_WEIGHT = 2.0  # in occurrences, of the words' distribution in a pair's
WORD_PRIOR_WEIGHT = 10.0  # ... and of the whole corpus's in a word's


class Ends(NamedTuple):
    """The first and the last word of phrases: those that face BEFORE and AFTER."""

    source: Int32s  # [phrases, 2]
    target: Int32s  # [phrases, 2]

    @classmethod
    def of(cls, source: Sentences, target: Sentences, spans: Array) -> "Ends":
        j = source.offsets[spans["sentence"]] + spans["j"]
        i = target.offsets[spans["sentence"]] + spans["i"]
        return cls(
            source.ids[np.column_stack([j, j + spans["size"] - 1])],
            target.ids[np.column_stack([i, i + spans["length"] - 1])],
        )


class Reordering:
    def __init__(self, source_words: int, target_words: int) -> None:
        self._counts = [
            np.zeros((words, 2, ORIENTATIONS)) for words in (source_words, target_words)
        ]

    def add(self, ends: Ends, orientations: Array) -> None:
        """Count occurrences. `orientations` is [occurrences, 2]."""
        for counts, words in zip(self._counts, ends, strict=True):
            cells: Array = (2 * words + [BEFORE, AFTER]) * ORIENTATIONS + orientations
            np.add.at(counts.reshape(-1), cells.reshape(-1), 1.0)

    def log_p(self, ends: Ends, counts: Array) -> Float64s:
        """Both `counts` and the result are [pairs, 2, ORIENTATIONS]."""
        overall = _normalised(self._counts[0].sum(axis=0) + 1.0)
        by_source, by_target = (
            _normalised(seen[words, [BEFORE, AFTER]] + WORD_PRIOR_WEIGHT * overall)
            for seen, words in zip(self._counts, ends, strict=True)
        )
        return np.log(_normalised(counts + PRIOR_WEIGHT * (by_source + by_target) / 2))


def _normalised(counts: Float64s) -> Float64s:
    return counts / counts.sum(axis=-1, keepdims=True)
