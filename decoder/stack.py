"""Hypotheses, and the stack that recombines and prunes them."""

from typing import Any, NamedTuple

import numpy as np

from decoder.foresight import new_memo
from decoder.heap import Heap, is_full, new_heap, pop, push
from decoder.options import NONE
from noisychannel_core.arrays import Array, Int64s
from noisychannel_core.hashtable import EMPTY, KEY, VALUE, find_slot, new_table
from noisychannel_core.jit import helper

HYPOTHESIS = np.dtype(
    [
        ("score", np.float64),
        ("promise", np.float64),  # score plus future cost: what a stack ranks by
        ("ahead", np.int64),  # with gap, the coverage
        ("state", np.int64),  # the placement's
        ("gap", np.int32),
        ("lm_state", np.int32),
        ("length", np.int32),  # target words so far
        ("option", np.int32),  # the last one taken
        ("parent", np.int32),
        ("rival", np.int32),  # the next best hypothesis that was recombined with this one
    ],
    align=True,
)

_TALLY = np.dtype([("arrivals", np.int64), ("states", np.int64), ("floor", np.float64)], align=True)


class Stack(NamedTuple):
    """The stack being filled. Once pruned, its hypotheses move out and it is used again."""

    arrivals: Array  # HYPOTHESIS [capacity]
    table: Int64s  # recombination key → the best arrival with that key
    slots: Int64s  # [capacity] the slots of the table that are in use
    leaders: Heap  # [beam] the highest promises
    tally: Array  # _TALLY [1]; no hypothesis that promises less than its floor can survive
    memo: Array  # of foresight


def new_stack(capacity: int, beam: int) -> Stack:
    return Stack(
        np.empty(capacity, HYPOTHESIS),
        new_table(capacity),
        np.empty(capacity, np.int64),
        new_heap(min(beam, capacity)),
        np.zeros(1, _TALLY),
        new_memo(),
    )


@helper
def reset(stack: Stack, floor: float) -> None:
    tally = stack.tally[0]
    for k in range(tally.states):
        stack.table[stack.slots[k], KEY] = EMPTY
    tally.arrivals, tally.states, tally.floor = 0, 0, floor
    stack.leaders.size[0] = 0


@helper
def has_room(stack: Stack) -> bool:
    return stack.tally[0].arrivals < len(stack.arrivals)


@helper
def next_arrival(stack: Stack) -> Any:
    """The record to fill in before calling `admit`."""
    return stack.arrivals[stack.tally[0].arrivals]


@helper
def admit(stack: Stack, key: int, threshold: float) -> None:
    """Add the next arrival. Of those with one key, only the best will be extended."""
    tally = stack.tally[0]
    index = tally.arrivals
    tally.arrivals += 1
    promise = stack.arrivals[index].promise
    tally.floor = max(tally.floor, promise - threshold)

    slot = find_slot(stack.table, key)
    if stack.table[slot, KEY] == EMPTY:
        stack.table[slot, KEY], stack.table[slot, VALUE] = key, NONE
        stack.slots[tally.states] = slot
        tally.states += 1
        push(stack.leaders, promise, index)
        if is_full(stack.leaders):
            tally.floor = max(tally.floor, stack.leaders.keys[0])
    stack.table[slot, VALUE] = _join_rivals(stack.arrivals, stack.table[slot, VALUE], index)


@helper
def _join_rivals(arrivals: Array, best: int, new: int) -> int:
    """Put `new` in its place in the list of rivals that `best` heads, and return the head."""
    better, worse = NONE, best
    while worse != NONE and arrivals[worse].promise >= arrivals[new].promise:
        better, worse = worse, arrivals[worse].rival
    arrivals[new].rival = worse
    if better == NONE:
        return new
    arrivals[better].rival = new
    return best


@helper
def prune(stack: Stack, kept: Array, first: int) -> tuple[int, int]:
    """Copy the survivors to `kept[first:]`, best first, and after them their rivals.

    Returns where the survivors end, and where the rivals do.
    """
    tally, arrivals = stack.tally[0], stack.arrivals
    stack.leaders.size[0] = 0
    for k in range(tally.states):
        index = stack.table[stack.slots[k], VALUE]
        if arrivals[index].promise >= tally.floor:
            push(stack.leaders, arrivals[index].promise, index)

    stop = end = first + stack.leaders.size[0]
    for place in range(stop - 1, first - 1, -1):
        kept[place] = arrivals[pop(stack.leaders)]
        last = kept[place]
        while last.rival != NONE and arrivals[last.rival].promise >= tally.floor:
            kept[end] = arrivals[last.rival]
            last.rival, last = end, kept[end]
            end += 1
        last.rival = NONE
    return stop, end
