"""What the decoder needs from a channel. Model 3, phrases and bags of words each provide it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import ClassVar

import numpy as np

from decoder.options import Options
from decoder.problem import Placement, Pruning
from lm.model import NgramModel
from noisychannel_core.arrays import Float64s, Int32s
from noisychannel_core.sentences import Sentences
from noisychannel_core.vocabulary import Vocabulary

LM, WORDS = 0, 1  # every channel's first two features: log P(e), and the number of words


class SearchChannel(ABC):
    """A channel, joined with a language model and a weight for each feature."""

    default_weights: ClassVar[dict[str, float]]  # its features, in the order of their columns
    channel_features: ClassVar[tuple[str, ...]]  # those that add up to log P(f|e)
    signed_features: ClassVar[tuple[str, ...]] = ("words",)  # counts: their weights may be < 0
    default_beam: ClassVar[int]
    window: ClassVar[int]  # how far past the first uncovered word the beam search reaches
    exact_window: ClassVar[int]  # ... and the exact search
    longest_exact: ClassVar[int]  # the most source words that the exact search takes
    reach: ClassVar[int] = 3  # how far from a word its predecessor in the target is looked for
    insertions: ClassVar[int] = 0  # the most options in a row that cover nothing
    state_bits: ClassVar[int] = -1  # see Pruning
    slack: ClassVar[float] = 0.0  # see Pruning
    margin: ClassVar[float] = 0.0  # see Pruning
    foresight: ClassVar[float] = 0.0  # see Pruning
    needs_length: ClassVar[bool] = False  # whether placement is a guess until the target ends
    rescored: ClassVar[int] = 0  # paths to score exactly, for each hypothesis of the beam

    source_vocabulary: Vocabulary
    target_vocabulary: Vocabulary

    def __init__(self, lm: NgramModel, weights: Mapping[str, float] | None = None) -> None:
        self.lm = lm
        self.features = tuple(self.default_weights)
        self.weights = np.array([(weights or self.default_weights)[name] for name in self.features])
        self.scaled_weights = self.weights / self.weights[LM]  # what the search uses

    @classmethod
    def accepts(cls, weights: Mapping[str, object]) -> bool:
        """Whether these are a finite weight for each feature, the language model's above 0."""
        numbers = {name: w for name, w in weights.items() if isinstance(w, int | float)}
        complete = numbers.keys() == weights.keys() == cls.default_weights.keys()
        return complete and all(abs(w) < 1e6 for w in numbers.values()) and numbers["lm"] > 1e-6

    def pruning(self, beam: int) -> Pruning:
        """The threshold widens with the beam, so that one number sets the effort."""
        threshold = 4.5 + 1.5 * math.log(beam)
        return Pruning(
            beam, threshold, -np.inf, self.slack, self.margin, self.foresight, self.state_bits
        )

    @abstractmethod
    def options(self, source: Int32s, spare_words: int) -> tuple[Options, list[int]]:
        """The options of a sentence, and the positions that have no words of their own.

        It leaves room for one more option at each position, and for `spare_words` words.
        """

    @abstractmethod
    def placement(self, source: Int32s, options: Options) -> Placement:
        """A placement for the beam search."""

    @abstractmethod
    def bounding_placements(
        self, source: Int32s, options: Options
    ) -> Iterator[tuple[int, Placement]]:
        """Target lengths, each with a placement whose outlook is an upper bound."""

    @abstractmethod
    def add_terms(
        self, source: Int32s, options: Options, steps: Int32s, targets: Sentences, terms: Float64s
    ) -> None:
        """Fill in the channel's columns of `Candidates.terms` for these paths."""

    def copy_score(self, f: int, word: str) -> float:
        """The score of the option that copies a word. It may be 0 if no other option covers it."""
        return 0.0

    def links(self, options: Options, path: Int32s) -> list[tuple[int, int]]:
        """The (j, i) of a path. By default an option's words are linked in order."""
        links, i = [], 0
        for _, _, bits, start, _, size, _, length, _ in options.items.take(path).tolist():
            if length:
                covered = [start + b for b in range(bits.bit_length()) if bits >> b & 1]
                links += [(j, i + rank * length // size) for rank, j in enumerate(covered)]
            i += length
        return sorted(links)
