"""The translations that the channel would have had, if the language model had not overruled it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from decoder.candidates import Candidates
from decoder.options import NONE
from noisychannel_core.arrays import Array, Int32s


class Rival(NamedTuple):
    """A path that differs from the chosen one in a single respect."""

    positions: list[int]  # the source words that it translates otherwise; none if it only reorders
    candidates: Candidates  # of this one path


def rivals(candidates: Candidates, k: int) -> Iterator[Rival]:
    """Candidate k in the source's order, and with each step changed to the channel's favourite."""
    items, path = candidates.sentence.options.items, candidates.path(k)

    def measured(steps: Int32s) -> Candidates:
        ended = np.append(steps, np.int32(NONE))[np.newaxis]
        return Candidates(candidates.channel, candidates.sentence, ended)

    yield Rival([], measured(_in_source_order(items, path)))
    for slot, option in enumerate(items[path]):
        alike = (items["start"] == option["start"]) & (items["bits"] == option["bits"])
        if option["size"] and option["length"]:
            changed = path.copy()
            changed[slot] = np.where(
                alike & (items["length"] > 0), items["score"], -np.inf
            ).argmax()
            span = range(option["start"], option["stop"])
            yield Rival(
                [j for j in span if option["bits"] >> (j - span.start) & 1], measured(changed)
            )


def _in_source_order(items: Array, path: Int32s) -> Int32s:
    """An inserted word stays before the step that follows it."""
    places, following = [], np.inf
    for start, size in reversed(items[path][["start", "size"]].tolist()):
        following = start if size else following
        places.append(following)
    return path[np.argsort(places[::-1], kind="stable")]
