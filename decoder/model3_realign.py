"""The alignment that a weighted Model 3 likes best, for a given pair of sentences.

Training climbs on P(a,f|e). Tuned weights rank alignments otherwise, and the search goes by them,
so a score that is to be compared with the search's needs a climb of its own.
"""

import math
from typing import NamedTuple

import numpy as np

from decoder.model3_options import (
    DISTORTION,
    FERTILITY,
    INVERSE,
    NULL_TERM,
    TRANSLATION,
    link_terms,
    log_fertility,
)
from noisychannel_core.arrays import Float64s, Int32s, Int64s, as_int
from noisychannel_core.jit import helper, kernel
from noisychannel_core.vocabulary import NULL
from training.tables import NULL_LINK, ChannelTables, distortion, log_null_term

_LEAST_GAIN = 1e-6  # a smaller one may be rounding, and following it could go in circles


class _Pair(NamedTuple):
    """NULL has the last column, so that NULL_LINK, which is -1, indexes it."""

    source: Int32s  # [m]
    target: Int32s  # [l]
    weights: Float64s  # [features]
    links: Float64s  # [m, l + 1] the weighted terms of each link
    phi: Int64s  # [l + 1]


def realigned(
    tables: ChannelTables, weights: Float64s, source: Int32s, target: Int32s, alignment: Int32s
) -> Int32s:
    """From `alignment`, move or swap links until no such change raises the weighted score."""
    columns = len(target) + 1
    phi = np.bincount(alignment % columns, minlength=columns)
    summit = alignment.copy()
    _climb(tables, _Pair(source, target, weights, np.empty((len(source), columns)), phi), summit)
    return summit


@kernel
def _climb(tables: ChannelTables, pair: _Pair, alignment: Int32s) -> None:
    _weigh_links(tables, pair)
    changed = True
    while changed:
        changed = False
        for j in range(len(alignment)):
            changed |= _improve(tables, pair, alignment, j)


@helper
def _weigh_links(tables: ChannelTables, pair: _Pair) -> None:
    m, l, weights = len(pair.source), len(pair.target), pair.weights
    for j in range(m):
        for i in range(NULL_LINK, l):
            e = as_int(NULL) if i == NULL_LINK else as_int(pair.target[i])
            t, inverse = link_terms(tables, pair.source[j], e)
            pair.links[j, i] = weights[TRANSLATION] * math.log(t)
            pair.links[j, i] += weights[INVERSE] * math.log(inverse)
            if i != NULL_LINK:
                pair.links[j, i] += weights[DISTORTION] * math.log(distortion(tables, j, i, l, m))


@helper
def _improve(tables: ChannelTables, pair: _Pair, alignment: Int32s, j: int) -> bool:
    """Make the best move or swap of word j's link, if one gains."""
    links, old = pair.links, as_int(alignment[j])
    best, new, partner = _LEAST_GAIN, old, j
    leaving = -links[j, old] - _growth(tables, pair, old, pair.phi[old])
    for i in range(NULL_LINK, len(pair.target)):
        gain = leaving + links[j, i] + _growth(tables, pair, i, pair.phi[i] + 1)
        if gain > best and i != old:
            best, new = gain, i
    for k in range(len(alignment)):
        i = as_int(alignment[k])
        gain = links[j, i] - links[j, old] + links[k, old] - links[k, i]
        if gain > best:
            best, new, partner = gain, i, k
    if partner == j:
        pair.phi[old] -= 1
        pair.phi[new] += 1
    alignment[partner] = old
    alignment[j] = new
    return new != old


@helper
def _growth(tables: ChannelTables, pair: _Pair, i: int, phi: int) -> float:
    """What the weighted terms of position i gain as its fertility reaches φ."""
    if i == NULL_LINK:
        m = len(pair.source)
        gain = log_null_term(tables, phi, m) - log_null_term(tables, phi - 1, m)
        return pair.weights[NULL_TERM] * gain if gain > -np.inf else -np.inf
    e = pair.target[i]
    gain = log_fertility(tables, e, phi) - log_fertility(tables, e, phi - 1)
    return pair.weights[FERTILITY] * gain
