"""n(φ|e) and p1: first counts, from a model that knows no fertility, and estimates."""

import numpy as np

from noisychannel_core.arrays import Float32s, Float64s
from noisychannel_core.jit import kernel
from noisychannel_core.sentences import Sentences
from noisychannel_core.vocabulary import NULL
from training.parameters import Per, Table, Tables
from training.positions import MIN_PROBABILITY
from training.shards import Batches, Shard, grids_of, words_of
from training.tables import FERTILITIES

N = Table("n", Per.TARGET_WORD)
P1 = Table("p1")  # what NULL has in place of a fertility

# One imagined word's worth of counts, so that no fertility is impossible in a tiny corpus.
_PRIOR = np.array([0.2, 0.65, 0.1, 0.04, 7e-3, 2e-3, 7e-4, 2e-4, 7e-5, 3e-5])


def prior_n(target_words: int) -> Tables:
    return estimate_n(np.zeros((target_words, FERTILITIES)), 1.0)


def new_fertility_counts(shard: Shard) -> Float64s:
    return np.zeros((shard.target.ids.max() + 1, FERTILITIES))


def transfer_fertilities(shard: Shard, posteriors: Float32s) -> Tables:
    """Counts of fertilities, if each source word chooses its link on its own."""
    counts = new_fertility_counts(shard)
    _transfer(shard.batches, shard.target, posteriors, np.empty(FERTILITIES), counts)
    return {N: counts}


@kernel
def _transfer(
    batches: Batches, target: Sentences, posteriors: Float32s, chance: Float64s, counts: Float64s
) -> None:
    """φ is a sum of Bernoulli variables. `chance` is its distribution over the first j of them."""
    last = FERTILITIES - 1
    for b in range(len(batches.l)):
        grids = grids_of(batches, b, posteriors)
        for s in range(len(grids)):
            words = words_of(target, batches.pairs[b] + s)
            for i in range(1, len(words)):
                for phi in range(FERTILITIES):
                    chance[phi] = phi == 0
                for j in range(1, grids.shape[1]):
                    p = grids[s, j, i]
                    chance[last] += p * chance[last - 1]
                    for phi in range(last - 1, 0, -1):
                        chance[phi] += p * (chance[phi - 1] - chance[phi])
                    chance[0] -= p * chance[0]
                for phi in range(FERTILITIES):
                    counts[words[i], phi] += chance[phi]


def estimate_n(counts: Float64s, weight: float) -> Tables:
    """Each word leans on the fertility of all words as on `weight` more occurrences."""
    pooled = counts.sum(axis=0) + weight * _PRIOR
    pooled /= pooled.sum()
    n = counts + weight * pooled
    n[NULL] = pooled
    n /= n.sum(axis=1, keepdims=True)
    return {N: np.maximum(n, MIN_PROBABILITY).astype(np.float32)}


def estimate_p1(null_share: float, most: float) -> Tables:
    """p1 is the number of source words from NULL for each of the others, up to `most`.

    Words from NULL pay no distortion, so EM gives NULL ever more, and translations drop words.
    """
    is_below = null_share < most * (1 - null_share)
    return {P1: np.array([null_share / (1 - null_share) if is_below else most])}
