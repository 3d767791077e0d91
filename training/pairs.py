"""One number for each pair of words that meet in some sentence pair. Both directions share it."""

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


class PairUnion:
    """Gathers the word pairs of the shards, as keys f · 2³² + e."""

    def __init__(self) -> None:
        self._keys = [np.empty(0, np.int64)]  # the distinct keys so far, then those that wait

    def add(self, contents: Contents) -> bool:
        """Returns whether enough keys are waiting to make a merge worth its time."""
        sources = contents.source_words.astype(np.int64) << 32
        self._keys.append(np.repeat(sources, np.diff(contents.offsets)) | contents.targets)
        return sum(map(len, self._keys[1:])) > max(len(self._keys[0]) // 3, _MIN_MERGE)

    def merge(self) -> int:
        """Returns the number of distinct pairs. It holds no more than two copies at a time."""
        merged = np.concatenate(self._keys)
        self._keys.clear()
        merged.sort(kind="stable")  # which merges the runs that are already in order
        self._keys.append(merged[np.append(True, merged[1:] != merged[:-1])])
        return len(self._keys[0])

    def index(self, source_words: int) -> PairIndex:
        """After a last `merge`."""
        [keys] = self._keys
        offsets = np.searchsorted(keys, np.arange(source_words + 1, dtype=np.int64) << 32)
        return PairIndex(offsets, keys.astype(np.int32))


@kernel
def _locate(index: PairIndex, contents: Contents, numbers: Int32s) -> None:
    for word in range(len(contents.source_words)):
        f = contents.source_words[word]
        for pair in range(contents.offsets[word], contents.offsets[word + 1]):
            numbers[pair] = find_entry(index.offsets, index.targets, f, contents.targets[pair])
