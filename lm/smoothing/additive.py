"""Relative frequencies, as they are or with k added to every count."""

from collections.abc import Iterator, Sequence

import numpy as np

from lm.counts import Counts
from lm.query import BEGIN
from lm.smoothing.interpolate import Estimate, Shares, interpolate, uniform


def unsmoothed(counts: Sequence[Counts]) -> Iterator[Estimate]:
    """P(w|h) = c(hw) / c(h), for the longest h that was seen."""
    return interpolate(Shares(level, level.seen, np.zeros(level.contexts)) for level in counts)


def add_k(counts: Sequence[Counts], k: float) -> Iterator[Estimate]:
    """P(w|h) = (c(hw) + k) / (c(h) + kV).

    Only a whole history counts: one of full length, or one that starts at <s>. The shorter
    contexts keep nothing, so what backs off through them is uniform.
    """

    def shares() -> Iterator[Shares]:
        from_start = np.array([False])  # [contexts]
        for n, level in enumerate(counts, start=1):
            context, word, _ = level.ngrams
            is_whole = from_start[context] | (n == len(counts))
            added = np.full(level.contexts, k / uniform(counts[0]))
            yield Shares(level, level.seen * is_whole, added)
            from_start = word == BEGIN if n == 1 else from_start[context]

    return interpolate(shares())
