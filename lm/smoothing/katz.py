"""Katz back-off with Good-Turing discounts (Katz 1987)."""

from collections.abc import Iterator, Sequence

import numpy as np

from lm.counts import Counts
from lm.smoothing.interpolate import Estimate, Shares, interpolate
from noisychannel_core.arrays import Float64s, Int64s
from noisychannel_core.errors import log

LARGEST_DISCOUNTED = 5  # larger counts are trusted as they are


def katz(counts: Sequence[Counts]) -> Iterator[Estimate]:
    """A seen n-gram keeps its discounted count. The unseen share the rest, as P(w|h′) does.

    The unigrams' rest is spread over all words, as under the other smoothers. Giving it all to
    <unk> would flatter the perplexity of any text with unknown words.
    """
    (estimate,) = interpolate([_shares(counts[0], 1)])
    yield estimate
    words = counts[0].ngrams.size - 1
    for n, level in enumerate(counts[1:], start=2):
        _, own, rest = _shares(level, n)
        followers = level.by_context(level.seen > 0)
        backs_off = followers < words  # else no word is left to take the rest
        total = level.by_context(own) + rest * backs_off
        unseen_below = 1 - level.by_context(estimate.p[level.ngrams.suffix])
        backoff = np.divide(rest / total, unseen_below, out=np.ones_like(rest), where=backs_off)
        estimate = Estimate(own / total[level.ngrams.context], backoff)
        yield estimate


def _shares(level: Counts, n: int) -> Shares:
    """A context with nothing to discount gets one more count for the unseen, or they would be 0."""
    discounts = _discounts(level.seen, n)
    taken = discounts[np.minimum(level.seen, len(discounts) - 1)]
    rest = level.by_context(taken)
    return Shares(level, level.seen - taken, np.where(rest > 0, rest, 1))


def _discounts(seen: Int64s, n: int) -> Float64s:
    """What is taken from a count of 0, 1, …, k, and from any above k, which is nothing.

    With t(r) n-grams seen r times, Good-Turing turns r into r* = (r + 1)·t(r + 1) / t(r). Katz
    scales up r − r* so that the counts up to k alone give up t(1). We lower k until that works.
    """
    t = np.bincount(np.minimum(seen, LARGEST_DISCOUNTED + 2), minlength=LARGEST_DISCOUNTED + 2)
    for k in range(LARGEST_DISCOUNTED, 1, -1):
        r = np.arange(1, k + 1)
        if t[r].all() and t[1] > (k + 1) * t[k + 1]:
            good_turing = (r + 1) * t[r + 1] / t[r]
            discounts = (r - good_turing) / (1 - (k + 1) * t[k + 1] / t[1])
            if ((discounts > 0) & (discounts < r)).all():
                return np.pad(discounts, 1)
    log.info(
        f"The text is too small or too regular for Good-Turing discounts of {n}-grams; "
        "falling back to 0.5."
    )
    return np.pad(np.full(LARGEST_DISCOUNTED, 0.5), 1)
