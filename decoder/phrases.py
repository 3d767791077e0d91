"""Phrases as the decoder's channel, with the features and the conventions of Moses.

An option is an entry of the phrase table. Its score is a weighted sum of the table's scores,
and its place adds the distance jumped in the source and the log probability of its orientation.
"""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import ClassVar

import numpy as np

from decoder.channel import SearchChannel
from decoder.options import NONE, Options
from decoder.phrases_options import (
    DISTORTION,
    FIRST_SCORE,
    PHRASES,
    Phrasebook,
    phrase_options,
)
from decoder.phrases_placement import (
    ENTRY_HIDDEN,
    PhrasePlacement,
    orientation_column,
    orientation_of,
)
from decoder.problem import ANY_LENGTH
from lm.model import NgramModel
from noisychannel_core.arrays import Float32s, Float64s, Int32s, as_int
from noisychannel_core.jit import brief_kernel
from noisychannel_core.sentences import Sentences
from training.phrases.table import AFTER, BEFORE, FIRST_REORDERING, PhraseChannel, links_in


class Phrases(SearchChannel):
    default_weights: ClassVar[dict[str, float]] = {
        "lm": 1.0,
        "words": 1.2,
        "phrases": 0.1,
        "distortion": 0.25,
        "translation": 0.8,
        "lexical": 0.5,
        "inverse": 1.3,
        "inverse_lexical": 0.3,
        "unlinked_source": 1.5,
        "unlinked_target": 0.6,
        "monotone_before": 1.6,
        "swap_before": 0.4,
        "discontinuous_before": 0.35,
        "monotone_after": 1.5,
        "swap_after": 0.8,
        "discontinuous_after": 0.3,
    }
    channel_features = ("translation",)
    signed_features = ("words", "phrases", "unlinked_source", "unlinked_target")
    default_beam = 20
    window = exact_window = 6
    longest_exact = 12
    reach = 1
    state_bits = ENTRY_HIDDEN
    slack = 0.5

    def __init__(
        self, channel: PhraseChannel, lm: NgramModel, weights: Mapping[str, float] | None = None
    ) -> None:
        super().__init__(lm, weights)
        self.channel = channel
        self.source_vocabulary = channel.source_vocabulary
        self.target_vocabulary = channel.target_vocabulary
        lm_ids = lm.encode(channel.target_vocabulary.words)
        self._phrasebook = Phrasebook(channel.phrases, lm_ids, self.scaled_weights)

    def options(self, source: Int32s, spare_words: int) -> tuple[Options, list[int]]:
        return phrase_options(self._phrasebook, source, spare_words)

    def placement(self, source: Int32s, options: Options) -> PhrasePlacement:
        return PhrasePlacement(
            self.channel.phrases.scores, self.scaled_weights, len(source), np.inf
        )

    def bounding_placements(
        self, source: Int32s, options: Options
    ) -> Iterator[tuple[int, PhrasePlacement]]:
        """One search does for every length. A step gains only by a weight below 0."""
        entries = options.items["entry"][options.items["entry"] != NONE]
        weights = self.scaled_weights
        terms = (self.channel.phrases.scores[entries] * weights[FIRST_SCORE:])[:, FIRST_REORDERING:]
        step = 2 * terms.max(initial=0.0) + max(-weights[DISTORTION], 0.0) * len(source)
        yield ANY_LENGTH, self.placement(source, options)._replace(best_step=float(step))

    def add_terms(
        self, source: Int32s, options: Options, steps: Int32s, targets: Sentences, terms: Float64s
    ) -> None:
        _add_terms(self.channel.phrases.scores, options, steps, targets, terms)

    def links(self, options: Options, path: Int32s) -> list[tuple[int, int]]:
        """The links inside each pair are those that training saw. A given term's are in order."""
        links, first, stored = [], 0, self.channel.phrases.links
        for _, _, _, start, _, size, _, length, entry in options.items.take(path).tolist():
            for j, i in _inside(NONE if entry == NONE else stored.item(entry), size, length):
                links.append((start + j, first + i))
            first += length
        return sorted(links)


@lru_cache(maxsize=1 << 12)
def _inside(bits: int, size: int, length: int) -> list[tuple[int, int]]:
    if bits == NONE:
        return [(j, j * length // size) for j in range(size if length else 0)]
    return [(j, i) for j, i in links_in(bits) if j < size and i < length]


@brief_kernel
def _add_terms(
    scores: Float32s, options: Options, steps: Int32s, targets: Sentences, terms: Float64s
) -> None:
    """A phrase's terms go in the row of its first word."""
    for p in range(len(steps)):
        row = last_row = targets.offsets[p] + p
        start, stop, last_entry = as_int(0), as_int(0), as_int(NONE)
        for k in range(steps.shape[1]):
            if steps[p, k] == NONE:
                break
            option = options.items[steps[p, k]]
            terms[row, PHRASES], terms[row, DISTORTION] = 1.0, -abs(option.start - stop)
            orientation = orientation_of(start, stop, option)
            if option.entry != NONE:
                for column in range(FIRST_REORDERING):
                    terms[row, FIRST_SCORE + column] = scores[option.entry, column]
                column = orientation_column(BEFORE, orientation)
                terms[row, FIRST_SCORE + column] = scores[option.entry, column]
            if last_entry != NONE:
                column = orientation_column(AFTER, orientation)
                terms[last_row, FIRST_SCORE + column] = scores[last_entry, column]
            start, stop, last_entry = (
                as_int(option.start),
                as_int(option.stop),
                as_int(option.entry),
            )
            last_row, row = row, row + option.length
