"""The form that most smoothers share: P(w|h) = own(hw) + rest(h)·P(w|h′)."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from lm.counts import Counts
from noisychannel_core.arrays import Array, Float64s


class Estimate(NamedTuple):
    """What a smoother gives for each order."""

    p: Float64s  # [n-grams] P(w|h)
    backoff: Float64s  # [contexts] P(w|h) / P(w|h′), for any w that was not seen after h


class Shares(NamedTuple):
    """How one order divides each context's mass. Only the ratios within a context matter."""

    counts: Counts
    own: Array  # [n-grams] what hw keeps
    rest: Array  # [contexts] what h hands to the order below


def interpolate(orders: Iterable[Shares]) -> Iterator[Estimate]:
    """Below the unigrams lies the uniform distribution. An unseen context hands everything down."""
    p: Any = None
    for counts, own, rest in orders:
        total = counts.by_context(own) + rest
        unseen = total == 0
        total[unseen] = 1
        backoff = (rest + unseen) / total
        p = uniform(counts) if p is None else p[counts.ngrams.suffix]
        p *= backoff[counts.ngrams.context]
        p += own / total[counts.ngrams.context]
        yield Estimate(p, backoff)


def uniform(unigrams: Counts) -> float:
    """1/V, where V counts the words, </s> and <unk>, but not <s>."""
    return 1 / (unigrams.ngrams.size - 1)
