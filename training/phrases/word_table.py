"""How often two words are linked, and the lexical weights that follow from that.

    lex(f|e) = Π_j mean of w(f_j|e_i) over the links (j, i), or w(f_j|NULL) if j has none

A consistent pair holds all the links of its words, so each word's factor is the same in every
pair that it is in. lex(e|f) is the mirror image.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Array, Float32s, Float64s, Int32s, Int64s
from noisychannel_core.vocabulary import NULL
from training.phrases.extraction import Bitext
from training.phrases.table import WordTable


class _TokenLinks(NamedTuple):
    """Links between the tokens of a text. A word that has none gets one to token -1, NULL."""

    source: Int64s
    target: Int64s
    keys: Int64s  # f · 2³² + e


class WordWeights:
    def __init__(self, texts: Iterable[Bitext], source_words: int) -> None:
        keys = np.empty(0, np.int64)
        counts: Array = np.empty(0)
        for text in texts:
            new = np.unique(_token_links(text).keys, return_counts=True)
            keys, places = np.unique(np.append(keys, new[0]), return_inverse=True)
            counts = np.bincount(places, np.append(counts, new[1]))
        f, e = keys >> 32, keys.astype(np.int32)
        self._keys = keys
        self.target_frequencies = np.bincount(e, counts)
        self.table = WordTable(
            np.searchsorted(f, np.arange(source_words + 1)),
            e,
            (counts / self.target_frequencies[e]).astype(np.float32),
            (counts / np.bincount(f, counts)[f]).astype(np.float32),
        )

    def terms(self, text: Bitext) -> tuple[Float64s, Float64s]:
        """For each side, [tokens, 2]: the log of the word's factor, and 1 if it has no link."""
        links = _token_links(text)
        entries = np.searchsorted(self._keys, links.keys)
        return (
            _terms(links.source, links.target, self.table.t[entries]),
            _terms(links.target, links.source, self.table.inverse[entries]),
        )


def _terms(tokens: Int64s, partners: Int64s, weights: Float32s) -> Float64s:
    sums, links, unlinked = (np.bincount(tokens + 1, w)[1:] for w in (weights, None, partners < 0))
    return np.column_stack([np.log(sums / links), unlinked])


def _token_links(text: Bitext) -> _TokenLinks:
    source, target, links = text
    pair = links.pair_of_each()
    j, i = source.offsets[pair] + links.source, target.offsets[pair] + links.target
    lone_j, lone_i = _unlinked(j, source.ids), _unlinked(i, target.ids)
    j = np.concatenate([j, lone_j, np.full(len(lone_i), -1)])
    i = np.concatenate([i, np.full(len(lone_j), -1), lone_i])
    f, e = np.append(source.ids, NULL)[j], np.append(target.ids, NULL)[i]
    return _TokenLinks(j, i, f.astype(np.int64) << 32 | e)


def _unlinked(linked: Int64s, ids: Int32s) -> Int64s:
    return np.flatnonzero(np.bincount(linked, minlength=len(ids)) == 0)
