"""The links of many sentence pairs, as arrays. A link j-i joins source word j to target word i."""

import operator
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from noisychannel_core.arrays import Array, Int32s, Int64s
from noisychannel_core.errors import InputError
from noisychannel_core.limits import LINK_POSITION
from noisychannel_core.sentences import offsets_of

Link: TypeAlias = tuple[int, int]


class Links(NamedTuple):
    """Those of pair s are numbers `offsets[s]` up to `offsets[s + 1]`, sorted and distinct."""

    source: Int32s  # [links]: j
    target: Int32s  # [links]: i
    offsets: Int64s  # [sentence pairs + 1]

    @classmethod
    def from_lists(cls, pairs: Iterable[Collection[Link]]) -> "Links":
        pairs = list(pairs)
        links = np.array(list(map(_checked, chain.from_iterable(pairs))), np.int64).reshape(-1, 2)
        pair = np.repeat(np.arange(len(pairs)), [len(links) for links in pairs])
        return cls.from_keys(link_key(pair, links[:, 0], links[:, 1]), len(pairs))

    @classmethod
    def from_keys(cls, keys: Int64s, size: int) -> "Links":
        """The inverse of `keys`. They may come in any order, and more than once."""
        keys = np.sort(keys)
        keys = keys[np.diff(keys, prepend=-1) > 0]
        source, target = ((keys >> shift & 0xFFFF).astype(np.int32) for shift in (16, 0))
        return cls(source, target, offsets_of(np.bincount(keys >> 32, minlength=size)))

    @classmethod
    def joined(cls, parts: Sequence["Links"]) -> "Links":
        return cls(
            np.concatenate([part.source for part in parts]),
            np.concatenate([part.target for part in parts]),
            offsets_of(np.concatenate([np.diff(part.offsets) for part in parts])),
        )

    @property
    def size(self) -> int:
        return len(self.offsets) - 1

    def pair_of_each(self) -> Int64s:
        return np.repeat(np.arange(self.size), np.diff(self.offsets))

    def keys(self) -> Int64s:
        """One ascending number for each link, so that NumPy's set operations apply."""
        return link_key(self.pair_of_each(), self.source, self.target)

    def between(self, start: int, end: int) -> "Links":
        offsets = self.offsets[start : end + 1]
        own = slice(offsets[0], offsets[-1])
        return Links(self.source[own], self.target[own], offsets - offsets[0])

    def swapped(self) -> "Links":
        """i-j for each j-i."""
        return Links.from_keys(link_key(self.pair_of_each(), self.target, self.source), self.size)

    def union(self, other: "Links") -> "Links":
        return Links.from_keys(np.concatenate([self.keys(), other.keys()]), self.size)

    def in_common(self, other: "Links") -> int:
        return len(np.intersect1d(self.keys(), other.keys(), assume_unique=True))

    def lists(self) -> Iterator[list[Link]]:
        links = list(zip(self.source.tolist(), self.target.tolist(), strict=True))
        return (links[start:end] for start, end in pairwise(self.offsets.tolist()))


def _checked(link: Link) -> Link:
    with suppress(TypeError, ValueError):
        j, i = map(operator.index, link)
        if 0 <= min(j, i) <= max(j, i) <= LINK_POSITION.most:
            return j, i
    raise InputError(
        f"{link!r:.40} is not a link. Give two positions from 0 to {LINK_POSITION.most:,}."
    )


def link_key(pair: Array, j: Array, i: Array) -> Int64s:
    return pair << 32 | j << 16 | i
