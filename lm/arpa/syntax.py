"""The lines of an ARPA file, as any toolkit lays them out. Each fault is reported with its line."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from lm.arpa.notation import LOG10_ZERO, from_log10
from noisychannel_core.arrays import Array, Float32s, Int64s
from noisychannel_core.errors import ModelError
from noisychannel_core.fields import Fields, numbers, split_lines
from noisychannel_core.limits import NGRAM_ORDER, refuse_past

_LINES_PER_BLOCK = 1 << 15
_LONGEST_PREAMBLE = 1000  # lines
_ROUNDING = 1e-4  # how far above 0 a log probability may be written
_COUNT = re.compile(r"ngram\s+([0-9]{1,9})\s*=\s*([0-9]{1,18})")
_BACKSLASH = ord("\\")


class Entries(NamedTuple):
    """Some lines of one order's section."""

    words: Fields  # [n · entries] every first word, then every second word, …
    log_p: Float32s  # [entries] natural logs
    log_backoff: Float32s  # [entries] 0 where none is given
    lines: Int64s  # [entries] line numbers


class Parser:
    """Call `header`, then `section` for each order, then `end`."""

    def __init__(self, lines: Iterable[str], name: str) -> None:
        self.name = name
        self._lines = iter(lines)
        self._number = 0  # of the last line taken
        self._heading = ""  # the last line that `_advance` took

    def fault(self, line: int, cause: str) -> ModelError:
        return ModelError(
            f"{self.name}, line {line}: {cause}. Mend the ARPA file, or write it again."
        )

    def header(self) -> list[int]:
        """The number of n-grams of each order."""
        self._skip_preamble()
        sizes: list[int] = []
        while (count := _COUNT.fullmatch(self._advance())) and int(count[1]) == len(sizes) + 1:
            sizes.append(int(count[2]))
            refuse_past(NGRAM_ORDER, len(sizes), f"{self.name}, line {self._number}")
        if not sizes or self._heading.startswith("ngram"):
            raise self._unexpected(f"ngram {len(sizes) + 1}=COUNT")
        return sizes

    def section(self, n: int, size: int) -> Iterator[Entries]:
        if self._heading != f"\\{n}-grams:":
            raise self._unexpected(f"\\{n}-grams:")
        missing = size
        while missing:
            lines = list(islice(self._lines, min(missing, _LINES_PER_BLOCK)))
            if not lines:
                raise self.fault(self._number, f"the file is cut short among its {n}-grams")
            entries = self._entries(lines, n)
            self._number += len(lines)
            missing -= len(entries.lines)
            yield entries
        if not self._advance().startswith("\\"):
            raise self.fault(self._number, f"there are more {n}-grams than the header's {size:,}")

    def end(self) -> None:
        if self._heading != "\\end\\":
            raise self._unexpected("\\end\\")

    def _entries(self, lines: list[str], n: int) -> Entries:
        """Each line is a log probability, n words and perhaps a log back-off; or it is blank."""
        fields, offsets = split_lines(lines)
        filled = np.flatnonzero(np.diff(offsets))
        first, widths = offsets[filled], np.diff(offsets)[filled]
        has_backoff = widths == n + 2
        log_p, log_backoff = numbers(fields.take(first)), np.zeros(len(filled))
        log_backoff[has_backoff] = numbers(fields.take(first[has_backoff] + n + 1))
        faults: dict[str, Array] = {
            f"there are fewer {n}-grams than the header says": (
                fields.text[fields.starts[first]] == _BACKSLASH
            ),
            f"a {n}-gram needs a log probability and {n} word{'s' * (n > 1)}": (
                (widths != n + 1) & ~has_backoff
            ),
            "the log probability must be a number, 0 or less": ~(log_p <= _ROUNDING),
            f"what follows a {n}-gram must be a log back-off": ~(log_backoff <= -LOG10_ZERO),
        }
        for k in np.flatnonzero(np.any(list(faults.values()), axis=0))[:1]:
            cause = next(cause for cause, found in faults.items() if found[k])
            raise self.fault(
                self._number + 1 + filled[k], f"{cause}; found {quoted(lines[filled[k]])}"
            )
        return Entries(
            fields.take(np.add.outer(np.arange(1, n + 1), first).ravel()),
            from_log10(np.minimum(log_p, 0)),
            from_log10(log_backoff),
            self._number + 1 + filled,
        )

    def _skip_preamble(self) -> None:
        for line in map(str.strip, islice(self._lines, _LONGEST_PREAMBLE)):
            self._number += 1
            if line == "\\data\\":
                return
            if line.startswith(("iARPA", "qARPA")):
                raise ModelError(
                    f"{self.name} is in IRSTLM's own {line[:5]} format. "
                    "Convert it to ARPA with IRSTLM's compile-lm."
                )
        raise ModelError(
            f"{self.name} is not an ARPA file: it does not open with \\data\\. "
            "To make a language model from text, use `noisychannel lm`."
        )

    def _advance(self) -> str:
        """Take the next line that is not blank."""
        for line in self._lines:
            self._number += 1
            if line.strip():
                self._heading = line.strip()
                return self._heading
        raise self.fault(self._number, "the file is cut short: it has no \\end\\")

    def _unexpected(self, wanted: str) -> ModelError:
        return self.fault(self._number, f"expected {quoted(wanted)}; found {quoted(self._heading)}")


def quoted(text: str) -> str:
    return f'"{text[:60]}…"' if len(text) > 60 else f'"{text}"'
