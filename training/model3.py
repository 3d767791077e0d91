"""Model 3's E-step. Its alignments cannot be summed, so it counts those around a good one.

That one is found by climbing from the best alignment of Model 2.
"""

import math
from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Array, Float32s, Float64s, Int32s
from noisychannel_core.jit import helper, kernel
from training.climbing import (
    NO_PEG,
    Climber,
    Pair,
    climb,
    growth_table,
    log_probability,
    new_climber,
)
from training.distortion import blocks
from training.fertility import P1, N, new_fertility_counts
from training.lexicon import t_grids
from training.parameters import Tables
from training.shards import Shard, block_of, grids_of, words_of
from training.tables import FERTILITIES, NULL_LINK


class Neighbourhoods(NamedTuple):
    """What Model 3 finds in a shard."""

    posteriors: Float32s  # [cells]
    fertilities: Float64s  # [target words, FERTILITIES]: expected counts
    links: Int32s  # like the shard's source ids: the best alignments, with NULL_LINK
    log_best: Float64s  # [sentence pairs]: log P(a, f | e) of the best alignment
    log_sum: Float64s  # [sentence pairs]: log of the sum over it and its neighbours


class Model3(NamedTuple):
    a: Float32s  # a grid for each batch
    d: Float32s
    growth: Float64s
    p1: float


def model_of(shard: Shard, parameters: Tables) -> Model3:
    a, d = blocks(shard.batches, parameters)
    return Model3(a, d, growth_table(parameters[N]), float(parameters[P1][0]))


def neighbourhoods(shard: Shard, parameters: Tables) -> Neighbourhoods:
    model = model_of(shard, parameters)
    found = Neighbourhoods(
        t_grids(shard, parameters),  # the kernel overwrites t
        new_fertility_counts(shard),
        np.full_like(shard.source.ids, NULL_LINK),
        np.full(shard.source.size, -np.inf),
        np.full(shard.source.size, -np.inf),
    )
    l, m = int(shard.batches.l.max()), int(shard.batches.m.max())
    _explore(shard, model, new_climber(l, m), np.zeros((2, l + 1)), found)
    return found


@kernel
def _explore(
    shard: Shard, model: Model3, at: Climber, change: Float64s, found: Neighbourhoods
) -> None:
    batches = shard.batches
    for b in range(len(batches.l)):
        grids = grids_of(batches, b, found.posteriors)
        if batches.l[b] == 0 and batches.m[b] > 0:
            continue  # no words come from nothing
        a, d = block_of(batches, b, model.a), block_of(batches, b, model.d)
        for s in range(batches.pairs[b], batches.pairs[b + 1]):
            pair = Pair(
                grids[s - batches.pairs[b]], words_of(shard.target, s), model.growth, model.p1
            )
            start_from_model2(pair.weights, a, d, at.links)
            climb(pair, at, NO_PEG)
            for j in range(1, len(a)):
                found.links[shard.source.offsets[s] + j] = at.links[j] - 1
            found.log_best[s] = log_probability(pair, at)
            total = count_neighbours(pair, at, change, found.fertilities)
            found.log_sum[s] = found.log_best[s] + math.log(total)


@helper
def start_from_model2(grid: Float32s, a: Float32s, d: Float32s, links: Array) -> None:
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
        links[j] = link
        room_in_null -= link == 0


@helper
def count_neighbours(pair: Pair, at: Climber, change: Float64s, fertilities: Float64s) -> float:
    """Count the summit and its neighbours by their probabilities, and return the sum of those.

    The summit's is 1. The posteriors of the links replace the pair's weights.
    """
    grid, links, linked = pair.weights, at.links, at.moves
    rows, columns = grid.shape
    gained, lost = change[0], change[1]  # the mass in which a word has one link more, or fewer
    for i in range(columns):
        grid[0, i] = gained[i] = lost[i] = 0.0
    total = 1.0
    for j in range(1, rows):
        moved = 0.0
        for i in range(columns):
            gained[i] += at.moves[j, i]
            moved += at.moves[j, i]
        lost[links[j]] += moved
        linked[j, links[j]] = -moved
        total += moved
    for j in range(1, rows):
        swapped = 0.0
        for k in range(j + 1, rows):
            linked[j, links[k]] += at.swaps[j, k]
            linked[k, links[j]] += at.swaps[j, k]
            linked[k, links[k]] -= at.swaps[j, k]
            swapped += at.swaps[j, k]
        linked[j, links[j]] -= swapped
        total += swapped

    share, last = 1.0 / total, FERTILITIES - 1
    for j in range(1, rows):
        linked[j, links[j]] += total  # a link stays in every alignment that does not change it
        for i in range(columns):
            grid[j, i] = linked[j, i] * share
    for i in range(1, columns):
        e, phi = pair.words[i], at.phi[i]
        fertilities[e, min(phi + 1, last)] += gained[i] * share
        fertilities[e, min(max(phi - 1, 0), last)] += lost[i] * share
        fertilities[e, min(phi, last)] += (total - gained[i] - lost[i]) * share
    return total
