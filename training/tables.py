"""Model 3's tables as the decoder reads them, from inside its kernels.

No look-up gives 0, whatever the word (UNKNOWN too) and the lengths. Positions j and i count real
words from 0.
"""

import math
from typing import NamedTuple

from noisychannel_core.arrays import Float32s, Int32s, Int64s
from noisychannel_core.jit import helper
from training.positions import PositionTables, as_probability, d_of

NULL_LINK = -1  # in an alignment, the target position of a word that comes from NULL
ABSENT = -1
UNLISTED_T = 1e-7  # t(f|e) of a pair that the lexicon does not list

FERTILITIES = 10  # the columns of n(φ|e). The last one is for that fertility and all above it,
FERTILITY_TAIL = 0.1  # each of which is this many times as likely as the one before


class ChannelTables(NamedTuple):
    """The lexicon has a row for each source word. Read its bounds with `row`."""

    offsets: Int64s  # [source words + 1]
    targets: Int32s  # [entries]: e, ascending within a row, so NULL comes first
    t: Float32s  # [entries]: t(f|e)
    inverse: Float32s  # [entries]: p(e|f), for choosing candidates
    n: Float32s  # [target words, FERTILITIES]; the row of NULL pools all words
    positions: PositionTables
    p1: float  # 0 in a model without NULL
    directions: Float32s  # [source words, 3]: see jump_directions.py


@helper
def row(offsets: Int64s, targets: Int32s, f: int) -> tuple[int, int]:
    """The start and the end of the entries of f. An unknown word has none."""
    if 0 <= f < len(offsets) - 1 and 0 <= offsets[f] <= offsets[f + 1] <= len(targets):
        return offsets[f], offsets[f + 1]
    return 0, 0


@helper
def find_entry(offsets: Int64s, targets: Int32s, f: int, e: int) -> int:
    """The entry of the pair (f, e), or ABSENT."""
    low, end = row(offsets, targets, f)
    size = end - low
    while size > 1:
        half = size >> 1
        low += half if targets[low + half] <= e else 0
        size -= half
    return low if size == 1 and targets[low] == e else ABSENT


@helper
def link_terms(tables: ChannelTables, f: int, e: int) -> tuple[float, float]:
    """t(f|e) and p(e|f)."""
    entry = find_entry(tables.offsets, tables.targets, f, e)
    if entry == ABSENT:
        return UNLISTED_T, UNLISTED_T
    return as_probability(tables.t[entry]), as_probability(tables.inverse[entry])


@helper
def fertility(tables: ChannelTables, e: int, phi: int) -> float:
    """n(φ|e), without the factor φ!."""
    last = FERTILITIES - 1
    stored = as_probability(tables.n[e if 0 <= e < len(tables.n) else 0, min(phi, last)])
    if phi < last:
        return stored
    return stored * (1.0 - FERTILITY_TAIL) * math.pow(FERTILITY_TAIL, min(phi - last, 250.0))


@helper
def distortion(tables: ChannelTables, j: int, i: int, l: int, m: int) -> float:
    """d(j|i,l,m)."""
    return d_of(tables.positions, j, i, l, m)


@helper
def log_spurious(p1: float, phi0: int, m: int) -> float:
    """log of C(m - φ0, φ0) · p0^(m - 2φ0) · p1^φ0.

    Each real word brings at most one from NULL, so this is log 0 when φ0 is over m/2.
    """
    if 2 * phi0 > m:
        return -math.inf
    ways = math.lgamma(m - phi0 + 1.0) - math.lgamma(phi0 + 1.0) - math.lgamma(m - 2 * phi0 + 1.0)
    return ways + (m - 2 * phi0) * math.log(1.0 - p1) + (phi0 * math.log(p1) if phi0 else 0.0)


@helper
def log_null_term(tables: ChannelTables, phi0: int, m: int) -> float:
    """The log probability that φ0 of the m source words come from NULL."""
    return log_spurious(tables.p1, phi0, m)
