"""Where words go: Model 2's a(i|j,l,m) and Model 3's d(j|i,l,m), for sentences of any length.

Each shape (l, m) that training met has a block of each table, laid out like the grid of a
sentence pair: m + 1 rows and l + 1 columns, with NULL first. Other shapes back off, d to the
pooled d(j|i,m), and both in the end to a prior that favours the diagonal.
"""

from typing import Any, NamedTuple

import numpy as np

from noisychannel_core.arrays import Float32s, Int32s
from noisychannel_core.jit import helper

NO_BLOCK = -1
MIN_PROBABILITY = 1e-9
OFF_DIAGONAL = 0.1  # the share of the prior that is spread evenly


class PositionTables(NamedTuple):
    starts: Int32s  # [l, m]: where the block of that shape starts, or NO_BLOCK
    a: Float32s  # [entries]
    d: Float32s  # [entries]
    pooled: Float32s  # [m, i, j]: d(j|i,m)
    length_ratio: float  # source words for each target word
    null_share: float  # of the source words, those from NULL; 0 in a model without NULL


def diagonal(x: Any, length: Any, y: Any, other_length: Any) -> Any:
    """The prior that position y of one sentence answers position x of the other.

    It falls geometrically on both sides of the diagonal, and sums to 1 over x. The arguments are
    numbers or arrays.
    """
    centre = np.minimum(np.maximum((y + 0.5) * length / other_length - 0.5, 0.0), length - 1.0)
    slope = -1.0 / (0.5 + 0.06 * length)
    below = np.floor(centre)
    left = np.exp(slope * (centre - below)) - np.exp(slope * (centre + 1.0))
    right = np.exp(slope * (below + 1.0 - centre)) - np.exp(slope * (length - centre))
    peak = np.exp(slope * np.abs(x - centre)) * (1.0 - np.exp(slope)) / (left + right)
    return (1.0 - OFF_DIAGONAL) * peak + OFF_DIAGONAL / length


_diagonal = helper(diagonal)


@helper
def as_probability(stored: float) -> float:
    """A stored number as a probability above 0, even if it is damaged."""
    return min(float(stored), 1.0) if stored > MIN_PROBABILITY else MIN_PROBABILITY


@helper
def _entry(positions: PositionTables, j: int, i: int, l: int, m: int) -> int:
    """Where `a` and `d` hold the link of j to i, or NO_BLOCK."""
    if l >= positions.starts.shape[0] or m >= positions.starts.shape[1]:
        return NO_BLOCK
    start = positions.starts[l, m]
    entry = start + (j + 1) * (l + 1) + i + 1
    return entry if start >= 0 and 0 <= entry < len(positions.d) else NO_BLOCK


@helper
def a_of(positions: PositionTables, i: int, j: int, l: int, m: int) -> float:
    """a(i|j,l,m), where i is -1 for NULL."""
    if i < 0 and positions.null_share == 0.0:
        return 0.0
    entry = _entry(positions, j, i, l, m)
    if entry != NO_BLOCK:
        return as_probability(positions.a[entry])
    if i < 0:
        return positions.null_share
    return (1.0 - positions.null_share) * _diagonal(float(i), float(l), float(j), float(m))


@helper
def d_of(positions: PositionTables, j: int, i: int, l: int, m: int) -> float:
    """d(j|i,l,m)."""
    entry = _entry(positions, j, i, l, m)
    if entry != NO_BLOCK:
        return as_probability(positions.d[entry])
    if m < positions.pooled.shape[0]:
        return pooled_d_of(positions, j, i, m)
    return _diagonal(float(j), float(m), float(i), float(l))


@helper
def pooled_d_of(positions: PositionTables, j: int, i: int, m: int) -> float:
    """d(j|i,m)."""
    pooled = positions.pooled
    if m < pooled.shape[0] and i < pooled.shape[1] and j < pooled.shape[2]:
        return as_probability(pooled[m, i, j])
    return _diagonal(float(j), float(m), float(i), m / positions.length_ratio)
