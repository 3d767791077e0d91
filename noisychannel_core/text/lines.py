"""The lines of a text file, however it is encoded or compressed. Every command reads here.

LF and CRLF end a line, and so does CR in a file that uses it throughout. Nothing else does:
a stray CR, form feed or U+2028 must not shift one side of a corpus against the other.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain

from noisychannel_core.errors import InputError, log
from noisychannel_core.limits import LINE_BYTES, refuse_past
from noisychannel_core.text.encoding import decode, has_escapes, mend_lines
from noisychannel_core.text.streams import (
    FilePath,
    Stream,
    can_be_read_twice,
    open_stream,
    zip_members,
)

_CONVENTION_SAMPLE = 1 << 16  # characters
# Longer than a word: in Thai, Lao, Tibetan, Burmese, Khmer, kana or Chinese, or in any letters.
_RUN_ON = r"[\u0e00-\u109f\u1780-\u17ff\u3040-\u30ff\u4e00-\u9fff]{3}|[^\W\d]{16}"


def read_lines(path: FilePath, encoding: str | None = None) -> Iterator[str]:
    """Lazily, without their line ends. `-` is standard input."""
    return chain.from_iterable(read_line_batches(path, encoding))


def encoding_if_needed(path: FilePath, encoding: str | None) -> str | None:
    """For a file that accompanies the text. It is often UTF-8 when the text is not."""
    if encoding and can_be_read_twice(path):
        with suppress(InputError):
            if not any(map(has_escapes, _unmended_batches(open_stream(path), None))):
                return None
    return encoding


def read_line_batches(path: FilePath, encoding: str | None = None) -> Iterator[list[str]]:
    """The lines that have arrived so far. A complete line never waits on a pipe for the next."""
    stream = open_stream(path)
    batches = line_batches(stream, encoding)
    for first in batches:
        warn_if_unsegmented(first, stream.name)
        yield first
        yield from batches


def line_batches(stream: Stream, encoding: str | None) -> Iterator[list[str]]:
    return mend_lines(_unmended_batches(stream, encoding), stream.name)


def count_lines(stream: Stream, encoding: str | None) -> int:
    return sum(map(len, _unmended_batches(stream, encoding)))


def warn_if_unsegmented(sample: Sequence[str], name: str) -> None:
    unspaced = [line for line in sample if len(line.split(maxsplit=1)) == 1]
    unsegmented = sum(bool(re.search(_RUN_ON, line)) for line in unspaced)
    if 2 * unsegmented > sum(map(bool, sample)):
        log.warning(
            f"Most lines of {name} hold no spaces, so each counts as one word or a few. "
            "Segment the text into words first."
        )


def _unmended_batches(stream: Stream, encoding: str | None) -> Iterator[list[str]]:
    if not stream.is_zip:
        yield from _split(_with_line_feeds(decode(stream, encoding)), stream.name)
        return
    with zip_members(stream) as members:
        if len(members) != 1:
            raise InputError(f"{stream.name} holds {len(members)} files. Unpack it, and give one.")
        member = members.popitem()[1]()
        yield from _split(_with_line_feeds(decode(member, encoding)), member.name)


def _with_line_feeds(pieces: Iterator[str]) -> Iterator[str]:
    """The same text, with LF for CR if the start of it shows that CR ends its lines."""
    start = ""
    for piece in pieces:
        start += piece
        if "\n" in piece or len(start) >= _CONVENTION_SAMPLE:
            break
    if start.count("\r") <= 10 * start.count("\n"):
        yield from chain([start], pieces)
        return
    after_cr = False
    for piece in filter(None, chain([start], pieces)):
        yield re.sub("\r\n?", "\n", piece.removeprefix("\n") if after_cr else piece)
        after_cr = piece.endswith("\r")


def _split(pieces: Iterable[str], name: str) -> Iterator[list[str]]:
    number = 1  # of the unfinished line
    unfinished: list[str] = []
    size = 0
    for piece in pieces:
        first, *others = piece.split("\n")
        unfinished.append(first)
        size += len(first.encode(errors="replace"))  # the others are no longer than a block
        refuse_past(LINE_BYTES, size, f"{name}, line {number}")
        if others:
            lines = ["".join(unfinished), *others[:-1]]
            unfinished, size = [others[-1]], len(others[-1].encode(errors="replace"))
            number += len(lines)
            yield _trimmed(lines)
    if (last := _trimmed(["".join(unfinished)])) != [""]:
        yield last


def _trimmed(lines: list[str]) -> list[str]:
    """A byte-order mark can start any line, where files were joined."""
    return [line.rstrip("\r").removeprefix("\ufeff") for line in lines]
