"""The one hash table: non-negative int64 keys to int64 values, by linear probing.

A table is a plain array [capacity, 2], so it can be stored and memory-mapped, and a key shares
its cache line with its value.
"""

import numpy as np

from noisychannel_core.arrays import Int64s
from noisychannel_core.jit import helper

KEY, VALUE = 0, 1
EMPTY = -1  # the key of a free slot, and the value of a missing key

_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴/φ: Knuth's multiplicative hash
_HALF = np.uint64(32)


def new_table(entries: int) -> Int64s:
    """A table that is two-thirds full once it holds this many entries."""
    return np.full((entries * 3 // 2 + 2, 2), EMPTY, dtype=np.int64)


@helper
def pair_key(first: int, second: int) -> np.int64:
    """One key for two non-negative 32-bit numbers."""
    return np.int64(first) << 32 | np.int64(second)


@helper
def find_slot(table: Int64s, key: int | np.int64) -> int:
    """The slot that holds `key`, or else the free one where it belongs.

    Only a damaged table is full. The search then ends after one round, on some other key.
    """
    capacity = len(table)
    mixed = np.uint64(key) * _GOLDEN_RATIO
    mixed = (mixed ^ (mixed >> _HALF)) * _GOLDEN_RATIO
    slot = int(np.int64((mixed >> _HALF) * np.uint64(capacity) >> _HALF))
    for _ in range(capacity):
        if table[slot, KEY] == key or table[slot, KEY] == EMPTY:
            break
        slot = slot + 1 if slot + 1 < capacity else 0
    return slot


@helper
def lookup(table: Int64s, key: int | np.int64) -> int:
    """The value of `key`, or EMPTY."""
    return table[find_slot(table, key), VALUE]


@helper
def set_default(table: Int64s, key: int | np.int64, value: int) -> int:
    """The value of `key`, which becomes `value` if the key is new. The caller leaves room."""
    slot = find_slot(table, key)
    if table[slot, KEY] == EMPTY:
        table[slot, KEY] = key
        table[slot, VALUE] = value
    return table[slot, VALUE]
