"""Horizontal bars, each with its name and its figure."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from noisychannel.pictures.canvas import (
    BLUE,
    MUTED,
    ORANGE,
    SMALL,
    Canvas,
    label,
    widest,
    width_of,
)

_LENGTH, _THICKNESS, _GAP = 190, 15, 9


class Bar(NamedTuple):
    name: str  # none for a bar that is paired with the one above
    length: float  # from 0, to either side. An infinite one runs off the scale.
    figure: str


def bars(description: str, rows: Sequence[Bar], pair: tuple[str, str] | None = None) -> str:
    """`pair` names the two bars of each pair. The second is hollow."""
    canvas = Canvas(description)
    finite = [0.0, *(bar.length for bar in rows if math.isfinite(bar.length))]
    low, high = min(finite), max(finite)
    scale = _LENGTH / (high - low or 1)
    left = widest(label(bar.name) for bar in rows) + 10
    zero = left - low * scale
    width = left + _LENGTH + 12 + widest((bar.figure for bar in rows), SMALL)

    y = top = _legend(canvas, left, pair) if pair else 0.0
    for bar in rows:
        y += _GAP if bar.name else 2
        middle = y + _THICKNESS / 2
        canvas.text(left - 10, middle, label(bar.name), "end")
        canvas.text(width, middle, bar.figure, "end", font_size=SMALL)
        if math.isfinite(bar.length):
            x = zero + min(bar.length, 0) * scale
            _bar(canvas, x, y, abs(bar.length) * scale, hollow=not bar.name)
        else:
            canvas.line(left, middle, left + _LENGTH, middle, stroke_dasharray="2 4", opacity=MUTED)
        y += _THICKNESS
    canvas.line(zero, top + _GAP / 2, zero, y + _GAP / 2, opacity=MUTED)
    return canvas.svg(width, y + _GAP / 2)


def _bar(canvas: Canvas, x: float, y: float, length: float, hollow: bool) -> None:
    if hollow:
        canvas.box(x, y + 1, length, _THICKNESS - 2, fill="none", stroke=ORANGE, stroke_width=2)
    else:
        canvas.box(x, y, length, _THICKNESS, fill=BLUE)


def _legend(canvas: Canvas, x: float, names: tuple[str, str]) -> float:
    """Returns its height."""
    for k, name in enumerate(names):
        _bar(canvas, x, 0, _THICKNESS, hollow=k == 1)
        canvas.note(x + _THICKNESS + 6, _THICKNESS / 2, name, "start")
        x += _THICKNESS + width_of(name, SMALL) + 22
    return _THICKNESS + 4
