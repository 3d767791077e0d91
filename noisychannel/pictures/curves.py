"""A figure over the iterations of EM."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby

from noisychannel.pictures.canvas import (
    BLUE,
    FAINT,
    INK,
    MUTED,
    ORANGE,
    SMALL,
    Canvas,
    width_of,
)

_LEFT, _RIGHT, _TOP, _BOTTOM = 48, 420, 46, 206
_STYLES = (BLUE, "none"), (ORANGE, "6 4")  # each line's colour and dashes


def curves(
    lines: Mapping[str, Sequence[float]],
    models: Sequence[str],
    *,
    first: int = 0,
    current: int | None = None,
) -> str:
    """One or two named lines. Point k is iteration `first + k`, of `models[k]`.

    The scale is logarithmic if the figures span more than a factor of 20.
    """
    canvas = Canvas(f"{' and '.join(lines)}, by iteration")
    values = [value for line in lines.values() for value in line if math.isfinite(value)]
    axis = _Axis(min(values, default=0), max(values, default=1))
    step = (_RIGHT - _LEFT) / len(models)
    xs = [_LEFT + (k + 0.5) * step for k in range(len(models))]

    for tick in axis.ticks:
        canvas.line(_LEFT, axis.y(tick), _RIGHT, axis.y(tick), opacity=FAINT)
        canvas.note(_LEFT - 6, axis.y(tick), f"{tick:,g}", "end")
    for k in range(0, len(xs), math.ceil(len(xs) / 16)):
        canvas.note(xs[k], _BOTTOM + 14, str(first + k))
    canvas.note((_LEFT + _RIGHT) / 2, _BOTTOM + 32, "iteration")
    _stages(canvas, models, step)

    legend_x = float(_LEFT)
    for (name, line), (colour, dashes) in zip(lines.items(), _STYLES, strict=False):
        style = {"stroke": colour, "stroke_width": "2", "stroke_dasharray": dashes}
        points = [(x, axis.y(v)) for x, v in zip(xs, line, strict=True) if math.isfinite(v)]
        spelt = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
        canvas.add("polyline", points=spelt, fill="none", **style)
        for x, y in points:
            canvas.add("circle", cx=x, cy=y, r=min(3, step / 3), fill=colour)
        if current is not None:
            y = axis.y(line[current])
            canvas.add("circle", cx=xs[current], cy=y, r=7, fill="none", stroke=INK, stroke_width=2)
        canvas.line(legend_x, 7, legend_x + 18, 7, **style)
        canvas.text(legend_x + 24, 7, name, "start")
        legend_x += width_of(name) + 44
    return canvas.svg(_RIGHT, _BOTTOM + 38)


def _stages(canvas: Canvas, models: Sequence[str], step: float) -> None:
    """Each model's name, over its iterations if there is room."""
    x = float(_LEFT)
    for model, run in groupby(models):
        width = step * len(list(run))
        if x > _LEFT:
            canvas.line(x, _TOP - 20, x, _BOTTOM, stroke_dasharray="2 4", opacity=MUTED)
        if width_of(model, SMALL) < width:
            canvas.note(x + width / 2, _TOP - 14, model)
        x += width


class _Axis:
    """Round ticks that enclose the figures."""

    def __init__(self, low: float, high: float) -> None:
        self._logarithmic = low >= 1 and high > 20 * low
        if self._logarithmic:
            powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
            self.ticks = [10.0**power for power in powers]
        else:
            rough = max(high - low, high / 100, 0.01) / 4
            unit = 10.0 ** math.floor(math.log10(rough))
            step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= rough)
            start = math.floor(low / step)
            self.ticks = [
                k * step for k in range(start, max(math.ceil(high / step), start + 1) + 1)
            ]

    def y(self, value: float) -> float:
        low, high = self.ticks[0], self.ticks[-1]
        if self._logarithmic:
            value, low, high = map(math.log, (value, low, high))
        return _BOTTOM - (_BOTTOM - _TOP) * (value - low) / (high - low)
