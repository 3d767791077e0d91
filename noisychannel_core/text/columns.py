"""Which rows of a table are pairs, and which two columns are their sides."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from noisychannel_core.errors import InputError, log
from noisychannel_core.text.corpus_format import CorpusFormat
from noisychannel_core.text.languages import LANGUAGE_CODES, language_code
from noisychannel_core.text.rows import BARS, SAMPLE_ROWS, Row, split_rows, usual_width

_TITLE_ROWS = 10  # at most, above a header
_SOURCE_WORDS = {"source", "src", "original", "input"}
_TARGET_WORDS = {"target", "tgt", "trg", "cible", "translation", "traduction", "output"}
_OTHER_HEADER_WORDS = {
    *("id", "no", "text", "sentence", "sentences", "segment", "word", "words", "term", "language"),
    *("lang", "version", "column", "col", "note", "notes", "comment", "reference"),
    *("texte", "phrase", "phrases", "mot", "mots", "terme", "langue", "colonne"),
}


def table_pairs(
    lines: Iterator[str], name: str, corpus_format: CorpusFormat
) -> Iterator[tuple[str, str]]:
    """A pair for each row below the header. A row whose sides are in doubt gives an empty one."""
    separator, rows = split_rows(lines, name)
    sample = list(islice(rows, SAMPLE_ROWS))
    header: list[str] = []
    if separator != BARS:
        header, sample = _without_heading(sample, separator != "\t", name, corpus_format)
    width = max(usual_width(row.cells for row in sample), len(header))
    source, target = _sides(header, sample, width, name, corpus_format)
    misfits, first_misfit = 0, 0
    for line, cells in chain(sample, rows):
        if max(source, target) < len(cells) and not "".join(cells[width:]).strip():
            yield cells[source].strip(" \t"), cells[target].strip(" \t")
            continue
        if "".join(cells).strip():
            misfits, first_misfit = misfits + 1, first_misfit or line
        yield "", ""
    if misfits:
        log.warning(
            f"{name}: {misfits:,} of the lines do not have {width} parts separated by "
            f"{separator!r}, and count as empty pairs. The first is line {first_misfit}."
        )


def _without_heading(
    rows: list[Row], is_csv: bool, name: str, corpus_format: CorpusFormat
) -> tuple[list[str], list[Row]]:
    """The header's cells if there is one, and the rows below it and below any title."""
    filled = (n for n, row in enumerate(rows) if sum(bool(c.strip()) for c in row.cells) > 1)
    first, second = next(filled, 0), next(filled, 0)
    for n in (first, second) if is_csv else (first,):  # a title may fill two cells
        if n < min(len(rows), _TITLE_ROWS) and _is_header(rows[n].cells, is_csv, corpus_format):
            log.info(f"{name}: line {rows[n].line} is a header, and the pairs start below it.")
            return rows[n].cells, rows[n + 1 :]
    if is_csv and 0 < first < _TITLE_ROWS:
        log.info(f"{name}: the pairs start on line {rows[first].line}, below a title.")
        return [], rows[first:]
    return [], rows


def _is_header(cells: Sequence[str], is_csv: bool, corpus_format: CorpusFormat) -> bool:
    names = {column.lower() for column in corpus_format.columns or () if isinstance(column, str)}
    if names:
        return names <= {cell.strip().lower() for cell in cells}
    labels = [label for cell in cells if (label := _label(cell, corpus_format))]
    # Two labels that mean the same, such as "mot" and "word", may as well be a pair.
    return len(set(labels)) > 1 or (is_csv and labels.count("other") > 1)


def _label(cell: str, corpus_format: CorpusFormat) -> str | None:
    """What a header's cell announces: a language, "source", "target" or "other"."""
    asked = [language_code(language) for language in corpus_format.languages]
    codes = LANGUAGE_CODES | dict(zip(asked, asked, strict=True))
    # Less any region: fr-CA, English (US).
    bare = re.sub(r"(?<=\b\w\w)[-_]\w\w$|(?<=\w\w\w) \([A-Z]\w{0,20}\)$", "", cell.strip())
    words = set(re.findall(r"[^\W\d_]+|[.?!]", bare.lower()))
    if not words or words - codes.keys() - _SOURCE_WORDS - _TARGET_WORDS - _OTHER_HEADER_WORDS:
        return None
    if languages := sorted(words & codes.keys(), key=lambda word: (len(word), word)):
        return codes[languages[-1]]
    return "source" if words & _SOURCE_WORDS else "target" if words & _TARGET_WORDS else "other"


def _sides(
    header: list[str], sample: list[Row], width: int, name: str, corpus_format: CorpusFormat
) -> tuple[int, int]:
    """As the user says; or as the header says; or the first two columns that hold words."""
    if corpus_format.columns:
        source, target = (_position(c, header, width, name) for c in corpus_format.columns)
        return source, target
    labels = [_label(cell, corpus_format) for cell in header]
    for pair in (map(language_code, corpus_format.languages), ("source", "target")):
        source, target = (labels.index(label) if label in labels else -1 for label in pair)
        if source != target and min(source, target) >= 0:
            return source, target
    if not any("".join(row.cells[2:width]).strip() for row in sample):
        return 0, 1
    worded = {
        n for row in sample for n, cell in enumerate(row.cells) if re.search(r"[^\W\d]", cell)
    }
    source, target = sorted(worded)[:2] if len(worded) > 1 else (0, 1)
    log.warning(
        f"{name} has {width} columns: taking column {source + 1} as the source "
        f"({corpus_format.source_lang}) and {target + 1} as the target "
        f"({corpus_format.target_lang}). Choose others with --columns, such as --columns 2,1."
    )
    return source, target


def _position(column: int | str, header: list[str], width: int, name: str) -> int:
    names = [cell.strip().lower() for cell in header]
    if isinstance(column, str) and column.lower() in names:
        return names.index(column.lower())
    if isinstance(column, int) and 1 <= column <= width:
        return column - 1
    raise InputError(
        f"{name} has no column {column!r}. "
        f"Give --columns two numbers from 1 to {width}, or two names from its header."
    )
