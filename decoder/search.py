"""Stack decoding.

    for each number of source words covered:
        extend the hypotheses of earlier stacks by every option that brings them to that number
        recombine those that no later step can tell apart
        prune to the beam, by score plus future cost

Options that cover nothing lead to stacks of their own, one for each such option in a row. A last
stack holds the finished sentences. With no beam and estimates that are upper bounds, this is exact.
"""

from typing import Any, NamedTuple

import numpy as np

from decoder.coverage import cover, overlaps
from decoder.foresight import foresee
from decoder.future import future_cost
from decoder.language import score_option, score_word
from decoder.options import NONE
from decoder.problem import ANY_LENGTH, Problem, Pruning, Space
from decoder.stack import (
    HYPOTHESIS,
    Stack,
    admit,
    has_room,
    new_stack,
    next_arrival,
    prune,
    reset,
)
from lm.query import END
from noisychannel_core.arrays import Array, Int64s, as_int
from noisychannel_core.jit import helper, polymorphic_kernel

FIRST, STOP, USED = 0, 1, 2

_HYPOTHESES_A_CALL = 200_000  # then the kernel returns, so that Python can see a Ctrl-C
_MIXER = np.int64(0x2545F4914F6CDD1D)  # any large odd number


class Lattice(NamedTuple):
    """Every hypothesis that survived. Stack s is hypotheses[stacks[s, FIRST]:stacks[s, STOP]]."""

    hypotheses: Array  # HYPOTHESIS
    stacks: Int64s  # [stacks, 3]; its rivals follow, up to stacks[s, USED]


def search(problem: Problem, pruning: Pruning) -> Lattice:
    """Fill the stacks in order, giving the kernel more memory whenever it stops short of it."""
    stack_count = (problem.space.m + 1) * (problem.space.insertions + 1) + 1
    width = min(pruning.beam, 1000)
    stack = new_stack(8 * width + 64, pruning.beam)
    lattice = Lattice(
        np.empty(2 * width * stack_count + len(stack.arrivals), HYPOTHESIS),
        np.empty((stack_count, 3), np.int64),
    )
    lattice.hypotheses[0] = (0.0, 0.0, 0, 0, 0, problem.lm.start, 0, NONE, NONE, NONE)
    lattice.stacks[0] = 0, 1, 1

    filled = 1
    while (filled := _fill_stacks(problem, pruning, lattice, stack, filled)) < stack_count:
        if not stack.tally["arrivals"][0] < len(stack.arrivals):
            stack = new_stack(4 * len(stack.arrivals), pruning.beam)
        used = lattice.stacks[filled - 1, USED]
        if used + len(stack.arrivals) > len(lattice.hypotheses):
            larger = np.empty(2 * (used + len(stack.arrivals)), HYPOTHESIS)
            larger[:used] = lattice.hypotheses[:used]
            lattice = lattice._replace(hypotheses=larger)
    return lattice


@polymorphic_kernel
def _fill_stacks(problem: Problem, pruning: Pruning, lattice: Lattice, stack: Stack, s: int) -> int:
    """Fill stacks from number `s` on. Returns the number of the first that is still to fill."""
    hypotheses, stacks = lattice
    depth = problem.space.insertions + 1
    largest = len(problem.plan.first_group) - 1
    nothing = as_int(0)
    outlook = problem.placement.outlook(nothing, nothing, nothing)
    hypotheses[0].promise = future_cost(problem.plan.spans, nothing, nothing) + outlook
    pause = stacks[s - 1, USED] + _HYPOTHESES_A_CALL
    while s < len(stacks):
        used = stacks[s - 1, USED]
        if used > pause or used + len(stack.arrivals) > len(hypotheses):
            break
        covered, inserted = divmod(s, depth)
        reset(stack, _floor_of(lattice, s - inserted, pruning) if inserted else pruning.floor)
        earliest = s - 1 if inserted else max(covered - largest, 0) * depth
        for earlier in range(s - 1, earliest - 1, -1):
            for parent in range(stacks[earlier, FIRST], stacks[earlier, STOP]):
                if hypotheses[parent].promise + pruning.margin < stack.tally[0].floor:
                    break  # and so would the rest of its stack
                if covered <= problem.space.m:
                    _extend(problem, pruning, stack, hypotheses, parent, covered - earlier // depth)
                elif hypotheses[parent].gap == problem.space.m:
                    _finish(problem, stack, hypotheses, parent)
        if not has_room(stack):
            break
        stacks[s, FIRST] = used
        stacks[s, STOP], stacks[s, USED] = prune(stack, hypotheses, used)
        s += 1
    return s


@helper
def _floor_of(lattice: Lattice, s: int, pruning: Pruning) -> float:
    """The promise that a place in stack s took. Insertions after it must keep up with that."""
    stack = lattice.hypotheses[lattice.stacks[s, FIRST] : lattice.stacks[s, STOP]]
    if len(stack) == pruning.beam:
        return stack[-1].promise
    return max(stack[0].promise - pruning.threshold, pruning.floor) if len(stack) else pruning.floor


@helper
def _extend(
    problem: Problem, pruning: Pruning, stack: Stack, hypotheses: Array, parent: int, size: int
) -> None:
    """Try each group of options that covers `size` more source words."""
    plan, space, items = problem.plan, problem.space, problem.options.items
    hypothesis = hypotheses[parent]
    gap = as_int(hypothesis.gap)
    after_insertion = hypothesis.option != NONE and items[hypothesis.option].size == 0
    for start in range(gap, min(gap + space.window, space.m)) if size else range(1):
        index = plan.first_group[size, start]
        while index != NONE:
            group = plan.groups[index]
            index, best = group.next, items[group.first]
            if size and overlaps(gap, hypothesis.ahead, start, best.bits):
                continue
            if start > gap and best.stop > gap + space.window:
                continue
            # An option with no words could be taken at any time. One time is enough.
            if best.length == 0 and (start > gap or after_insertion):
                continue
            _extend_by_group(problem, pruning, stack, hypothesis, parent, group)


@helper
def _extend_by_group(
    problem: Problem, pruning: Pruning, stack: Stack, hypothesis: Any, parent: int, group: Any
) -> None:
    """Try the group's options, best first, and stop before the LM is asked about a hopeless one."""
    options, space, tally = problem.options, problem.space, stack.tally[0]
    best = options.items[group.first]
    gap, ahead = cover(hypothesis.gap, hypothesis.ahead, best.start, best.bits)
    placed, state = problem.placement.place(hypothesis.state, best, space.length)
    future = future_cost(problem.plan.spans, gap, ahead)
    future += problem.placement.outlook(state, gap, ahead)
    hope = hypothesis.score + placed + future + pruning.slack + pruning.margin

    for index in range(group.first, group.stop):
        option = options.items[index]
        if not (hope + option.estimate > tally.floor and has_room(stack)):
            break
        if not _may_follow(problem, hypothesis.length, option):
            continue
        if index > group.first and pruning.slack > 0:
            placed, state = problem.placement.place(hypothesis.state, option, space.length)
        log_p, lm_state = score_option(problem.lm, as_int(hypothesis.lm_state), options, option)
        score = hypothesis.score + placed + option.score + log_p
        promise = score + future
        if pruning.foresight and promise + pruning.margin > tally.floor:
            promise += pruning.foresight * foresee(problem, stack.memo, lm_state, gap, ahead)
        if promise > tally.floor:
            new = next_arrival(stack)
            new.score, new.promise = score, promise
            new.gap, new.ahead, new.lm_state, new.state = gap, ahead, lm_state, state
            new.parent, new.option, new.length = parent, index, hypothesis.length + option.length
            admit(stack, _recombination_key(new, pruning, space), pruning.threshold)


@helper
def _may_follow(problem: Problem, length: int, option: Any) -> bool:
    """Whether the option's words, after `length` others, keep the target inside the space."""
    space = problem.space
    if space.length != ANY_LENGTH and length + option.length > space.length:
        return False
    for k in range(option.length if len(space.forced) else 0):
        if problem.options.words[option.first_word + k] != space.forced[length + k]:
            return False
    return True


@helper
def _recombination_key(hypothesis: Any, pruning: Pruning, space: Space) -> int:
    """A 63-bit hash of all that a later step can depend on."""
    length = 0 if space.length == ANY_LENGTH else hypothesis.length
    key = hypothesis.ahead * _MIXER
    key = (key ^ (key >> 29) ^ (hypothesis.state & pruning.state_bits)) * _MIXER
    key = (key ^ (key >> 29) ^ (hypothesis.lm_state << 32 | hypothesis.gap << 16 | length)) * _MIXER
    return key & 0x7FFFFFFFFFFFFFFF


@helper
def _finish(problem: Problem, stack: Stack, hypotheses: Array, parent: int) -> None:
    """End the sentence. Finished hypotheses are not recombined: each has a key of its own."""
    hypothesis = hypotheses[parent]
    score = hypothesis.score + score_word(problem.lm, as_int(hypothesis.lm_state), as_int(END))[0]
    fits = problem.space.length in (ANY_LENGTH, as_int(hypothesis.length))
    if fits and score > stack.tally[0].floor and has_room(stack):
        new = next_arrival(stack)
        new.score, new.promise, new.parent, new.option = score, score, parent, NONE
        new.length = hypothesis.length
        admit(stack, parent, np.inf)
