"""The jumps of one sentence pair, as a matrix from position k to position i.

A word's weights are one vector, by length of jump. Written into a row at an offset of k, they
are by position. Counts go back the same way.
"""

from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Float32s, Int32s
from noisychannel_core.jit import helper
from noisychannel_core.vectors import LANES, aligned_zeros, load, spread, store, total
from training.alignment.jumps import FAR_BACK, FAR_ON

MARGIN = LANES  # of a row by position, for jumps to before the sentence


class JumpMatrix(NamedTuple):
    """k runs from 0 to l, and i from 1 to l + 1. Rows are padded with zeros to whole vectors."""

    out_of: Float32s  # [k, i]: p(i|k)
    into: Float32s  # [i, k]: the same
    share: Float32s  # [k, i]: how much of the weight of its length this jump gets
    by_position: Float32s  # [k, MARGIN + i]: weights on their way in, or counts on their way out

    @classmethod
    def empty(cls, width: int) -> "JumpMatrix":
        out_of, into, share = aligned_zeros(3, width, width)
        return cls(out_of, into, share, aligned_zeros(width, MARGIN + width + 2 * LANES))


@helper
def set_length(matrix: JumpMatrix, l: int) -> None:
    """Clear what other lengths have left. The far jumps of each side share one weight evenly."""
    for k in range(l + 2):
        for i in range(0, l + 2, LANES):
            store(matrix.share, k, i, spread(0.0))
            store(matrix.into, k, i, spread(0.0))
        last_back, first_on = k + FAR_BACK, k + FAR_ON
        back, on = 1.0 / max(last_back, 1), 1.0 / max(l + 2 - first_on, 1)
        for i in range(1, l + 2):
            matrix.share[k, i] = back if i <= last_back else on if i >= first_on else 1.0


@helper
def set_jumps(matrix: JumpMatrix, weights: Float32s, e: Int32s, mass: float) -> None:
    """p(i|k) is in proportion to the weight that word k gives to i - k. Rows sum to `mass`."""
    rows, out_of, l = matrix.by_position, matrix.out_of, len(e) - 1
    for k in range(l + 1):
        back, on = spread(weights[e[k], 0]), spread(weights[e[k], -1])
        for i in range(0, l + 2, LANES):  # the far weights first, then the near ones over them
            store(rows, k, MARGIN + i, back if i < k else on)
        store(rows, k, MARGIN + k + FAR_ON, on)
        store(rows, k, MARGIN + k + FAR_BACK, load(weights, e[k], 0))
    for k in range(l + 1):
        sums = spread(0.0)
        for i in range(0, l + 2, LANES):
            store(out_of, k, i, load(rows, k, MARGIN + i) * load(matrix.share, k, i))
            sums = sums + load(out_of, k, i)
        scale = spread(np.float32(mass) / total(sums))
        for i in range(0, l + 2, LANES):
            store(out_of, k, i, load(out_of, k, i) * scale)
    for i in range(1, l + 2):
        for k in range(l + 1):
            matrix.into[i, k] = out_of[k, i]


@helper
def add_jumps(matrix: JumpMatrix, e: Int32s, counts: Float32s) -> None:
    """Add the expected jumps in `by_position` to the counts of the words that they leave."""
    rows, l = matrix.by_position, len(e) - 1
    for k in range(l + 1):
        store(rows, k, 0, spread(0.0))
        store(rows, k, MARGIN + l + 2, spread(0.0))
    for k in range(l + 1):
        store(counts, e[k], 0, load(counts, e[k], 0) + load(rows, k, MARGIN + k + FAR_BACK))
        for i in range(1, k + FAR_BACK):
            counts[e[k], 0] += rows[k, MARGIN + i]
        for i in range(k + FAR_ON + 1, l + 2):
            counts[e[k], -1] += rows[k, MARGIN + i]
