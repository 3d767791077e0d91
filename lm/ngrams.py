"""Gives each distinct n-gram a number, so that the rest is arithmetic on arrays."""

from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Int32s, Int64s
from noisychannel_core.growing import padded, with_room
from noisychannel_core.hashtable import new_table, pair_key, set_default
from noisychannel_core.jit import kernel


class Ngrams(NamedTuple):
    """N-grams hw of one order. Order 0 has one, the empty one, and a unigram's number is its id."""

    context: Int32s  # [n-grams] the number of h, in the order below
    word: Int32s  # [n-grams] w
    suffix: Int32s  # [n-grams] the number of h′w, in the order below

    @property
    def size(self) -> int:
        return len(self.word)

    def between(self, start: int, end: int) -> "Ngrams":
        return Ngrams(*(column[start:end] for column in self))


def unigrams(words: Int32s) -> Ngrams:
    empty = np.zeros_like(words)
    return Ngrams(empty, words, empty)


class _Store(NamedTuple):
    rows: Ngrams  # by number, with room for more
    firsts: Int32s  # [contexts] 1 + the number of the first n-gram seen with this context, or 0
    others: Int64s  # hash table: (context, word) → number


class NgramIndex:
    """Numbers the n-grams of one order, from 2 up, as they first appear.

    Most long contexts are only ever followed by one word, so a context's first n-gram is found
    through an array, and only its others are hashed. That saves over half the memory and misses.
    """

    def __init__(self) -> None:
        empty = np.zeros(0, dtype=np.int32)
        self._store = _Store(Ngrams(empty, empty, empty), empty, new_table(0))
        self._size = self._hashed = 0

    @property
    def ngrams(self) -> Ngrams:
        return self._store.rows.between(0, self._size)

    def add(self, ngrams: Ngrams) -> Int32s:
        """The number of each."""
        rows, firsts, others = self._store
        self._store = _Store(
            Ngrams(*(padded(column, self._size + ngrams.size) for column in rows)),
            padded(firsts, int(ngrams.context.max(initial=0)) + 1),
            with_room(others, self._hashed + ngrams.size),
        )
        numbers = np.empty(ngrams.size, dtype=np.int32)
        self._size, hashed = _number(self._store, self._size, ngrams, numbers)
        self._hashed += hashed
        return numbers


@kernel
def _number(store: _Store, size: int, ngrams: Ngrams, numbers: Int32s) -> tuple[int, int]:
    """Fill `numbers`. Returns how many rows are now in use, and how many n-grams were hashed."""
    rows, firsts, others = store
    hashed = 0
    for k in range(len(numbers)):
        context, word = ngrams.context[k], ngrams.word[k]
        number = firsts[context] - 1
        if number < 0:
            number, firsts[context] = size, size + 1
        elif rows.word[number] != word:
            number = set_default(others, pair_key(context, word), size)
            hashed += number == size
        if number == size:
            rows.context[size], rows.word[size], rows.suffix[size] = context, word, ngrams.suffix[k]
            size += 1
        numbers[k] = number
    return size, hashed
