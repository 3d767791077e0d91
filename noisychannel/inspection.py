"""A look inside a model: its summary, and each word's tables."""

from typing import Any

import numpy as np

from noisychannel_core.arrays import Array
from noisychannel_core.vocabulary import NULL, UNKNOWN
from training.channel import Channel


def channel_summary(channel: Channel) -> dict[str, Any]:
    return {
        "source_words": len(channel.source_vocabulary) - 1,
        "target_words": len(channel.target_vocabulary) - 1,
        "word_pairs": len(channel.tables.targets),
        "p1": channel.tables.p1,
        "curve": [iteration._asdict() for iteration in channel.curve],
    }


def source_entry(channel: Channel, word: str, count: int) -> dict[str, Any] | None:
    """The target words that may generate a source word, by p(e|f). NULL is None."""
    tables, f = channel.tables, channel.source_vocabulary.id(word)
    if f == UNKNOWN:
        return None
    first, stop = np.clip(tables.offsets[f : f + 2], 0, len(tables.targets))
    entries = _highest(tables.inverse, np.arange(first, stop), count)
    words = channel.target_vocabulary.words
    return {"translations": _rows(channel, entries, tables.targets[entries], words)}


def target_entry(channel: Channel, word: str, count: int) -> dict[str, Any] | None:
    """The source words that a target word generates, by t(f|e), and its fertilities."""
    tables, e = channel.tables, channel.target_vocabulary.id(word)
    if e == UNKNOWN:
        return None
    entries = _highest(tables.t, np.flatnonzero(tables.targets == e), count)
    sources = np.searchsorted(tables.offsets, entries, side="right") - 1
    translations = _rows(channel, entries, sources, channel.source_vocabulary.words)
    return {"translations": translations, "fertility": tables.n[e].tolist()}


def _highest(values: Array, entries: Array, count: int) -> Array:
    return entries[np.argsort(-values[entries], kind="stable")[:count]]


def _rows(channel: Channel, entries: Array, ids: Array, words: list[str]) -> list[dict[str, Any]]:
    return [
        {
            "word": None if word_id == NULL else words[word_id],
            "t": float(channel.tables.t[entry]),
            "inverse": float(channel.tables.inverse[entry]),
        }
        for entry, word_id in zip(entries, ids, strict=True)
        if 0 <= word_id < len(words)
    ]
