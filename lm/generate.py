"""What comes next: the distribution after a prefix, and sentences drawn from it."""

from collections.abc import Sequence
from random import Random

import numpy as np

from lm.model import NgramModel
from lm.query import END, UNKNOWN_WORD, NgramTables, score
from noisychannel_core.arrays import Float64s, Int32s
from noisychannel_core.jit import kernel


def next_log_probs(model: NgramModel, prefix: Sequence[int]) -> Float64s:
    """[words] log P of each word after `<s>` and the prefix."""
    log_ps = np.empty(len(model.vocabulary))
    _score_followers(model.tables, np.array(prefix[-model.order :], dtype=np.int32), log_ps)
    return log_ps


def sample_continuation(
    model: NgramModel, prefix: Sequence[int], random: Random, max_words: int
) -> list[int]:
    """Words drawn one by one until </s> comes. <unk> is no word, so it is never drawn."""
    words = list(prefix)
    for _ in range(max_words):
        p = np.exp(next_log_probs(model, words))
        p[UNKNOWN_WORD] = 0
        cumulative = np.cumsum(p)
        word = int(np.searchsorted(cumulative, random.random() * cumulative[-1], side="right"))
        if word in (END, len(p)):  # the latter if every word has probability 0
            break
        words.append(word)
    return words[len(prefix) :]


@kernel
def _score_followers(tables: NgramTables, prefix: Int32s, log_ps: Float64s) -> None:
    state = tables.start
    for word in prefix:
        _, state = score(tables, state, word)
    for word in range(len(log_ps)):
        log_ps[word], _ = score(tables, state, word)
