"""IBM Model 3 as the decoder's channel.

    P(a,f|e) = C(m-φ0, φ0) p0^(m-2φ0) p1^φ0 · Π_i φi! n(φi|ei) · Π_j t(fj|e_aj) · Π_j d(j|aj,l,m)

where the last product is over the words that do not come from NULL.
"""

import math
from collections.abc import Iterator, Mapping
from typing import ClassVar

import numpy as np

from decoder.channel import LM, WORDS, SearchChannel
from decoder.coverage import WIDEST_WINDOW
from decoder.model3_options import (
    DIRECTION,
    DISTORTION,
    FERTILITY,
    INVERSE,
    JUMP,
    NULL_TERM,
    TRANSLATION,
    Lexicon,
    insertable_words,
    log_fertility,
    model3_options,
)
from decoder.model3_placement import (
    Model3Placement,
    bounding_placement,
    generator,
    guessing_placement,
    with_odds,
)
from decoder.options import NONE, Options
from lm.model import NgramModel
from noisychannel_core.arrays import Float64s, Int32s, as_int
from noisychannel_core.jit import brief_kernel, helper, kernel
from noisychannel_core.sentences import Sentences
from noisychannel_core.vocabulary import NULL, UNKNOWN
from training.channel import Channel
from training.jump_directions import direction, direction_odds, first_run
from training.tables import NULL_LINK, ChannelTables, distortion, link_terms, log_null_term

_LONGEST_REMEMBERED = 64  # a placement's tables grow with the square of the sentence's length


class Model3(SearchChannel):
    default_weights: ClassVar[dict[str, float]] = {  # the pure product P(e)·P(f|e)
        "lm": 1.0,
        "words": 0.0,
        "translation": 1.0,
        "fertility": 1.0,
        "distortion": 1.0,
        "null": 1.0,
        "inverse": 0.0,
        "jump": 0.0,
        "direction": 0.0,
    }
    channel_features = ("translation", "fertility", "distortion", "null")
    default_beam = 100
    window = 5
    exact_window = WIDEST_WINDOW
    longest_exact = 10
    insertions = 1
    margin = 1.5
    foresight = 0.6
    needs_length = True

    def __init__(
        self, channel: Channel, lm: NgramModel, weights: Mapping[str, float] | None = None
    ) -> None:
        super().__init__(lm, weights)
        self.channel = channel
        self.source_vocabulary = channel.source_vocabulary
        self.target_vocabulary = channel.target_vocabulary
        lm_ids = lm.encode(channel.target_vocabulary.words)
        insertable = insertable_words(channel.tables, lm, lm_ids)
        self._lexicon = Lexicon(channel.tables, lm_ids, insertable, self.scaled_weights)
        self._placements: dict[int, Model3Placement] = {}

    def options(self, source: Int32s, spare_words: int) -> tuple[Options, list[int]]:
        return model3_options(self._lexicon, source, spare_words)

    def placement(self, source: Int32s, options: Options) -> Model3Placement:
        m = len(source)
        placement = self._placements.get(m) or guessing_placement(self._lexicon, m)
        if m <= _LONGEST_REMEMBERED:
            self._placements[m] = placement
        return with_odds(placement, self._lexicon, source)

    def bounding_placements(
        self, source: Int32s, options: Options
    ) -> Iterator[tuple[int, Model3Placement]]:
        """d(j|i,l,m) needs l, so each length is searched in turn, the likeliest first."""
        m = len(source)
        longest = m * int(options.items["length"].max()) + (m + 1) * self.insertions
        for l in sorted(range(1, longest + 1), key=lambda l: abs(l - m)):
            yield l, bounding_placement(self._lexicon, options, source, l)

    def add_terms(
        self, source: Int32s, options: Options, steps: Int32s, targets: Sentences, terms: Float64s
    ) -> None:
        alignments = np.full((len(steps), len(source)), NULL_LINK, np.int32)
        _align(options, steps, alignments)
        self._add_aligned_terms(source, targets, alignments, terms)

    def copy_score(self, f: int, word: str) -> float:
        if f == UNKNOWN:
            return 0.0
        terms = self.terms_of(np.array([f], np.int32), [word], np.zeros(1, np.int32))[0]
        terms[[LM, DISTORTION, JUMP, DIRECTION]] = 0.0
        return float(terms @ self.scaled_weights)  # it competes with NULL

    def terms_of(self, source: Int32s, target: list[str], alignment: Int32s) -> Float64s:
        """Like `Candidates.terms`, for any target and alignment, whatever its words."""
        offsets = np.array([0, len(target)], np.int64)
        terms = np.zeros((len(target) + 1, len(self.features)))
        terms[:, LM] = self.lm.word_log_probs(Sentences(self.lm.encode(target), offsets))
        terms[:-1, WORDS] = 1.0
        targets = Sentences(self.target_vocabulary.encode(target), offsets)
        self._add_aligned_terms(source, targets, alignment[np.newaxis], terms)
        return terms

    def _add_aligned_terms(
        self, source: Int32s, targets: Sentences, alignments: Int32s, terms: Float64s
    ) -> None:
        tables = self.channel.tables
        odds = direction_odds(tables.directions, source)
        _add_terms(tables, source, odds, targets, alignments, terms)


@brief_kernel
def _align(options: Options, steps: Int32s, alignments: Int32s) -> None:
    for p in range(len(steps)):
        i = 0
        for k in range(steps.shape[1]):
            if steps[p, k] == NONE:
                break
            option = options.items[steps[p, k]]
            for j in range(option.start, option.stop if option.length else 0):
                if option.bits >> (j - option.start) & 1:
                    alignments[p, j] = i + generator(option, j)
            i += option.length


@kernel
def _add_terms(
    tables: ChannelTables,
    source: Int32s,
    odds: Float64s,
    targets: Sentences,
    alignments: Int32s,
    terms: Float64s,
) -> None:
    """Each term goes in the row of the target word that it is about; NULL's go in the last."""
    m = len(source)
    for p in range(len(alignments)):
        target = targets.ids[targets.offsets[p] : targets.offsets[p + 1]]
        l, rows = len(target), terms[targets.offsets[p] + p :]
        for j in range(m):
            i = as_int(alignments[p, j])
            t, inverse = link_terms(
                tables, source[j], as_int(NULL) if i == NULL_LINK else as_int(target[i])
            )
            row = rows[l if i == NULL_LINK else i]
            row[TRANSLATION] += math.log(t)
            row[INVERSE] += math.log(inverse)
            row[DISTORTION] += 0.0 if i == NULL_LINK else math.log(distortion(tables, j, i, l, m))
            row[FERTILITY] += 1.0  # φ, until it is complete
        for i in range(l):
            rows[i, FERTILITY] = log_fertility(tables, target[i], int(rows[i, FERTILITY]))
        rows[l, NULL_TERM] = log_null_term(tables, int(rows[l, FERTILITY]), m)
        rows[l, FERTILITY] = 0.0
        _add_jumps(alignments[p], odds, rows[:l])


@helper
def _add_jumps(alignment: Int32s, odds: Float64s, rows: Float64s) -> None:
    """A jump goes from the end of one target word's first run of source words to the next's."""
    last_stop = 0
    for i in range(len(rows)):
        start, stop = first_run(alignment, i)
        if start < stop:
            rows[i, JUMP] = -abs(start - last_stop)
            rows[i, DIRECTION] = odds[start, direction(last_stop, start)]
            last_stop = stop
