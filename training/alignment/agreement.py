"""Both directions trained together (Liang, Taskar and Klein 2006).

Each direction finds its own posteriors, and a link is counted by their product. So a rare word
cannot collect the words around it: the other direction would not agree.
"""

import numpy as np

from noisychannel_core.arrays import Float32s, Int32s
from noisychannel_core.jit import helper, kernel
from training.alignment.backoff import Lexicon, LinkCounts
from training.alignment.hmm import forward_backward
from training.alignment.jumps import JUMPS, POOLED_JUMPS, estimate_jumps, first_jumps
from training.alignment.words import Words
from training.corpus import ParallelCorpus
from training.em import Step, likelihood
from training.lexicon import T
from training.model2 import model1_posteriors
from training.parameters import Per, Table, Tables
from training.sharded import ShardedCorpus
from training.shards import Batches, Shard, grids_of

REVERSE_T = Table("reverse t", Per.WORD_PAIR)
REVERSE_JUMPS = Table("reverse jumps", Per.SOURCE_WORD)
REVERSE_POOLED_JUMPS = Table("reverse pooled jumps")
_COUNTERPARTS = {T: REVERSE_T, JUMPS: REVERSE_JUMPS, POOLED_JUMPS: REVERSE_POOLED_JUMPS}
_COUNTERPARTS |= {reverse: forward for forward, reverse in _COUNTERPARTS.items()}

AGREED = Table("agreed links", Per.WORD_PAIR)
AGREED_SQUARES = Table("agreed links squared", Per.WORD_PAIR)

AGREEMENT_PAIR_BYTES = 28  # for a word pair: its index, two counts, and the old and new t twice
_TINY = np.float32(1e-12)  # the squares of smaller numbers underflow, which is slow


class Agreement:
    """The steps of Model 1 and the HMM, in both directions, on one corpus."""

    def __init__(self, corpus: ParallelCorpus, shards: ShardedCorpus) -> None:
        self._index, self._threads = shards.index, shards.threads
        self.source = Words.of(corpus.source_vocabulary, corpus.source)
        self.target = Words.of(corpus.target_vocabulary, corpus.target)

    def first_parameters(self) -> Tables:
        """Those that the IBM models lack."""
        source_words, target_words = len(self.source.vocabulary), len(self.target.vocabulary)
        uniform = np.full(len(self._index.targets), 1 / (target_words - 1), np.float32)
        return first_jumps(target_words) | mirrored({T: uniform} | first_jumps(source_words))

    def model1(self) -> Step:
        return Step("Model 1", _expect_model1, self._maximize, (T, REVERSE_T))

    def hmm(self) -> Step:
        return Step("HMM", _expect_hmm, self._maximize, (T, REVERSE_T, JUMPS, REVERSE_JUMPS))

    def last_hmm(self) -> Step:
        """Leaves the counts themselves, as AGREED, from which t follows for any text."""
        return self.hmm()._replace(maximize=_keep_counts)

    def _maximize(self, counts: Tables) -> Tables:
        sums, squares = counts[AGREED], counts[AGREED_SQUARES]
        lexicon = Lexicon(self.source, self.target, LinkCounts(self._index, sums, squares))
        t, reverse_t = lexicon.probabilities(
            self._index, self.source.own, self.target.own, self._threads
        )
        return {T: t, REVERSE_T: reverse_t} | (_both_jumps(counts) if JUMPS in counts else {})


def _keep_counts(counts: Tables) -> Tables:
    return {AGREED: counts[AGREED]} | _both_jumps(counts)


def _both_jumps(counts: Tables) -> Tables:
    return estimate_jumps(counts[JUMPS]) | mirrored(estimate_jumps(counts[REVERSE_JUMPS]))


def mirrored(tables: Tables) -> Tables:
    """The tables of each direction under the names of the other."""
    return {_COUNTERPARTS.get(table, table): values for table, values in tables.items()}


def transposed(shard: Shard) -> Shard:
    """The same pairs with their sides exchanged. Word pairs keep their numbers."""
    batches, cells = shard.batches, np.empty_like(shard.cells)
    _transpose(batches, shard.cells, cells)
    batches = batches._replace(l=batches.m, m=batches.l)
    return shard._replace(source=shard.target, target=shard.source, batches=batches, cells=cells)


def _expect_model1(shard: Shard, parameters: Tables) -> Tables:
    forward, log_p = model1_posteriors(shard, parameters)
    reverse, _ = model1_posteriors(transposed(shard), mirrored(parameters))
    return _count_agreed(shard, forward, reverse) | likelihood(shard, log_p.sum())


def _expect_hmm(shard: Shard, parameters: Tables) -> Tables:
    forward, log_p, jumps = forward_backward(shard, parameters)
    reverse, _, reverse_jumps = forward_backward(transposed(shard), mirrored(parameters))
    counts = _count_agreed(shard, forward, reverse) | {JUMPS: jumps, REVERSE_JUMPS: reverse_jumps}
    return counts | likelihood(shard, log_p.sum())


def _count_agreed(shard: Shard, forward: Float32s, reverse: Float32s) -> Tables:
    counts = np.zeros((shard.word_pairs, 2), np.float32)  # side by side, in one cache line
    _add_products(shard.batches, shard.cells, forward, reverse, counts)
    return {AGREED: counts[:, 0].copy(), AGREED_SQUARES: counts[:, 1].copy()}


@kernel
def _transpose(batches: Batches, cells: Int32s, result: Int32s) -> None:
    for b in range(len(batches.l)):
        grids = grids_of(batches, b, cells)
        pairs, rows, columns = grids.shape
        turned = grids_of(batches, b, result).reshape((pairs, columns, rows))
        for s in range(pairs):
            for j in range(rows):
                for i in range(columns):
                    turned[s, i, j] = grids[s, j, i]


@kernel
def _add_products(
    batches: Batches, cells: Int32s, forward: Float32s, reverse: Float32s, counts: Float32s
) -> None:
    """A link to NULL exists in one direction only, and counts by that one's posterior."""
    for b in range(len(batches.l)):
        grids, p = grids_of(batches, b, cells), grids_of(batches, b, forward)
        pairs, rows, columns = grids.shape
        r = grids_of(batches, b, reverse).reshape((pairs, columns, rows))
        for s in range(pairs):
            for i in range(1, columns):
                _add(counts, grids[s, 0, i], r[s, i, 0])
            for j in range(1, rows):
                _add(counts, grids[s, j, 0], p[s, j, 0])
                for i in range(1, columns):
                    _add(counts, grids[s, j, i], p[s, j, i] * r[s, i, j])


@helper
def _add(counts: Float32s, pair: int, q: np.float32) -> None:
    q += _TINY
    counts[np.uint32(pair), 0] += q
    counts[np.uint32(pair), 1] += q * q
