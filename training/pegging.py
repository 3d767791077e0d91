"""Model 3 with pegging: one more climb for each possible link, during which that link is held.

Counts come from the union of the neighbourhoods of the summits, in which each alignment is
counted once. It takes about l · m times as long as one climb.
"""

import math
from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Array, Float32s, Float64s, Int64s
from noisychannel_core.hashtable import new_table, pair_key, set_default
from noisychannel_core.jit import helper, kernel
from training.climbing import NO_PEG, Climber, Pair, climb, log_probability, new_climber
from training.fertility import new_fertility_counts
from training.lexicon import t_grids
from training.model3 import count_neighbours, model_of, start_from_model2
from training.parameters import Tables
from training.shards import Shard
from training.tables import FERTILITIES

PEGGED_CELLS = 1 << 14  # in a shard, so that Ctrl-C does not wait long for one
MAX_SUMMITS = 64
CUTOFF = 0.01  # a summit is dropped if it is this much less likely than the best

_MIXER = np.uint64(0xBF58476D1CE4E5B9)


class _Summits(NamedTuple):
    links: Array  # [summits, m + 1]
    pegs: Int64s  # [summits]: the word whose link was held
    log_p: Float64s  # [summits]


class _Counts(NamedTuple):
    """For each summit, from those of its neighbours that no earlier summit has."""

    posteriors: Float32s  # [summits, m + 1, l + 1]
    fertilities: Float64s  # [summits, l + 1, FERTILITIES]
    totals: Float64s  # [summits]: their probability, where the summit's is 1


def pegged_counts(shard: Shard, parameters: Tables) -> tuple[Float32s, Float64s, float]:
    """The posterior of each cell, the counts of fertilities, and the log likelihood."""
    model, batches = model_of(shard, parameters), shard.batches
    posteriors, fertilities, log_p = t_grids(shard, parameters), new_fertility_counts(shard), 0.0
    for b in range(len(batches.l)):
        shape, block = (batches.m[b] + 1, batches.l[b] + 1), slice(*batches.blocks[b : b + 2])
        a, d = model.a[block].reshape(shape), model.d[block].reshape(shape)
        grids = posteriors[batches.cells[b] : batches.cells[b + 1]].reshape(-1, *shape)
        for s, grid in enumerate(grids, start=batches.pairs[b]):
            words = shard.target.sentence(s)
            pair = Pair(grid, np.arange(len(words), dtype=np.int32), model.growth[words], model.p1)
            summits = _best_summits(pair, a, d)
            counts = _count(pair, summits)
            mass = counts.totals * np.exp(summits.log_p - summits.log_p[0])
            share = (mass / mass.sum())[:, None, None]
            grid[:] = (share * counts.posteriors).sum(axis=0)
            np.add.at(fertilities, words, (share * counts.fertilities).sum(axis=0))
            log_p += summits.log_p[0] + math.log(mass.sum())
    return posteriors, fertilities, log_p


def _best_summits(pair: Pair, a: Float32s, d: Float32s) -> _Summits:
    """Distinct ones, the best first. The pair's grid holds t, which becomes t · d."""
    rows, columns = pair.weights.shape
    climbs = 1 + (rows - 1) * columns
    found = _Summits(
        np.zeros((climbs, rows), np.uint32), np.zeros(climbs, np.int64), np.full(climbs, -np.inf)
    )
    at = new_climber(columns - 1, rows - 1)
    _climb_from_each_peg(pair, a, d, np.zeros_like(at.links), at, found)
    order = np.argsort(-found.log_p, kind="stable")
    order = order[found.log_p[order] >= found.log_p[order[0]] + math.log(CUTOFF)]
    distinct = list({found.links[k].tobytes(): k for k in order}.values())[:MAX_SUMMITS]
    return _Summits(found.links[distinct], found.pegs[distinct], found.log_p[distinct])


@kernel
def _climb_from_each_peg(
    pair: Pair, a: Float32s, d: Float32s, start: Array, at: Climber, found: _Summits
) -> None:
    rows, columns = pair.weights.shape
    start_from_model2(pair.weights, a, d, start)
    in_null = 0
    for j in range(1, rows):
        in_null += start[j] == 0
    null_has_room = pair.p1 > 0.0 and 2 * (in_null + 1) < rows
    for k in range(len(found.pegs)):
        peg, link = divmod(k + columns - 1, columns)  # the first climb has NO_PEG
        if peg != NO_PEG and link == 0 and start[peg] != 0 and not null_has_room:
            continue
        for j in range(1, rows):
            at.links[j] = link if j == peg else start[j]
        climb(pair, at, peg)
        for j in range(1, rows):
            found.links[k, j] = at.links[j]
        found.pegs[k], found.log_p[k] = peg, log_probability(pair, at)


def _count(pair: Pair, summits: _Summits) -> _Counts:
    size, (rows, columns) = len(summits.pegs), pair.weights.shape
    counts = _Counts(
        np.tile(pair.weights, (size, 1, 1)), np.zeros((size, columns, FERTILITIES)), np.zeros(size)
    )
    seen = new_table(size * rows * (columns + rows // 2))
    at, change = new_climber(columns - 1, rows - 1), np.zeros((2, columns))
    _count_union(pair, summits, at, change, seen, counts)
    return counts


@kernel
def _count_union(
    pair: Pair, summits: _Summits, at: Climber, change: Float64s, seen: Int64s, counts: _Counts
) -> None:
    for k in range(len(summits.pegs)):
        set_default(seen, _hash(summits.links[k]), len(summits.pegs))  # a summit counts itself
    for k in range(len(summits.pegs)):
        own = Pair(counts.posteriors[k], pair.words, pair.growth, pair.p1)
        for j in range(len(at.links)):
            at.links[j] = summits.links[k, j]
        climb(own, at, summits.pegs[k])  # goes nowhere, and gives the ratios of the neighbours
        _drop_seen(at, seen, k)
        counts.totals[k] = count_neighbours(own, at, change, counts.fertilities[k])


@helper
def _drop_seen(at: Climber, seen: Int64s, summit: int) -> None:
    """Claim the neighbours for this summit, and zero the ratios of those that another has."""
    links, centre = at.links, _hash(at.links)
    for j in range(1, len(links)):
        without = centre ^ _code(j, links[j])
        for i in range(len(at.phi)):
            if set_default(seen, without ^ _code(j, i), summit) != summit:
                at.moves[j, i] = 0.0
        for k in range(j + 1, len(links)):
            swapped = without ^ _code(k, links[k]) ^ _code(j, links[k]) ^ _code(k, links[j])
            if set_default(seen, swapped, summit) != summit:
                at.swaps[j, k] = 0.0


@helper
def _hash(links: Array) -> int:
    """Zobrist's hash, which a change of one link updates in one step."""
    value = 0
    for j in range(1, len(links)):
        value ^= _code(j, links[j])
    return value


@helper
def _code(j: int, i: int) -> int:
    """63 bits that look random."""
    bits = np.uint64(pair_key(j, i))
    for _ in range(3):
        bits = (bits ^ (bits >> np.uint64(29))) * _MIXER
    return int(np.int64(bits >> np.uint64(1)))
