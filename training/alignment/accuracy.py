"""How well links A match gold links, of which S are sure and P sure or possible."""

from dataclasses import dataclass

from noisychannel_core.errors import InputError
from training.alignment.links import Links


@dataclass(frozen=True)
class LinkAccuracy:
    """Shares from 0 to 1. With nothing proposed precision is 1, and with nothing sure recall is."""

    precision: float  # |A ∩ P| / |A|
    recall: float  # |A ∩ S| / |S|
    f: float  # 1 / (α / precision + (1 − α) / recall)
    aer: float  # 1 − (|A ∩ P| + |A ∩ S|) / (|A| + |S|)


def accuracy(links: Links, sure: Links, possible: Links, alpha: float = 0.5) -> LinkAccuracy:
    """`possible` includes `sure`. The counts of all sentence pairs are pooled."""
    if not 0 <= alpha <= 1:
        raise InputError(f"alpha is {alpha}. Give the weight of precision, from 0 to 1.")
    proposed, needed = len(links.source), len(sure.source)
    allowed, found = links.in_common(possible), links.in_common(sure)
    precision = allowed / proposed if proposed else 1.0
    recall = found / needed if needed else 1.0
    mean = alpha * recall + (1 - alpha) * precision
    f = precision * recall / mean if mean else alpha * precision + (1 - alpha) * recall
    aer = 1 - (allowed + found) / (proposed + needed) if proposed + needed else 0.0
    return LinkAccuracy(precision, recall, f, aer)
