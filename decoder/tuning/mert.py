"""Minimum error rate training: the weights under which the pool's winners have the highest BLEU.

BLEU has many narrow peaks, and the highest on a dev set is mostly luck. So several climbs start
from different points, and their summits are averaged.
"""

from typing import NamedTuple

import numpy as np

from decoder.channel import LM, SearchChannel
from decoder.tuning.line_search import Line, best_step
from decoder.tuning.lists import Pool
from noisychannel_core.arrays import Float64s
from noisychannel_core.threads import ordered_map

CLIMBS = 6
SWEEPS = 3  # over all directions, in each climb
REACH = 1.0  # how far a weight may move at once: the pool says little about weights far away
_LEAST_GAIN = 1e-5  # in log BLEU


class Bounds(NamedTuple):
    lowest: Float64s  # [features]
    highest: Float64s  # [features]

    @classmethod
    def around(cls, channel: SearchChannel) -> "Bounds":
        """The search needs the language model's weight to be 1, and no log probability's < 0."""
        weights = channel.scaled_weights
        floor = [-np.inf if name in channel.signed_features else 0.0 for name in channel.features]
        lowest, highest = np.maximum(weights - REACH, floor), weights + REACH
        lowest[LM] = highest[LM] = 1.0
        return cls(lowest, highest)

    def line(self, weights: Float64s, direction: Float64s) -> Line:
        """The part of a line through `weights` that lies inside."""
        moving = direction != 0
        ends = (np.array(self) - weights)[:, moving] / direction[moving]
        return Line(weights, direction, ends.min(axis=0).max(), ends.max(axis=0).min())


def optimise(
    pool: Pool, weights: Float64s, bounds: Bounds, rng: np.random.Generator, threads: int | None
) -> Float64s:
    """Each climb has a generator of its own, so the result does not depend on the threads."""
    starts = [weights, *((weights + rng.uniform(*bounds)) / 2 for _ in range(CLIMBS - 1))]
    climbs = [
        _Climb(start, -np.inf, own) for start, own in zip(starts, rng.spawn(CLIMBS), strict=True)
    ]
    for _ in range(SWEEPS):  # one at a time, to keep each task short
        climbs = list(ordered_map(lambda climb: _sweep(pool, bounds, climb), climbs, threads))
    return np.mean([climb.weights for climb in climbs], axis=0)


class _Climb(NamedTuple):
    weights: Float64s
    log_bleu: float
    rng: np.random.Generator


def _sweep(pool: Pool, bounds: Bounds, climb: _Climb) -> _Climb:
    """Take the best step along each axis, and along as many random directions."""
    weights, log_bleu, rng = climb
    free = bounds.lowest < bounds.highest
    axes = np.eye(len(weights))[free]
    directions = np.vstack([axes, free * weights, free * rng.normal(size=axes.shape)])
    for direction in rng.permutation(directions[directions.any(axis=1)]):
        step, reached = best_step(pool, bounds.line(weights, direction))
        if reached > log_bleu + _LEAST_GAIN:
            weights, log_bleu = np.clip(weights + step * direction, *bounds), reached
    return _Climb(weights, log_bleu, rng)
