"""Ways to turn counts into probabilities. This file names them; each family has a module."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from noisychannel_core.errors import InputError

SMOOTHERS = (
    "unsmoothed",
    "add-k",
    "interpolated",
    "interpolated-em",
    "interpolated-buckets",
    "witten-bell",
    "katz",
    "kneser-ney",
)
FITTED = ("interpolated-em", "interpolated-buckets")  # these need held-out text
DEFAULT_K = 0.001  # the best for trigrams on the dev sets of Multi30k and the Hansards


@dataclass(frozen=True)
class Smoothing:
    name: str = "kneser-ney"
    k: float | None = None  # for add-k
    weights: Sequence[float] | None = None  # for interpolated: highest order first, uniform last

    def check(self, order: int) -> None:
        if self.name not in SMOOTHERS:
            raise InputError(f"{self.name!r} is not a smoother. Give {', '.join(SMOOTHERS)}.")
        for option, owner in (("k", "add-k"), ("weights", "interpolated")):
            if getattr(self, option) is not None and self.name != owner:
                raise InputError(f"--{option} is for --smoothing {owner}, not {self.name}.")
        if self.k is not None and not 1e-9 <= self.k <= 1e9:
            raise InputError(f"k is {self.k}; give a number from 1e-9 to 1e9, such as 0.01 or 1.")
        if self.weights is not None and not (
            len(self.weights) == order + 1
            and min(self.weights) >= 0
            and self.weights[-1] >= 1e-9
            and math.isclose(sum(self.weights), 1, abs_tol=1e-3)
        ):
            raise InputError(
                f"Order {order} needs {order + 1} weights that sum to 1: one for each order from "
                "the highest down, then one above 0 for the uniform distribution."
            )


KNESER_NEY = Smoothing()
