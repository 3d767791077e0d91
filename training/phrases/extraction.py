"""The phrase pairs that are consistent with a sentence pair's links, and how each is placed.

A pair is consistent if it holds a link, and no link joins a word in it to a word outside it.
"""

from typing import Any, NamedTuple

import numpy as np

from noisychannel_core.arrays import Array, Bytes, Int32s
from noisychannel_core.jit import helper, kernel
from noisychannel_core.sentences import Sentences
from training.alignment.links import Links
from training.phrases.table import AFTER, BEFORE, DISCONTINUOUS, LONGEST, MONOTONE, SWAP

SPAN = np.dtype(
    [
        ("sentence", np.int32),
        ("j", np.int16),  # the first source position
        ("i", np.int16),  # the first target position
        ("size", np.int8),  # source words
        ("length", np.int8),  # target words
        ("orientations", np.int8, 2),  # to the phrases BEFORE and AFTER it in the target
    ],
    align=True,
)

_PAIRS_A_WORD = LONGEST**2 * (LONGEST + 1) // 2  # the most that can start at one source word
_START_START, _START_STOP, _STOP_START, _STOP_STOP = 1, 2, 4, 8  # corners: source's, target's


class Bitext(NamedTuple):
    """Consecutive sentence pairs, with their links."""

    source: Sentences
    target: Sentences
    links: Links


class _Grid(NamedTuple):
    """Scratch for one sentence pair. A word with no link has a first that is after its last."""

    targets: Int32s  # [m, 2] the first and the last target position that each j is linked to
    sources: Int32s  # [l, 2] likewise for each i
    corners: Bytes  # [m + 1, l + 1] the kinds of corner that pairs have at each point


def consistent_spans(text: Bitext) -> Array:
    """SPAN [pairs], by sentence."""
    m, l = int(text.source.lengths.max()), int(text.target.lengths.max())
    grid = _Grid(
        np.empty((m, 2), np.int32), np.empty((l, 2), np.int32), np.empty((m + 1, l + 1), np.uint8)
    )
    found, s = [], 0
    while s < text.source.size:
        spans = np.empty(8 * len(text.source.ids) + m * _PAIRS_A_WORD, SPAN)
        s, count = _extract(text, s, grid, spans)
        found.append(spans[:count])
    return np.concatenate(found)


@kernel
def _extract(text: Bitext, s: int, grid: _Grid, spans: Array) -> tuple[int, int]:
    """Fill `spans` from sentence s on. Returns the first sentence left, and the spans found."""
    source, target, count = text.source.offsets, text.target.offsets, 0
    while s + 1 < len(source) and count + len(grid.targets) * _PAIRS_A_WORD <= len(spans):
        m, l, first = source[s + 1] - source[s], target[s + 1] - target[s], count
        _read_links(text.links, s, grid)
        for j in range(m):
            count += _spans_from(grid, j, m, l, spans[count:])
        spans[first:count]["sentence"][:] = s
        _orient(spans[first:count], grid.corners[: m + 1, : l + 1])
        s += 1
    return s, count


@helper
def _read_links(links: Links, s: int, grid: _Grid) -> None:
    for ends in grid.targets, grid.sources:
        for position in range(len(ends)):
            ends[position, 0], ends[position, 1] = 1 << 30, -1
    for link in range(links.offsets[s], links.offsets[s + 1]):
        j, i = links.source[link], links.target[link]
        for ends, other in (grid.targets[j], i), (grid.sources[i], j):
            ends[0], ends[1] = min(ends[0], other), max(ends[1], other)


@helper
def _spans_from(grid: _Grid, j: int, m: int, l: int, spans: Array) -> int:
    """Write the pairs whose source starts at j, and return their number."""
    low, high, count = l, -1, 0
    for stop in range(j + 1, min(j + LONGEST, m) + 1):
        low, high = min(low, grid.targets[stop - 1, 0]), max(high, grid.targets[stop - 1, 1])
        if not (0 <= high - low < LONGEST and _links_stay_within(grid, low, high, j, stop)):
            continue
        # The target may take in the words without a link on either side.
        for first in range(low, max(high - LONGEST, -1), -1):
            if first < low and grid.sources[first, 1] >= 0:
                break
            for last in range(high, min(first + LONGEST, l)):
                if last > high and grid.sources[last, 1] >= 0:
                    break
                span = spans[count]
                span.j, span.size, span.i, span.length = j, stop - j, first, last + 1 - first
                count += 1
    return count


@helper
def _links_stay_within(grid: _Grid, low: int, high: int, start: int, stop: int) -> bool:
    for i in range(low, high + 1):
        if grid.sources[i, 0] < start or grid.sources[i, 1] >= stop:
            return False
    return True


@helper
def _orient(spans: Array, corners: Bytes) -> None:
    """A pair is monotone or swapped if another one touches it in that way (Tillmann 2004)."""
    corners[:] = 0
    corners[0, 0], corners[-1, -1] = _STOP_STOP, _START_START  # the ends of the sentence
    for span in spans:
        j, j_stop, i, i_stop = _edges(span)
        corners[j, i] |= _START_START
        corners[j, i_stop] |= _START_STOP
        corners[j_stop, i] |= _STOP_START
        corners[j_stop, i_stop] |= _STOP_STOP
    for span in spans:
        j, j_stop, i, i_stop = _edges(span)
        span.orientations[BEFORE] = _orientation(
            corners[j, i] & _STOP_STOP, corners[j_stop, i] & _START_STOP
        )
        span.orientations[AFTER] = _orientation(
            corners[j_stop, i_stop] & _START_START, corners[j, i_stop] & _STOP_START
        )


@helper
def _edges(span: Any) -> tuple[int, int, int, int]:
    return span.j, span.j + span.size, span.i, span.i + span.length


@helper
def _orientation(follows: int, swaps: int) -> int:
    return MONOTONE if follows else SWAP if swaps else DISCONTINUOUS
