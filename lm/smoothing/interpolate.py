"""The form that most smoothers share: P(w|h) = own(hw) + rest(h)·P(w|h′)."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from lm.counts import Counts
from noisychannel_core.arrays import Float64s


class Estimate(NamedTuple):
    """What a smoother gives for each order."""

    p: Float64s  # [n-grams] P(w|h)
    backoff: Float64s  # [contexts] P(w|h) / P(w|h′), for any w that was not seen after h


def interpolate(orders: Iterable[tuple[Counts, Float64s]]) -> Iterator[Estimate]:
    """Takes each order's counts and own(hw). What own leaves of a context's mass is its rest.

    Below the unigrams lies the uniform distribution over the words, </s> and <unk>.
    """
    lower = None
    for counts, own in orders:
        if lower is None:
            lower = np.array([1 / (counts.ngrams.size - 1)])
        rest = np.maximum(1 - counts.by_context(own), 0)
        lower = own + rest[counts.ngrams.context] * lower[counts.ngrams.suffix]
        yield Estimate(lower, rest)
