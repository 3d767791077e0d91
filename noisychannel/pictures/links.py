"""Two sentences, with lines between their words."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import accumulate

from noisychannel.pictures.canvas import BLUE, NULL, ORANGE, Canvas, label, width_of

_SIZE, _GAP = 17, 20
_LEFT = 30  # room for the names of the rows
_SOURCE_Y, _TARGET_Y, _FERTILITY_Y = 10, 100, 126


def links(
    source: Sequence[str], target: Sequence[str], linked: Collection[tuple[int, int]], null: bool
) -> str:
    """With `null`, as Model 3 has it: NULL generates the unlinked words, and each word has a φ."""
    canvas = Canvas(f"Links from “{' '.join(source)}” to “{' '.join(target)}”")
    if null:
        unlinked = sorted(set(range(len(source))).difference(j for j, _ in linked))
        linked = [*((j, 0) for j in unlinked), *((j, i + 1) for j, i in linked)]
        target = [NULL, *target]
    source, target = [*map(label, source)], [*map(label, target)]
    width = max(sum(_widths(source)), sum(_widths(target)))
    above, below = _centres(source, width), _centres(target, width)

    for j, i in linked:
        style = (
            {"stroke": ORANGE, "stroke_dasharray": "5 4"} if null and i == 0 else {"stroke": BLUE}
        )
        canvas.line(above[j], _SOURCE_Y + 16, below[i], _TARGET_Y - 16, stroke_width=1.8, **style)
    for name, y, words, centres in ("f", _SOURCE_Y, source, above), ("e", _TARGET_Y, target, below):
        canvas.note(0, y, name, "start")
        for x, word in zip(centres, words, strict=True):
            canvas.text(x, y, word, font_size=_SIZE)
    if not null:
        return canvas.svg(_LEFT + width, _TARGET_Y + 10)

    fertility = Counter(i for _, i in linked)
    canvas.note(0, _FERTILITY_Y, "φ", "start")
    for i, x in enumerate(below):
        if i and fertility[i] != 1:
            canvas.add("circle", cx=x, cy=_FERTILITY_Y, r=10, fill=ORANGE, opacity=0.35)
        canvas.note(x, _FERTILITY_Y, str(fertility[i]))
    return canvas.svg(_LEFT + width, _FERTILITY_Y + 10)


def _widths(words: Sequence[str]) -> list[float]:
    return [width_of(word, _SIZE) + _GAP for word in words]


def _centres(words: Sequence[str], width: float) -> list[float]:
    """The shorter sentence is spread to the width of the longer."""
    widths = _widths(words)
    stretch = width / (sum(widths) or 1)
    ends = accumulate(widths)
    return [_LEFT + stretch * (end - own / 2) for end, own in zip(ends, widths, strict=True)]
