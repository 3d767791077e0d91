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

from noisychannel_core.arrays import Float32s, Float64s, Int32s, Int64s
from noisychannel_core.jit import helper
from training.tables import fertility_in, log_spurious

_BETTER = 1.0 + 1e-6  # a smaller gain may be rounding, and following it could go in circles
_MAX_ROUNDS = 100  # only damaged tables climb for so long


class Pair(NamedTuple):
    """One sentence pair as Model 3 sees it."""

    weights: Float32s  # [m + 1, l + 1]: t · d of each link
    words: Int32s  # [l + 1]: each target word's row of n
    n: Float32s  # [words, FERTILITIES]
    p1: float


class Climber(NamedTuple):
    """An alignment, and the ratios by which a change multiplies its probability."""

    links: Int64s  # [m + 1]: a_j
    phi: Int64s  # [l + 1]
    gain: Float64s  # [l + 1]: the ratio of the fertility terms if i gains a word
    loss: Float64s  # [l + 1]: and if it loses one
    unlink: Float64s  # [m + 1]: 1 / the weight of j's link


def new_climber(l: int, m: int) -> Climber:
    """With room for sentences of up to these lengths."""
    links, phi = np.zeros(m + 1, np.int64), np.zeros(l + 1, np.int64)
    return Climber(links, phi, np.zeros(l + 1), np.zeros(l + 1), np.zeros(m + 1))


@helper
def move_ratio(pair: Pair, at: Climber, j: int, i: int) -> float:
    """For linking j to i, which is not its link now."""
    return at.unlink[j] * at.loss[at.links[j]] * (pair.weights[j, i] * at.gain[i])


@helper
def swap_ratio(pair: Pair, at: Climber, j: int, k: int) -> float:
    """For exchanging the links of j and k."""
    weights = pair.weights
    return (at.unlink[j] * weights[j, at.links[k]]) * (at.unlink[k] * weights[k, at.links[j]])


@helper
def _growth(pair: Pair, i: int, phi: int) -> float:
    """The ratio of the terms of position i when its fertility goes from φ to φ + 1."""
    if i > 0:
        e = pair.words[i]
        return (phi + 1) * fertility_in(pair.n, e, phi + 1) / fertility_in(pair.n, e, phi)
    m = len(pair.weights) - 1
    ways = max(m - 2 * phi, 0) * (m - 2 * phi - 1) / ((phi + 1) * (m - phi))
    return ways * pair.p1 / (1.0 - pair.p1) ** 2


@helper
def _set_fertility(pair: Pair, at: Climber, i: int, phi: int) -> None:
    at.phi[i] = phi
    at.gain[i] = _growth(pair, i, phi) if phi < len(pair.weights) - 1 else 0.0
    at.loss[i] = 1.0 / _growth(pair, i, phi - 1) if phi else 0.0


@helper
def _set_link(pair: Pair, at: Climber, j: int, i: int) -> None:
    at.links[j] = i
    at.unlink[j] = 1.0 / pair.weights[j, i]


@helper
def settle(pair: Pair, at: Climber) -> None:
    """Work out the rest of a climber from its links."""
    rows, columns = pair.weights.shape
    for i in range(columns):
        at.phi[i] = 0
    for j in range(1, rows):
        _set_link(pair, at, j, at.links[j])
        at.phi[at.links[j]] += 1
    for i in range(columns):
        _set_fertility(pair, at, i, at.phi[i])


@helper
def climb(pair: Pair, at: Climber, pegged: int) -> None:
    """Give each word in turn its best move or swap, until no word has one that gains.

    The link of the word `pegged` stays as it is; 0 pegs none.
    """
    rows, columns = pair.weights.shape
    j = unchanged = 0
    for _ in range(_MAX_ROUNDS * (rows - 1)):
        j = j + 1 if j + 1 < rows else 1
        old = at.links[j]
        best, new, partner = _BETTER, old, 0
        for i in range(columns):
            ratio = move_ratio(pair, at, j, i)
            if ratio > best and i != old:
                best, new = ratio, i
        for k in range(j + 1, rows):
            ratio = swap_ratio(pair, at, j, k)
            if ratio > best and k != pegged:
                best, new, partner = ratio, at.links[k], k
        if new == old or j == pegged:
            unchanged += 1
            if unchanged == rows - 1:
                return
            continue
        unchanged = 0
        _set_link(pair, at, j, new)
        if partner:
            _set_link(pair, at, partner, old)
        else:
            _set_fertility(pair, at, old, at.phi[old] - 1)
            _set_fertility(pair, at, new, at.phi[new] + 1)


@helper
def log_probability(pair: Pair, at: Climber) -> float:
    """log P(a, f | e)."""
    rows, columns = pair.weights.shape
    log_p = log_spurious(pair.p1, at.phi[0], rows - 1)
    for j in range(1, rows):
        log_p -= math.log(at.unlink[j])
    for i in range(1, columns):
        log_p += math.log(fertility_in(pair.n, pair.words[i], at.phi[i]))
        if at.phi[i] > 1:
            log_p += math.lgamma(at.phi[i] + 1.0)
    return log_p
