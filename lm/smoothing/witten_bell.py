"""Interpolated Witten-Bell smoothing (Witten and Bell 1991)."""

from collections.abc import Iterator, Sequence

from lm.counts import Counts
from lm.smoothing.interpolate import Estimate, Shares, interpolate


def witten_bell(counts: Sequence[Counts]) -> Iterator[Estimate]:
    """P(w|h) = (c(hw) + T(h)·P(w|h′)) / (c(h) + T(h)), where T(h) distinct words followed h."""
    return interpolate(
        Shares(level, level.seen, level.by_context(level.seen > 0)) for level in counts
    )
