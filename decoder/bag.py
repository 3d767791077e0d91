"""A bag of words as the decoder's channel: each word stands for itself, and any order is free.

So the search maximises P(e) alone.
"""

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np

from decoder.candidates import Candidates
from decoder.channel import SearchChannel
from decoder.coverage import WIDEST_WINDOW
from decoder.decode import Settings, decode
from decoder.options import Options, new_options
from decoder.problem import ANY_LENGTH, Pruning
from lm.model import NgramModel
from noisychannel_core.arrays import Float64s, Int32s, Int64s
from noisychannel_core.jit import method
from noisychannel_core.sentences import Sentences


class BagPlacement(NamedTuple):
    """Copies of a word are side by side, and are taken from left to right: one order, one path."""

    repeats: Int64s  # [m + 1] bit b of repeats[j]: word j + b is the same as the one before it

    @method
    def place(self, state: int, option: Any, l: int) -> tuple[float, int]:
        return 0.0, state

    @method
    def outlook(self, state: int, gap: int, ahead: int) -> float:
        return -np.inf if (ahead & self.repeats[gap]) >> 1 & ~ahead else 0.0


class Bag(SearchChannel):
    default_weights: ClassVar[dict[str, float]] = {"lm": 1.0, "words": 0.0}
    channel_features = ()
    default_beam = 1000
    window = exact_window = reach = WIDEST_WINDOW
    longest_exact = 14
    margin = 2.0

    def __init__(self, lm: NgramModel) -> None:
        super().__init__(lm)
        self.source_vocabulary = self.target_vocabulary = lm.vocabulary

    def order(self, words: Sequence[str], settings: Settings) -> Candidates:
        """Sorted first, so that the order in which the words are given changes nothing."""
        return decode(self, sorted(words), settings)

    def pruning(self, beam: int) -> Pruning:
        """Future cost is loose when any word may come next, so there is no threshold."""
        return super().pruning(beam)._replace(threshold=np.inf)

    def options(self, source: Int32s, spare_words: int) -> tuple[Options, list[int]]:
        """None, so every word is copied."""
        return new_options(len(source), spare_words), list(range(len(source)))

    def placement(self, source: Int32s, options: Options) -> BagPlacement:
        m, words = len(source), options.words.tolist()
        repeats = sum(1 << j for j in range(1, m) if words[j] == words[j - 1])
        window = (1 << WIDEST_WINDOW) - 1
        return BagPlacement(np.array([repeats >> j & window for j in range(m + 1)], np.int64))

    def bounding_placements(
        self, source: Int32s, options: Options
    ) -> Iterator[tuple[int, BagPlacement]]:
        yield ANY_LENGTH, self.placement(source, options)

    def add_terms(
        self, source: Int32s, options: Options, steps: Int32s, targets: Sentences, terms: Float64s
    ) -> None:
        """A bag has no terms of its own."""
