"""One-word phrases for the source words that are never a consistent phrase on their own.

Without them such a word could be translated only in the company that it had in the corpus.
"""

import numpy as np

from noisychannel_core.arrays import Array
from training.phrases.extraction import SPAN, Bitext
from training.phrases.table import DISCONTINUOUS


def stand_in_spans(text: Bitext, lacking: Array, frequencies: Array) -> Array:
    """SPAN [occurrences of the words that are `lacking`], each with the likeliest target word.

    That is one which it is linked to, or else one with no link, or else any. Of those it is
    the rarest by `frequencies`: the commoner ones are function words.
    """
    source, target, links = text
    tokens = np.flatnonzero(lacking[source.ids])
    spans = np.empty(len(tokens), SPAN)
    spans["sentence"] = np.searchsorted(source.offsets, tokens, side="right") - 1
    spans["j"] = tokens - source.offsets[spans["sentence"]]
    spans["size"], spans["length"], spans["orientations"] = 1, 1, DISCONTINUOUS
    for k, (s, j) in enumerate(spans[["sentence", "j"]].tolist()):
        words, own = target.sentence(s), slice(links.offsets[s], links.offsets[s + 1])
        rank, linked = np.ones(len(words)), links.target[own]
        rank[linked] = 2
        rank[linked[links.source[own] == j]] = 0
        spans["i"][k] = np.lexsort((frequencies[words], rank))[0]
    return spans
