"""Counts and estimates of where words go.

One table of counts, the expected links of j to i in pairs of shape (l, m), gives them all:
normalised over i it is a(i|j,l,m), over j it is d(j|i,l,m), and summed over l it is d(j|i,m).
"""

import numpy as np

from noisychannel_core.arrays import Array, Float32s, Int32s, Int64s
from noisychannel_core.jit import kernel
from noisychannel_core.sentences import offsets_of
from training.parameters import Table, Tables
from training.positions import NO_BLOCK, PositionTables, a_of, d_of, diagonal
from training.shards import Batches, Shard

STARTS = Table("block starts")
A = Table("a")
D = Table("d")
POOLED_D = Table("pooled d")
LENGTH_RATIO = Table("length ratio")
NULL_SHARE = Table("null share")

PLACES = Table("places")  # counts of links, laid out like A and D
NULL_LINKS = Table("null links")

MAX_BLOCK_LENGTH = 50  # longer sentences are too rare, and their blocks too large, to learn


def position_tables(parameters: Tables) -> PositionTables:
    return PositionTables(
        parameters[STARTS],
        parameters[A],
        parameters[D],
        parameters[POOLED_D],
        float(parameters[LENGTH_RATIO][0]),
        float(parameters[NULL_SHARE][0]),
    )


def position_parameters(positions: PositionTables) -> Tables:
    """The inverse of `position_tables`."""
    return {
        STARTS: positions.starts,
        A: positions.a,
        D: positions.d,
        POOLED_D: positions.pooled,
        LENGTH_RATIO: np.array([positions.length_ratio]),
        NULL_SHARE: np.array([positions.null_share]),
    }


def blocks(batches: Batches, parameters: Tables) -> tuple[Float32s, Float32s]:
    """a(i|j,l,m) and d(j|i,l,m), as one grid for each batch. NULL's words pay no distortion."""
    a, d = np.ones((2, batches.blocks[-1]), np.float32)
    _fill_blocks(batches, position_tables(parameters), a, d)
    return a, d


@kernel
def _fill_blocks(batches: Batches, positions: PositionTables, a: Float32s, d: Float32s) -> None:
    for b in range(len(batches.l)):
        l, m = batches.l[b], batches.m[b]
        for j in range(m):
            first_word = batches.blocks[b] + (j + 1) * (l + 1) + 1
            for i in range(-1, l):
                a[first_word + i] = a_of(positions, i, j, l, m)
            for i in range(l):
                d[first_word + i] = d_of(positions, j, i, l, m)


def count_places(shard: Shard, parameters: Tables, posteriors: Float32s) -> Tables:
    places = np.zeros(len(parameters[A]), np.float32)
    null_links = _count_places(shard.batches, posteriors, parameters[STARTS], places)
    return {PLACES: places, NULL_LINKS: np.array([null_links])}


@kernel
def _count_places(
    batches: Batches, posteriors: Float32s, starts: Int32s, places: Float32s
) -> float:
    null_links = 0.0
    for b in range(len(batches.l)):
        l, m = batches.l[b], batches.m[b]
        for row in range(batches.cells[b], batches.cells[b + 1], l + 1):
            null_links += posteriors[row]
        if max(l, m) < len(starts) and starts[l, m] != NO_BLOCK:
            area = (m + 1) * (l + 1)
            block = places[starts[l, m] : starts[l, m] + area]
            for start in range(batches.cells[b], batches.cells[b + 1], area):
                grid = posteriors[start : start + area]
                for cell in range(area):
                    block[cell] += grid[cell]
    return null_links


class Shapes:
    """The shapes (l, m) of a corpus that get blocks, and the M-step over those blocks."""

    def __init__(self, l: Int64s, m: Int64s) -> None:
        self._source_words = int(m.sum())
        self._length_ratio = self._source_words / int(l.sum())
        short = np.maximum(l, m) <= MAX_BLOCK_LENGTH
        size = int(np.maximum(l, m)[short].max(initial=0)) + 1
        seen = np.zeros((size, size), bool)
        seen[l[short], m[short]] = True
        l, m = np.nonzero(seen)
        areas = (l + 1) * (m + 1)
        starts = offsets_of(areas)
        self._entries = int(starts[-1])
        self._starts = np.full((size, size), NO_BLOCK, np.int32)
        self._starts[l, m] = starts[:-1]

        # From here on, one value for each entry that links two real words.
        block = np.repeat(np.arange(len(areas)), areas)
        row, column = np.divmod(np.arange(self._entries) - starts[block], l[block] + 1)
        self._links = np.flatnonzero((row > 0) & (column > 0))
        block, j, i = block[self._links], row[self._links] - 1, column[self._links] - 1
        l, m = l[block], m[block]
        self._null_of_row = self._links - i - 1
        self._top_of_column = starts[block] + i + 1
        self._in_pool = (m * size + i) * size + j
        self._a_prior = diagonal(i, l, j, m)

        m, i, j = np.ogrid[:size, :size, :size]
        m = np.maximum(m, 1)
        self._pooled_prior = diagonal(j, m, i, m / self._length_ratio) * (j < m)

    def priors(self, null_share: float) -> Tables:
        """The parameters before anything is counted."""
        null_links = np.array([null_share * self._source_words])
        return self.estimate({PLACES: np.zeros(self._entries), NULL_LINKS: null_links}, 1.0)

    def estimate(self, counts: Tables, weight: float) -> Tables:
        """Each distribution leans on its prior as on `weight` more links."""
        places = counts[PLACES]
        links = places[self._links]
        null_share = float(counts[NULL_LINKS][0]) / self._source_words

        a = np.zeros(self._entries, np.float32)
        rows = self._null_of_row
        in_row = _sums(rows, links) + places[rows] + weight
        a[self._links] = (links + weight * (1 - null_share) * self._a_prior) / in_row
        a[rows] = (places[rows] + weight * null_share) / in_row

        pool = np.bincount(self._in_pool, links, self._pooled_prior.size)
        pool = pool.reshape(self._pooled_prior.shape) + weight * self._pooled_prior
        pool /= pool.sum(axis=2, keepdims=True)

        d = np.zeros(self._entries, np.float32)
        in_column = _sums(self._top_of_column, links) + weight
        d[self._links] = (links + weight * pool.ravel()[self._in_pool]) / in_column

        pooled = pool.astype(np.float32)
        return position_parameters(
            PositionTables(self._starts, a, d, pooled, self._length_ratio, null_share)
        )


def _sums(groups: Array, values: Array) -> Array:
    """For each value, the sum of its group."""
    return np.bincount(groups, values)[groups]
