"""Exact scores for a lattice that was searched before the target's length was known.

For each length that some finished hypothesis has, a Viterbi pass over the lattice puts the exact
placement in place of the guess, and finds the best path of that length.
"""

import numpy as np

from decoder.options import NONE
from decoder.paths import Paths, new_paths, path_score, spelling
from decoder.problem import Problem
from decoder.search import FIRST, STOP, Lattice
from noisychannel_core.arrays import Array, Int32s, Int64s
from noisychannel_core.jit import helper, polymorphic_kernel

_NODE = np.dtype(
    [
        ("score", np.float64),  # of the best path to this hypothesis or one of its rivals
        ("winner", np.int32),  # which of them that path ends in
        ("length", np.int32),  # of the last pass whose finished hypotheses it leads to
    ],
    align=True,
)


def best_of_each_length(problem: Problem, lattice: Lattice) -> Paths:
    first, stop, _ = lattice.stacks[-1].tolist()
    lengths = np.bincount(lattice.hypotheses["length"][first:stop]).nonzero()[0]
    paths = new_paths(len(lengths), problem.space)
    _best_of_each_length(problem, lattice, lengths, np.zeros(stop, _NODE), paths)
    return paths


@polymorphic_kernel
def _best_of_each_length(
    problem: Problem, lattice: Lattice, lengths: Int64s, nodes: Array, paths: Paths
) -> None:
    hypotheses = lattice.hypotheses
    first, stop = lattice.stacks[-1, FIRST], lattice.stacks[-1, STOP]
    for p in range(len(lengths)):
        l = lengths[p]
        for finished in range(first, stop):
            nodes[finished].length = hypotheses[finished].length
        _mark_ancestors(hypotheses, nodes, l)

        best = NONE
        for index in range(1, stop):  # parents come before their children
            if nodes[index].length == l:
                _rescore(problem, hypotheses, nodes, index, l)
                if index >= first and (best == NONE or nodes[index].score > nodes[best].score):
                    best = index

        steps = paths.steps[p]
        count = _write_steps(hypotheses, nodes, best, steps)
        paths.scores[p] = path_score(problem, steps[:count])
        paths.spellings[p] = spelling(problem.options, steps[:count])


@helper
def _mark_ancestors(hypotheses: Array, nodes: Array, l: int) -> None:
    for index in range(len(nodes) - 1, 0, -1):
        rival = index if nodes[index].length == l else NONE
        while rival != NONE:
            nodes[hypotheses[rival].parent].length = l
            rival = hypotheses[rival].rival


@helper
def _rescore(problem: Problem, hypotheses: Array, nodes: Array, index: int, l: int) -> None:
    node, rival = nodes[index], index
    node.score, node.winner = -np.inf, index
    while rival != NONE:
        hypothesis = hypotheses[rival]
        parent = hypotheses[hypothesis.parent]
        score = nodes[hypothesis.parent].score + hypothesis.score - parent.score
        if hypothesis.option != NONE:
            option = problem.options.items[hypothesis.option]
            score += problem.placement.place(parent.state, option, l)[0]
            score -= problem.placement.place(parent.state, option, problem.space.length)[0]
        if score > node.score:
            node.score, node.winner = score, rival
        rival = hypothesis.rival


@helper
def _write_steps(hypotheses: Array, nodes: Array, finished: int, steps: Int32s) -> int:
    """Follow the winners back to the start, and return the number of steps."""
    steps[:] = NONE
    count, index = 0, hypotheses[finished].parent
    while index != 0:
        winner = hypotheses[nodes[index].winner]
        steps[count], index = winner.option, winner.parent
        count += 1
    for k in range(count // 2):
        steps[k], steps[count - 1 - k] = steps[count - 1 - k], steps[k]
    return count
