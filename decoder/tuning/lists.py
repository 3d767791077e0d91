"""N-best lists as the optimiser sees them: no words, only features and BLEU's statistics."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from decoder.candidates import Candidates
from decoder.tuning.bleu import statistics
from noisychannel_core.arrays import Float64s, Int32s, Int64s
from noisychannel_core.sentences import Sentences, offsets_of
from noisychannel_core.vocabulary import Vocabulary

_LOG_ZERO = -1e4  # an unsmoothed language model gives -inf, and 0 · -inf has no value


class NBestList(NamedTuple):
    """Rival translations of one line."""

    features: Float64s  # [candidates, features]
    statistics: Int32s  # [candidates, BLEU's columns]

    @classmethod
    def of(cls, sentences: Sequence[Candidates], reference: Sequence[str]) -> "NBestList":
        """Candidate k of a line joins candidate k of each of its sentences, or else the last."""
        ranks = np.arange(max(map(len, sentences)))
        chosen = [np.minimum(ranks, len(candidates) - 1) for candidates in sentences]
        features = np.sum([c.features[k] for c, k in zip(sentences, chosen, strict=True)], axis=0)

        words = Vocabulary()
        reference_ids = words.add(reference)
        parts = [_spelt(c, words).take(k) for c, k in zip(sentences, chosen, strict=True)]
        return cls(np.maximum(features, _LOG_ZERO), statistics(_joined(parts), reference_ids))

    def merged(self, other: "NBestList") -> "NBestList":
        """Without repeats, which the sum of their features gives away."""
        both = Pool.of([self, other])
        _, kept = np.unique(both.features.sum(axis=1), return_index=True)
        return NBestList(both.features[kept], both.statistics[kept])


class Pool(NamedTuple):
    """The lists of a whole dev set. That of line s is rows offsets[s] to offsets[s + 1]."""

    features: Float64s  # [candidates, features]
    statistics: Int32s  # [candidates, BLEU's columns]
    offsets: Int64s  # [lines + 1]

    @classmethod
    def of(cls, lists: Sequence[NBestList]) -> "Pool":
        features, statistics = map(np.concatenate, zip(*lists, strict=True))
        return cls(features, statistics, offsets_of(np.array([len(one.features) for one in lists])))


def _spelt(candidates: Candidates, words: Vocabulary) -> Sentences:
    """The targets in another vocabulary. A copied word, which the model has no id for, gets one."""
    places, inverse = np.unique(candidates.places, return_inverse=True)
    ids = words.encode(map(candidates.word_at, places.tolist()))
    return Sentences(ids[inverse], candidates.targets.offsets)


def _joined(parts: Sequence[Sentences]) -> Sentences:
    """Sentence k of the result is sentence k of each part, end to end."""
    owners = np.concatenate([np.repeat(np.arange(part.size), part.lengths) for part in parts])
    ids = np.concatenate([part.ids for part in parts])[np.argsort(owners, kind="stable")]
    return Sentences(ids, np.sum([part.offsets for part in parts], axis=0))
