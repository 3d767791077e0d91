"""One set of links from the two directions (Och and Ney 2003; Koehn, Och and Marcu 2003).

The grow methods start from the intersection and add links of the union. The result depends on
the order of visits. Ours is that of fast_align's `atools`: by source word, then by target word.
"""

from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Bytes
from noisychannel_core.errors import InputError
from noisychannel_core.jit import helper, kernel
from training.alignment.links import Links

# For each grow method, how many of a link's words must be unlinked for the final step to add it.
_FINAL = {"grow-diag": 3, "grow-diag-final": 1, "grow-diag-final-and": 2}
HEURISTICS = ("intersection", "union", *_FINAL)

FORWARD, REVERSE, BOTH = 1, 2, 3


def symmetrize(forward: Links, reverse: Links, method: str) -> Links:
    """Both directions are written source-target."""
    if method not in HEURISTICS:
        raise InputError(f"There is no method {method!r}. Give one of {', '.join(HEURISTICS)}.")
    if forward.size != reverse.size:
        raise InputError(
            f"The forward links have {forward.size} lines and the reverse links {reverse.size}. "
            "Give the two directions of one corpus."
        )
    union = forward.union(reverse)
    if method == "union":
        return union
    keys = union.keys()
    found_by = np.zeros(len(keys), np.uint8)
    found_by[np.searchsorted(keys, forward.keys())] |= FORWARD
    found_by[np.searchsorted(keys, reverse.keys())] |= REVERSE
    chosen = (found_by == BOTH).view(np.uint8)
    if method in _FINAL:
        m, l = union.source.max(initial=0) + 1, union.target.max(initial=0) + 1
        linked = _Linked(*(np.zeros(shape, np.uint8) for shape in [(m + 2, l + 2), m, l]))
        _grow(union, found_by, _FINAL[method], linked, chosen)
    return Links.from_keys(keys[chosen == 1], union.size)


class _Linked(NamedTuple):
    """What has been chosen so far in one sentence pair."""

    grid: Bytes  # [m + 2, l + 2]: with a border, so that every link has eight neighbours
    source: Bytes  # [m]
    target: Bytes  # [l]


@kernel
def _grow(union: Links, found_by: Bytes, final: int, linked: _Linked, chosen: Bytes) -> None:
    for s in range(len(union.offsets) - 1):
        links = range(union.offsets[s], union.offsets[s + 1])
        for k in links:
            if chosen[k]:
                _mark(union, k, linked, 1)
        growing = True
        while growing:
            growing = False
            for k in links:
                if _unlinked_words(union, k, linked) and _has_neighbour(union, k, linked):
                    _mark(union, k, linked, 1)
                    growing = True
        for direction in (FORWARD, REVERSE):
            for k in links:
                if found_by[k] & direction and _unlinked_words(union, k, linked) >= final:
                    _mark(union, k, linked, 1)
        for k in links:
            chosen[k] = linked.grid[union.source[k] + 1, union.target[k] + 1]
            _mark(union, k, linked, 0)


@helper
def _mark(union: Links, k: int, linked: _Linked, value: int) -> None:
    j, i = union.source[k], union.target[k]
    linked.grid[j + 1, i + 1] = linked.source[j] = linked.target[i] = value


@helper
def _unlinked_words(union: Links, k: int, linked: _Linked) -> int:
    return (linked.source[union.source[k]] == 0) + (linked.target[union.target[k]] == 0)


@helper
def _has_neighbour(union: Links, k: int, linked: _Linked) -> bool:
    for row in range(union.source[k], union.source[k] + 3):
        for column in range(union.target[k], union.target[k] + 3):
            if linked.grid[row, column]:
                return True
    return False
