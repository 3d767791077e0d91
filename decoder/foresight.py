"""Foresight: how well a hypothesis's last words lead into the source words that come next.

Future cost assumes that each word will follow its best neighbour. A hypothesis that ends badly has
not paid for that yet, and one that has just inserted "of" has not yet earned anything by it.
Looking one step on corrects both, and is worth about as much as doubling the beam.
"""

import numpy as np

from decoder.language import score_option, score_word
from decoder.options import NONE
from decoder.problem import Problem
from lm.query import END
from noisychannel_core.arrays import Array, as_int
from noisychannel_core.jit import helper

_OPTIONS_TRIED = 3  # of each of the next two source words
_SKIP = 1.0  # what it costs to take the second of them first
_WORST = -4.0  # any worse, and some way that is not tried here will be better

_MEMO = np.dtype([("key", np.int64), ("value", np.float64)])
_MEMO_SIZE = 1021  # a prime


def new_memo() -> Array:
    """Remembers recent answers, by language model state and position."""
    return np.zeros(_MEMO_SIZE, _MEMO)


@helper
def foresee(problem: Problem, memo: Array, lm_state: int, gap: int, ahead: int) -> float:
    """What the best next step will score, less what the future cost allows for it."""
    next_words = 1 if ahead & 2 else 2
    key = (lm_state << 16 | gap) << 2 | next_words
    remembered = memo[np.uint64(key) % np.uint64(_MEMO_SIZE)]
    if remembered.key != key:
        remembered.key, remembered.value = key, _best_step(problem, lm_state, gap, next_words)
    return remembered.value


@helper
def _best_step(problem: Problem, lm_state: int, gap: int, next_words: int) -> float:
    plan, options = problem.plan, problem.options
    if gap == problem.space.m:
        return score_word(problem.lm, lm_state, as_int(END))[0]
    best = _WORST
    for start in range(gap, min(gap + next_words, problem.space.m)):
        allowed = plan.spans[start, start + 1] + _SKIP * (start - gap)
        index = plan.first_group[1, start]
        while index != NONE:
            group = plan.groups[index]
            for option in options.items[
                group.first : min(group.first + _OPTIONS_TRIED, group.stop)
            ]:
                if option.length:
                    log_p = score_option(problem.lm, lm_state, options, option)[0]
                    best = max(best, option.score + log_p - allowed)
            index = group.next
    return best
