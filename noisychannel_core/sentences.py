"""Many sentences as one array of word ids."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple, TypeVar

import numpy as np

from noisychannel_core.arrays import Array, Int32s, Int64s
from noisychannel_core.scratch import release

Item = TypeVar("Item")


class Sentences(NamedTuple):
    """Sentence s is `ids[offsets[s]:offsets[s + 1]]`."""

    ids: Int32s  # [tokens]
    offsets: Int64s  # [sentences + 1]

    @property
    def size(self) -> int:
        return len(self.offsets) - 1

    @property
    def lengths(self) -> Int64s:
        return np.diff(self.offsets)

    def sentence(self, s: int) -> Int32s:
        return self.ids[self.offsets[s] : self.offsets[s + 1]]

    def between(self, start: int, end: int) -> "Sentences":
        """A copy. Going through a corpus this way keeps it on disk if it is there."""
        offsets = self.offsets[start : end + 1]
        ids = self.ids[offsets[0] : offsets[-1]].copy()
        release(self.ids)
        return Sentences(ids, offsets - offsets[0])

    def blocks(self, size: int = 1 << 13) -> Iterator["Sentences"]:
        return (self.between(start, start + size) for start in range(0, self.size, size))

    def take(self, chosen: Int64s) -> "Sentences":
        """These sentences, in this order."""
        starts = self.offsets[chosen]
        lengths = self.offsets[chosen + 1] - starts
        offsets = offsets_of(lengths)
        tokens = np.repeat(starts - offsets[:-1], lengths) + np.arange(offsets[-1])
        return Sentences(self.ids[tokens], offsets)


def offsets_of(lengths: Array) -> Int64s:
    """Where runs of these lengths start when laid end to end, and where the last one ends."""
    offsets = np.zeros(len(lengths) + 1, dtype=np.int64)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def encode_sentences(
    sentences: Iterable[Sequence[str]], encode: Callable[[Iterable[str]], Int32s]
) -> Sentences:
    """Pack tokenized sentences. `encode` is a vocabulary's `add` or `encode`."""
    lengths = [0]

    def measured(tokens: Sequence[str]) -> Sequence[str]:
        lengths.append(len(tokens))
        return tokens

    ids = encode(chain.from_iterable(map(measured, sentences)))
    return Sentences(ids, np.cumsum(lengths, dtype=np.int64))


def batched(items: Iterable[Item], size: int) -> Iterator[list[Item]]:
    """`itertools.batched`, which Python has only from 3.12."""
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch
