"""t(f|e): its counts, its estimate, and the pruned table that a model keeps."""

import numpy as np

from noisychannel_core.arrays import Float32s, Float64s
from noisychannel_core.jit import kernel
from noisychannel_core.sentences import offsets_of
from noisychannel_core.vocabulary import NULL
from training.pairs import PairIndex
from training.parameters import Per, Table, Tables, gather, scatter
from training.positions import MIN_PROBABILITY
from training.shards import Shard

T = Table("t", Per.WORD_PAIR)
LINKS = Table("links", Per.TARGET_WORD)  # how many source words each e is expected to generate

_CHUNK = 1 << 15  # word pairs whose temporary arrays fit the cache


def uniform_t(index: PairIndex) -> Tables:
    source_words = index.source_words - 1  # without NULL
    return {T: np.full(len(index.targets), 1 / source_words, np.float32)}


def t_grids(shard: Shard, parameters: Tables) -> Float32s:
    """[cells]: t(f|e) of each cell."""
    return gather(parameters[T], shard.cells)


def count_t(shard: Shard, posteriors: Float32s) -> Tables:
    return {T: scatter(posteriors, shard.cells, shard.word_pairs)}


def estimate_t(counts: Float32s, index: PairIndex, added: float) -> Tables:
    """t(f|e) = (c(f, e) + added) / (c(e) + added · source words).

    The added count keeps a rare e from explaining every word around it (Moore 2004).
    """
    links = np.zeros(index.target_words)
    t = np.empty(len(counts), np.float32)
    _normalise(counts, index, added, links, t)
    return {T: t, LINKS: links}


@kernel
def _normalise(
    counts: Float32s, index: PairIndex, added: float, links: Float64s, t: Float32s
) -> None:
    for pair in range(len(counts)):
        links[np.uint32(index.targets[pair])] += counts[pair]
    added_in_all = added * (len(index.offsets) - 2)
    for pair in range(len(counts)):
        estimate = (counts[pair] + added) / (links[np.uint32(index.targets[pair])] + added_in_all)
        t[pair] = estimate if estimate > MIN_PROBABILITY else MIN_PROBABILITY


def row_entropy(counts: Float32s, index: PairIndex, links: Float64s) -> float:
    """The mean over real target words of the entropy of t(·|e) before smoothing, in bits."""
    scale = np.divide(1, links, out=np.zeros(len(links), np.float32), where=links > MIN_PROBABILITY)
    scale[NULL] = 0.0
    entropy = 0.0
    for start in range(0, len(counts), _CHUNK):
        t = gather(scale, index.targets[start : start + _CHUNK])
        t *= counts[start : start + _CHUNK]
        entropy -= float(np.sum(t * np.log2(t + 1e-30)))
    return entropy / max(int(np.count_nonzero(scale)), 1)


def pruned(
    index: PairIndex, parameters: Tables, threshold: float
) -> tuple[PairIndex, Float32s, Float32s]:
    """The pairs whose t(f|e) or p(e|f) reaches the threshold, and both of those."""
    t = parameters[T]
    inverse = (parameters[LINKS] + MIN_PROBABILITY).astype(np.float32)[index.targets]
    inverse *= t  # Bayes' rule
    inverse[: index.offsets[1]] = 1.0  # the row of NULL serves the other direction only
    inverse /= np.repeat(np.add.reduceat(inverse, index.offsets[:-1]), np.diff(index.offsets))
    kept = (t >= threshold) | (inverse >= threshold)
    kept[: index.offsets[1]] = False
    offsets = offsets_of(np.add.reduceat(kept, index.offsets[:-1], dtype=np.int32))
    inverse = inverse[kept]
    return PairIndex(offsets, index.targets[kept]), t[kept], inverse
