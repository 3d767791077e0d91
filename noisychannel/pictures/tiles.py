"""Sentences as rows of words, each shaded by its surprisal."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from noisychannel.pictures.canvas import INK, ORANGE, SMALL, Canvas, label, number, widest, width_of

if TYPE_CHECKING:
    from noisychannel.language_model import WordScore

_HEIGHT, _GAP, _NARROWEST = 42, 3, 40
_DEEPEST, _DEEPEST_BITS = 0.7, 16  # the opacity that shades stop at, and where


def surprisal_tiles(rows: Sequence[tuple[str, Sequence[WordScore]]]) -> str:
    """Each row has a name, which may be empty. An unknown word has a dashed edge."""
    canvas = Canvas("The surprisal of each word, in bits")
    names = widest(label(name) for name, _ in rows)
    left = right = names + 10 if names else 0
    for r, (name, words) in enumerate(rows):
        x, y = left, r * (_HEIGHT + _GAP)
        canvas.text(left - 10, y + _HEIGHT / 2, label(name), "end")
        for word in words:
            x += _tile(canvas, x, y, word) + _GAP
        right = max(right, x)
    return canvas.svg(right, len(rows) * (_HEIGHT + _GAP))


def _tile(canvas: Canvas, x: float, y: float, word: WordScore) -> float:
    """Returns its width."""
    text = label(word.word)
    width = max(width_of(text) + 14, _NARROWEST)
    depth = 0.05 + (_DEEPEST - 0.05) * min(word.surprisal / _DEEPEST_BITS, 1)
    edge = {} if word.known else {"stroke": INK, "stroke_dasharray": "3 3"}
    canvas.box(x, y, width, _HEIGHT, rx=4, fill=ORANGE, fill_opacity=depth, **edge)
    canvas.text(x + width / 2, y + 13, text)
    canvas.text(x + width / 2, y + 31, number(word.surprisal, 1), font_size=SMALL)
    return width
