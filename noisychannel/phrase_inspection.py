"""A look inside a phrase table."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from noisychannel_core.arrays import Int64s
from noisychannel_core.sentences import Sentences
from noisychannel_core.vocabulary import Vocabulary
from training.phrases.table import LONGEST, SCORES, PhraseChannel

_TRANSLATION, _INVERSE = SCORES.index("translation"), SCORES.index("inverse")


def phrase_summary(channel: PhraseChannel) -> dict[str, Any]:
    return {
        "source_words": len(channel.source_vocabulary) - 1,
        "target_words": len(channel.target_vocabulary) - 1,
        "source_phrases": channel.phrases.sources.size,
        "phrase_pairs": channel.phrases.targets.size,
        "curve": [],
    }


def source_phrase(
    channel: PhraseChannel, words: Sequence[str], count: int
) -> dict[str, Any] | None:
    """Its translations, by p(e|f)."""
    table = channel.phrases
    rows = _find(table.sources, channel.source_vocabulary, words)
    if len(rows) == 0:
        return None
    entries = np.arange(*np.clip(table.offsets[rows[0] : rows[0] + 2], 0, len(table.scores)))
    entries = entries[np.argsort(-table.scores[entries, _INVERSE], kind="stable")[:count]]
    return _listed(channel, entries, _texts(table.targets, channel.target_vocabulary, entries))


def target_phrase(
    channel: PhraseChannel, words: Sequence[str], count: int
) -> dict[str, Any] | None:
    """The source phrases that it is a translation of, by p(f|e)."""
    table = channel.phrases
    entries = _find(table.targets, channel.target_vocabulary, words)
    if len(entries) == 0:
        return None
    entries = entries[np.argsort(-table.scores[entries, _TRANSLATION], kind="stable")[:count]]
    rows = np.searchsorted(table.offsets[1:-1], entries, side="right")
    return _listed(channel, entries, _texts(table.sources, channel.source_vocabulary, rows))


def _find(phrases: Sentences, vocabulary: Vocabulary, words: Sequence[str]) -> Int64s:
    starts = phrases.offsets[:-1]
    inside = (starts >= 0) & (starts <= len(phrases.ids) - len(words))
    found = np.flatnonzero(inside & (phrases.lengths == len(words)))
    for k, word in enumerate(vocabulary.encode(words)):
        found = found[phrases.ids[starts[found] + k] == word]
    return found


def _texts(phrases: Sentences, vocabulary: Vocabulary, chosen: Int64s) -> list[str]:
    """What a damaged table holds is shown as far as it can be."""
    spans = (phrases.ids[slice(*phrases.offsets[k : k + 2])][:LONGEST] for k in chosen)
    return [" ".join(vocabulary.decode(ids.clip(0, len(vocabulary) - 1))) for ids in spans]


def _listed(channel: PhraseChannel, entries: Int64s, texts: list[str]) -> dict[str, Any]:
    table = channel.phrases
    probabilities = np.exp(np.minimum(table.scores[entries][:, [_TRANSLATION, _INVERSE]], 0))
    rows = zip(texts, probabilities.tolist(), table.counts[entries, -1].tolist(), strict=True)
    return {
        "translations": [
            {"word": text, "t": t, "inverse": inverse, "count": count}
            for text, (t, inverse), count in rows
        ]
    }
