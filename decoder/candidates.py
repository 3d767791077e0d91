"""Candidates: finished translations, each with every term of its score."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from decoder.channel import LM, WORDS, SearchChannel
from decoder.options import NONE, Options
from noisychannel_core.arrays import Float64s, Int32s
from noisychannel_core.jit import kernel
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
        self.places, offsets = _places_of_words(options, steps)  # in `options.words`
        self.targets = Sentences(options.words[self.places], offsets)

        # A row for each word of each target, and one for its end.
        self._terms = np.zeros((len(self.places) + len(steps), len(channel.features)))
        self._first_rows = offsets + np.arange(len(offsets))
        lm_words = Sentences(options.lm_words[self.places], offsets)
        self._terms[:, LM] = channel.lm.word_log_probs(lm_words)
        self._terms[:, WORDS] = 1.0
        self._terms[self._first_rows[1:] - 1, WORDS] = 0.0
        channel.add_terms(sentence.source, options, steps, self.targets, self._terms)

        self.features: Float64s = np.add.reduceat(self._terms, self._first_rows[:-1])
        self.scores: Float64s = self.features @ channel.weights

    def rescore(self, log_p_e: Float64s) -> None:
        """Put another language model's log P(e) of each candidate in its features and score."""
        self.features[:, LM] = log_p_e
        self.scores = self.features @ self.channel.weights

    def ranking(self) -> list[int]:
        return np.argsort(-self.scores, kind="stable").tolist()

    def __len__(self) -> int:
        return len(self._steps)

    def words(self, k: int) -> list[str]:
        return [self.word_at(place) for place in self.places_of(k)]

    def places_of(self, k: int) -> list[int]:
        first, stop = self.targets.offsets[k : k + 2].tolist()
        return self.places[first:stop].tolist()

    def word_at(self, place: int) -> str:
        given = self.sentence.given_words.get(place)
        return given or self.channel.target_vocabulary.words[self.sentence.options.words[place]]

    def path(self, k: int) -> Int32s:
        return self._steps[k][self._steps[k] != NONE]

    def links(self, k: int) -> list[tuple[int, int]]:
        return self.channel.links(self.sentence.options, self.path(k))

    def terms(self, k: int) -> Float64s:
        """[target words + 1, features], unweighted. The last row is for the sentence as a whole."""
        return self._terms[self._first_rows[k] : self._first_rows[k + 1]]


def _places_of_words(options: Options, steps: Int32s) -> Sentences:
    """For each path, where its words are in `options.words`."""
    room = int(options.items["length"].max()) * steps.size
    places = Sentences(np.empty(room, np.int32), np.zeros(len(steps) + 1, np.int64))
    _list_places(options, steps, places)
    return Sentences(places.ids[: places.offsets[-1]], places.offsets)


@kernel
def _list_places(options: Options, steps: Int32s, places: Sentences) -> None:
    count = 0
    for p in range(len(steps)):
        for k in range(steps.shape[1]):
            if steps[p, k] == NONE:
                break
            option = options.items[steps[p, k]]
            for place in range(option.first_word, option.first_word + option.length):
                places.ids[count] = place
                count += 1
        places.offsets[p + 1] = count
