"""Model 3's E-step. Its alignments cannot be summed, so it counts those around a good one.

That one is found by climbing from the best alignment of Model 2.
"""

import math
from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Float32s, Float64s, Int32s
from noisychannel_core.jit import helper, kernel
from training.climbing import (
    Climber,
    Pair,
    climb,
    log_probability,
    move_ratio,
    new_climber,
    settle,
    swap_ratio,
)
from training.distortion import NULL_SHARE, blocks
from training.fertility import N, new_fertility_counts
from training.lexicon import t_grids
from training.parameters import Tables
from training.shards import Shard, block_of, grids_of, words_of
from training.tables import FERTILITIES, NULL_LINK

MAX_P1 = 0.5


class Neighbourhoods(NamedTuple):
    """What Model 3 finds in a shard."""

    posteriors: Float32s  # [cells]
    fertilities: Float64s  # [target words, FERTILITIES]: expected counts
    links: Int32s  # like the shard's source ids: the best alignments, with NULL_LINK
    log_best: Float64s  # [sentence pairs]: log P(a, f | e) of the best alignment
    log_sum: Float64s  # [sentence pairs]: log of the sum over it and its neighbours


class _Model(NamedTuple):
    a: Float32s  # a grid for each batch
    d: Float32s
    n: Float32s
    p1: float


class _Mass(NamedTuple):
    """The probability of the neighbours that have some property, relative to their centre."""

    linked: Float64s  # [m + 1, l + 1]: j has gone to i
    gained: Float64s  # [l + 1]: i has one word more
    lost: Float64s  # [l + 1]: i has one word fewer


def p1_of(null_share: float) -> float:
    """p1 is the number of words from NULL for each of the others."""
    return null_share / (1 - null_share) if null_share < MAX_P1 / (1 + MAX_P1) else MAX_P1


def neighbourhoods(shard: Shard, parameters: Tables) -> Neighbourhoods:
    a, d = blocks(shard.batches, parameters)
    model = _Model(a, d, parameters[N], p1_of(float(parameters[NULL_SHARE][0])))
    found = Neighbourhoods(
        t_grids(shard, parameters),  # the kernel overwrites t
        new_fertility_counts(shard),
        np.full_like(shard.source.ids, NULL_LINK),
        np.full(shard.source.size, -np.inf),
        np.full(shard.source.size, -np.inf),
    )
    l, m = int(shard.batches.l.max()), int(shard.batches.m.max())
    mass = _Mass(np.zeros((m + 1, l + 1)), np.zeros(l + 1), np.zeros(l + 1))
    _explore(shard, model, new_climber(l, m), mass, found)
    return found


@kernel
def _explore(shard: Shard, model: _Model, at: Climber, mass: _Mass, found: Neighbourhoods) -> None:
    batches = shard.batches
    for b in range(len(batches.l)):
        grids = grids_of(batches, b, found.posteriors)
        if batches.l[b] == 0 and batches.m[b] > 0:
            continue  # no words come from nothing
        a, d = block_of(batches, b, model.a), block_of(batches, b, model.d)
        for s in range(batches.pairs[b], batches.pairs[b + 1]):
            pair = Pair(grids[s - batches.pairs[b]], words_of(shard.target, s), model.n, model.p1)
            _start_from_model2(pair.weights, a, d, at)
            settle(pair, at)
            climb(pair, at, 0)
            total = _weigh_neighbours(pair, at, mass)
            found.log_best[s] = log_probability(pair, at)
            found.log_sum[s] = found.log_best[s] + math.log(total)
            for j in range(1, len(a)):
                found.links[shard.source.offsets[s] + j] = at.links[j] - 1
            _count_fertilities(pair.words, at, mass, total, found.fertilities)
            _write_posteriors(at, mass, total, pair.weights)


@helper
def _start_from_model2(grid: Float32s, a: Float32s, d: Float32s, at: Climber) -> None:
    """Take Model 2's best links, at most half of them to NULL, and turn t into t · d."""
    rows, columns = grid.shape
    room_in_null = (rows - 1) // 2
    for j in range(1, rows):
        best, link = np.float32(0.0), 1
        if room_in_null and a[j, 0] > 0.0:
            best, link = grid[j, 0] * a[j, 0], 0
        for i in range(1, columns):
            score = grid[j, i] * a[j, i]
            if score > best:
                best, link = score, i
            grid[j, i] *= d[j, i]
        at.links[j] = link
        room_in_null -= link == 0


@helper
def _weigh_neighbours(pair: Pair, at: Climber, mass: _Mass) -> float:
    """Fill `mass`, and return that of the whole neighbourhood, in which the centre has 1."""
    rows, columns = pair.weights.shape
    total = 1.0
    for i in range(columns):
        mass.gained[i] = mass.lost[i] = 0.0
    for j in range(1, rows):
        moved = 0.0
        for i in range(columns):
            ratio = move_ratio(pair, at, j, i) if i != at.links[j] else 0.0
            mass.linked[j, i] = ratio
            mass.gained[i] += ratio
            moved += ratio
        mass.lost[at.links[j]] += moved
        total += moved
    for j in range(1, rows):
        for k in range(j + 1, rows):
            if at.links[j] != at.links[k]:
                ratio = swap_ratio(pair, at, j, k)
                mass.linked[j, at.links[k]] += ratio
                mass.linked[k, at.links[j]] += ratio
                total += ratio
    return total


@helper
def _count_fertilities(
    words: Int32s, at: Climber, mass: _Mass, total: float, counts: Float64s
) -> None:
    last = FERTILITIES - 1
    for i in range(1, len(words)):
        e, phi = words[i], at.phi[i]
        gained, lost = mass.gained[i] / total, mass.lost[i] / total
        counts[e, min(phi + 1, last)] += gained
        counts[e, min(max(phi - 1, 0), last)] += lost
        counts[e, min(phi, last)] += 1.0 - gained - lost


@helper
def _write_posteriors(at: Climber, mass: _Mass, total: float, grid: Float32s) -> None:
    rows, columns = grid.shape
    scale = 1.0 / total
    for i in range(columns):
        grid[0, i] = 0.0
    for j in range(1, rows):
        elsewhere = 0.0
        for i in range(columns):
            grid[j, i] = mass.linked[j, i] * scale
            elsewhere += mass.linked[j, i]
        grid[j, at.links[j]] = 1.0 - elsewhere * scale
