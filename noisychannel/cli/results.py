"""Results as lines of text or JSON."""

import json
import math
from collections.abc import Sequence
from typing import Any

from noisychannel_core.output import open_results


def as_json(value: Any) -> str:
    """On one line. JSON has no infinity, so the log of a zero probability is null."""
    text = json.dumps(_finite(value), ensure_ascii=False)
    return text.translate({mark: f"\\u{mark:04x}" for mark in (0x85, 0x2028, 0x2029)})


def ranked_lines(ranked: Sequence[tuple[str, float]], alone: bool) -> str:
    """An n-best list of (text, score): a line each if it stands alone, or else tabs on one line."""
    if alone and len(ranked) > 1:
        return "".join(f"{score:.2f}\t{text}\n" for text, score in ranked)
    return "\t".join(text for text, _ in ranked) + "\n"


def print_json(value: Any) -> None:
    with open_results(None) as results:
        print(as_json(value), file=results)


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
