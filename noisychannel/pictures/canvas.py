"""A sheet to draw on. Text enters only through ElementTree, so markup in it stays text.

A picture is dark ink on white paper. A page restyles it by setting `color` and hiding `.paper`;
the two accents are mid-tones, which suit a light page and a dark one.
"""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element, SubElement, tostring

INK, BLUE, ORANGE = "currentColor", "#3d85cc", "#dd7a2a"
FAINT, MUTED = 0.16, 0.72  # opacities of ink, for rules and for minor labels
SIZE, SMALL = 14, 12  # of text
MARGIN = 8
NULL = "(NULL)"

_LONGEST_LABEL = 28
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


class Canvas:
    """A keyword such as `stroke_width` is the attribute `stroke-width`."""

    def __init__(self, description: str) -> None:
        self._root = Element("svg", {"aria-label": _legal(description)})
        self._paper = SubElement(self._root, "rect", {"class": "paper", "fill": "white"})

    def add(self, tag: str, **attributes: float | str) -> Element:
        return SubElement(self._root, tag, _spelt(attributes))

    def text(
        self, x: float, y: float, text: str, anchor: str = "middle", **style: float | str
    ) -> None:
        """`y` is the middle of the line."""
        self.add("text", x=x, y=y, dy=".35em", text_anchor=anchor, **style).text = _legal(text)

    def note(self, x: float, y: float, text: str, anchor: str = "middle") -> None:
        self.text(x, y, text, anchor, font_size=SMALL, opacity=MUTED)

    def line(self, x1: float, y1: float, x2: float, y2: float, **style: float | str) -> None:
        self.add("line", x1=x1, y1=y1, x2=x2, y2=y2, **{"stroke": INK, **style})

    def box(self, x: float, y: float, width: float, height: float, **style: float | str) -> None:
        self.add("rect", x=x, y=y, width=width, height=height, **{"rx": 2, **style})

    def svg(self, width: float, height: float) -> str:
        """The drawing lies between (0, 0) and (width, height). A margin is added."""
        size = {"width": math.ceil(width) + 2 * MARGIN, "height": math.ceil(height) + 2 * MARGIN}
        self._paper.attrib |= _spelt({"x": -MARGIN, "y": -MARGIN, **size})
        self._root.attrib |= _spelt(
            {
                "xmlns": "http://www.w3.org/2000/svg",
                "role": "group",
                **size,
                "viewBox": f"{-MARGIN} {-MARGIN} {size['width']} {size['height']}",
                "font_family": "system-ui, sans-serif",
                "font_size": SIZE,
                "color": "#1d2530",
                "fill": INK,
            }
        )
        return tostring(self._root, encoding="unicode")


def label(word: str) -> str:
    """A very long word loses its middle: a path or an address is known by its two ends."""
    half = _LONGEST_LABEL // 2
    return word if len(word) <= _LONGEST_LABEL else f"{word[: half - 1]}…{word[-half:]}"


def width_of(text: str, size: float = SIZE) -> float:
    """A generous estimate, since the viewer chooses the font."""
    return size * sum(map(_ems, text))


def widest(texts: Iterable[str], size: float = SIZE) -> float:
    return max((width_of(text, size) for text in texts), default=0)


def number(value: float, decimals: int = 2) -> str:
    """Adding 0.0 takes the sign off a negative zero."""
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("inf", "∞").replace("-", "−")


def _ems(character: str) -> float:
    if character in "mwMW@%…" or unicodedata.east_asian_width(character) in "WF":
        return 1.0
    if character in "fijlrtI.,;:'!|() -":
        return 0.38
    return 0.64 if character.islower() or character.isdigit() else 0.78


def _legal(text: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", text)


def _spelt(attributes: Mapping[str, float | str]) -> dict[str, str]:
    return {
        name.replace("_", "-"): value if isinstance(value, str) else str(round(value, 2))
        for name, value in attributes.items()
    }
