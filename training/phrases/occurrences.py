"""An occurrence is a phrase pair at one place in the corpus, with all that counting needs."""

from typing import Any

import numpy as np

from noisychannel_core.arrays import Array, Float64s, Int32s
from noisychannel_core.jit import helper, kernel
from training.phrases.extraction import SPAN, Bitext
from training.phrases.table import EMPTY_PHRASE, extended_key, link_bit
from training.phrases.word_table import WordWeights

SOURCE, TARGET = 0, 1

OCCURRENCE = np.dtype(
    [
        ("keys", np.int64, 2),  # of the SOURCE and the TARGET phrase
        ("links", np.int64),  # a `link_bit` for each
        ("lexical", np.float32, 2),  # log lex(f|e) and log lex(e|f)
        ("span", SPAN),
        ("unlinked", np.int8, 2),  # words without a link
    ],
    align=True,
)


def occurrences_of(text: Bitext, spans: Array, weights: WordWeights) -> Array:
    """OCCURRENCE [spans]."""
    occurrences = np.zeros(len(spans), OCCURRENCE)
    _describe(text, spans, weights.terms(text), occurrences)
    occurrences["span"] = spans
    return occurrences


@kernel
def _describe(
    text: Bitext, spans: Array, terms: tuple[Float64s, Float64s], occurrences: Array
) -> None:
    links = text.links
    for k, span in enumerate(spans):
        occurrence, s = occurrences[k], span.sentence
        for side, sentences, start, count in (
            (SOURCE, text.source, span.j, span.size),
            (TARGET, text.target, span.i, span.length),
        ):
            first = sentences.offsets[s] + start
            words = slice(first, first + count)
            _describe_side(occurrence, side, sentences.ids[words], terms[side][words])
        for link in range(links.offsets[s], links.offsets[s + 1]):
            j, i = links.source[link] - span.j, links.target[link] - span.i
            if 0 <= j < span.size and 0 <= i < span.length:
                occurrence.links |= link_bit(j, i)
        occurrence.links = occurrence.links or link_bit(0, 0)  # a stand-in may have none


@helper
def _describe_side(occurrence: Any, side: int, words: Int32s, terms: Float64s) -> None:
    key, lexical, unlinked = EMPTY_PHRASE, 0.0, 0.0
    for k in range(len(words)):
        key = extended_key(key, words[k])
        lexical += terms[k, 0]
        unlinked += terms[k, 1]
    occurrence.keys[side], occurrence.lexical[side] = key, lexical
    occurrence.unlinked[side] = unlinked
