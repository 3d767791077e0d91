"""The lines of a one-file corpus as rows of cells: split at `|||`, at tabs, or as CSV."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, repeat
from typing import NamedTuple

from noisychannel_core.errors import InputError

SAMPLE_ROWS = 200
BARS = "|||"

_ALL_QUOTED = re.compile(r'("[^"\t]*")+(\t("[^"\t]*")+)+')
_QUOTED_BY_SPREADSHEET = re.compile(r'"[^"]*(""[^"]*)+"')


class Row(NamedTuple):
    line: int
    cells: list[str]


def split_rows(lines: Iterator[str], name: str) -> tuple[str, Iterator[Row]]:
    """The separator that the first lines show, and all the rows."""
    blanks, sample = 0, []
    for line in lines:
        if line.strip():
            sample = [line, *islice(lines, SAMPLE_ROWS)]
            break
        blanks += 1
    filled = [line for line in sample if line.strip()]
    separator = _separator(filled, name) if filled else BARS
    lines = chain(repeat("", blanks), sample, lines)
    if separator in ",;" or (separator == "\t" and all(map(_ALL_QUOTED.fullmatch, filled))):
        return separator, _csv_rows(lines, separator, name)
    split = _split_at_bars if separator == BARS else _split_at_tabs
    return separator, (Row(number, split(line)) for number, line in enumerate(lines, 1))


def usual_width(rows: Iterable[Sequence[str]]) -> int:
    """The commonest number of cells, among rows that have several. Of equals, the least."""
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    return max(sorted(widths), key=widths.__getitem__, default=2)


def _separator(sample: list[str], name: str) -> str:
    is_csv = bool(re.search(r"\.csv(\.\w+)?$", name, re.IGNORECASE))
    shares = {mark: sum(mark in line for line in sample) / len(sample) for mark in ("\t", BARS)}
    if shares[BARS] == shares["\t"] and all(f"\t{BARS}\t" in line for line in sample):
        return BARS
    csv_shares = {mark: _csv_share(sample, mark, is_csv) for mark in ";,"}
    if is_csv:
        shares = csv_shares | shares
    elif max(shares.values()) < 0.5:
        shares |= {mark: share for mark, share in csv_shares.items() if share >= 0.7}
    separator = max(shares, key=shares.__getitem__)
    if shares[separator] < (0.01 if is_csv else 0.3):
        raise InputError(
            f"{name} does not hold pairs: most lines have no `|||`, tab or CSV separator. "
            "If it is one side of a corpus, give the other side's file too."
        )
    return separator


def _csv_share(sample: list[str], separator: str, is_csv: bool) -> float:
    """The share of rows that this separator cuts into the usual number of cells."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(csv.reader((line.replace("\r", " ") for line in sample), delimiter=separator))
    width = usual_width(rows)
    # In prose a space follows the comma. A spreadsheet writes none.
    weight_of_prose = 0.5 if is_csv else 0.0
    weights = (weight_of_prose if row[1][:1] == " " else 1.0 for row in rows if len(row) == width)
    return sum(weights) / max(len(rows), 1)


def _split_at_bars(line: str) -> list[str]:
    cells = line.split(BARS)
    if len(cells) > 2 and line.count(f" {BARS} ") == 1:
        return line.split(f" {BARS} ")
    return cells


def _split_at_tabs(line: str) -> list[str]:
    """Quotes are text here, unless doubled ones inside show that a spreadsheet added them."""
    cells = line.split("\t")
    if '""' not in line:
        return cells
    return [
        cell[1:-1].replace('""', '"') if _QUOTED_BY_SPREADSHEET.fullmatch(cell) else cell
        for cell in cells
    ]


def _csv_rows(lines: Iterable[str], separator: str, name: str) -> Iterator[Row]:
    """Strictly, since a quote that never closes would swallow the rows after it."""
    ended_lines = (line.replace("\r", " ") + "\n" for line in lines)
    reader = csv.reader(ended_lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield Row(line, [cell.replace("\n", " ") for cell in cells])
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{name}, line {line} is not valid CSV: {error}. "
            'Put a cell that holds quotes in quotes, and double those inside: "a ""b"" c".'
        ) from None
