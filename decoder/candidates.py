"""Candidates: finished translations, each with every term of its score."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from decoder.channel import LM, WORDS, SearchChannel
from decoder.options import NONE, Options
from lm.query import END, NgramTables, score
from noisychannel_core.arrays import Array, Float64s, Int32s, as_int
from noisychannel_core.jit import brief_kernel
from noisychannel_core.sentences import Sentences


class Sentence(NamedTuple):
    """A source sentence, ready for the search."""

    source: Int32s  # [m]
    options: Options
    given_words: Mapping[int, str]  # by their place in `options.words`
    copied: list[int]  # the positions of the words that have no translation


class Candidates:
    """The translations of one sentence that these paths spell, in the order of the paths."""

    def __init__(self, channel: SearchChannel, sentence: Sentence, steps: Int32s) -> None:
        self.channel, self.sentence, self._steps = channel, sentence, steps
        options = sentence.options
        words = _count_words(options.items, steps)
        self.places = np.empty(words, np.int32)  # in `options.words`
        self.targets = Sentences(np.empty(words, np.int32), np.empty(len(steps) + 1, np.int64))
        # A row for each word of each target, and one for its end.
        self._terms = np.zeros((words + len(steps), len(channel.features)))
        _spell(options, steps, channel.lm.tables, self.places, self.targets, self._terms)
        channel.add_terms(sentence.source, options, steps, self.targets, self._terms)

        self._first_rows = self.targets.offsets + np.arange(len(steps) + 1)
        self.features: Float64s = np.add.reduceat(self._terms, self._first_rows[:-1])
        self.scores: Float64s = self.features @ channel.weights

    def rescore(self, log_p_e: Float64s) -> None:
        """Put another language model's log P(e) of each candidate in its features and score."""
        self.features[:, LM] = log_p_e
        self.scores = self.features @ self.channel.weights

    def ranking(self) -> list[int]:
        return (-self.scores).argsort(kind="stable").tolist()

    def __len__(self) -> int:
        return len(self._steps)

    def words(self, k: int) -> list[str]:
        if self.sentence.given_words:
            return [self.word_at(place) for place in self.places_of(k)]
        return self.channel.target_vocabulary.decode(self.targets.sentence(k).tolist())

    def places_of(self, k: int) -> list[int]:
        first, stop = self.targets.offsets[k : k + 2].tolist()
        return self.places[first:stop].tolist()

    def word_at(self, place: int) -> str:
        given = self.sentence.given_words.get(place)
        return given or self.channel.target_vocabulary.words[self.sentence.options.words[place]]

    def path(self, k: int) -> Int32s:
        steps = self._steps[k]
        return steps[steps != NONE]

    def links(self, k: int) -> list[tuple[int, int]]:
        return self.channel.links(self.sentence.options, self.path(k))

    def terms(self, k: int) -> Float64s:
        """[target words + 1, features], unweighted. The last row is for the sentence as a whole."""
        return self._terms[self._first_rows[k] : self._first_rows[k + 1]]


def _count_words(items: Array, steps: Int32s) -> int:
    return sum(items["length"].take(steps[steps != NONE]).tolist())


@brief_kernel
def _spell(
    options: Options,
    steps: Int32s,
    lm: NgramTables,
    places: Int32s,
    targets: Sentences,
    terms: Float64s,
) -> None:
    """Write out the words of each path, with the terms that all channels share."""
    count = targets.offsets[0] = 0
    for p in range(len(steps)):
        state = lm.start
        for k in range(steps.shape[1]):
            if steps[p, k] == NONE:
                break
            option = options.items[steps[p, k]]
            for place in range(option.first_word, option.first_word + option.length):
                places[count], targets.ids[count] = place, options.words[place]
                terms[count + p, LM], state = score(lm, state, as_int(options.lm_words[place]))
                terms[count + p, WORDS] = 1.0
                count += 1
        terms[count + p, LM] = score(lm, state, as_int(END))[0]
        targets.offsets[p + 1] = count
