"""The search's one way into the language model."""

import math
from typing import Any

import numpy as np

from decoder.options import Options
from lm.query import NgramTables, score
from noisychannel_core.arrays import Float64s, as_int
from noisychannel_core.jit import helper, kernel

NO_CONTEXT = 0

# An unsmoothed model gives some words probability 0. The search must still find a sentence.
_LOWEST = -99 * math.log(10)


@helper
def score_word(lm: NgramTables, state: int, word: int) -> tuple[float, int]:
    """log P(word | state), and the state after it."""
    log_p, state = score(lm, state, word)
    return (log_p if log_p > _LOWEST else _LOWEST), state


@helper
def score_option(lm: NgramTables, state: int, options: Options, option: Any) -> tuple[float, int]:
    """`score_word`, for all the words of an option."""
    total = 0.0
    for place in range(option.first_word, option.first_word + option.length):
        log_p, state = score_word(lm, state, as_int(options.lm_words[place]))
        total += log_p
    return total, state


def unigram_log_probs(lm: NgramTables) -> Float64s:
    """[words] log P(word), with no context."""
    log_probs = np.empty(len(lm.unigrams))
    _score_alone(lm, log_probs)
    return log_probs


@kernel
def _score_alone(lm: NgramTables, log_probs: Float64s) -> None:
    for word in range(len(log_probs)):
        log_probs[word] = score_word(lm, as_int(NO_CONTEXT), word)[0]
