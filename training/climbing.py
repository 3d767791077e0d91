"""Hill climbing among the Model 3 alignments of one sentence pair.

    P(a, f | e) = C(m - φ0, φ0) p0^(m - 2φ0) p1^φ0
                  · Π_i φi! n(φi|e_i) · Π_j t(f_j|e_aj) d(j|a_j,l,m)

A neighbour of an alignment moves one link or swaps two. It changes only a few factors, so its
probability is known as a ratio to the current one, with no log or exp.

Here positions are those of the grid: j counts from 1, and column 0 is NULL.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from noisychannel_core.arrays import Float32s, Float64s, Int32s, Int64s
from noisychannel_core.jit import helper
from training.logs import times
from training.tables import FERTILITIES, FERTILITY_TAIL

NO_PEG = 0

_BETTER = 1.0 + 1e-6  # a smaller gain may be rounding, and following it could go in circles
_MAX_ROUNDS = 100  # only damaged tables climb for so long


class Pair(NamedTuple):
    """One sentence pair as Model 3 sees it."""

    weights: Float32s  # [m + 1, l + 1]: t · d of each link
    words: Int32s  # [l + 1]: each target word's row of `growth`
    growth: Float64s  # [words, FERTILITIES]: see `growth_table`
    p1: float


class Climber(NamedTuple):
    """An alignment, and the ratios by which a change multiplies its probability."""

    links: NDArray[np.uint32]  # [m + 1]: a_j; unsigned, or Numba tests for a negative index
    phi: Int64s  # [l + 1]
    gain: Float64s  # [l + 1]: the ratio of the fertility terms if i gains a word
    loss: Float64s  # [l + 1]: and if it loses one
    unlink: Float64s  # [m + 1]: 1 / the weight of j's link
    moves: Float64s  # [m + 1, l + 1]: the ratio if j goes to i; 0 where it is now
    swaps: Float64s  # [m + 1, m + 1]: the ratio if j and k > j exchange links; 0 if they are equal


def new_climber(l: int, m: int) -> Climber:
    """With room for sentences of up to these lengths."""
    links, phi = np.zeros(m + 1, np.uint32), np.zeros(l + 1, np.int64)
    moves, swaps = np.zeros((m + 1, l + 1)), np.zeros((m + 1, m + 1))
    return Climber(links, phi, np.zeros(l + 1), np.zeros(l + 1), np.zeros(m + 1), moves, swaps)


def growth_table(n: Float32s) -> Float64s:
    """Column φ is the factor by which φ! n(φ|e) grows from φ - 1 to φ. Column 0 is n(0|e)."""
    growth = n.astype(np.float64)
    growth[:, -1] *= 1.0 - FERTILITY_TAIL
    growth[:, 1:] *= np.arange(1, FERTILITIES) / growth[:, :-1]
    return growth


@helper
def _growth(pair: Pair, i: int, phi: int) -> float:
    """The factor by which the terms of position i grow as its fertility reaches φ."""
    if i > 0:
        return pair.growth[pair.words[i], phi] if phi < FERTILITIES else phi * FERTILITY_TAIL
    m = len(pair.weights) - 1
    if 2 * phi > m:
        return 0.0
    ways = (m - 2 * phi + 2) * (m - 2 * phi + 1) / (phi * (m - phi + 1))
    return ways * pair.p1 / ((1.0 - pair.p1) * (1.0 - pair.p1))


@helper
def _set_fertility(pair: Pair, at: Climber, i: int, phi: int) -> None:
    at.phi[i] = phi
    at.gain[i] = _growth(pair, i, phi + 1)
    at.loss[i] = 1.0 / _growth(pair, i, max(phi, 1))


@helper
def climb(pair: Pair, at: Climber, pegged: int) -> None:
    """From `at.links`, give each word in turn its best move or swap, until none has one that gains.

    The link of the word `pegged` stays as it is. The last round changes nothing, so it leaves the
    ratios of all the neighbours of the summit in `at`.
    """
    weights, links = pair.weights, at.links
    m, l = weights.shape[0] - 1, weights.shape[1] - 1
    for i in range(l + 1):
        at.phi[i] = 0
    for j in range(1, m + 1):
        at.unlink[j] = 1.0 / weights[j, links[j]]
        at.phi[links[j]] += 1
    for i in range(l + 1):
        _set_fertility(pair, at, i, at.phi[i])

    j = unchanged = 0
    for _ in range(_MAX_ROUNDS * m):
        j = max(j + 1, 1) if j < m else 1
        old = int(np.int64(links[j]))
        best, new, partner = _BETTER, old, 0
        leaving = at.unlink[j] * at.loss[old]
        for i in range(l + 1):
            at.moves[j, i] = ratio = leaving * at.gain[i] * weights[j, i] if i != old else 0.0
            if ratio > best:
                best, new = ratio, i
        for k in range(j + 1, m + 1):
            ratio = at.unlink[j] * weights[j, links[k]] * at.unlink[k] * weights[k, old]
            at.swaps[j, k] = ratio if links[k] != old else 0.0
            if ratio > best and k != pegged:
                best, new, partner = ratio, links[k], k
        if new == old or j == pegged:
            unchanged += 1
            if unchanged == m:
                return
            continue
        unchanged = 0
        links[j], at.unlink[j] = new, 1.0 / weights[j, new]
        if partner:
            links[partner], at.unlink[partner] = old, 1.0 / weights[partner, old]
        else:
            _set_fertility(pair, at, old, at.phi[old] - 1)
            _set_fertility(pair, at, new, at.phi[new] + 1)


@helper
def log_probability(pair: Pair, at: Climber) -> float:
    """log P(a, f | e), built up from the alignment with no links, one link at a time."""
    m, l = pair.weights.shape[0] - 1, pair.weights.shape[1] - 1
    log_p, p = m * math.log(1.0 - pair.p1), 1.0
    for j in range(1, m + 1):
        log_p, p = times(log_p, p, float(pair.weights[j, at.links[j]]))
    for i in range(l + 1):
        for phi in range(0 if i else 1, at.phi[i] + 1):
            log_p, p = times(log_p, p, _growth(pair, i, phi))
    return log_p + math.log(p)
