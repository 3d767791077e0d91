"""What the search is asked: the same record for Model 3, phrases and bags of words."""

from typing import Any, NamedTuple, Protocol

from decoder.future import Plan
from decoder.options import Options
from lm.query import NgramTables
from noisychannel_core.arrays import Int32s

ANY_LENGTH = -1


class Placement(Protocol):
    """The part of a channel's score that depends on the order of the options.

    Implemented by named tuples with compiled methods. A `state` is one integer, 0 at the start.
    """

    def place(self, state: int, option: Any, l: int) -> tuple[float, int]:
        """What taking `option` next adds to the score, and the new state.

        It is exact if the target's length `l` is given, and may be a guess for ANY_LENGTH.
        """

    def outlook(self, state: int, gap: int, ahead: int) -> float:
        """A guess at what placing the uncovered words will add."""


class Space(NamedTuple):
    """Which sequences of options are translations."""

    m: int  # every source position is covered once
    window: int  # an option starts at the first gap, or stops within this many words of it
    insertions: int  # at most this many options in a row cover nothing
    length: int  # of the target, or ANY_LENGTH
    forced: Int32s  # the target's words, or empty for any


class Pruning(NamedTuple):
    beam: int  # hypotheses kept in a stack
    threshold: float  # ... if they are within this of its best
    floor: float  # ... and may still end above this score
    slack: float  # how much better than a group's best option the others may be placed
    margin: float  # how much better than its estimate a step may turn out
    foresight: float  # the weight of looking one step on, or 0
    state_bits: int  # the bits of a placement's state that keep hypotheses from recombining


class Problem(NamedTuple):
    """Scores are scaled so that the language model's weight is 1."""

    options: Options
    plan: Plan
    lm: NgramTables
    placement: Placement
    space: Space
