"""From occurrences to distinct phrase pairs and their counts."""

from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Array, Float64s, Int64s
from training.phrases.occurrences import OCCURRENCE, SOURCE, TARGET
from training.phrases.partition import runs_of
from training.phrases.table import ORIENTATIONS

DISCOUNTS = 3  # for pairs seen once, twice, and more often

PAIR = np.dtype(
    [
        ("example", OCCURRENCE),  # the one with the highest lexical weights
        ("count", np.int32),
        ("orientations", np.int32, (2, ORIENTATIONS)),  # how often it had each
        ("target_count", np.int32),
        ("target_partners", np.int32, DISCOUNTS),  # see Marginals
    ],
    align=True,
)


class Marginals(NamedTuple):
    """About the phrase on one side of each pair."""

    total: Array  # [pairs] its occurrences
    partners: Array  # [pairs, DISCOUNTS] how many of its pairs were seen once, twice, more often


def distinct_pairs(occurrences: Array) -> Array:
    """PAIR [pairs], given every occurrence of their target phrases."""
    keys = occurrences["keys"][:, SOURCE] - 3 * occurrences["keys"][:, TARGET]
    order = np.argsort(keys)
    starts, pair_of = runs_of(keys[order])
    lexical = occurrences["lexical"][:, SOURCE] + occurrences["lexical"][:, TARGET]

    pairs = np.empty(len(starts), PAIR)
    pairs["example"] = occurrences.take(_first_of_best(lexical[order], order, starts, pair_of))
    pairs["count"] = np.bincount(pair_of)
    for side, orientations in enumerate(occurrences["span"]["orientations"].T):
        pairs["orientations"][:, side] = tally(pair_of, orientations[order], ORIENTATIONS)
    pairs["target_count"], pairs["target_partners"] = marginals(pairs, TARGET)
    return pairs


def marginals(pairs: Array, side: int) -> Marginals:
    """Given all the pairs of the phrases on that side."""
    phrase_of = np.unique(pairs["example"]["keys"][:, side], return_inverse=True)[1]
    partners = tally(phrase_of, discount_class(pairs["count"]), DISCOUNTS)
    return Marginals(np.bincount(phrase_of, pairs["count"])[phrase_of], partners[phrase_of])


def discount_class(counts: Array) -> Array:
    return np.minimum(counts, DISCOUNTS) - 1


def tally(rows: Array, columns: Array, width: int) -> Int64s:
    """[rows, width] how often each row goes with each column."""
    cells = np.bincount(rows * width + columns, minlength=(rows.max() + 1) * width)
    return cells.reshape(-1, width)


def _first_of_best(values: Float64s, places: Int64s, starts: Int64s, run_of: Int64s) -> Int64s:
    """For each run, the lowest of the places that have its highest value."""
    is_best = values == np.maximum.reduceat(values, starts)[run_of]
    return np.minimum.reduceat(np.where(is_best, places, len(places)), starts)
