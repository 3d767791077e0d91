"""Jelinek-Mercer interpolation: P(w|h) = λ·c(hw)/c(h) + (1 − λ)·P(w|h′).

Each order has a λ for each bucket of c(h). They are fixed, or fitted by EM on held-out text.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from lm.counts import Counts
from lm.smoothing.held_out import HeldOut
from lm.smoothing.interpolate import Estimate, Shares, interpolate, uniform
from noisychannel_core.arrays import Array, Float64s, Int64s

COUNT_BUCKETS = 32

_MOST_ITERATIONS = 200
_TOLERANCE = 1e-6  # the gain in log P per word at which EM stops


def fixed(counts: Sequence[Counts], weights: Sequence[float] | None) -> Iterator[Estimate]:
    """`weights` are flat, as Knight's workbook gives them: highest order first, uniform last.

    The default is the workbook's for a trigram, 0.95, 0.04, 0.008 and 0.002.
    """
    if weights is None:
        lambdas = np.append(np.full(len(counts) - 1, 0.8), 0.95)
    else:
        upwards = np.array(weights[::-1], dtype=np.float64)
        lambdas = (upwards / np.cumsum(upwards))[1:]
    return _mix(counts, lambdas[:, np.newaxis])


def fitted(counts: Sequence[Counts], held_out: HeldOut, buckets: int) -> Iterator[Estimate]:
    return _mix(counts, fit(held_out, uniform(counts[0]), buckets))


def fit(held_out: HeldOut, floor: float, buckets: int) -> Float64s:
    """[orders, buckets] the λs under which the held-out words are likeliest.

    A word goes down the orders, and each either takes it, with probability λ, or passes it on.
    λ becomes the expected share that its order takes of the words that reach it.
    """
    bucket = _bucket(held_out.context_count, buckets)
    usable = held_out.context_count > 0
    lambdas = np.full((len(bucket), buckets), 0.5)
    best = -np.inf
    for _ in range(_MOST_ITERATIONS):
        weight = np.take_along_axis(lambdas, bucket, axis=1) * usable
        p = [np.full(bucket.shape[1], floor)]
        for n, frequency in enumerate(held_out.frequency):
            p.append(weight[n] * frequency + (1 - weight[n]) * p[n])
        log_p = np.log(p[-1]).sum()
        if log_p - best <= _TOLERANCE * len(p[-1]):
            break
        best, reached = log_p, np.ones_like(p[-1])
        for n in reversed(range(len(lambdas))):
            taken = reached * weight[n] * held_out.frequency[n] / p[n + 1]
            lambdas[n] = _share(taken, reached * usable[n], bucket[n], buckets)
            reached -= taken
    return lambdas


def _share(taken: Float64s, reached: Float64s, bucket: Int64s, buckets: int) -> Float64s:
    """Each bucket gets one more word at its order's rate, so none is empty and no λ is 0 or 1."""
    rate = (taken.sum() + 0.5) / (reached.sum() + 1)
    return (np.bincount(bucket, taken, buckets) + rate) / (
        np.bincount(bucket, reached, buckets) + 1
    )


def _bucket(context_count: Array, buckets: int) -> Int64s:
    """Counts of 1, 2 to 3, 4 to 7, and so on. The last bucket takes all that are larger."""
    return np.clip(np.frexp(context_count)[1] - 1, 0, buckets - 1).astype(np.int64)


def _mix(counts: Sequence[Counts], lambdas: Float64s) -> Iterator[Estimate]:
    def shares(level: Counts, by_bucket: Float64s) -> Shares:
        context_count = level.by_context(level.seen)
        weight = by_bucket[_bucket(context_count, len(by_bucket))]
        own = weight[level.ngrams.context] * level.seen
        return Shares(level, own, (1 - weight) * context_count)

    return interpolate(map(shares, counts, lambdas))
