"""One number for each pair of words that meet in some sentence pair. Both directions share it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Int32s, Int64s
from noisychannel_core.jit import kernel
from training.shards import Contents
from training.tables import find_entry

_MIN_MERGE = 1 << 22  # pairs that wait before they are sorted into the index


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


def index_pairs(shards: Iterable[Contents], source_words: int) -> PairIndex:
    """The union of the word pairs of all shards."""
    keys = [np.empty(0, np.int64)]  # the distinct keys so far, then those that wait
    for contents in shards:
        sources = contents.source_words.astype(np.int64) << 32
        keys.append(np.repeat(sources, np.diff(contents.offsets)) | contents.targets)
        if sum(map(len, keys[1:])) > max(len(keys[0]) // 2, _MIN_MERGE):
            _merge(keys)
    _merge(keys)
    offsets = np.searchsorted(keys[0], np.arange(source_words + 1, dtype=np.int64) << 32)
    return PairIndex(offsets, keys[0].astype(np.int32))


def _merge(keys: list[Int64s]) -> None:
    """Replace the arrays by their sorted union, holding no more than two copies at a time."""
    merged = np.concatenate(keys)
    keys.clear()
    merged.sort(kind="stable")  # which merges the runs that are already in order
    keys.append(merged[np.append(True, merged[1:] != merged[:-1])])


@kernel
def _locate(index: PairIndex, contents: Contents, numbers: Int32s) -> None:
    for word in range(len(contents.source_words)):
        f = contents.source_words[word]
        for pair in range(contents.offsets[word], contents.offsets[word + 1]):
            numbers[pair] = find_entry(index.offsets, index.targets, f, contents.targets[pair])
