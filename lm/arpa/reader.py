"""Reads anybody's ARPA file into a model."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lm.arpa.notation import LN_10, unescape
from lm.arpa.syntax import Entries, Parser, quoted
from lm.model import NgramModel, new_vocabulary
from lm.ngrams import NgramIndex, Ngrams, unigrams
from lm.query import BEGIN, END, UNKNOWN_WORD
from lm.tables import Level
from noisychannel_core import progress
from noisychannel_core.arrays import Float32s, Int32s
from noisychannel_core.errors import ModelError, log
from noisychannel_core.fields import WordIndex
from noisychannel_core.text.lines import encoding_if_needed, read_lines

_RESERVED = {"<s>": BEGIN, "</s>": END, "<unk>": UNKNOWN_WORD, "<UNK>": UNKNOWN_WORD}
_LOG_P_WITHOUT_UNK = -100 * LN_10  # KenLM's choice


class _Listed(NamedTuple):
    """Some of the n-grams that the file lists."""

    numbers: Int32s  # [entries] in their order's index
    log_p: Float32s  # [entries]
    log_backoff: Float32s  # [entries]


def read_arpa(path: Path, encoding: str | None = None) -> NgramModel:
    return parse_arpa(read_lines(path, encoding_if_needed(path, encoding)), str(path))


def parse_arpa(lines: Iterable[str], name: str) -> NgramModel:
    parser = Parser(lines, name)
    sizes = parser.header()
    words, indexes = _Words(parser), [NgramIndex() for _ in sizes[1:]]
    listed = [words.read(sizes[0])]
    with progress.task(f"Reading {name}", sum(sizes[1:])) as advance:
        for n, size in enumerate(sizes[1:], start=2):
            listed.append([])
            for entries in parser.section(n, size):
                numbers = _numbers(indexes[: n - 1], words.ids(entries))
                listed[-1].append(_Listed(numbers, entries.log_p, entries.log_backoff))
                advance(len(numbers))
    parser.end()
    orders = [unigrams(np.arange(len(words.vocabulary), dtype=np.int32))]
    orders += [index.ngrams for index in indexes]
    levels = [_level(ngrams, pieces, name) for ngrams, pieces in zip(orders, listed, strict=True)]
    _complete_unigrams(levels[0], name)
    _complete_pruned(levels)
    return NgramModel(words.vocabulary, levels)


class _Words:
    """The 1-grams, which name every word that the other sections may use."""

    def __init__(self, parser: Parser) -> None:
        self.vocabulary = new_vocabulary()
        self._parser = parser

    def read(self, size: int) -> list[_Listed]:
        id_of, listed = dict(_RESERVED), []
        for entries in self._parser.section(1, size):
            spellings = list(map(entries.words.string, range(len(entries.lines))))
            new = [spelling for spelling in spellings if spelling not in id_of]
            id_of.update(zip(new, self.vocabulary.add(map(unescape, new)).tolist(), strict=True))
            ids = np.array([id_of[spelling] for spelling in spellings], dtype=np.int32)
            listed.append(_Listed(ids, entries.log_p, entries.log_backoff))
        self._index = WordIndex(list(id_of))
        self._ids = np.array(list(id_of.values()), dtype=np.int32)
        return listed

    def ids(self, entries: Entries) -> Int32s:
        places = self._index.find(entries.words)
        for k in np.flatnonzero(places < 0)[:1].tolist():
            raise self._parser.fault(
                entries.lines[k % len(entries.lines)],
                f"the word {quoted(entries.words.string(k))} is not among the 1-grams",
            )
        return self._ids[places]


def _numbers(indexes: Sequence[NgramIndex], words: Int32s) -> Int32s:
    """The numbers of n-grams laid out as `Entries.words`. Each part of one is numbered too."""
    numbers, step = words, len(words) // (len(indexes) + 1)
    for index in indexes:
        words = words[step:]
        numbers = index.add(Ngrams(numbers[: len(words)], words, numbers[step:]))
    return numbers


def _level(ngrams: Ngrams, pieces: Sequence[_Listed], name: str) -> Level:
    """log P is NaN where the file lists nothing. Of repeated entries the first counts."""
    log_p = np.full(ngrams.size, np.nan, dtype=np.float32)
    log_backoff = np.zeros(ngrams.size, dtype=np.float32)
    for piece in reversed(pieces):
        log_p[piece.numbers[::-1]] = piece.log_p[::-1]
        log_backoff[piece.numbers[::-1]] = piece.log_backoff[::-1]
    if repeats := sum(len(piece.numbers) for piece in pieces) - np.sum(~np.isnan(log_p)):
        log.warning(f"{name} repeats {repeats:,} of its n-grams; the first entry of each is used.")
    return Level(ngrams, log_p, log_backoff)


def _complete_unigrams(level: Level, name: str) -> None:
    if np.isnan(level.log_p[END]):
        raise ModelError(
            f"{name} has no 1-gram </s>, so it cannot end a sentence. "
            "Build the model again, with sentence markers."
        )
    if np.isnan(level.log_p[UNKNOWN_WORD]):
        log.info(f"{name} has no <unk>; unknown words get a log10 probability of -100.")
        level.log_p[UNKNOWN_WORD] = _LOG_P_WITHOUT_UNK
    level.log_p[BEGIN] = -np.inf


def _complete_pruned(levels: Sequence[Level]) -> None:
    """Pruning can drop the context or the suffix of an n-gram. Each gets its backed-off value."""
    for lower, (ngrams, log_p, _) in pairwise(levels):
        pruned = np.isnan(log_p)
        log_p[pruned] = (
            lower.log_backoff[ngrams.context[pruned]] + lower.log_p[ngrams.suffix[pruned]]
        )
