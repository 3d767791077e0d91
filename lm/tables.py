"""From n-grams and their weights to the automaton that `query.score` walks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lm.ngrams import Ngrams
from lm.query import BACK_OFF, BEGIN, FOLLOWERS, NgramTables, follower_bit
from noisychannel_core.arrays import Array, Float32s, Int32s, Int64s
from noisychannel_core.hashtable import new_table, pair_key, set_default
from noisychannel_core.jit import kernel

_ARCS_PER_CALL = 1 << 20


class Level(NamedTuple):
    """One order of a back-off model: P(w|h) is p(hw) if hw is listed, else b(h)·P(w|h′)."""

    ngrams: Ngrams
    log_p: Float32s  # [n-grams] natural logs
    log_backoff: Float32s  # [n-grams] log b of each, as a context; 0 in the highest order


def build_tables(levels: Sequence[Level]) -> NgramTables:
    states, back_offs = _number_states(levels)
    contexts = np.zeros((len(back_offs), 2), dtype=np.int64)
    contexts[:, BACK_OFF] = back_offs
    tables = NgramTables(
        unigrams=_arcs(states[1], levels[0].log_p),
        ngrams=new_table(sum(level.ngrams.size for level in levels[1:])),
        contexts=contexts,
        start=int(states[1][BEGIN]),
        order=len(levels),
    )
    for n, (ngrams, log_p, _) in enumerate(levels[1:], start=2):
        for first in range(0, ngrams.size, _ARCS_PER_CALL):
            piece = slice(first, first + _ARCS_PER_CALL)
            arcs = _arcs(states[n][piece], log_p[piece])
            _insert(tables, states[n - 1][ngrams.context[piece]], ngrams.word[piece], arcs)
    return tables


def _number_states(levels: Sequence[Level]) -> tuple[list[Int32s], Int64s]:
    """The state after each n-gram, from order 0 up, and each state's back-off arc.

    An n-gram that nothing extends, and that backs off for free, shares its suffix's state.
    """
    states = [np.zeros(1, dtype=np.int32)]
    back_offs = [np.zeros(1, dtype=np.int64)]
    for n, (ngrams, _, log_backoff) in enumerate(levels, start=1):
        state = states[-1][ngrams.suffix]
        if n < len(levels):
            matters = log_backoff != 0
            matters[levels[n].ngrams.context] = True
            first = sum(map(len, back_offs))
            back_offs.append(_arcs(state[matters], log_backoff[matters]))
            state[matters] = np.arange(first, first + len(back_offs[-1]))
        states.append(state)
    return states, np.concatenate(back_offs)


def _arcs(destinations: Int32s, weights: Float32s) -> Array:
    return destinations.astype(np.int64) << 32 | weights.view(np.uint32)


@kernel
def _insert(tables: NgramTables, states: Int32s, words: Int32s, arcs: Int64s) -> None:
    for k in range(len(words)):
        set_default(tables.ngrams, pair_key(states[k], words[k]), arcs[k])
        tables.contexts[states[k], FOLLOWERS] |= follower_bit(words[k])
