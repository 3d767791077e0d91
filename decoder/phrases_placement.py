"""The terms of the phrase channel that depend on order: distance and orientation.

Two phrases that are neighbours in the target are monotone if they follow each other in the source
too, swapped if they touch in the other order, and discontinuous otherwise. Each of the two has
a probability for that. The last phrase pays nothing for the end of the sentence.
"""

from typing import Any, NamedTuple

import numpy as np

from decoder.options import NONE
from decoder.phrases_options import DISTORTION, FIRST_SCORE
from noisychannel_core.arrays import Float32s, Float64s, as_int
from noisychannel_core.jit import helper, method
from training.phrases.table import (
    AFTER,
    BEFORE,
    DISCONTINUOUS,
    FIRST_REORDERING,
    MONOTONE,
    ORIENTATIONS,
    SWAP,
)

# A state is the last option's (entry + 1) << 32 | start << 16 | stop.
ENTRY_HIDDEN = 0xFFFFFFFF  # the beam recombines hypotheses whose last entries differ


class PhrasePlacement(NamedTuple):
    scores: Float32s  # [entries, SCORES]
    weights: Float64s  # [features]
    m: int
    best_step: float  # the most that placing one option can add, or infinity to guess instead

    @method
    def place(self, state: int, option: Any, l: int) -> tuple[float, int]:
        entry, start, stop = _unpacked(state)
        orientation = orientation_of(start, stop, option)
        placed = -self.weights[DISTORTION] * abs(option.start - stop)
        placed += _weighted(self, entry, AFTER, orientation)
        placed += _weighted(self, as_int(option.entry), BEFORE, orientation)
        return placed, as_int(option.entry + 1) << 32 | option.start << 16 | option.stop

    @method
    def outlook(self, state: int, gap: int, ahead: int) -> float:
        """The last phrase's likeliest way to be followed, and the jumps to finish the source."""
        if self.best_step < np.inf:
            return self.best_step * (self.m - gap)
        if gap == self.m:
            return 0.0
        entry, start, stop = _unpacked(state)
        guess = _weighted(self, entry, AFTER, MONOTONE if stop == gap else DISCONTINUOUS)
        if stop > gap and not ahead >> (start - 1 - gap) & 1:
            guess = max(guess, _weighted(self, entry, AFTER, SWAP))
        if gap < stop < self.m and not ahead >> (stop - gap) & 1:
            guess = max(guess, _weighted(self, entry, AFTER, MONOTONE))
        distance = abs(stop - gap)  # back to the gap, and then over each word that is covered
        while ahead:
            distance += 1
            ahead &= ahead - 1
        return guess - self.weights[DISTORTION] * distance


@helper
def orientation_of(start: int, stop: int, option: Any) -> int:
    """Of the option, after one for the source words from `start` up to `stop`."""
    return MONOTONE if option.start == stop else SWAP if option.stop == start else DISCONTINUOUS


@helper
def orientation_column(neighbour: int, orientation: int) -> int:
    return FIRST_REORDERING + ORIENTATIONS * neighbour + orientation


@helper
def _unpacked(state: int) -> tuple[int, int, int]:
    return (state >> 32) - 1, state >> 16 & 0xFFFF, state & 0xFFFF


@helper
def _weighted(placement: PhrasePlacement, entry: int, neighbour: int, orientation: int) -> float:
    """A copied word or a given term has no probabilities, and pays nothing."""
    if entry == NONE:
        return 0.0
    column = orientation_column(neighbour, orientation)
    return placement.weights[FIRST_SCORE + column] * placement.scores[entry, column]
