"""Interpolated modified Kneser-Ney (Chen and Goodman 1998), as KenLM's lmplz estimates it."""

from collections.abc import Iterator, Sequence

import numpy as np

from lm.counts import Counts
from lm.smoothing.interpolate import Estimate, Shares, interpolate
from noisychannel_core.arrays import Float64s, Int64s
from noisychannel_core.errors import log

FALLBACK_DISCOUNTS = np.array([0, 0.5, 1, 1.5])


def kneser_ney(counts: Sequence[Counts]) -> Iterator[Estimate]:
    """Each n-gram gives up a discount D(a) of its adjusted count a to the order below."""
    return interpolate(_shares(counts, n) for n in range(1, len(counts) + 1))


def _shares(counts: Sequence[Counts], n: int) -> Shares:
    level, adjusted = counts[n - 1], _adjusted_counts(counts, n)
    discounts = _discounts(adjusted, n)[np.minimum(adjusted, 3)]
    return Shares(level, adjusted - discounts, level.by_context(discounts))


def _adjusted_counts(counts: Sequence[Counts], n: int) -> Int64s:
    """The number of distinct words seen before each n-gram.

    The highest order keeps its plain counts, and so does what starts with <s>.
    """
    plain = counts[n - 1].seen
    if n == len(counts):
        return plain
    preceding = np.bincount(counts[n].ngrams.suffix, minlength=len(plain))
    return np.where(preceding > 0, preceding, plain)


def _discounts(adjusted: Int64s, n: int) -> Float64s:
    """D(0), D(1), D(2) and D(3 or more), from the number t(k) of n-grams with each count k."""
    t = np.bincount(np.minimum(adjusted, 5), minlength=5)
    k = np.arange(1, 4)
    if t[k].all():
        discounts = k - (k + 1) * t[1] / (t[1] + 2 * t[2]) * t[k + 1] / t[k]
        if (discounts > 0).all():
            return np.append(0, discounts)
    log.info(
        f"The text is too small or too regular to estimate the discounts of {n}-grams; "
        "falling back to 0.5, 1 and 1.5."
    )
    return FALLBACK_DISCOUNTS
