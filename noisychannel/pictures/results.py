"""The pictures of the API's results."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from noisychannel.pictures.bars import Bar, bars
from noisychannel.pictures.canvas import NULL, number
from noisychannel.pictures.curves import curves
from noisychannel.pictures.grids import heat_map
from noisychannel.pictures.links import links
from noisychannel_core.errors import InputError

if TYPE_CHECKING:
    from noisychannel import EmState, PairScore, Perplexity, Translation

_FERTILITIES_SHOWN = 5


def word_links(pair: Translation | PairScore) -> str:
    has_null = "null" in pair.features
    return links(pair.source_tokens, pair.target_tokens, pair.alignment, has_null)


def factors(weights: Mapping[str, float], best: Translation, yours: PairScore | None = None) -> str:
    """Each feature's weighted share of the score, unless it has none."""
    compared = [best.features, yours.features] if yours and yours.features else [best.features]
    rows: list[Bar] = []
    for name, weight in weights.items():
        shares = [weight * features.get(name, 0) for features in compared]
        if any(shares):
            rows += map(Bar, [name, ""], shares, map(number, shares))
    pair = ("the decoder's", "yours") if len(compared) == 2 else None
    return bars("Each factor's share of the score", rows, pair)


def perplexity_ranking(results: Iterable[Perplexity]) -> str:
    """Best first. The length of a bar is the log of its figure: the bits for each word."""
    ranked = sorted(results, key=lambda result: result.perplexity)
    rows = [Bar(r.model, r.bits_per_word, number(r.perplexity, 1)) for r in ranked]
    return bars("Perplexity, on a logarithmic scale", rows)


def training_curve(curve: Sequence[Mapping[str, Any]]) -> str:
    """`curve` is that of `Model.summary`."""
    if not curve:
        raise InputError("This model keeps no training curve. Give one that EM trained as Model 3.")
    lines = {"perplexity": [point["perplexity"] for point in curve]}
    held_out = [point["held_out_perplexity"] for point in curve]
    if None not in held_out:
        lines["held out"] = held_out
    return curves(lines, [point["model"] for point in curve], first=1)


def probabilities(description: str, named: Iterable[tuple[str | None, float]]) -> str:
    return bars(description, [Bar(name or NULL, p, number(p, 3)) for name, p in named])


def fertilities(n: Sequence[float]) -> str:
    shown = enumerate(n[:_FERTILITIES_SHOWN])
    return probabilities("n(φ|e)", ((f"φ = {phi}", p) for phi, p in shown))


def t_table(state: EmState) -> str:
    """A row for each target word, which sums to 1. Words that never meet have an empty cell."""
    sources = list(dict.fromkeys(f for row in state.t.values() for f in row))
    column = {f: c for c, f in enumerate(sources)}
    cells = {(r, column[f]): t for r, row in enumerate(state.t.values()) for f, t in row.items()}
    return heat_map("t(f|e)", [e or NULL for e in state.t], sources, cells)


def posteriors(state: EmState, pair: int, source: Sequence[str], target: Sequence[str]) -> str:
    """Laid out as `t_table` is. Here each column sums to 1."""
    first = 0 if None in state.t else 1
    columns = enumerate(state.posteriors[pair])
    cells = {(i, j): p for j, column in columns for i, p in enumerate(column[first:])}
    return heat_map("The probability of each link", [NULL, *target][first:], source, cells)
