"""From text to a model: count, then smooth."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from lm.counts import Counts, count_ngrams
from lm.model import NgramModel, new_vocabulary
from lm.query import BEGIN, UNKNOWN_WORD
from lm.smoothing.interpolate import Estimate
from lm.smoothing.kneser_ney import kneser_ney
from lm.tables import Level
from noisychannel_core.arrays import Float32s, Float64s, Int32s
from noisychannel_core.errors import InputError
from noisychannel_core.limits import NGRAM_ORDER, refuse_past
from noisychannel_core.sentences import Sentences
from noisychannel_core.vocabulary import Vocabulary

SENTENCES_PER_BLOCK = 1 << 13


def estimate(
    sentences: Sentences, vocabulary: Vocabulary, order: int = 3, threads: int | None = None
) -> NgramModel:
    """The model of sentences in any vocabulary's ids. The model has ids of its own."""
    own = new_vocabulary()
    reserved = len(vocabulary.reserved)
    own_ids = np.full(len(vocabulary), UNKNOWN_WORD, dtype=np.int32)
    own_ids[reserved:] = own.add(vocabulary.words[reserved:])
    return estimate_from_blocks(_blocks(sentences, own_ids), own, order, threads)


def estimate_from_blocks(
    blocks: Iterable[Sentences], vocabulary: Vocabulary, order: int, threads: int | None = None
) -> NgramModel:
    """`vocabulary` comes from `new_vocabulary`, and may grow as the blocks are read."""
    if order < 1:
        raise InputError(f"The order is {order}; give 1 or more.")
    refuse_past(NGRAM_ORDER, order, f"Order {order}")
    counts = count_ngrams(blocks, vocabulary, order)
    return NgramModel(vocabulary, _levels(counts, kneser_ney(counts)))


def _blocks(sentences: Sentences, own_ids: Int32s) -> Iterator[Sentences]:
    for first in range(0, sentences.size, SENTENCES_PER_BLOCK):
        offsets = sentences.offsets[first : first + SENTENCES_PER_BLOCK + 1]
        yield Sentences(own_ids[sentences.ids[offsets[0] : offsets[-1]]], offsets - offsets[0])


def _levels(counts: Sequence[Counts], estimates: Iterable[Estimate]) -> list[Level]:
    """A smoother gives b(h) with the n-grams that extend h; a model keeps it with h."""
    log_ps, log_backoffs = zip(*((_log(p), _log(b)) for p, b in estimates), strict=True)
    log_ps[0][BEGIN] = -np.inf
    log_backoffs = (*log_backoffs[1:], np.zeros_like(log_ps[-1]))
    return list(map(Level, (level.ngrams for level in counts), log_ps, log_backoffs))


def _log(p: Float64s) -> Float32s:
    with np.errstate(divide="ignore"):
        return np.log(p).astype(np.float32)
