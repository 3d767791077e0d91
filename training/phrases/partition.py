"""Records dealt into parts by a key, so that one part at a time holds all that share it."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from noisychannel_core.arrays import Array, Int64s
from noisychannel_core.scratch import GrowingArray, Scratch
from noisychannel_core.sentences import offsets_of

MOST_PARTS = 96  # each may need a file, and some systems allow a process only 256


class Partition:
    """Keys are hashes of 63 bits, and each part has a range of them. Parts may spill to disk."""

    def __init__(self, parts: int, dtype: np.dtype, scratch: Scratch) -> None:
        self._parts = [GrowingArray(scratch, dtype) for _ in range(min(parts, MOST_PARTS))]
        self._sizes = np.zeros(len(self), np.int64)

    def __len__(self) -> int:
        return len(self._parts)

    @property
    def largest(self) -> int:
        return int(self._sizes.max())

    def add(self, records: Array, keys: Int64s) -> None:
        numbers = ((keys >> 47) * len(self) >> 16).astype(np.uint8)
        records = records.take(np.argsort(numbers, kind="stable"))
        sizes = np.bincount(numbers, minlength=len(self))
        self._sizes += sizes
        for part, (start, stop) in zip(self._parts, pairwise(offsets_of(sizes)), strict=True):
            part.extend(records[start:stop])

    def drain(self) -> Iterator[Array]:
        """The parts that have records, in the order of their keys. Each is then let go."""
        while self._parts:
            if len(records := self._parts.pop(0).finish()):
                yield records


def runs_of(keys: Int64s) -> tuple[Int64s, Int64s]:
    """Where each run of equal keys starts, and the number of each key's run."""
    is_new = np.append(True, keys[1:] != keys[:-1])[: len(keys)]
    return np.flatnonzero(is_new), np.cumsum(is_new) - 1
