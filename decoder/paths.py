"""Paths, the sequences of options that the search found: backtracking, n-best and exact scores."""

from typing import NamedTuple

import numpy as np

from decoder.heap import Heap, new_heap, pop, push
from decoder.language import score_option, score_word
from decoder.options import NONE, Options
from decoder.problem import Problem, Space
from decoder.search import FIRST, STOP, Lattice
from lm.query import END
from noisychannel_core.arrays import Array, Float64s, Int32s, Int64s, as_int
from noisychannel_core.jit import helper, polymorphic_kernel


class Paths(NamedTuple):
    steps: Int32s  # [paths, most steps] options in target order, then NONE
    scores: Float64s  # [paths] exact, but for a term that all paths of a sentence share
    spellings: Int64s  # [paths] a hash of the target words

    def distinct(self, count: int) -> "Paths":
        """The best path to each of the `count` best targets, best first."""
        if len(self.scores) == 1 and self.scores[0] > -np.inf:
            return self
        if count == 1 and len(self.scores):
            order = self.scores.argmax(axis=0, keepdims=True)
        else:
            order = np.argsort(-self.scores, kind="stable")
            order = order[np.sort(np.unique(self.spellings[order], return_index=True)[1])]
        order = order[self.scores[order] > -np.inf][:count]
        return Paths(self.steps[order], self.scores[order], self.spellings[order])


def new_paths(count: int, space: Space) -> Paths:
    most_steps = space.m + (space.m + 1) * space.insertions + 1
    return Paths(
        np.empty((count, most_steps), np.int32), np.empty(count), np.empty(count, np.int64)
    )


def paths_to_draw(targets: int) -> int:
    """How many paths to look at for this many distinct targets: many spell the same words."""
    return 1 + 20 * (targets - 1)


def joined(*several: Paths) -> Paths:
    return Paths(*map(np.concatenate, zip(*several, strict=True)))


def best_paths(problem: Problem, lattice: Lattice, count: int) -> Paths:
    """Up to `count` paths, the best by the search's scores, which are then made exact."""
    paths = new_paths(count, problem.space)
    detours = new_heap(paths.steps.size)
    found = _best_paths(problem, lattice, paths, np.empty_like(paths.steps), detours)
    return Paths(paths.steps[:found], paths.scores[:found], paths.spellings[:found])


@helper
def path_score(problem: Problem, path: Int32s) -> float:
    """The score of a path with no NONE in it, now that the target's length is known."""
    items = problem.options.items
    l = 0
    for k in range(len(path)):
        l += items[path[k]].length
    total, state, lm_state = 0.0, 0, problem.lm.start
    for k in range(len(path)):
        option = items[path[k]]
        placed, state = problem.placement.place(state, option, l)
        log_p, lm_state = score_option(problem.lm, lm_state, problem.options, option)
        total += placed + option.score + log_p
    return total + score_word(problem.lm, lm_state, as_int(END))[0]


@helper
def spelling(options: Options, path: Int32s) -> int:
    key = 1
    for k in range(len(path)):
        option = options.items[path[k]]
        for place in range(option.first_word, option.first_word + option.length):
            key = (key ^ (key >> 31)) * 0x5851F42D4C957F2D + options.words[place]
    return key


@polymorphic_kernel
def _best_paths(
    problem: Problem, lattice: Lattice, paths: Paths, trails: Int32s, detours: Heap
) -> int:
    """trails[p] are the hypotheses of path p, from its end back.

    Each path but the first follows an earlier one to some hypothesis, takes its rival instead,
    and goes on back from there. Such detours wait in a heap, by the score that they lose.
    """
    hypotheses = lattice.hypotheses
    first, stop = lattice.stacks[-1, FIRST], lattice.stacks[-1, STOP]
    if first == stop:
        return 0
    for finished in range(first, stop - 1):
        hypotheses[finished].rival = finished + 1

    loss, depth, width = 0.0, 0, trails.shape[1]
    trails[0, 0] = first
    for p in range(len(trails)):
        trail = trails[p]
        while True:
            here = hypotheses[trail[depth]]
            if here.rival != NONE:
                push(detours, loss + here.score - hypotheses[here.rival].score, p * width + depth)
            if here.parent == 0:
                break
            depth += 1
            trail[depth] = here.parent

        _write_steps(hypotheses, trail[1 : depth + 1], paths.steps[p])
        paths.scores[p] = path_score(problem, paths.steps[p, :depth])
        paths.spellings[p] = spelling(problem.options, paths.steps[p, :depth])

        if p + 1 == len(trails) or detours.size[0] == 0:
            return p + 1
        loss = detours.keys[0]
        earlier, depth = divmod(pop(detours), width)
        for k in range(depth):
            trails[p + 1, k] = trails[earlier, k]
        trails[p + 1, depth] = hypotheses[trails[earlier, depth]].rival
    return 0


@helper
def _write_steps(hypotheses: Array, trail: Int32s, steps: Int32s) -> None:
    for k in range(len(steps)):
        steps[k] = hypotheses[trail[len(trail) - 1 - k]].option if k < len(trail) else NONE
