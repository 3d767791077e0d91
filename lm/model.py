"""A back-off n-gram model, whichever smoother or file it came from."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from lm.ngrams import Ngrams
from lm.query import END, UNKNOWN_WORD, NgramTables, score
from lm.scores import WordScores
from lm.tables import Level, build_tables
from noisychannel_core.arrays import Array, Float64s, Int32s, Int64s
from noisychannel_core.fields import WordIndex, split_lines
from noisychannel_core.jit import kernel
from noisychannel_core.limits import NGRAM_ORDER
from noisychannel_core.sentences import Sentences, encode_sentences
from noisychannel_core.storage import Part
from noisychannel_core.text.spelling import normalize
from noisychannel_core.vocabulary import Vocabulary

MARKERS = ("<s>", "</s>")

_ABREAST = 32


def new_vocabulary() -> Vocabulary:
    """In text, `<s>` and `</s>` are ordinary words, and `<unk>` is the unknown one."""
    return Vocabulary(["<unk>"], reserved=MARKERS)


def encode_blocks(blocks: Iterable[Sequence[str]], vocabulary: Vocabulary) -> Iterator[Sentences]:
    """Blocks of lines of tokens, as ids. New words join `vocabulary`."""
    index = WordIndex(vocabulary.words[len(MARKERS) :])
    for lines in blocks:
        fields, offsets = split_lines(lines)
        numbers, new_words = index.add(fields)
        vocabulary.add(new_words)
        yield Sentences(numbers + len(MARKERS), offsets)


class NgramModel:
    def __init__(self, vocabulary: Vocabulary, levels: Sequence[Level]) -> None:
        self.vocabulary = vocabulary
        self.levels = tuple(levels)  # from order 1 up

    @property
    def order(self) -> int:
        return len(self.levels)

    @property
    def sizes(self) -> tuple[int, ...]:
        """The number of n-grams of each order."""
        return tuple(level.ngrams.size for level in self.levels)

    @cached_property
    def tables(self) -> NgramTables:
        """Built on first use: a model that is only written out never needs them."""
        return build_tables(self.levels)

    def __contains__(self, word: str) -> bool:
        return self.vocabulary.id(word) > UNKNOWN_WORD

    def encode(self, words: Iterable[str]) -> Int32s:
        return self.vocabulary.encode(words, UNKNOWN_WORD)

    def word_log_probs(self, sentences: Sentences) -> Float64s:
        """[tokens + sentences] log P of each word, and after each sentence that of its end."""
        return self._score(sentences).log_p

    def log_probs(self, sentences: Iterable[Sequence[str]]) -> Float64s:
        """log P(e) of each tokenized sentence, its end included."""
        return self._score(encode_sentences(sentences, self.encode)).by_sentence()

    def score_lines(self, lines: Sequence[str]) -> WordScores:
        """The fast way to score much text. Spaces and tabs separate the tokens of a line."""
        fields, offsets = split_lines(lines)
        ids = np.maximum(self._index.find(fields) + len(MARKERS), UNKNOWN_WORD)
        return self._score(Sentences(ids, offsets))

    @property
    def may_be_cased(self) -> bool:
        return bool(self._cased_forms)

    def likeliest_form(self, token: str) -> str:
        """How the model most often spells a lower-cased token."""
        return self._cased_forms.get(token, token)

    def lower_cased(self) -> "NgramModel":
        """The model for lower-cased text: each token stands for its likeliest form."""
        if not self.may_be_cased:
            return self
        # A form trades names with its token, which the model may know as a rarer word.
        renamed = self._cased_forms | {form: token for token, form in self._cased_forms.items()}
        words = (renamed.get(word, word) for word in self.vocabulary.words[len(MARKERS) :])
        model = NgramModel(Vocabulary(words, MARKERS), self.levels)
        model.tables = self.tables
        return model

    @cached_property
    def _cased_forms(self) -> dict[str, str]:
        first = UNKNOWN_WORD + 1
        rarest_first = first + np.argsort(self.levels[0].log_p[first:], kind="stable")
        forms = {normalize(word): word for word in self.vocabulary.decode(rarest_first.tolist())}
        return {token: form for token, form in forms.items() if token not in (form, "<unk>")}

    @cached_property
    def _index(self) -> WordIndex:
        return WordIndex(self.vocabulary.words[len(MARKERS) :])

    def _score(self, sentences: Sentences) -> WordScores:
        events = len(sentences.ids) + sentences.size
        offsets = sentences.offsets + np.arange(sentences.size + 1)
        scores = WordScores(np.empty(events), np.empty(events, dtype=np.bool_), offsets)
        _score_words(self.tables, sentences, scores, np.empty(_ABREAST, dtype=np.int64))
        return scores

    def to_part(self) -> Part:
        tables = self.tables
        arrays: dict[str, Array] = {
            "words": self.vocabulary.to_bytes(),
            "unigrams": tables.unigrams,
            "ngrams": tables.ngrams,
            "contexts": tables.contexts,
        }
        for n, (ngrams, *weights) in enumerate(self.levels, start=1):
            arrays[f"{n}-grams"] = np.stack(ngrams)
            arrays[f"{n}-gram-weights"] = np.stack(weights)
        return Part({"order": self.order, "start": tables.start}, arrays)

    @classmethod
    def from_part(cls, part: Part) -> "NgramModel":
        order, start = part.setting("order", int), part.setting("start", int)
        vocabulary = Vocabulary.from_bytes(part.array("words", np.uint8, None), MARKERS)
        tables = NgramTables(
            part.array("unigrams", np.int64, len(vocabulary)),
            part.array("ngrams", np.int64, None, 2),
            part.array("contexts", np.int64, None, 2),
            start,
            order,
        )
        if not (1 <= order <= NGRAM_ORDER.most and 0 <= start < len(tables.contexts)):
            raise part.damaged("its language model's order or first state is out of range")
        if len(vocabulary) <= UNKNOWN_WORD or len(tables.ngrams) == 0:
            raise part.damaged("its language model is empty")
        levels = []
        for n in range(1, order + 1):
            size = len(vocabulary) if n == 1 else None
            ngrams = Ngrams(*part.array(f"{n}-grams", np.int32, 3, size))
            weights = part.array(f"{n}-gram-weights", np.float32, 2, ngrams.size)
            levels.append(Level(ngrams, *weights))
        model = cls(vocabulary, levels)
        model.tables = tables
        return model


@kernel
def _score_words(
    tables: NgramTables, sentences: Sentences, scores: WordScores, states: Int64s
) -> None:
    """A word must wait for the state before it, so several sentences go abreast: their cache
    misses overlap. `states` has room for one state of each."""
    ids, offsets = sentences
    for first in range(0, len(offsets) - 1, len(states)):
        states[:] = tables.start
        abreast = unfinished = min(len(states), len(offsets) - 1 - first)
        position = 0
        while unfinished:
            for s in range(first, first + abreast):
                i, end = offsets[s] + position, offsets[s + 1]
                if i <= end:
                    word = ids[i] if i < end else END
                    scores.log_p[i + s], states[s - first] = score(tables, states[s - first], word)
                    scores.known[i + s] = word != UNKNOWN_WORD
                    unfinished -= i == end
            position += 1
