"""The exact best step along a line in weight space (Och 2003).

Along weights + step · direction, each candidate's score is a straight line. A sentence's winner
changes only at the corners of their upper envelope, so BLEU is constant between two corners.
"""

from typing import NamedTuple

import numpy as np

from decoder.tuning.bleu import log_bleu
from decoder.tuning.lists import Pool
from noisychannel_core.arrays import Float64s, Int64s
from noisychannel_core.jit import helper, kernel

_NARROWEST = 1e-6  # a shorter stretch between two corners may be nothing but rounding


class Line(NamedTuple):
    """weights + step · direction, for the steps from `low` to `high`."""

    weights: Float64s  # [features]
    direction: Float64s  # [features]
    low: float
    high: float


class _Envelopes(NamedTuple):
    first: Int64s  # [sentences] the candidate that wins at the lowest step
    steps: Float64s  # [corners]
    losers: Int64s  # [corners] the candidate that wins up to the corner
    winners: Int64s  # [corners] and the one that wins from there on


def best_step(pool: Pool, line: Line) -> tuple[float, float]:
    """The middle of the stretch with the highest BLEU, and the log of that BLEU."""
    room, longest = len(pool.features), int(np.diff(pool.offsets).max())
    first = np.empty(len(pool.offsets) - 1, np.int64)
    found = _Envelopes(first, np.empty(room), np.empty(room, np.int64), np.empty(room, np.int64))
    corners = _trace_envelopes(pool, line, np.empty(longest), np.empty(longest), found)

    order = np.argsort(found.steps[:corners], kind="stable")
    changes = pool.statistics[found.winners[order]] - pool.statistics[found.losers[order]]
    bleu = log_bleu(np.vstack([pool.statistics[first].sum(axis=0), changes]).cumsum(axis=0))
    edges = np.concatenate([[line.low], found.steps[order], [line.high]])
    best = np.where(np.diff(edges) > _NARROWEST, bleu, -np.inf).argmax()
    return float(edges[best] + edges[best + 1]) / 2, float(bleu[best])


@kernel
def _trace_envelopes(
    pool: Pool, line: Line, heights: Float64s, slopes: Float64s, found: _Envelopes
) -> int:
    """Follow each sentence's winner from the lowest step up. Returns the number of corners."""
    corners = 0
    for s in range(len(found.first)):
        first, size = pool.offsets[s], pool.offsets[s + 1] - pool.offsets[s]
        winner = 0
        for k in range(size):
            slopes[k] = _dot(pool.features[first + k], line.direction)
            heights[k] = _dot(pool.features[first + k], line.weights) + line.low * slopes[k]
            if heights[k] > heights[winner]:
                winner = k
        found.first[s] = first + winner
        while True:
            distance, rival = _overtaker(heights[:size], slopes, winner, line.high - line.low)
            if rival == winner:
                break
            found.steps[corners] = line.low + distance
            found.losers[corners], found.winners[corners] = first + winner, first + rival
            corners, winner = corners + 1, rival
    return corners


@helper
def _overtaker(
    heights: Float64s, slopes: Float64s, winner: int, distance: float
) -> tuple[float, int]:
    """Where a steeper line first passes the winner's, and which. The winner, if none does."""
    rival = winner
    for k in range(len(heights)):
        lead, gain = heights[winner] - heights[k], slopes[k] - slopes[winner]
        if lead < distance * gain and gain > 0:
            distance, rival = lead / gain, k
    return distance, rival


@helper
def _dot(features: Float64s, weights: Float64s) -> float:
    total = 0.0
    for k in range(len(weights)):
        total += features[k] * weights[k]
    return total
