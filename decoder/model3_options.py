"""The options of Model 3: a target word with the source words that it generates.

That is one word or several ("ne … pas" from "not"), or none. Or else NULL generates a word.
"""

import math
from typing import NamedTuple

import numpy as np

from decoder.channel import WORDS
from decoder.heap import Heap, new_heap, pop, push
from decoder.language import unigram_log_probs
from decoder.options import Options, add_option, add_word, new_options
from lm.model import NgramModel
from lm.query import UNKNOWN_WORD
from noisychannel_core.arrays import Float64s, Int32s, Int64s, as_int
from noisychannel_core.jit import helper, kernel
from noisychannel_core.vocabulary import NULL
from training.tables import ChannelTables, fertility, link_terms, row

CANDIDATES = 10  # target words tried for a source word, by p(e|f)
LEAST_INVERSE = 0.02  # ... if their p(e|f) is at least this share of the highest
WIDEST_CEPT = 5  # the source words of one target word lie within this many positions
LEAST_T = 0.01  # ... and if they are several, each has at least this t(f|e)
LEAST_N = 0.01  # ... and their number has at least this n(φ|e)

INSERTABLE = 20  # target words tried with fertility 0

TRANSLATION, FERTILITY, DISTORTION, NULL_TERM, INVERSE, JUMP, DIRECTION = range(
    WORDS + 1, WORDS + 8
)


class Lexicon(NamedTuple):
    tables: ChannelTables
    lm_ids: Int32s  # [target words] each word's id in the language model
    insertable: Int32s  # the target words that are tried with fertility 0
    weights: Float64s  # [features]


class _Candidates(NamedTuple):
    words: Int32s  # [m, CANDIDATES]
    near: Int64s  # [m, CANDIDATES] bit WIDEST_CEPT + d: the word may also generate position j + d
    counts: Int64s  # [m]


def insertable_words(tables: ChannelTables, lm: NgramModel, lm_ids: Int32s) -> Int32s:
    """The words that most often have fertility 0: those with the highest P(e)·n(0|e)."""
    with np.errstate(all="ignore"):  # the tables may be damaged
        expected = np.nan_to_num(np.exp(unigram_log_probs(lm.tables)[lm_ids]) * tables.n[:, 0])
    expected[lm_ids == UNKNOWN_WORD] = 0.0
    expected[NULL] = 0.0
    best = np.argsort(-expected, kind="stable")[:INSERTABLE]
    return best[expected[best] > 0].astype(np.int32)


def model3_options(lexicon: Lexicon, source: Int32s, spare_words: int) -> tuple[Options, list[int]]:
    """See `SearchChannel.options`."""
    m = len(source)
    room = 4 * CANDIDATES * m + len(lexicon.insertable)
    options = new_options(room + m, room + spare_words)
    candidates = _Candidates(
        np.empty((m, CANDIDATES), np.int32),
        np.zeros((m, CANDIDATES), np.int64),
        np.zeros(m, np.int64),
    )
    in_room = options._replace(items=options.items[:room])
    _add_options(lexicon, source, candidates, new_heap(CANDIDATES), in_room)
    return options, [j for j, count in enumerate(candidates.counts.tolist()) if count == 0]


@helper
def log_fertility(tables: ChannelTables, e: int, phi: int) -> float:
    """log of n(φ|e)·φ!"""
    return math.log(fertility(tables, e, phi)) + math.lgamma(phi + 1.0)


@kernel
def _add_options(
    lexicon: Lexicon, source: Int32s, candidates: _Candidates, best: Heap, options: Options
) -> None:
    for j in range(len(source)):
        _choose_candidates(lexicon.tables, source, j, candidates, best)

    for e in lexicon.insertable:
        weights = lexicon.weights
        score = (
            weights[FERTILITY] * math.log(fertility(lexicon.tables, as_int(e), as_int(0)))
            + weights[WORDS]
        )
        add_word(
            options, add_option(options, as_int(0), as_int(0), score), as_int(e), lexicon.lm_ids[e]
        )
    for bits in range(1, 1 << WIDEST_CEPT, 2):  # single words first: they must not lack room
        for start in range(len(source)):
            if bits >> min(len(source) - start, WIDEST_CEPT) == 0:
                _add_cepts(lexicon, source, candidates, start, bits, options)


@helper
def _choose_candidates(
    tables: ChannelTables, source: Int32s, j: int, candidates: _Candidates, best: Heap
) -> None:
    """By p(e|f): by t(f|e) alone, rare words look like the best translation of everything."""
    first, stop = row(tables.offsets, tables.targets, source[j])
    highest = 0.0
    for entry in range(first, stop):
        if NULL < tables.targets[entry] < len(tables.n):
            highest = max(highest, tables.inverse[entry])
            if tables.inverse[entry] >= LEAST_INVERSE * highest:
                push(best, np.float64(tables.inverse[entry]), entry)
    while best.size[0]:
        entry = pop(best)
        if tables.inverse[entry] >= LEAST_INVERSE * highest:
            k, e = candidates.counts[j], as_int(tables.targets[entry])
            candidates.words[j, k] = e
            candidates.counts[j] += 1
            for other in range(max(j - WIDEST_CEPT + 1, 0), min(j + WIDEST_CEPT, len(source))):
                if other == j or link_terms(tables, source[other], e)[0] >= LEAST_T:
                    candidates.near[j, k] |= 1 << (WIDEST_CEPT + other - j)


@helper
def _add_cepts(
    lexicon: Lexicon,
    source: Int32s,
    candidates: _Candidates,
    start: int,
    bits: int,
    options: Options,
) -> None:
    """Add each candidate of the positions start + b that may generate them all."""
    first = options.used[0]
    for b in range(WIDEST_CEPT):
        if bits >> b & 1:
            needed = bits << (WIDEST_CEPT - b)
            for k in range(candidates.counts[start + b]):
                e = as_int(candidates.words[start + b, k])
                if candidates.near[start + b, k] & needed == needed and _is_new(options, first, e):
                    _add_cept(lexicon, source, e, start, bits, options)
    if bits == 1 and lexicon.tables.p1 > 0:
        t, inverse = link_terms(lexicon.tables, source[start], as_int(NULL))
        if inverse >= LEAST_INVERSE:
            weights = lexicon.weights
            score = weights[TRANSLATION] * math.log(t) + weights[INVERSE] * math.log(inverse)
            add_option(options, start, bits, score)


@helper
def _is_new(options: Options, first: int, e: int) -> bool:
    for index in range(first, options.used[0]):
        if options.words[options.items[index].first_word] == e:
            return False
    return True


@helper
def _add_cept(
    lexicon: Lexicon, source: Int32s, e: int, start: int, bits: int, options: Options
) -> None:
    t, inverse, phi = 1.0, 1.0, 0
    for b in range(WIDEST_CEPT):
        if bits >> b & 1:
            factors = link_terms(lexicon.tables, source[start + b], e)
            t, inverse, phi = t * factors[0], inverse * factors[1], phi + 1
    full = options.used[0] == len(options.items)
    if phi > 1 and (full or fertility(lexicon.tables, e, phi) < LEAST_N):
        return
    weights = lexicon.weights
    score = weights[TRANSLATION] * math.log(t) + weights[INVERSE] * math.log(inverse)
    score += weights[FERTILITY] * log_fertility(lexicon.tables, e, phi) + weights[WORDS]
    add_word(options, add_option(options, start, bits, score), e, lexicon.lm_ids[e])
