"""The word pairs of either channel, and a bilingual dictionary of them."""

import csv
import io
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from noisychannel_core.arrays import Array, Float32s, Int64s
from noisychannel_core.errors import ModelError
from noisychannel_core.output import spreadsheet_cell
from noisychannel_core.vocabulary import NULL
from training.channel import Channel
from training.phrases.table import PhraseChannel

Content: TypeAlias = Iterable[bytes | memoryview]  # of a file, made as it is written

LEAST_IN_DICTIONARY = 0.01  # p(e|f)
_LINES_A_BLOCK = 1 << 14


class WordPairs(NamedTuple):
    """Each array is [pairs]."""

    f: Array
    e: Array
    t: Float32s  # t(f|e)
    inverse: Float32s  # p(e|f)

    @classmethod
    def of(cls, channel: Channel | PhraseChannel) -> "WordPairs":
        table = channel.tables if isinstance(channel, Channel) else channel.words
        check_offsets(table.offsets, len(table.targets))
        check_ids(table.targets, len(channel.target_vocabulary))
        f = np.repeat(np.arange(len(table.offsets) - 1), np.diff(table.offsets))
        return cls(f, table.targets, table.t, table.inverse)

    def take(self, chosen: Array) -> "WordPairs":
        return WordPairs(*(column[chosen] for column in self))


def dictionary(channel: Channel | PhraseChannel) -> Iterator[bytes]:
    """Tab-separated, by source word and then by p(e|f). No cell can be taken for a formula."""
    pairs = WordPairs.of(channel)
    pairs = pairs.take(
        (pairs.f != NULL) & (pairs.e != NULL) & (pairs.inverse >= LEAST_IN_DICTIONARY)
    )
    source, target = channel.source_vocabulary.words, channel.target_vocabulary.words
    rank = np.argsort(as_array(source).argsort())
    pairs = pairs.take(np.lexsort((-pairs.inverse, rank[pairs.f])))
    f, e = as_array(map(_cell, source))[pairs.f], as_array(map(_cell, target))[pairs.e]
    yield b"source\ttarget\tp(target|source)\tp(source|target)\n"
    yield from lines("%s\t%s\t%.6f\t%.6f", f, e, pairs.inverse, pairs.t)


def lines(pattern: str, *columns: Array) -> Iterator[bytes]:
    """A line of `pattern` for each row of the columns, in blocks."""
    pattern += "\n"
    for start in range(0, len(columns[0]), _LINES_A_BLOCK):
        block = (column[start : start + _LINES_A_BLOCK].tolist() for column in columns)
        yield "".join([pattern % row for row in zip(*block, strict=True)]).encode(errors="replace")


def as_array(words: Iterable[str]) -> Array:
    return np.array(list(words), dtype=object)


def check_offsets(offsets: Int64s, size: int) -> None:
    if offsets[0] != 0 or offsets[-1] != size or (offsets[:-1] > offsets[1:]).any():
        raise damaged()


def check_ids(ids: Array, size: int) -> None:
    if not 0 <= ids.min(initial=0) <= ids.max(initial=0) < size:
        raise damaged()


def damaged() -> ModelError:
    return ModelError("The model is damaged. `noisychannel inspect --verify` names the file.")


def _cell(word: str) -> str:
    text = io.StringIO()
    csv.writer(text, csv.excel_tab).writerow([spreadsheet_cell(word)])
    return text.getvalue().removesuffix(csv.excel_tab.lineterminator)
