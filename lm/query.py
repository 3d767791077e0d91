"""The one language model call: state and word in, log probability and state out.

A state numbers the longest end of the history that can still change a score, so two hypotheses
with the same state have the same future. State 0 is the empty context.
"""

from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Int64s
from noisychannel_core.hashtable import EMPTY, lookup, pair_key
from noisychannel_core.jit import helper

BEGIN, END, UNKNOWN_WORD = 0, 1, 2  # the ids of <s>, </s> and <unk>
BACK_OFF, FOLLOWERS = 0, 1  # the columns of `NgramTables.contexts`


class NgramTables(NamedTuple):
    """An automaton. An arc is one int64: the state that it leads to, over a float32 log weight."""

    unigrams: Int64s  # [words] the arcs out of state 0
    ngrams: Int64s  # hash table: (state, word) → arc
    contexts: Int64s  # [states, 2] the arc that backs off, and the `follower_bit`s of the others
    start: int  # the state after <s>
    order: int


@helper
def score(tables: NgramTables, state: int, word: int) -> tuple[float, int]:
    """The natural log of P(word | state), which is -inf for a zero, and the next state."""
    if not 0 <= word < len(tables.unigrams):
        word = UNKNOWN_WORD
    log_p = 0.0
    for _ in range(tables.order - 1):
        if not 0 < state < len(tables.contexts):
            break
        if tables.contexts[state, FOLLOWERS] & follower_bit(word):
            arc = lookup(tables.ngrams, pair_key(state, word))
            if arc != EMPTY:
                return log_p + _weight(arc), _destination(arc)
        arc = tables.contexts[state, BACK_OFF]
        log_p += _weight(arc)
        state = _destination(arc)
    arc = tables.unigrams[word]
    return log_p + _weight(arc), _destination(arc)


@helper
def follower_bit(word: int) -> np.int64:
    """A one-word Bloom filter. Most contexts have few followers, so most misses need no probe."""
    return np.int64(1) << (word & 63)


@helper
def _weight(arc: int) -> float:
    return float(np.uint32(arc & 0xFFFFFFFF).view(np.float32))


@helper
def _destination(arc: int) -> int:
    return arc >> 32 & 0x7FFFFFFF
