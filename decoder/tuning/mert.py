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


class _Point(NamedTuple):
    weights: Float64s
    log_bleu: float = -np.inf


def optimise(
    pool: Pool, weights: Float64s, bounds: Bounds, rng: np.random.Generator, threads: int | None
) -> Float64s:
    """The climbs take each step together, so every task is short. Only this thread draws."""
    starts = [weights, *((weights + rng.uniform(*bounds)) / 2 for _ in range(CLIMBS - 1))]
    points = [_Point(start) for start in starts]
    for _ in range(SWEEPS):
        sweeps = [_directions(point.weights, bounds, rng) for point in points]
        for directions in zip(*sweeps, strict=True):
            tasks = zip(points, directions, strict=True)
            points = list(ordered_map(lambda task: _step(pool, bounds, *task), tasks, threads))
    return np.mean([point.weights for point in points], axis=0)


def _directions(weights: Float64s, bounds: Bounds, rng: np.random.Generator) -> Float64s:
    """Each axis, and as many random directions. To scale all others is to move along the LM's."""
    free = bounds.lowest < bounds.highest
    axes = np.eye(len(weights))[free]
    return rng.permutation(free * np.vstack([axes, weights, rng.normal(size=axes.shape)]))


def _step(pool: Pool, bounds: Bounds, point: _Point, direction: Float64s) -> _Point:
    if not direction.any():
        return point
    step, log_bleu = best_step(pool, bounds.line(point.weights, direction))
    if log_bleu <= point.log_bleu + _LEAST_GAIN:
        return point
    return _Point(np.clip(point.weights + step * direction, *bounds), log_bleu)
