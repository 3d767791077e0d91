"""The HMM's jumps: how far the next link lies from the last, given the word that it left.

Each target word has its own distribution, which leans on that of all words. NULL's row
serves the first jump of a sentence.
"""

import numpy as np

from noisychannel_core.arrays import Array, Float32s, Float64s, Int32s
from noisychannel_core.vectors import aligned_zeros
from training.parameters import Per, Table, Tables

FAR_BACK, FAR_ON = -7, 8  # the first and the last column also hold all longer jumps
JUMP_COLUMNS = FAR_ON - FAR_BACK + 1  # as many as a vector has lanes

JUMPS = Table("jumps", Per.TARGET_WORD)  # [target words, JUMP_COLUMNS]: expected counts
POOLED_JUMPS = Table("pooled jumps")  # [JUMP_COLUMNS]: the distribution over all words

POOL_WEIGHT = 10.0  # the pooled distribution counts as this many jumps of each word
_PRIOR_WEIGHT = 300.0  # and the prior as this many of the pool, which matters in a tiny corpus
_FLOOR = 0.001  # keeps every jump possible


def _prior() -> Float64s:
    """Favours the next word."""
    weights = np.exp(-0.3 * np.abs(np.arange(FAR_BACK, FAR_ON + 1) - 1))
    weights[[0, -1]] *= 2.5
    return weights / weights.sum()


def first_jumps(words: int) -> Tables:
    return estimate_jumps(np.zeros((words, JUMP_COLUMNS)))


def estimate_jumps(counts: Array) -> Tables:
    counts = counts.astype(np.float32)
    pool = counts[1:].sum(axis=0, dtype=np.float64) + _PRIOR_WEIGHT * _prior()
    return {JUMPS: counts, POOLED_JUMPS: (pool / pool.sum() + _FLOOR).astype(np.float32)}


def jump_weights(parameters: Tables) -> Float32s:
    """[target words, JUMP_COLUMNS]. The HMM normalises them over the jumps that a pair allows."""
    weights = aligned_zeros(*parameters[JUMPS].shape)
    return np.add(parameters[JUMPS], POOL_WEIGHT * parameters[POOLED_JUMPS], out=weights)


def jumps_of_words(parameters: Tables, ids: Int32s) -> Tables:
    """The tables for a text with these words. One that is past the last has no counts."""
    known = ids < len(parameters[JUMPS])
    return parameters | {JUMPS: parameters[JUMPS][ids * known] * known[:, np.newaxis]}
