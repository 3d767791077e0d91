"""The terms of Model 3 that depend on order: distortion, and the count of words from NULL.

A tuned model may also weigh jumps: how far, and which way, each target word's source words are from
where the last one's ended. Model 3 itself knows only absolute positions.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from decoder.coverage import lowest_bit
from decoder.model3_options import DIRECTION, DISTORTION, JUMP, NULL_TERM, Lexicon
from decoder.options import Options
from decoder.problem import ANY_LENGTH
from noisychannel_core.arrays import Float64s, Int32s
from noisychannel_core.jit import helper, kernel, method
from training.jump_directions import direction, direction_odds
from training.positions import PositionTables, d_of, pooled_d_of
from training.tables import log_spurious

# A state has three fields of 16 bits: where a jump starts, target words, and words from NULL.
_FIELD = 0xFFFF

# Typical costs, in nats, of a target word more, of one fewer, and of leaving a source word for
# later. They guide only the pruning.
_INSERTION_COST, _OMISSION_COST, _SKIP_COST = 1.5, 0.5, 0.7


class Model3Placement(NamedTuple):
    """Columns are target positions i; the last repeats. Only `odds` depends on the words."""

    positions: PositionTables
    weight: float  # of distortion
    jump_weight: float
    return_weight: float  # in the outlook, of the jump back to the first gap
    odds: Float64s  # [m, 3] weighted, of the direction of a jump to j; empty if the weight is 0
    guesses: Float64s  # [m, columns] the weighted log d(j|i,m)
    null_steps: Float64s  # [m + 1] what one more word from NULL adds to the weighted NULL term
    skipped: Float64s  # [m, columns] the outlook of word j, left behind, after i target words
    onward: Float64s  # [m + 1, columns] the outlook of the words from j on, after i target words
    pace: Float64s  # [m + 1, columns] the outlook of having i target words for this many covered

    @method
    def place(self, state: int, option: Any, l: int) -> tuple[float, int]:
        if option.length == 0:
            return self.null_steps[state & _FIELD], state + 1
        m, columns = self.guesses.shape
        guess, d, bits = 0.0, 1.0, option.bits
        while bits:
            j = option.start + lowest_bit(bits)
            i = (state >> 16 & _FIELD) + generator(option, j)
            if l == ANY_LENGTH:
                guess += self.guesses[j, min(i, columns - 1)]
            else:
                d *= d_of(self.positions, j, min(i, l - 1), l, m)
            bits &= bits - 1
        placed = guess if l == ANY_LENGTH else self.weight * math.log(d)
        if option.size and (self.jump_weight or len(self.odds)):  # or else more can recombine
            placed -= self.jump_weight * abs(option.start - (state >> 32))
            if len(self.odds):
                placed += self.odds[option.start, direction(state >> 32, option.start)]
            state = (option.start + lowest_bit(~option.bits)) << 32 | state & 0xFFFFFFFF
        return placed, state + (option.length << 16)

    @method
    def outlook(self, state: int, gap: int, ahead: int) -> float:
        i = min(state >> 16 & _FIELD, self.guesses.shape[1] - 1)
        total, j, covered = -self.return_weight * max((state >> 32) - gap, 0), gap, gap
        while ahead:
            total += 0.0 if ahead & 1 else self.skipped[j, i]
            covered += ahead & 1
            ahead >>= 1
            j += 1
        return total + self.onward[j, i] + self.pace[covered, i]


@helper
def generator(option: Any, j: int) -> int:
    """Which of the option's target words generates position j. A given term is linked in order."""
    return 0 if option.length == 1 else (j - option.start) * option.length // option.size


def with_odds(placement: Model3Placement, lexicon: Lexicon, source: Int32s) -> Model3Placement:
    weight = lexicon.weights[DIRECTION]
    if not weight:
        return placement
    return placement._replace(odds=weight * direction_odds(lexicon.tables.directions, source))


def guessing_placement(lexicon: Lexicon, m: int) -> Model3Placement:
    """For a target of any length."""
    placement = _placement(lexicon, m, ANY_LENGTH, 2 * m + 2)
    guesses, pace = placement.guesses, placement.pace
    best = guesses.max(axis=1, keepdims=True)
    placement.skipped[:] = _best_from_here(guesses) - _SKIP_COST
    placement.onward[:m] = _sums_from_here(best)

    # Going on in order, a target that is off the diagonal pays for that, or pays to get back.
    insertions = _INSERTION_COST * np.arange(guesses.shape[1])
    for j in reversed(range(m)):
        linked = guesses[j] - best[j] + np.append(pace[j + 1, 1:], pace[j + 1, -1])
        either = np.maximum(linked, pace[j + 1] - _OMISSION_COST)
        pace[j] = _best_from_here((either - insertions)[np.newaxis])[0] + insertions
    return placement


def bounding_placement(
    lexicon: Lexicon, options: Options, source: Int32s, l: int
) -> Model3Placement:
    """For a target of l words. Its outlook is never too low."""
    m = len(source)
    placement = with_odds(_placement(lexicon, m, l, l + 1), lexicon, source)
    if len(placement.odds):
        placement.guesses[:] += placement.odds.max(axis=1, keepdims=True)
    items = options.items
    from_null = np.full((m, 1), -np.inf)
    from_null[items["start"][items["length"] == 0]] = placement.null_steps.max()
    placement.guesses[:, l] = -np.inf  # the target is complete
    placement.skipped[:] = np.maximum(_best_from_here(placement.guesses), from_null)
    placement.onward[:m] = _sums_from_here(placement.skipped)

    # The target words that the uncovered words cannot supply must be inserted.
    insertion = items["estimate"][items["size"] == 0].max(initial=-1e9)
    missing = l - np.arange(l + 1)
    supplied = items["length"].max() * np.arange(m, -1, -1)[:, np.newaxis]
    placement.pace[:] = insertion * (
        missing if insertion > 0 else np.maximum(missing - supplied, 0)
    )
    return placement


def _sums_from_here(rows: Float64s) -> Float64s:
    return np.cumsum(rows[::-1], axis=0)[::-1]


def _best_from_here(guesses: Float64s) -> Float64s:
    return np.maximum.accumulate(guesses[:, ::-1], axis=1)[:, ::-1]


def _placement(lexicon: Lexicon, m: int, l: int, columns: int) -> Model3Placement:
    tables, weights = lexicon.tables, lexicon.weights
    placement = Model3Placement(
        tables.positions,
        float(weights[DISTORTION]),
        float(weights[JUMP]),
        float(weights[JUMP]) if l == ANY_LENGTH else 0.0,  # NULL may take the word instead
        np.empty((0, 3)),
        np.empty((m, columns)),
        np.full(m + 1, -np.inf),
        np.zeros((m, columns)),
        np.zeros((m + 1, columns)),
        np.zeros((m + 1, columns)),
    )
    _tabulate(placement, l, tables.p1, weights[NULL_TERM])
    return placement


@kernel
def _tabulate(placement: Model3Placement, l: int, p1: float, null_weight: float) -> None:
    m, columns = placement.guesses.shape
    for j in range(m):
        for i in range(columns):
            if l == ANY_LENGTH:
                d = pooled_d_of(placement.positions, j, i, m)
            else:
                d = d_of(placement.positions, j, min(i, l - 1), l, m)
            placement.guesses[j, i] = placement.weight * math.log(d)
    for phi0 in range(m // 2 if p1 > 0 else 0):
        step = log_spurious(p1, phi0 + 1, m) - log_spurious(p1, phi0, m)
        placement.null_steps[phi0] = null_weight * step
