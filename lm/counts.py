"""The counting stage that every smoother shares.

Text passes through in blocks, so memory follows the number of distinct n-grams. The result
depends neither on where the blocks are cut nor on the threads.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from lm.ngrams import NgramIndex, Ngrams, unigrams
from lm.query import BEGIN, END
from noisychannel_core.arrays import Array, Float64s, Int32s, Int64s
from noisychannel_core.growing import padded
from noisychannel_core.sentences import Sentences
from noisychannel_core.threads import ordered_map


class Counts(NamedTuple):
    """The n-grams of one order, and how often each was seen."""

    ngrams: Ngrams
    seen: Int64s  # [n-grams] c(hw)
    contexts: int  # the number of n-grams in the order below

    def by_context(self, values: Array) -> Float64s:
        """[contexts] for each h, the sum over w of a value of hw."""
        sums = np.bincount(self.ngrams.context, values, minlength=self.contexts)
        return sums.astype(np.float64, copy=False)  # the sums of no values come as integers


class Occurrences(NamedTuple):
    """The n-grams of one order in a block, in reading order. Each sentence is `<s> … </s>`."""

    last: Int64s  # [occurrences] the position of w
    contexts: Int32s  # [occurrences] the number of h
    numbers: Int32s  # [occurrences] the number of hw


class NgramCounter:
    def __init__(self, order: int) -> None:
        self.order = order
        self._indexes = [NgramIndex() for _ in range(order - 1)]
        self._tallies = [np.zeros(0, dtype=np.int64) for _ in range(order)]

    @property
    def size(self) -> int:
        """The distinct n-grams so far, from order 2 up."""
        return sum(index.ngrams.size for index in self._indexes)

    def add(self, blocks: Iterable[Sentences], threads: int | None = None) -> None:
        """An assembly line: each block is one order behind the one before, so none collide."""
        line: deque[Iterator[None]] = deque(maxlen=self.order)
        for steps in chain(map(self._count, blocks), [iter(())] * (self.order - 1)):
            line.append(steps)
            list(ordered_map(lambda steps: next(steps, None), line, threads))

    def counts(self, vocabulary_size: int) -> list[Counts]:
        """Those of each order, from 1 up."""
        words = unigrams(np.arange(vocabulary_size, dtype=np.int32))
        orders = [words, *(index.ngrams for index in self._indexes)]
        counts, contexts = [], 1
        for ngrams, tally in zip(orders, self._tallies, strict=True):
            counts.append(Counts(ngrams, padded(tally, ngrams.size)[: ngrams.size], contexts))
            contexts = ngrams.size
        counts[0].seen[BEGIN] = 0  # <s> is a context, and is never predicted
        return counts

    def occurrences(self, block: Sentences) -> Iterator[Occurrences]:
        """For each order from 1 up. New n-grams get numbers, but are not counted."""
        edges = np.repeat(block.offsets, 2)[1:-1]
        words = np.insert(block.ids, edges, np.tile([BEGIN, END], block.size))
        found = Occurrences(np.arange(len(words)), np.zeros_like(words), words)
        yield found
        for index in self._indexes:
            # Two shorter n-grams in a row are the context and the suffix of a longer one.
            left = np.flatnonzero(words[found.last] != END)
            last = found.last[left] + 1
            ngrams = Ngrams(found.numbers[left], words[last], found.numbers[left + 1])
            found = Occurrences(last, ngrams.context, index.add(ngrams))
            yield found

    def _count(self, block: Sentences) -> Iterator[None]:
        """Pauses after each order."""
        for n, found in enumerate(self.occurrences(block)):
            self._tallies[n] = padded(self._tallies[n], int(found.numbers.max(initial=0)) + 1)
            np.add.at(self._tallies[n], found.numbers, 1)
            yield
