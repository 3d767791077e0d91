"""Greedy search: start from a word-for-word gloss, and keep every edit that raises the exact score.

Each edit puts one option into one slot of the path, takes out the steps that cover the same source
words, and glosses what they leave uncovered. That changes, joins, splits, moves and inserts words.
Putting in no option deletes an inserted word.
"""

import sys
from typing import Any, NamedTuple

import numpy as np

from decoder.options import NONE
from decoder.paths import Paths, new_paths, path_score, spelling
from decoder.problem import Problem
from noisychannel_core.arrays import Array, Int32s
from noisychannel_core.jit import helper, polymorphic_kernel

_FARTHEST_MOVE = 6  # slots
_LEAST_GAIN = 1e-9


class _Climb(NamedTuple):
    best: Paths  # [1]
    trial: Int32s  # the edited path
    gloss: Int32s  # [m] the best option with words that starts at j and covers the fewest


def gloss(problem: Problem) -> Paths:
    """Each source word's best option, in source order."""
    options, stops = _gloss_options(problem), problem.options.items["stop"]
    steps, j = [], 0
    while j < problem.space.m:
        steps.append(options[j])
        j = stops[options[j]]
    paths = new_paths(1, problem.space)
    paths.steps[:], paths.scores[:] = NONE, -sys.float_info.max
    paths.steps[0, : len(steps)] = steps
    return paths


def climb(problem: Problem, start: Paths) -> Paths:
    """Edit the first path of `start` until no edit helps."""
    best = start.distinct(1)
    state = _Climb(best, np.empty(2 * best.steps.size, np.int32), _gloss_options(problem))
    while _sweep(problem, state):
        pass
    return best


def _gloss_options(problem: Problem) -> Int32s:
    items = problem.options.items
    usable = np.flatnonzero((items["size"] > 0) & (items["length"] > 0))
    worst_first = usable[np.lexsort((items["estimate"][usable], -items["size"][usable]))]
    best = dict(zip(items["start"][worst_first].tolist(), worst_first.tolist(), strict=True))
    return np.array([best.get(j, NONE) for j in range(problem.space.m)], np.int32)


@polymorphic_kernel
def _sweep(problem: Problem, climb: _Climb) -> bool:
    """Try every option once, in the slots that suit it. Returns whether the path improved."""
    items, steps, scores = problem.options.items, climb.best.steps[0], climb.best.scores
    improved, count = False, 0
    while count < len(steps) and steps[count] != NONE:
        count += 1
    for new in range(NONE, len(items)):
        first, stop = _slots(items, steps[:count], new)
        for slot in range(first, stop):
            if slot > count:
                break
            trial = climb.trial[: _edit(items, steps[:count], new, slot, climb)]
            if _too_many_insertions(items, trial, problem.space.insertions):
                continue
            score = path_score(problem, trial)
            if score > scores[0] + _LEAST_GAIN:
                improved, count, scores[0] = True, len(trial), score
                climb.best.spellings[0] = spelling(problem.options, trial)
                for k in range(len(steps)):
                    steps[k] = trial[k] if k < count else NONE
    return improved


@helper
def _slots(items: Array, path: Int32s, new: int) -> tuple[int, int]:
    """Anywhere for an insertion, nearby for a move, and else where the words it covers are now."""
    if new == NONE or items[new].size == 0:
        return 0, len(path) + 1
    first, last = len(path), 0
    for slot in range(len(path)):
        if path[slot] == new:
            return max(slot - _FARTHEST_MOVE, 0), slot + _FARTHEST_MOVE + 2
        if _shared(items[path[slot]], items[new]):
            first, last = min(first, slot), slot
    return first, last + 1


@helper
def _edit(items: Array, path: Int32s, new: int, slot: int, climb: _Climb) -> int:
    """Write the path with `new` before step `slot` to `climb.trial`, and return its length."""
    count = 0
    for k in range(len(path) + 1):
        if k == slot and new != NONE:
            climb.trial[count] = new
            count += 1
        if k == len(path):
            break
        old = items[path[k]]
        if k == slot and old.size == 0 and (new == NONE or items[new].size == 0):
            continue
        lost = 0 if new == NONE else _shared(old, items[new])
        if not lost:
            climb.trial[count] = path[k]
            count += 1
            continue
        for j in range(old.start, old.stop):
            if (old.bits & ~lost) >> (j - old.start) & 1:
                climb.trial[count] = climb.gloss[j]
                count += 1
    return count


@helper
def _shared(old: Any, new: Any) -> int:
    """The bits of `old` whose positions `new` covers too."""
    if new.start >= old.stop or old.start >= new.stop:
        return 0
    shift = new.start - old.start
    return old.bits & (new.bits << shift if shift >= 0 else new.bits >> -shift)


@helper
def _too_many_insertions(items: Array, path: Int32s, most: int) -> bool:
    in_a_row = 0
    for k in range(len(path)):
        if items[path[k]].length:
            in_a_row = 0 if items[path[k]].size else in_a_row + 1
            if in_a_row > most:
                return True
    return False
