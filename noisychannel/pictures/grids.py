"""Tables with a word on each row and column: heat maps, and alignment grids."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from noisychannel.pictures.canvas import (
    BLUE,
    FAINT,
    INK,
    ORANGE,
    SMALL,
    Canvas,
    label,
    widest,
    width_of,
)

Cell = tuple[int, int]  # row, column

_ROW = 30
_HEAT_COLUMN, _WIDEST_COLUMN = 52, 72
_DEEPEST = 0.7  # the opacity of probability 1, on which the ink can still be read


class Gold(NamedTuple):
    sure: Collection[Cell]
    possible: Collection[Cell]  # may include the sure links


class _Grid:
    """Draws the headings and the rules. Headings too wide for their columns are slanted."""

    def __init__(
        self, canvas: Canvas, rows: Sequence[str], columns: Sequence[str], column_width: float
    ) -> None:
        rows, columns = [*map(label, rows)], [*map(label, columns)]
        slanted = widest(columns) > column_width
        reach = 0.71 * widest(columns) if slanted else 0
        self._left, self._top, self._column = widest(rows) + 10, reach + 22, column_width
        right, bottom = self.corner(len(rows), len(columns))
        self.width, self.height = right + max(reach - column_width / 2, 0), bottom

        for r, word in enumerate(rows):
            canvas.text(self._left - 10, self.centre(r, 0)[1], word, "end")
        for c, word in enumerate(columns):
            x, y = self.centre(0, c)[0], self._top - 12
            if slanted:
                canvas.text(x, y, word, "start", transform=f"rotate(-45 {x:.1f} {y:.1f})")
            else:
                canvas.text(x, y, word)
        for r in range(len(rows) + 1):
            canvas.line(*self.corner(r, 0), *self.corner(r, len(columns)), opacity=FAINT)
        for c in range(len(columns) + 1):
            canvas.line(*self.corner(0, c), *self.corner(len(rows), c), opacity=FAINT)

    def corner(self, row: float, column: float) -> tuple[float, float]:
        return self._left + column * self._column, self._top + row * _ROW

    def centre(self, row: int, column: int) -> tuple[float, float]:
        return self.corner(row + 0.5, column + 0.5)


def heat_map(
    description: str, rows: Sequence[str], columns: Sequence[str], cells: Mapping[Cell, float]
) -> str:
    """Probabilities, each as a shade and as a number."""
    canvas = Canvas(description)
    column_width = min(max(widest(columns) + 10, _HEAT_COLUMN), _WIDEST_COLUMN)
    grid = _Grid(canvas, rows, columns, column_width)
    for cell, p in cells.items():
        canvas.box(*grid.corner(*cell), column_width, _ROW, rx=0, fill=BLUE, opacity=_DEEPEST * p)
        canvas.text(*grid.centre(*cell), f"{p:.2f}")
    return canvas.svg(grid.width, grid.height)


def alignment_grid(
    source: Sequence[str], target: Sequence[str], links: Collection[Cell], gold: Gold | None = None
) -> str:
    """A row for each source word. Against `gold`, links are right, wrong or missed by shape."""
    canvas = Canvas(f"Alignment of “{' '.join(source)}” with “{' '.join(target)}”")
    grid = _Grid(canvas, source, target, _ROW)
    if gold is None:
        for link in links:
            _mark(canvas, "link", *grid.centre(*link))
        return canvas.svg(grid.width, grid.height)

    allowed = {*gold.sure, *gold.possible}
    for link in sorted(allowed):
        _mark(canvas, "sure" if link in gold.sure else "possible", *grid.centre(*link))
    for link in links:
        _mark(canvas, "link" if link in allowed else "wrong link", *grid.centre(*link))
    x, y = 0.0, grid.height + _ROW
    for kind in "link", "wrong link", "sure", "possible":
        _mark(canvas, kind, x + _ROW / 2, y)
        canvas.note(x + _ROW + 2, y, kind, "start")
        x += _ROW + width_of(kind, SMALL) + 12
    return canvas.svg(max(grid.width, x), y + _ROW / 2)


def _mark(canvas: Canvas, kind: str, x: float, y: float) -> None:
    if kind == "link":
        canvas.box(x - 7, y - 7, 14, 14, fill=BLUE)
    elif kind == "wrong link":
        canvas.line(x - 6, y - 6, x + 6, y + 6, stroke=ORANGE, stroke_width=3)
        canvas.line(x - 6, y + 6, x + 6, y - 6, stroke=ORANGE, stroke_width=3)
    else:
        dashes = "none" if kind == "sure" else "2 3"
        canvas.box(x - 11, y - 11, 22, 22, fill="none", stroke=INK, stroke_dasharray=dashes)
