"""The files of Moses: lexical tables, and a whole phrase-based system."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np

from decoder.phrases import Phrases
from lm.arpa import format_arpa
from lm.model import NgramModel, new_vocabulary
from lm.query import UNKNOWN_WORD
from noisychannel.export.words import Content, WordPairs, as_array, check_ids, check_offsets, lines
from noisychannel_core import progress
from noisychannel_core.arrays import Array, Int64s
from noisychannel_core.errors import InputError
from noisychannel_core.sentences import Sentences
from noisychannel_core.vocabulary import NULL, Vocabulary
from training.channel import Channel
from training.phrases.table import (
    FIRST_REORDERING,
    PAIR_SCORES,
    REORDERING_SCORES,
    PhraseChannel,
    links_in,
)

_ROWS_A_BLOCK = 1 << 13

# Moses reads these characters as factors, XML and non-terminals, and its scripts spell them as
# entities. An & stays unless it would pass for one, so that ordinary text needs no escaping.
_SPECIAL = re.compile(r"[|<>\[\]\0-\x1f]|&(?=(?:amp;)*(?:lt|gt|#\d+);)")
_NAMED = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}

_CONFIGURATION = """\
[input-factors]
0

[mapping]
0 T 0

[distortion-limit]
{window}

[feature]
UnknownWordPenalty
WordPenalty
PhrasePenalty
Distortion
PhraseDictionaryMemory name=TranslationModel0 num-features={scores} input-factor=0 \
output-factor=0 table-limit=0 path={folder}phrase-table
LexicalReordering name=LexicalReordering0 num-features=6 type=wbe-msd-bidirectional-fe-allff \
input-factor=0 output-factor=0 path={folder}reordering-table
KENLM name=LM0 factor=0 order={order} path={folder}lm.arpa

[weight]
UnknownWordPenalty0= 1
WordPenalty0= {word_penalty}
PhrasePenalty0= {phrases}
Distortion0= {distortion}
TranslationModel0= {pair_weights}
LexicalReordering0= {reordering_weights}
LM0= {lm}
"""


def escape(word: str) -> str:
    return _SPECIAL.sub(lambda match: _NAMED.get(match[0], f"&#{ord(match[0])};"), word)


def lex_files(channel: Channel | PhraseChannel) -> dict[str, Content]:
    """Each line is a word, the word that is given, and the probability."""
    pairs = WordPairs.of(channel)
    f = _lex_spellings(channel.source_vocabulary)[pairs.f]
    e = _lex_spellings(channel.target_vocabulary)[pairs.e]
    return {
        "lex.f2e": lines("%s %s %.7f", e, f, pairs.inverse),
        "lex.e2f": lines("%s %s %.7f", f, e, pairs.t),
    }


def _lex_spellings(vocabulary: Vocabulary) -> Array:
    """In these files NULL is the empty word, so a word that is spelt so needs an entity."""
    spellings = as_array(
        "&#78;ULL" if word == "NULL" else escape(word) for word in vocabulary.words
    )
    spellings[NULL] = "NULL"
    return spellings


def moses_files(
    channel: PhraseChannel, lm: NgramModel, weights: Mapping[str, float], folder: Path
) -> dict[str, Content]:
    if lm.order < 2:
        raise InputError("Moses cannot load a unigram model. Train with --lm-order 2 or more.")
    vocabulary = new_vocabulary()
    vocabulary.add(map(escape, lm.vocabulary.words[UNKNOWN_WORD + 1 :]))
    tables = _Tables(channel)
    return {
        "phrase-table": tables.lines("Writing the phrase table", tables.phrase_fields),
        "reordering-table": tables.lines("Writing the reordering table", tables.reordering_fields),
        "lm.arpa": format_arpa(NgramModel(vocabulary, lm.levels)),
        "moses.ini": [_configuration(weights, lm.order, folder).encode(errors="surrogateescape")],
    }


def _configuration(weights: Mapping[str, float], order: int, folder: Path) -> str:
    """Moses has no quoting. If it could not read the folder's path, it must be run from there."""
    path = f"{folder.resolve().as_posix()}/"
    return _CONFIGURATION.format(
        **weights,
        window=Phrases.window,
        scores=len(PAIR_SCORES),
        order=order,
        folder="" if re.search(r"[\s=#]", path) else path,
        word_penalty=-weights["words"],  # its feature is minus the number of words
        pair_weights=" ".join(str(weights[name]) for name in PAIR_SCORES),
        reordering_weights=" ".join(str(weights[name]) for name in REORDERING_SCORES),
    )


class _Tables:
    """Both tables list the same pairs, sorted by their bytes, as Moses' binarisers need."""

    def __init__(self, channel: PhraseChannel) -> None:
        self._table = table = channel.phrases
        check_offsets(table.offsets, len(table.links))
        source_words = _spellings(table.sources, channel.source_vocabulary)
        self._target_words = _spellings(table.targets, channel.target_vocabulary)
        self._sources = as_array(_fields(table.sources, source_words))
        self._rows = self._sources.argsort()

    def lines(self, task: str, rest_of: Callable[[Int64s], list[str]]) -> Iterator[bytes]:
        by_row = Sentences(np.arange(len(self._table.links), dtype=np.int32), self._table.offsets)
        with progress.task(task, len(self._rows)) as advance:
            for start in range(0, len(self._rows), _ROWS_A_BLOCK):
                rows = self._rows[start : start + _ROWS_A_BLOCK]
                chosen = by_row.take(rows)
                entries = chosen.ids.astype(np.int64)
                sources = np.repeat(self._sources[rows], chosen.lengths)
                targets = _fields(self._table.targets.take(entries), self._target_words)
                block = map("".join, zip(sources, targets, rest_of(entries), strict=True))
                yield "".join(sorted(block)).encode(errors="replace")
                advance(len(rows))

    def phrase_fields(self, entries: Int64s) -> list[str]:
        """Moses takes the log of every score."""
        table, pattern = self._table, "%g " * len(PAIR_SCORES) + "||| %s ||| %d %d %d\n"
        scores = np.exp(table.scores[entries, :FIRST_REORDERING].astype(np.float64)).T.tolist()
        links = map(_links_field, table.links[entries].tolist())
        rows = zip(*scores, links, *table.counts[entries].T.tolist(), strict=True)
        return [pattern % row for row in rows]

    def reordering_fields(self, entries: Int64s) -> list[str]:
        pattern = " ".join(["%g"] * len(REORDERING_SCORES)) + "\n"
        scores = np.exp(self._table.scores[entries, FIRST_REORDERING:])
        return [pattern % tuple(row) for row in scores.tolist()]


def _spellings(phrases: Sentences, vocabulary: Vocabulary) -> Array:
    check_offsets(phrases.offsets, len(phrases.ids))
    check_ids(phrases.ids, len(vocabulary))
    return as_array(map(escape, vocabulary.words))


def _fields(phrases: Sentences, spellings: Array) -> list[str]:
    words = spellings[phrases.ids].tolist()
    return [" ".join(words[a:b]) + " ||| " for a, b in pairwise(phrases.offsets.tolist())]


@cache
def _links_field(bits: int) -> str:
    return " ".join(f"{j}-{i}" for j, i in links_in(bits))
