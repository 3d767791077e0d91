"""Phrase probabilities with Kneser-Ney's discounts (Foster, Kuhn and Johnson 2006).

    p(f|e) = (c(f,e) - D(c(f,e))) / c(e)  +  γ(e) · N(f) / N

N(f) counts the distinct pairs with f, and N all of them. γ(e) is the mass that the discounts
took from the pairs of e. Most pairs are seen once, and their relative frequency would be near 1.
"""

import numpy as np

from noisychannel_core.arrays import Array, Float64s
from training.phrases.counting import DISCOUNTS, Marginals, discount_class

_USUAL_DISCOUNTS = np.array([0.8, 1.2, 1.5])  # where the corpus is too small to tell


class Smoothing:
    def __init__(self) -> None:
        self._pairs_seen = np.zeros(DISCOUNTS + 3)  # by count; the last is for all higher ones

    def add(self, counts: Array) -> None:
        """Take note of the counts of some more distinct pairs."""
        size = len(self._pairs_seen)
        self._pairs_seen += np.bincount(np.minimum(counts, size - 1), minlength=size)

    def log_p(self, counts: Array, given: Marginals, predicted: Marginals) -> Float64s:
        discounts = self._discounts()
        spared = sum(given.partners[:, k] * discounts[k] for k in range(DISCOUNTS))
        backoff = predicted.partners.sum(axis=1) / self._pairs_seen.sum()
        return np.log((counts - discounts[discount_class(counts)] + spared * backoff) / given.total)

    def _discounts(self) -> Float64s:
        """Chen and Goodman's estimates."""
        n, c = self._pairs_seen, np.arange(1, DISCOUNTS + 1)
        with np.errstate(divide="ignore", invalid="ignore"):
            discounts = c - (c + 1) * n[1] / (n[1] + 2 * n[2]) * n[c + 1] / n[c]
        return discounts if np.all((discounts > 0) & (discounts < c)) else _USUAL_DISCOUNTS
