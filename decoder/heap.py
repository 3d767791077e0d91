"""A binary min-heap of (key, item) in arrays of fixed size."""

from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Float64s, Int64s
from noisychannel_core.jit import helper


class Heap(NamedTuple):
    keys: Float64s  # [capacity]; the lowest is keys[0]
    items: Int64s  # [capacity]
    size: Int64s  # [1]


def new_heap(capacity: int) -> Heap:
    return Heap(np.empty(capacity), np.empty(capacity, np.int64), np.zeros(1, np.int64))


@helper
def is_full(heap: Heap) -> bool:
    return heap.size[0] == len(heap.keys)


@helper
def push(heap: Heap, key: float, item: int) -> None:
    """Add an item. A full heap keeps the items with the highest keys."""
    if is_full(heap):
        if key > heap.keys[0]:
            _replace_lowest(heap, key, item)
        return
    hole = heap.size[0]
    heap.size[0] += 1
    while hole > 0 and heap.keys[(hole - 1) >> 1] > key:
        parent = (hole - 1) >> 1
        heap.keys[hole], heap.items[hole] = heap.keys[parent], heap.items[parent]
        hole = parent
    heap.keys[hole], heap.items[hole] = key, item


@helper
def pop(heap: Heap) -> int:
    """Remove and return the item with the lowest key."""
    lowest = heap.items[0]
    heap.size[0] -= 1
    _replace_lowest(heap, heap.keys[heap.size[0]], heap.items[heap.size[0]])
    return lowest


@helper
def _replace_lowest(heap: Heap, key: float, item: int) -> None:
    hole, size = 0, heap.size[0]
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        if child + 1 < size and heap.keys[child + 1] < heap.keys[child]:
            child += 1
        if heap.keys[child] >= key:
            break
        heap.keys[hole], heap.items[hole] = heap.keys[child], heap.items[child]
        hole = child
    heap.keys[hole], heap.items[hole] = key, item
