"""Lines split at spaces and tabs, and read as ids or numbers without a Python string for each."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Array, Bytes, Float64s, Int32s, Int64s
from noisychannel_core.growing import with_room
from noisychannel_core.hashtable import lookup, new_table, set_default
from noisychannel_core.jit import helper, kernel

SPACE, TAB, NEWLINE, MINUS, POINT, ZERO = b" \t\n-.0"

_FNV_BASIS, _FNV_PRIME = np.uint64(0xCBF29CE484222325), np.uint64(0x100000001B3)


class Fields(NamedTuple):
    """Field k is `text[starts[k]:ends[k]]`."""

    text: Bytes  # UTF-8
    starts: Int64s  # [fields]
    ends: Int64s  # [fields]

    def take(self, which: Array) -> "Fields":
        return Fields(self.text, self.starts[which], self.ends[which])

    def string(self, k: int) -> str:
        return self.text[self.starts[k] : self.ends[k]].tobytes().decode(errors="surrogatepass")


def split_lines(lines: Sequence[str]) -> tuple[Fields, Int64s]:
    """The fields of lines that hold no line feed, and [lines + 1] the first field of each."""
    text, line_feeds = _joined(lines)
    gap = (text == SPACE) | (text == TAB) | (text == NEWLINE)
    edges = np.flatnonzero(gap[1:] != gap[:-1]) + 1
    starts, ends = edges[::2].copy(), edges[1::2].copy()
    return Fields(text, starts, ends), np.searchsorted(starts, line_feeds)


def whole_lines(lines: Sequence[str]) -> Fields:
    """Each line as one field."""
    text, line_feeds = _joined(lines)
    return Fields(text, line_feeds[:-1] + 1, line_feeds[1:])


def _joined(lines: Sequence[str]) -> tuple[Bytes, Int64s]:
    """The lines with a line feed on either side of each, and the places of those."""
    encoded = "\n".join(["", *lines, ""]).encode(errors="surrogatepass")
    text = np.frombuffer(encoded, dtype=np.uint8)
    return text, np.flatnonzero(text == NEWLINE)


class WordIndex:
    """Numbers words by a 63-bit hash of their bytes. As in KenLM, the hash stands for the word."""

    def __init__(self, words: Sequence[str]) -> None:
        self._table, self._size = new_table(2 * len(words)), len(words)
        _number_all(self._table, whole_lines(words))

    def find(self, fields: Fields) -> Int32s:
        """The number of each field, or -1."""
        found = np.empty(len(fields.starts), dtype=np.int32)
        _find(self._table, fields, found)
        return found

    def add(self, fields: Fields) -> tuple[Int32s, list[str]]:
        """The number of each field, and the words that were new, which take the next numbers."""
        self._table = with_room(self._table, self._size + len(fields.starts))
        found, firsts = np.empty((2, len(fields.starts)), dtype=np.int32)
        new = _add(self._table, self._size, fields, found, firsts)
        self._size += new
        return found, list(map(fields.string, firsts[:new].tolist()))


def numbers(fields: Fields) -> Float64s:
    """The value of each field, or NaN."""
    values = np.empty(len(fields.starts))
    _read_decimals(fields, values)
    for k in np.flatnonzero(np.isnan(values)).tolist():
        with suppress(ValueError):
            values[k] = float(fields.string(k))  # an exponent, a plus sign, -inf
    return values


@helper
def _hash(fields: Fields, k: int) -> np.int64:
    """FNV-1a."""
    value = _FNV_BASIS
    for byte in fields.text[fields.starts[k] : fields.ends[k]]:
        value = (value ^ np.uint64(byte)) * _FNV_PRIME
    return np.int64(value & np.uint64(2**63 - 1))


@kernel
def _number_all(table: Int64s, words: Fields) -> None:
    for k in range(len(words.starts)):
        set_default(table, _hash(words, k), k)


@kernel
def _find(table: Int64s, fields: Fields, found: Int32s) -> None:
    for k in range(len(found)):
        found[k] = lookup(table, _hash(fields, k))


@kernel
def _add(table: Int64s, size: int, fields: Fields, found: Int32s, firsts: Int32s) -> int:
    """Returns the number of new words, and puts the first field of each in `firsts`."""
    new = 0
    for k in range(len(found)):
        found[k] = set_default(table, _hash(fields, k), size + new)
        if found[k] == size + new:
            firsts[new] = k
            new += 1
    return new


@kernel
def _read_decimals(fields: Fields, values: Float64s) -> None:
    for k in range(len(values)):
        start, end = fields.starts[k], fields.ends[k]
        if fields.text[start] == MINUS:
            values[k] = -_unsigned_decimal(fields.text, start + 1, end)
        else:
            values[k] = _unsigned_decimal(fields.text, start, end)


@helper
def _unsigned_decimal(text: Bytes, start: int, end: int) -> float:
    """Digits, perhaps with a point among them. Anything else is NaN."""
    digits, scale, point = 0.0, 1.0, False
    for at in range(start, end):
        if ZERO <= text[at] <= ZERO + 9:
            digits = 10 * digits + float(text[at] - ZERO)
            scale *= 10 if point else 1
        elif text[at] == POINT and at > start and not point:
            point = True
        else:
            return math.nan
    return digits / scale if 0 < end - start < 100 else math.nan
