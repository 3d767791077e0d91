"""Which way a translation jumps to reach each source word: French adjectives are taken early.

Reading the target from left to right, each word's first run of source words starts where the last
one's stopped, or further on, or further back. This is no part of Model 3. Only tuning weighs it.
"""

import numpy as np

from noisychannel_core.arrays import Float32s, Float64s, Int32s, Int64s
from noisychannel_core.jit import helper, kernel
from noisychannel_core.sentences import Sentences
from training.parameters import Per, Table, Tables
from training.positions import MIN_PROBABILITY
from training.shards import Shard

DIRECTIONS = Table("jump directions", Per.SOURCE_WORD)
STRAIGHT, FORWARD, BACK = range(3)


@helper
def direction(stop: int, start: int) -> int:
    return STRAIGHT if start == stop else FORWARD if start > stop else BACK


@helper
def first_run(links: Int32s, i: int) -> tuple[int, int]:
    """The first run of source positions that are linked to i. It is empty if there is none."""
    start = 0
    while start < len(links) and links[start] != i:
        start += 1
    stop = start
    while stop < len(links) and links[stop] == i:
        stop += 1
    return start, stop


def count_directions(shard: Shard, links: Int32s) -> Tables:
    """`links` is laid out like the shard's source ids."""
    counts = np.zeros((shard.source.ids.max() + 1, 3))
    _count(shard.source, shard.target.lengths - 1, links, counts)
    return {DIRECTIONS: counts}


@kernel
def _count(source: Sentences, l: Int64s, links: Int32s, counts: Float64s) -> None:
    for s in range(len(l)):
        first = source.offsets[s] + 1  # after NULL
        last_stop = 0
        for i in range(l[s]):
            start, stop = first_run(links[first : source.offsets[s + 1]], i)
            if start < stop:
                counts[source.ids[first + start], direction(last_stop, start)] += 1
                last_stop = stop


def estimate_directions(counts: Float64s, weight: float) -> Tables:
    """Each word leans on all words as on `weight` more jumps."""
    pooled = counts.sum(axis=0) + 1
    smoothed = counts + weight * pooled / pooled.sum()
    return {DIRECTIONS: (smoothed / smoothed.sum(axis=1, keepdims=True)).astype(np.float32)}


def direction_odds(table: Float32s, source: Int32s) -> Float64s:
    """[m, 3] log p(direction|f) / p(STRAIGHT|f). An UNKNOWN word has the pooled row of NULL."""
    rows = table.take(source, axis=0, mode="clip")
    sound = np.where(rows > MIN_PROBABILITY, rows, np.float32(MIN_PROBABILITY))  # it came from disk
    logs = np.log(np.minimum(sound, 1), dtype=np.float64)
    return logs - logs[:, STRAIGHT, np.newaxis]
