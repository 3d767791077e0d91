"""One number for each pair of words that meet in some sentence pair. Both directions share it."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Int32s, Int64s
from noisychannel_core.jit import kernel
from noisychannel_core.sentences import offsets_of
from training.shards import Contents
from training.tables import find_entry

_PAST_ALL = 2**31 - 1


class PairIndex(NamedTuple):
    """The pairs of source word f are numbers `offsets[f]` up to `offsets[f + 1]`."""

    offsets: Int64s  # [source words + 1]
    targets: Int32s  # [word pairs], ascending for each source word

    @property
    def source_words(self) -> int:
        return len(self.offsets) - 1

    @property
    def target_words(self) -> int:
        """In the index of a whole corpus, NULL meets every one."""
        return int(self.offsets[1])

    def locate(self, contents: Contents) -> Int32s:
        """The number here of each word pair of a shard, or ABSENT."""
        numbers = np.empty_like(contents.targets)
        _locate(self, contents, numbers)
        return numbers


def unions(shards: Iterable[Contents], source_words: int) -> Iterator[tuple[int, PairIndex]]:
    """The index of the first 1, 2, 4, ... shards and then of all, each with that number.

    As in merge sort, only indexes of equally many shards are merged until the end.
    """
    stack: list[PairIndex] = []
    for count, contents in enumerate(shards, start=1):
        lengths = np.zeros(source_words, np.int64)
        lengths[contents.source_words] = np.diff(contents.offsets)
        stack.append(PairIndex(offsets_of(lengths), contents.targets))
        while len(stack) > count.bit_count():
            stack.append(_union(stack.pop(), stack.pop()))
        if len(stack) == 1:
            yield count, stack[0]
    while len(stack) > 1:
        stack.append(_union(stack.pop(), stack.pop()))
    yield count, stack.pop()


def _union(first: PairIndex, second: PairIndex) -> PairIndex:
    room = np.empty(len(first.targets) + len(second.targets), np.int32)
    offsets = np.zeros_like(first.offsets)
    _merge_rows(first, second, PairIndex(offsets, room))
    return PairIndex(offsets, room[: offsets[-1]])


@kernel
def _merge_rows(first: PairIndex, second: PairIndex, union: PairIndex) -> None:
    x = y = size = 0
    for f in range(1, len(union.offsets)):
        x_end, y_end = first.offsets[f], second.offsets[f]
        while x < x_end or y < y_end:
            left = first.targets[np.uint64(x)] if x < x_end else _PAST_ALL
            right = second.targets[np.uint64(y)] if y < y_end else _PAST_ALL
            union.targets[np.uint64(size)] = min(left, right)
            x, y, size = x + (left <= right), y + (right <= left), size + 1
        union.offsets[f] = size


@kernel
def _locate(index: PairIndex, contents: Contents, numbers: Int32s) -> None:
    for word in range(len(contents.source_words)):
        f = contents.source_words[word]
        for pair in range(contents.offsets[word], contents.offsets[word + 1]):
            numbers[pair] = find_entry(index.offsets, index.targets, f, contents.targets[pair])
