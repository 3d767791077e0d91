"""A back-off n-gram model, whichever smoother or file it came from."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from lm.query import END, UNKNOWN_WORD, NgramTables, score
from lm.tables import Level, build_tables
from lm.trie import Ngrams
from noisychannel_core.arrays import Array, Float64s, Int32s
from noisychannel_core.jit import kernel
from noisychannel_core.limits import NGRAM_ORDER
from noisychannel_core.sentences import Sentences, encode_sentences
from noisychannel_core.storage import Part
from noisychannel_core.vocabulary import Vocabulary

MARKERS = ("<s>", "</s>")


def new_vocabulary() -> Vocabulary:
    """In text, `<s>` and `</s>` are ordinary words, and `<unk>` is the unknown one."""
    return Vocabulary(["<unk>"], reserved=MARKERS)


class NgramModel:
    def __init__(self, vocabulary: Vocabulary, levels: Sequence[Level]) -> None:
        self.vocabulary = vocabulary
        self.levels = tuple(levels)  # from order 1 up

    @property
    def order(self) -> int:
        return len(self.levels)

    @cached_property
    def tables(self) -> NgramTables:
        """Built on first use: a model that is only written out never needs them."""
        return build_tables(self.levels)

    def encode(self, words: Iterable[str]) -> Int32s:
        return self.vocabulary.encode(words, UNKNOWN_WORD)

    def word_log_probs(self, sentences: Sentences) -> Float64s:
        """[tokens + sentences] log P of each word, and after each sentence that of its end."""
        log_probs = np.empty(len(sentences.ids) + sentences.size)
        _score_words(self.tables, sentences, log_probs)
        return log_probs

    def log_probs(self, sentences: Iterable[Sequence[str]]) -> Float64s:
        """log P(e) of each tokenized sentence, its end included."""
        encoded = encode_sentences(sentences, self.encode)
        starts = encoded.offsets[:-1] + np.arange(encoded.size)
        return np.add.reduceat(self.word_log_probs(encoded), starts)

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
            ngrams = Ngrams(*part.array(f"{n}-grams", np.int32, 3, None))
            weights = part.array(f"{n}-gram-weights", np.float32, 2, ngrams.size)
            levels.append(Level(ngrams, *weights))
        model = cls(vocabulary, levels)
        model.tables = tables
        return model


@kernel
def _score_words(tables: NgramTables, sentences: Sentences, log_probs: Float64s) -> None:
    for s in range(len(sentences.offsets) - 1):
        state, end = tables.start, sentences.offsets[s + 1]
        for i in range(sentences.offsets[s], end + 1):
            log_probs[i + s], state = score(tables, state, sentences.ids[i] if i < end else END)
