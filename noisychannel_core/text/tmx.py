"""Pairs from TMX, the XML format of translation memories."""

import re
from collections.abc import Iterable, Iterator
from typing import NoReturn
from xml.parsers import expat

from noisychannel_core.errors import InputError
from noisychannel_core.limits import LINE_BYTES, refuse_past
from noisychannel_core.text.encoding import decode, wide_encoding
from noisychannel_core.text.languages import language_code
from noisychannel_core.text.streams import Stream

_FORMATTING_CODES = ("bpt", "ept", "it", "ph", "ut")  # elements whose content is not text


def is_tmx(stream: Stream) -> bool:
    start = stream.head.replace(b"\0", b"")  # so that UTF-16 matches too
    return bool(re.match(rb"[\x80-\xff\s]*<(\?xml|!--|!DOCTYPE|tmx\b)", start))


def tmx_pairs(
    stream: Stream, languages: tuple[str, str], encoding: str | None
) -> Iterator[tuple[str, str]]:
    """A pair for each translation unit. A side that a unit lacks is empty."""
    found: set[str] = set()
    encoding = encoding or wide_encoding(stream.head)  # or else the one that the file declares
    blocks = decode(stream, encoding) if encoding else stream.blocks
    for unit in _UnitParser(stream.name).units(blocks):
        found.update(unit)
        yield _segment(unit, languages[0]), _segment(unit, languages[1])
    if found and not set(map(language_code, languages)) <= set(map(language_code, found)):
        raise InputError(
            f"{stream.name} has the languages {', '.join(sorted(found)[:30])}, not "
            f"{' and '.join(languages)}. Choose two with --source-lang and --target-lang."
        )


def _segment(unit: dict[str, str], language: str) -> str:
    """In exactly this language if there is one, or else in any variety of it."""
    varieties = (
        text for tag, text in unit.items() if language_code(tag) == language_code(language)
    )
    return unit.get(language.lower().replace("_", "-")) or next(varieties, "")


class _UnitParser:
    """Expat opens no other file unless it is given a handler to, and we refuse all entities."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._finished: list[dict[str, str]] = []
        self._unit: dict[str, str] = {}  # language tag to text
        self._language = ""
        self._text: list[str] = []
        self._in_text: list[bool] = []  # for each open element
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._characters
        self._parser.EntityDeclHandler = self._parser.SkippedEntityHandler = self._entity

    def units(self, blocks: Iterable[bytes | str]) -> Iterator[dict[str, str]]:
        unit_size = 0
        for block in blocks:
            self._parse(block, final=False)
            unit_size = 0 if self._finished else unit_size + len(block)
            refuse_past(LINE_BYTES, unit_size, self._place())
            yield from self._finished
            self._finished.clear()
        self._parse(b"", final=True)
        yield from self._finished

    def _parse(self, block: bytes | str, final: bool) -> None:
        try:
            self._parser.Parse(block, final)
        except InputError:
            raise
        except (expat.ExpatError, LookupError, ValueError) as error:  # the last two: its encoding
            cause = str(error).partition(": line")[0]
            raise InputError(
                f"{self._place()} is not valid XML: {cause}. Export it again, or give --encoding."
            ) from None

    def _place(self) -> str:
        return f"{self._name}, line {self._parser.CurrentLineNumber}"

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if not self._in_text and tag != "tmx":
            raise InputError(f"{self._name} is XML but not TMX. Export it as TMX or as text.")
        if tag == "tuv":
            language = attributes.get("xml:lang") or attributes.get("lang", "")
            self._language = language.lower().replace("_", "-")
        inherits = tag not in _FORMATTING_CODES and self._in_text[-1:] == [True]
        self._in_text.append(tag == "seg" or inherits)

    def _characters(self, text: str) -> None:
        if self._in_text[-1]:
            self._text.append(text)

    def _end(self, tag: str) -> None:
        self._in_text.pop()
        if tag == "seg":
            text = re.sub(r"[ \t\r\n]+", " ", "".join(self._text)).strip(" ")
            self._unit.setdefault(self._language, text)
            self._text.clear()
        elif tag == "tu":
            self._finished.append(self._unit)
            self._unit = {}

    def _entity(self, name: str, *details: object) -> NoReturn:
        raise InputError(
            f"{self._place()} has the XML entity {name!r}, which TMX does not allow. "
            "Write its text in its place."
        )
