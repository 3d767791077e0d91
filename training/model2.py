"""Models 1 and 2: P(a, f | e) = Π_j t(f_j | e_aj) · a(a_j | j, l, m).

In Model 1, a is uniform. Each source word chooses its link on its own, so the posterior of a link
is its share of its row.
"""

import math

import numpy as np

from noisychannel_core.arrays import Float32s, Float64s
from noisychannel_core.jit import kernel
from training.distortion import NULL_SHARE, blocks
from training.lexicon import t_grids
from training.logs import times
from training.parameters import Tables
from training.shards import Batches, Shard, block_of, grids_of


def model1_posteriors(shard: Shard, parameters: Tables) -> tuple[Float32s, Float64s]:
    """The posterior of the link in each cell, and log P(f|e) of each sentence pair."""
    batches = shard.batches
    has_null = bool(parameters[NULL_SHARE][0])
    uniform = np.repeat((1 / (batches.l + has_null)).astype(np.float32), np.diff(batches.blocks))
    if not has_null:
        widths = np.repeat(batches.l + 1, batches.m + 1)
        uniform[np.cumsum(widths) - widths] = 0.0
    return _posteriors(shard, parameters, uniform)


def model2_posteriors(shard: Shard, parameters: Tables) -> tuple[Float32s, Float64s]:
    """The posterior of the link in each cell, and log P(f|e) of each sentence pair."""
    a, _ = blocks(shard.batches, parameters)
    return _posteriors(shard, parameters, a)


def _posteriors(shard: Shard, parameters: Tables, a: Float32s) -> tuple[Float32s, Float64s]:
    grids, log_p = t_grids(shard, parameters), np.empty(shard.source.size)
    _share_rows(shard.batches, a, grids, log_p)
    return grids, log_p


@kernel
def _share_rows(batches: Batches, a_blocks: Float32s, values: Float32s, logs: Float64s) -> None:
    """Turn t into posteriors, in place, and write each pair's log likelihood."""
    for b in range(len(batches.l)):
        grids, a = grids_of(batches, b, values), block_of(batches, b, a_blocks)
        pairs, rows, columns = grids.shape
        for s in range(pairs):
            log_p, p = 0.0, 1.0
            for i in range(columns):
                grids[s, 0, i] = 0.0
            for j in range(1, rows):
                total = np.float32(0.0)
                for i in range(columns):
                    total += grids[s, j, i] * a[j, i]
                scale = np.float32(1.0) / total
                for i in range(columns):
                    grids[s, j, i] *= a[j, i] * scale
                log_p, p = times(log_p, p, float(total))
            logs[batches.pairs[b] + s] = log_p + math.log(p)
