"""Gives each distinct n-gram a number, so that the rest is arithmetic on arrays."""

from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Int32s, Int64s
from noisychannel_core.hashtable import new_table, pair_key, set_default
from noisychannel_core.jit import kernel

_KEYS_PER_CALL = 1 << 22


class Ngrams(NamedTuple):
    """The n-grams hw of one order. Order 0 has one, the empty one; a unigram's number is its id."""

    context: Int32s  # [n-grams] the number of h, in the order below
    word: Int32s  # [n-grams] w
    suffix: Int32s  # [n-grams] the number of h′w, in the order below

    @property
    def size(self) -> int:
        return len(self.word)


class Trie:
    """Numbers the n-grams of each order as they first appear. Each brings its suffix with it."""

    def __init__(self, order: int) -> None:
        self.order = order
        self._indexes = {n: _Index() for n in range(2, order + 1)}

    def add(self, n: int, contexts: Int32s, words: Int32s) -> Int32s:
        """The numbers of these n-grams, for n ≥ 2."""
        index = self._indexes[n]
        known = index.size
        numbers = index.add(contexts, words)
        new = Ngrams(*(column[known : index.size] for column in index.ngrams))
        if n == 2:
            new.suffix[:] = new.word
        elif new.size:
            shorter_contexts = self._indexes[n - 1].ngrams.suffix[new.context]
            new.suffix[:] = self.add(n - 1, shorter_contexts, new.word)
        return numbers

    def ngrams(self, vocabulary_size: int) -> list[Ngrams]:
        """The n-grams so far, from order 1 up."""
        empty = np.zeros(vocabulary_size, dtype=np.int32)
        return [
            Ngrams(empty, np.arange(vocabulary_size, dtype=np.int32), empty),
            *(
                Ngrams(*(column[: index.size] for column in index.ngrams))
                for index in self._indexes.values()
            ),
        ]


class _Index:
    """One order's n-grams, with room for more, and the hash table that finds them."""

    def __init__(self) -> None:
        self.size = 0
        self.ngrams = Ngrams(*np.empty((3, 0), dtype=np.int32))
        self._table = new_table(0)

    def add(self, contexts: Int32s, words: Int32s) -> Int32s:
        if self.size + len(words) > self.ngrams.size:
            self._grow(self.size * 3 // 2 + len(words))
        numbers = np.empty(len(words), dtype=np.int32)
        for first in range(0, len(words), _KEYS_PER_CALL):
            piece = slice(first, first + _KEYS_PER_CALL)
            self.size = _number(
                self._table, self.ngrams, self.size, contexts[piece], words[piece], numbers[piece]
            )
        return numbers

    def _grow(self, capacity: int) -> None:
        del self._table  # first, so that two tables are never held at once
        old = Ngrams(*(column[: self.size] for column in self.ngrams))
        self._table = new_table(capacity)
        self.ngrams = Ngrams(*np.empty((3, capacity), dtype=np.int32))
        self.size = 0
        self.add(old.context, old.word)
        self.ngrams.suffix[: old.size] = old.suffix


@kernel
def _number(
    table: Int64s, ngrams: Ngrams, size: int, contexts: Int32s, words: Int32s, numbers: Int32s
) -> int:
    """Fill `numbers`, appending new n-grams to the `size` that there are. Returns the new size."""
    for k in range(len(words)):
        numbers[k] = set_default(table, pair_key(contexts[k], words[k]), size)
        if numbers[k] == size:
            ngrams.context[size] = contexts[k]
            ngrams.word[size] = words[k]
            size += 1
    return size
