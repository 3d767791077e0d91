"""Room in arrays and hash tables whose final size is unknown. Each doubles when it is full."""

import mmap

import numpy as np

from noisychannel_core.arrays import Array, Int64s
from noisychannel_core.hashtable import EMPTY, KEY, VALUE, new_table, set_default
from noisychannel_core.jit import kernel

_SLOTS_PER_CALL = 1 << 24


def padded(values: Array, size: int) -> Array:
    """At least `size` values. The new ones are 0, and take no memory until they are written."""
    if size <= len(values):
        return values
    # Not `np.zeros`: malloc would keep each outgrown array for the thread that made it.
    pages = mmap.mmap(-1, 2 * size * values.itemsize, access=mmap.ACCESS_COPY)
    longer = np.frombuffer(pages, dtype=values.dtype)
    longer[: len(values)] = values
    return longer


def with_room(table: Int64s, entries: int) -> Int64s:
    """The same entries, in a table that is at most two-thirds full once it holds this many."""
    if 3 * entries < 2 * len(table):
        return table
    larger = new_table(max(entries, len(table) * 4 // 3))
    for first in range(0, len(table), _SLOTS_PER_CALL):
        _copy_entries(table[first : first + _SLOTS_PER_CALL], larger)
    return larger


@kernel
def _copy_entries(slots: Int64s, table: Int64s) -> None:
    for slot in range(len(slots)):
        if slots[slot, KEY] != EMPTY:
            set_default(table, slots[slot, KEY], slots[slot, VALUE])
