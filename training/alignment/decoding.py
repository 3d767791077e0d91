"""From the posteriors of one direction or both to links."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Float32s, Float64s, Int32s, Int64s
from noisychannel_core.errors import InputError
from noisychannel_core.jit import kernel, view_helper
from noisychannel_core.sentences import offsets_of
from training.alignment.links import Links
from training.alignment.symmetrize import HEURISTICS, symmetrize
from training.shards import Shard

DIRECTIONS = ("both", "forward", "reverse")
METHODS = ("posterior", *HEURISTICS)


class Grids(NamedTuple):
    """One direction's posteriors for consecutive sentence pairs. Rows are the generated words."""

    values: Float32s  # [cells]
    starts: Int64s  # [sentence pairs]: among the cells
    rows: Int64s  # [sentence pairs]: with that of NULL
    columns: Int64s  # [sentence pairs]: with that of NULL
    log_p: Float64s  # [sentence pairs]

    @classmethod
    def of(cls, shard: Shard, values: Float32s, log_p: Float64s) -> "Grids":
        rows, columns = shard.source.lengths, shard.target.lengths
        lines = np.argsort(shard.order)
        starts = offsets_of(rows * columns)[lines]
        return cls(values, starts, rows[lines], columns[lines], log_p[lines])

    def matrix(self, s: int) -> Float32s:
        """Of pair s, with NULL first on both sides."""
        shape = self.rows[s], self.columns[s]
        return self.values[self.starts[s] :][: shape[0] * shape[1]].reshape(shape)

    def at(self, pair: Int64s, row: Int32s, column: Int32s) -> Float32s:
        return self.values[self.starts[pair] + (row + 1) * self.columns[pair] + column + 1]

    def best_links(self) -> Links:
        """Each generated word with its likeliest link, unless that is to NULL."""
        links = _room_for(int(self.rows.sum()), len(self.starts))
        return _trimmed(links, _choose_best(self, links))


class Posteriors(NamedTuple):
    """A direction that is not wanted is None."""

    forward: Grids | None  # of P(f|e)
    reverse: Grids | None  # of P(e|f)

    def of_links(self, links: Links) -> Float32s:
        """[links]: the mean of the directions."""
        pair, j, i = links.pair_of_each(), links.source, links.target
        found = [self.forward.at(pair, j, i)] if self.forward else []
        found += [self.reverse.at(pair, i, j)] if self.reverse else []
        return np.minimum(np.mean(found, axis=0), 1)

    def matrix(self, s: int) -> Float32s:
        """[m, l]: the mean of the directions, for pair s."""
        found = [self.forward.matrix(s)] if self.forward else []
        found += [self.reverse.matrix(s).T] if self.reverse else []
        return np.minimum(np.mean(found, axis=0)[1:, 1:], 1)


@dataclass(frozen=True)
class Decoding:
    direction: str = "both"
    symmetrize: str = "posterior"
    threshold: float = 0.5

    def __post_init__(self) -> None:
        for value, choices in [(self.direction, DIRECTIONS), (self.symmetrize, METHODS)]:
            if value not in choices:
                raise InputError(f"{value!r} is none of {', '.join(choices)}. Give one of those.")
        if not 0 < self.threshold < 1:
            raise InputError(f"The threshold is {self.threshold}. Give one between 0 and 1.")
        if self.direction != "both" and self.symmetrize != Decoding.symmetrize:
            raise InputError("One direction cannot be symmetrized. Leave out one of the options.")
        if self.threshold != Decoding.threshold and not self._is_by_posterior:
            raise InputError("A threshold is for symmetrizing by posterior only. Leave it out.")

    @property
    def _is_by_posterior(self) -> bool:
        return self.direction == "both" and self.symmetrize == "posterior"

    def links(self, posteriors: Posteriors) -> Links:
        forward, reverse = posteriors
        if forward and reverse and self._is_by_posterior:
            links = _room_for(len(forward.values), len(forward.starts))
            return _trimmed(links, _choose_likely(forward, reverse, self.threshold, links))
        found = [forward.best_links()] if forward else []
        found += [reverse.best_links().swapped()] if reverse else []
        return symmetrize(found[0], found[1], self.symmetrize) if found[1:] else found[0]


def _room_for(links: int, pairs: int) -> Links:
    return Links(
        np.empty(links, np.int32), np.empty(links, np.int32), np.zeros(pairs + 1, np.int64)
    )


def _trimmed(links: Links, count: int) -> Links:
    return Links(links.source[:count].copy(), links.target[:count].copy(), links.offsets)


@view_helper
def _grid(grids: Grids, s: int) -> Float32s:
    shape, start = (grids.rows[s], grids.columns[s]), grids.starts[s]
    return grids.values[start : start + shape[0] * shape[1]].reshape(shape)


@kernel
def _choose_best(grids: Grids, links: Links) -> int:
    count = 0
    for s in range(len(grids.starts)):
        grid = _grid(grids, s)
        for j in range(1, grid.shape[0]):
            best = 0
            for i in range(1, grid.shape[1]):
                best = i if grid[j, i] > grid[j, best] else best
            if best:
                links.source[count], links.target[count] = j - 1, best - 1
                count += 1
        links.offsets[s + 1] = count
    return count


@kernel
def _choose_likely(forward: Grids, reverse: Grids, threshold: float, links: Links) -> int:
    """Every link whose mean posterior is above the threshold."""
    count = 0
    for s in range(len(forward.starts)):
        p, r = _grid(forward, s), _grid(reverse, s)
        for j in range(1, p.shape[0]):
            for i in range(1, p.shape[1]):
                links.source[count], links.target[count] = j - 1, i - 1
                count += p[j, i] + r[i, j] > 2 * threshold
        links.offsets[s + 1] = count
    return count
