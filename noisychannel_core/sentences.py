"""Many sentences as one array of word ids."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple, TypeVar

import numpy as np

from noisychannel_core.arrays import Int32s, Int64s

Item = TypeVar("Item")


class Sentences(NamedTuple):
    """Sentence s is `ids[offsets[s]:offsets[s + 1]]`."""

    ids: Int32s  # [tokens]
    offsets: Int64s  # [sentences + 1]

    @property
    def size(self) -> int:
        return len(self.offsets) - 1

    def sentence(self, s: int) -> Int32s:
        return self.ids[self.offsets[s] : self.offsets[s + 1]]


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
