"""The HMM (Vogel, Ney and Tillmann 1996): P(a, f | e) = Π_j p(a_j | a_j-1) · t(f_j | e_aj).

Here positions count from 1, as in a grid. The state after a source word is the last target
position that was linked, or 0 if there is none yet. A word comes from NULL with a fixed
probability, and the state then stays. After the last word comes a jump to position l + 1, which
we treat as one more source word that only that position generates.

Forward-backward multiplies vectors by the matrix of jumps, LANES positions at a time.
"""

import math
from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Float32s, Float64s
from noisychannel_core.jit import helper, kernel
from noisychannel_core.vectors import (
    LANES,
    Vector,
    aligned_zeros,
    load,
    padded,
    spread,
    store,
    total,
)
from training.alignment.jump_matrix import MARGIN, JumpMatrix, add_jumps, set_jumps, set_length
from training.alignment.jumps import JUMP_COLUMNS, jump_weights
from training.distortion import NULL_SHARE
from training.lexicon import t_grids
from training.logs import times
from training.parameters import Tables
from training.shards import Shard, grids_of, words_of

NULL_PROBABILITY = 0.1


class _Jumps(NamedTuple):
    weights: Float32s  # [target words, JUMP_COLUMNS]: a row is one vector
    counts: Float32s  # the same shape, or empty if they are not wanted
    null: float  # the probability of NULL instead of a jump


class _Trellis(NamedTuple):
    """Work space for one sentence pair. Rows are padded with zeros to a multiple of LANES."""

    matrix: JumpMatrix
    t: Float32s  # [j, i]: t(f_j | e_i), divided by P(f_j | the words before) once that is known
    stay: Float32s  # [j]: likewise, the probability that f_j comes from NULL
    arrive: Float32s  # [j, i]: P(word j jumps to i | the words before)
    alpha: Float32s  # [j, k]: P(state k | the words up to j)
    beta: Float32s  # [1, k]: P(the words after j | state k), scaled as t is


def hmm_posteriors(shard: Shard, parameters: Tables) -> tuple[Float32s, Float64s]:
    """The posterior of the link in each cell, and log P(f|e) of each sentence pair."""
    return forward_backward(shard, parameters, count_jumps=False)[:2]


def forward_backward(
    shard: Shard, parameters: Tables, count_jumps: bool = True
) -> tuple[Float32s, Float64s, Float32s]:
    """`hmm_posteriors`, and the expected jumps of each target word."""
    weights = jump_weights(parameters)
    counts = aligned_zeros(len(weights) if count_jumps else 0, JUMP_COLUMNS)
    jumps = _Jumps(weights, counts, NULL_PROBABILITY if parameters[NULL_SHARE][0] else 0.0)
    grids, log_p = t_grids(shard, parameters), np.empty(shard.source.size)
    _forward_backward(shard, jumps, _new_trellis(shard), grids, log_p)
    return grids, log_p, counts


def _new_trellis(shard: Shard) -> _Trellis:
    rows, width = int(shard.batches.m.max()) + 2, padded(int(shard.batches.l.max()) + 2)
    t, arrive, alpha = aligned_zeros(3, rows, width)
    stay, beta = aligned_zeros(rows), aligned_zeros(1, width)
    return _Trellis(JumpMatrix.empty(width), t, stay, arrive, alpha, beta)


@kernel
def _forward_backward(
    shard: Shard, jumps: _Jumps, trellis: _Trellis, values: Float32s, log_p: Float64s
) -> None:
    """Turn t into posteriors, in place."""
    batches = shard.batches
    for b in range(len(batches.l)):
        l, m = batches.l[b], batches.m[b]
        _set_shape(trellis, l, m)
        grids = grids_of(batches, b, values)
        for k in range(len(grids)):
            s = batches.pairs[b] + k
            e = words_of(shard.target, s)
            set_jumps(trellis.matrix, jumps.weights, e, 1.0 - jumps.null)
            _set_words(trellis, grids[k], jumps.null)
            log_p[s] = _forward(trellis, l, m)
            _backward(trellis, grids[k])
            if len(jumps.counts):
                _expect_jumps(trellis, l, m)
                add_jumps(trellis.matrix, e, jumps.counts)


@helper
def _set_shape(trellis: _Trellis, l: int, m: int) -> None:
    set_length(trellis.matrix, l)
    for j in range(m + 2):
        for i in range(0, l + 2, LANES):
            store(trellis.t, j, i, spread(0.0))


@helper
def _set_words(trellis: _Trellis, grid: Float32s, null: float) -> None:
    """Those of the grid, and then the end of the sentence."""
    rows, columns = grid.shape
    for j in range(1, rows):
        trellis.stay[j] = null * grid[j, 0]
        for i in range(1, columns):
            trellis.t[j, i] = grid[j, i]
    trellis.stay[rows], trellis.t[rows, columns] = 0.0, 1.0


@helper
def _forward(trellis: _Trellis, l: int, m: int) -> float:
    """Fill `arrive` and `alpha`, and return log P(f|e)."""
    t, stay, alpha = trellis.t, trellis.stay, trellis.alpha
    for i in range(0, l + 2, LANES):
        store(alpha, 0, i, spread(0.0))
    alpha[0, 0] = 1.0
    log_p, p = 0.0, 1.0
    for j in range(1, m + 2):
        sums = spread(0.0)
        for i in range(0, l + 2, LANES):
            arrive = _weighted_rows(alpha[j - 1], trellis.matrix.out_of, 0, l + 1, i)
            joint = arrive * load(t, j, i) + load(alpha, j - 1, i) * spread(stay[j])
            store(trellis.arrive, j, i, arrive)
            store(alpha, j, i, joint)
            sums = sums + joint
        log_p, p = times(log_p, p, float(total(sums)))
        scale = np.float32(1.0) / total(sums)
        stay[j] *= scale
        for i in range(0, l + 2, LANES):
            store(alpha, j, i, load(alpha, j, i) * spread(scale))
            store(t, j, i, load(t, j, i) * spread(scale))
    return log_p + math.log(p)


@helper
def _backward(trellis: _Trellis, grid: Float32s) -> None:
    """Write the posteriors into the grid. Each t(f_j | e_i) is left multiplied by its beta."""
    t, stay, beta = trellis.t, trellis.stay, trellis.beta
    m, l = grid.shape[0] - 1, grid.shape[1] - 1
    for i in range(0, l + 2, LANES):
        store(beta, 0, i, spread(1.0))
    for j in range(m + 1, 0, -1):
        for i in range(0, l + 2, LANES):
            store(t, j, i, load(t, j, i) * load(beta, 0, i))
        from_null = spread(0.0)
        for k in range(0, l + 2, LANES):
            staying = load(beta, 0, k) * spread(stay[j])
            from_null = from_null + load(trellis.alpha, j - 1, k) * staying
            store(beta, 0, k, staying + _weighted_rows(t[j], trellis.matrix.into, 1, l + 2, k))
        if j <= m:
            grid[j, 0] = total(from_null)
            for i in range(1, l + 1):
                grid[j, i] = trellis.arrive[j, i] * t[j, i]
    for i in range(l + 1):
        grid[0, i] = 0.0


@helper
def _expect_jumps(trellis: _Trellis, l: int, m: int) -> None:
    """From k to i: Σ_j alpha(j-1, k) · p(i|k) · t(f_j | e_i) · beta(j, i)."""
    matrix = trellis.matrix
    for k in range(l + 1):
        for i in range(0, l + 2, LANES):
            sums = _weighted_rows(trellis.alpha[:, k], trellis.t[1:], 0, m + 1, i)
            store(matrix.by_position, k, MARGIN + i, sums * load(matrix.out_of, k, i))


@helper
def _weighted_rows(weights: Float32s, rows: Float32s, start: int, end: int, column: int) -> Vector:
    """Σ_r weights[r] · rows[r, column : column + LANES]."""
    sums = spread(0.0)
    for r in range(start, end):
        sums = sums + spread(weights[r]) * load(rows, r, column)
    return sums
