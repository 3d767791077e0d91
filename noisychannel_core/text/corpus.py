"""Sentence pairs from two files, or from one: `|||`, tabs, CSV, TMX or a zip of those."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, islice, zip_longest
from pathlib import PurePosixPath
from typing import TypeAlias

from noisychannel_core.errors import InputError
from noisychannel_core.text.columns import table_pairs
from noisychannel_core.text.corpus_format import CorpusFormat
from noisychannel_core.text.languages import language_code
from noisychannel_core.text.lines import count_lines, line_batches, warn_if_unsegmented
from noisychannel_core.text.rows import SAMPLE_ROWS
from noisychannel_core.text.streams import (
    FilePath,
    Stream,
    can_be_read_twice,
    open_stream,
    zip_members,
)
from noisychannel_core.text.tmx import is_tmx, tmx_pairs

__all__ = ["CorpusFormat", "Pair", "read_pairs"]

Pair: TypeAlias = tuple[str, str]
_Opener: TypeAlias = Callable[[], Stream]

_DETECT_ALL = CorpusFormat()


def read_pairs(
    source: FilePath, target: FilePath | None = None, corpus_format: CorpusFormat = _DETECT_ALL
) -> Iterator[Pair]:
    """Lazily, a pair for each line, empty sides included.

    Files of different lengths are refused before the first pair; pipes, after the last.
    """
    if target is None:
        pairs = _from_one(open_stream(source), corpus_format)
    elif str(source) == str(target) == "-":
        raise InputError("Standard input cannot be both sides. Give `-` once, for a file of pairs.")
    elif corpus_format.columns:
        raise InputError("--columns picks the sides of one file, but two were given. Leave it out.")
    else:
        sides = [partial(open_stream, path) for path in (source, target)]
        countable = can_be_read_twice(source) and can_be_read_twice(target)
        pairs = _from_two(sides, corpus_format.encoding, countable)
    sample = list(islice(pairs, SAMPLE_ROWS))
    warn_if_unsegmented([pair[0] for pair in sample], f"the source side of {source}")
    warn_if_unsegmented([pair[1] for pair in sample], f"the target side of {target or source}")
    yield from chain(sample, pairs)


def _from_one(stream: Stream, corpus_format: CorpusFormat) -> Iterator[Pair]:
    if stream.is_zip:
        return _from_zip(stream, corpus_format)
    if is_tmx(stream):
        return tmx_pairs(stream, corpus_format.languages, corpus_format.encoding)
    return table_pairs(_lines(stream, corpus_format.encoding), stream.name, corpus_format)


def _from_two(sides: Iterable[_Opener], encoding: str | None, countable: bool) -> Iterator[Pair]:
    source, target = streams = [open_side() for open_side in sides]
    if countable:
        _refuse_unequal(streams, [count_lines(open_side(), encoding) for open_side in sides])
    pairs = zip_longest(_lines(source, encoding), _lines(target, encoding))
    for count, pair in enumerate(pairs):
        if None in pair:
            longer = count + 1 + sum(1 for _ in pairs)
            _refuse_unequal(streams, [count if side is None else longer for side in pair])
        yield pair


def _from_zip(stream: Stream, corpus_format: CorpusFormat) -> Iterator[Pair]:
    with zip_members(stream) as members:
        sources, targets = (
            [name for name in members if _language_of(name) == language_code(language)]
            for language in corpus_format.languages
        )
        if len(members) == 1 and not (only := next(iter(members.values()))()).is_zip:
            yield from _from_one(only, corpus_format)
        elif len(sources) == len(targets) == 1 and sources != targets:
            sides = [members[sources[0]], members[targets[0]]]
            yield from _from_two(sides, corpus_format.encoding, countable=True)
        else:
            raise InputError(
                f"{stream.name} does not have one file for each of "
                f"{' and '.join(corpus_format.languages)}: it holds "
                f"{', '.join(list(members)[:10]) or 'nothing'}. "
                "Choose with --source-lang and --target-lang, or unpack it."
            )


def _language_of(member: str) -> str:
    """Of `Books.en-fr.fr`, as OPUS names its files, or of `fr.txt`."""
    name = re.sub(r"\.txt$", "", PurePosixPath(member).name)
    return language_code(name.rpartition(".")[2])


def _lines(stream: Stream, encoding: str | None) -> Iterator[str]:
    return chain.from_iterable(line_batches(stream, encoding))


def _refuse_unequal(sides: list[Stream], counts: list[int]) -> None:
    if counts[0] != counts[1]:
        raise InputError(
            f"The sides differ in length: {sides[0].name} has {counts[0]} lines and "
            f"{sides[1].name} has {counts[1]}. Line n of one must translate line n of the other."
        )
