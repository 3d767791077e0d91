"""Exact search: the stack search with no beam, pruned only by bounds that cannot be wrong.

A hypothesis is dropped when its score, plus an upper bound on all that can follow, falls below
a translation that is already known.
"""

from collections.abc import Iterator

import numpy as np

from decoder.channel import SearchChannel
from decoder.future import make_plan
from decoder.language import score_word
from decoder.options import Options
from decoder.paths import Paths, best_paths, joined, new_paths, paths_to_draw
from decoder.problem import Problem, Pruning
from decoder.search import search
from lm.query import NgramTables
from noisychannel_core.arrays import Float64s, Int32s, Int64s
from noisychannel_core.jit import kernel

NO_BEAM = 2**40
_ROUNDING = 1e-6
_STATES_A_CALL = 1000


def exact_paths(
    channel: SearchChannel, source: Int32s, problem: Problem, floor: float, count: int
) -> Paths:
    """The best path of the space and the runners-up, given the score of a path that is in it.

    The options are sorted anew, so earlier paths lose their meaning.
    """
    _bound_estimates(problem.options, problem.lm)
    space = problem.space._replace(window=channel.exact_window)
    plan = make_plan(problem.options, space.m)
    slack = np.inf if channel.slack else 0.0
    best = new_paths(0, space)
    for length, placement in channel.bounding_placements(source, problem.options):
        bounded = Problem(
            problem.options, plan, problem.lm, placement, space._replace(length=length)
        )
        lattice = search(bounded, Pruning(NO_BEAM, np.inf, floor - _ROUNDING, slack, 0.0, 0.0, -1))
        best = joined(best, best_paths(bounded, lattice, paths_to_draw(count))).distinct(count)
        if len(best.scores) == count:
            floor = max(floor, best.scores[-1])
    return best


def _bound_estimates(options: Options, lm: NgramTables) -> None:
    """Set each option's estimate to an upper bound, whatever words of the sentence precede it."""
    words, places = np.unique(options.lm_words, return_inverse=True)
    highest = np.full(len(words), -np.inf)
    for log_probs in _scores_in_every_state(lm, words):
        np.maximum(highest, log_probs.max(axis=0), out=highest)
    totals = np.concatenate([[0.0], np.cumsum(highest[places])])
    items = options.items
    first, stop = items["first_word"], items["first_word"] + items["length"]
    items["estimate"] = items["score"] + totals[stop] - totals[first]


def _scores_in_every_state(lm: NgramTables, words: Int32s) -> Iterator[Float64s]:
    """Blocks [states, words] of log P, for all the states that these words can lead to."""
    seen, pending = {lm.start}, [lm.start]
    while pending:
        states, pending = np.array(pending[:_STATES_A_CALL], np.int64), pending[_STATES_A_CALL:]
        log_probs = np.empty((len(states), len(words)))
        following = np.empty(log_probs.shape, np.int64)
        _score_all(lm, states, words, log_probs, following)
        yield log_probs
        new = set(np.unique(following).tolist()) - seen
        seen |= new
        pending += new


@kernel
def _score_all(
    lm: NgramTables, states: Int64s, words: Int32s, log_probs: Float64s, following: Int64s
) -> None:
    for s in range(len(states)):
        for w in range(len(words)):
            log_probs[s, w], following[s, w] = score_word(lm, states[s], words[w])
