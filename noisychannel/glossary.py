"""Terms that must be translated as the user says."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from noisychannel.text_processing import TextProcessing
from noisychannel_core.errors import InputError
from noisychannel_core.limits import TERM_TOKENS, refuse_past
from noisychannel_core.text.lines import encoding_if_needed, read_lines
from noisychannel_core.text.rows import split_rows
from noisychannel_core.text.streams import FilePath

Terms: TypeAlias = Mapping[str, str] | FilePath


class Term(NamedTuple):
    span: range  # in a source sentence
    tokens: list[str]  # its translation, as the model sees it
    typed: list[str]  # ... and as it must be written


class Glossary:
    def __init__(self, terms: Terms, text: TextProcessing, encoding: str | None = None) -> None:
        self._targets: dict[tuple[str, ...], tuple[list[str], list[str]]] = {}
        for place, source, target in _entries(terms, encoding):
            key = tuple(text.source.tokenize(source))
            translation = text.target.tokenize(target), text.target.split(target)
            if not key or not translation[0]:
                raise InputError(f"{place} lacks a side. Give a term, a tab, and its translation.")
            refuse_past(TERM_TOKENS, max(len(key), len(translation[0])), place)
            if self._targets.setdefault(key, translation) != translation:
                raise InputError(f"{place} gives {source!r} a second translation. Keep one.")
        self._longest = max(map(len, self._targets), default=0)

    def terms_in(self, tokens: Sequence[str]) -> Iterator[Term]:
        """From left to right, the longest first."""
        key, start = tuple(tokens), 0
        while start < len(key):
            stops = range(min(start + self._longest, len(key)), start, -1)
            stop = next((stop for stop in stops if key[start:stop] in self._targets), None)
            if stop:
                yield Term(range(start, stop), *self._targets[key[start:stop]])
            start = stop or start + 1


def _entries(terms: Terms, encoding: str | None) -> Iterator[tuple[str, str, str]]:
    """Where each term stands, the term, and its translation."""
    if isinstance(terms, Mapping):
        yield from ((f"The glossary's {term!r}", term, target) for term, target in terms.items())
        return
    _, rows = split_rows(read_lines(terms, encoding_if_needed(terms, encoding)), str(terms))
    for number, cells in rows:
        if any(cell.strip() for cell in cells):
            source, target, *_ = [*cells, ""]
            yield f"{terms}, line {number}", source, target
