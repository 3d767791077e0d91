"""Models 1, 2 and 3 as steps of the EM loop.

A model only has to say how likely each link is. Every table is counted from those posteriors in
the same way, which is also how one model hands over to the next.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Float32s, Float64s
from training.corpus import ParallelCorpus
from training.distortion import NULL_SHARE, PLACES, Shapes, count_places
from training.em import ENTROPY, Step, likelihood
from training.fertility import N, estimate_n, estimate_p1, prior_n, transfer_fertilities
from training.jump_directions import DIRECTIONS, count_directions, estimate_directions
from training.lexicon import LINKS, T, count_t, estimate_t, row_entropy, uniform_t
from training.model2 import model1_posteriors, model2_posteriors
from training.model3 import neighbourhoods
from training.pairs import PairIndex
from training.parameters import Tables
from training.pegging import pegged_counts
from training.shards import Shard

FIRST_NULL_SHARE = 0.08

Posteriors = Callable[[Shard, Tables], tuple[Float32s, Float64s]]


class Smoothing(NamedTuple):
    """Imagined counts that each table adds to the real ones, and a bound on p1."""

    t: float = 0.0005  # for each pair of words
    positions: float = 100.0  # for each distribution, spread like its prior
    fertility: float = 4.0  # for each word, spread like the fertility of all words
    directions: float = 2.0  # for each word, spread like the jumps to all words
    max_p1: float = 0.02


# Maximum likelihood, as in the textbooks. A distribution with no counts at all is still its prior.
UNSMOOTHED = Smoothing(0.0, 1e-12, 1e-12, 1e-12, 0.99)


class Options(NamedTuple):
    null: bool = True  # whether source words may come from the empty word
    pegging: bool = False
    prune: float = 1e-4  # a word pair is dropped at the end if t(f|e) and p(e|f) are both below it
    smoothing: Smoothing = Smoothing()


class IbmModels:
    """The steps of the models on one corpus.

    With `hand_over`, a step also counts the tables of Model 3 that its own model does not have.
    """

    def __init__(self, corpus: ParallelCorpus, index: PairIndex, options: Options) -> None:
        self._index, self._options = index, options
        self._shapes = Shapes(corpus.target.lengths, corpus.source.lengths)

    def first_parameters(self) -> Tables:
        null_share = FIRST_NULL_SHARE if self._options.null else 0.0
        p1 = estimate_p1(null_share, self._options.smoothing.max_p1)
        n = prior_n(self._index.target_words)
        directions = estimate_directions(np.zeros((self._index.source_words, 3)), 1.0)
        return uniform_t(self._index) | self._shapes.priors(null_share) | n | p1 | directions

    def cooccurrence(self, hand_over: bool) -> Step:
        return Step("Co-occurrence", _expect_cooccurrence, self.maximize, (T,))

    def model1(self, hand_over: bool) -> Step:
        expect = partial(expect_all, model1_posteriors) if hand_over else _expect_model1
        return Step("Model 1", expect, self.maximize, (T,))

    def model2(self, hand_over: bool) -> Step:
        expect = partial(expect_all, model2_posteriors) if hand_over else _expect_model2
        return Step("Model 2", expect, self.maximize, (T,))

    def model3(self, hand_over: bool) -> Step:
        expect = _expect_pegged if self._options.pegging else _expect_model3
        return Step("Model 3", expect, self.maximize, (T, N))

    def maximize(self, counts: Tables) -> Tables:
        """Estimate every table that was counted."""
        smoothing = self._options.smoothing
        parameters = estimate_t(counts[T], self._index, smoothing.t)
        parameters[ENTROPY] = np.array([row_entropy(counts[T], self._index, parameters[LINKS])])
        if PLACES in counts:
            parameters |= self._shapes.estimate(counts, smoothing.positions)
        if N in counts:
            parameters |= estimate_n(counts[N], smoothing.fertility)
            parameters |= estimate_p1(parameters[NULL_SHARE][0], smoothing.max_p1)
        if DIRECTIONS in counts:
            parameters |= estimate_directions(counts[DIRECTIONS], smoothing.directions)
        return parameters


def expect_all(posteriors_of: Posteriors, shard: Shard, parameters: Tables) -> Tables:
    posteriors, log_p = posteriors_of(shard, parameters)
    return count_all(shard, parameters, posteriors) | likelihood(shard, log_p.sum())


def count_all(shard: Shard, parameters: Tables, posteriors: Float32s) -> Tables:
    """The counts of all Model 3's tables, from the links of a model without fertility."""
    return _count_links(shard, parameters, posteriors) | transfer_fertilities(shard, posteriors)


def _expect_cooccurrence(shard: Shard, parameters: Tables) -> Tables:
    """The baseline without EM: every link that is possible counts as one."""
    posteriors, log_p = model1_posteriors(shard, parameters)
    return count_t(shard, np.sign(posteriors)) | likelihood(shard, log_p.sum())


def _expect_model1(shard: Shard, parameters: Tables) -> Tables:
    posteriors, log_p = model1_posteriors(shard, parameters)
    return count_t(shard, posteriors) | likelihood(shard, log_p.sum())


def _expect_model2(shard: Shard, parameters: Tables) -> Tables:
    posteriors, log_p = model2_posteriors(shard, parameters)
    return _count_links(shard, parameters, posteriors) | likelihood(shard, log_p.sum())


def _expect_model3(shard: Shard, parameters: Tables) -> Tables:
    found = neighbourhoods(shard, parameters)
    counts = _count_links(shard, parameters, found.posteriors) | {N: found.fertilities}
    return counts | count_directions(shard, found.links) | likelihood(shard, found.log_sum.sum())


def _expect_pegged(shard: Shard, parameters: Tables) -> Tables:
    posteriors, fertilities, log_p = pegged_counts(shard, parameters)
    counts = _count_links(shard, parameters, posteriors) | {N: fertilities}
    best = neighbourhoods(shard, parameters).links
    return counts | count_directions(shard, best) | likelihood(shard, log_p)


def _count_links(shard: Shard, parameters: Tables, posteriors: Float32s) -> Tables:
    return count_t(shard, posteriors) | count_places(shard, parameters, posteriors)
