"""The counting stage that every smoother shares.

Text passes through in blocks, so memory follows the number of distinct n-grams. The result does
not depend on where the blocks are cut.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from lm.query import BEGIN, END
from lm.trie import Ngrams, Trie
from noisychannel_core.arrays import Array, Float64s, Int32s, Int64s
from noisychannel_core.errors import InputError
from noisychannel_core.sentences import Sentences
from noisychannel_core.vocabulary import Vocabulary


class Counts(NamedTuple):
    """The n-grams of one order, and how often each was seen."""

    ngrams: Ngrams
    seen: Int64s  # [n-grams] c(hw)
    contexts: int  # the number of n-grams in the order below

    def by_context(self, values: Array) -> Float64s:
        """[contexts] for each h, the sum over w of a value of hw."""
        sums = np.bincount(self.ngrams.context, values, minlength=self.contexts)
        return sums.astype(np.float64, copy=False)  # the sums of no values come as integers


def count_ngrams(blocks: Iterable[Sentences], vocabulary: Vocabulary, order: int) -> list[Counts]:
    """The counts of each order from 1 up. `vocabulary` may grow as the blocks are read."""
    trie = Trie(order)
    tallies = [np.zeros(0, dtype=np.int64) for _ in range(order)]
    for block in blocks:
        for n, numbers in enumerate(_occurrences(trie, block)):
            tallies[n] = _padded(tallies[n], int(numbers.max(initial=0)) + 1)
            np.add.at(tallies[n], numbers, 1)
    if not tallies[0].any():
        raise InputError("The text is empty. Give one sentence a line.")
    tallies[0][BEGIN] = 0  # <s> is a context, and is never predicted
    counts, contexts = [], 1
    for ngrams, tally in zip(trie.ngrams(len(vocabulary)), tallies, strict=True):
        counts.append(Counts(ngrams, _padded(tally, ngrams.size)[: ngrams.size], contexts))
        contexts = ngrams.size
    return counts


def _occurrences(trie: Trie, block: Sentences) -> Iterator[Int32s]:
    """For each order from 1 up, the numbers of the n-grams of `<s> … </s>` in reading order."""
    edges = np.repeat(block.offsets, 2)[1:-1]
    words = np.insert(block.ids, edges, np.tile([BEGIN, END], block.size))
    numbers, last = words, np.arange(len(words))
    yield numbers
    for n in range(2, trie.order + 1):
        goes_on = words[last] != END
        last = last[goes_on] + 1
        numbers = trie.add(n, numbers[goes_on], words[last])
        yield numbers


def _padded(tally: Int64s, size: int) -> Int64s:
    if size <= len(tally):
        return tally
    longer = np.zeros(2 * size, dtype=np.int64)
    longer[: len(tally)] = tally
    return longer
