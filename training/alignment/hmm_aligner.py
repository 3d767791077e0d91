"""A trained pair of HMMs, which can align any text."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from noisychannel_core.arrays import Array, Float32s
from noisychannel_core.storage import Part
from noisychannel_core.vocabulary import Vocabulary
from training.alignment.agreement import (
    AGREED,
    REVERSE_T,
    Agreement,
    mirrored,
    transposed,
)
from training.alignment.backoff import Lexicon, LinkCounts
from training.alignment.decoding import DIRECTIONS, Grids, Posteriors
from training.alignment.hmm import NULL_PROBABILITY, hmm_posteriors
from training.alignment.jumps import JUMP_COLUMNS, JUMPS, estimate_jumps, jumps_of_words
from training.alignment.words import Words
from training.corpus import ParallelCorpus
from training.distortion import NULL_SHARE
from training.lexicon import T
from training.pairs import PairIndex
from training.parameters import Tables
from training.sharded import ShardedCorpus
from training.shards import Shard

MIN_COUNT = 0.01  # word pairs that were linked less often than this are not kept


@dataclass(frozen=True)
class HmmAligner:
    lexicon: Lexicon
    jumps: Tables
    reverse_jumps: Tables  # under the names of the forward tables

    directions = DIRECTIONS

    @classmethod
    def from_parameters(
        cls, agreement: Agreement, index: PairIndex, parameters: Tables
    ) -> "HmmAligner":
        kept = np.flatnonzero(parameters[AGREED] >= MIN_COUNT)
        index = PairIndex(np.searchsorted(kept, index.offsets), index.targets[kept])
        lexicon = _lexicon(agreement.source, agreement.target, index, parameters[AGREED][kept])
        jumps = (estimate_jumps(tables[JUMPS]) for tables in (parameters, mirrored(parameters)))
        return cls(lexicon, *jumps)

    def posteriors(
        self, text: ParallelCorpus, direction: str, threads: int | None = None
    ) -> Iterator[Posteriors]:
        """For each shard of the text, in order."""
        return self.posteriors_of_shards(text, ShardedCorpus.for_training(text, threads), direction)

    def posteriors_of_shards(
        self, text: ParallelCorpus, shards: ShardedCorpus, direction: str
    ) -> Iterator[Posteriors]:
        source = self.lexicon.source.traits(text.source_vocabulary)
        target = self.lexicon.target.traits(text.target_vocabulary)
        t, reverse_t = self.lexicon.probabilities(shards.index, source, target, shards.threads)
        parameters = {T: t, REVERSE_T: reverse_t, NULL_SHARE: np.array([NULL_PROBABILITY])}
        parameters |= jumps_of_words(self.jumps, target.ids)
        parameters |= mirrored(jumps_of_words(self.reverse_jumps, source.ids))
        return shards.map(partial(_posteriors, direction), parameters)

    def to_parts(self) -> dict[str, Part]:
        source, target, counts = self.lexicon.source, self.lexicon.target, self.lexicon.counts
        arrays: dict[str, Array] = {
            "source_words": source.vocabulary.to_bytes(),
            "source_frequencies": source.frequencies,
            "source_jumps": self.reverse_jumps[JUMPS],
            "target_words": target.vocabulary.to_bytes(),
            "target_frequencies": target.frequencies,
            "target_jumps": self.jumps[JUMPS],
            "offsets": counts.pairs.offsets,
            "targets": counts.pairs.targets,
            "links": counts.sums,
        }
        return {"aligner": Part(arrays=arrays)}

    @classmethod
    def from_part(cls, part: Part) -> "HmmAligner":
        """Checks every value: aligning any text starts by summing all the counts."""
        source, reverse_jumps = _read_side(part, "source")
        target, jumps = _read_side(part, "target")
        offsets = part.array("offsets", np.int64, len(source.vocabulary) + 1)
        targets = part.array("targets", np.int32, None)
        if (offsets[0], offsets[-1]) != (0, len(targets)) or (offsets[:-1] > offsets[1:]).any():
            raise part.damaged("its table 'offsets' is out of order")
        if not ((targets >= 0) & (targets < len(target.vocabulary))).all():
            raise part.damaged("its table 'targets' names a word that it does not have")
        links = _read_counts(part, "links", np.float32, len(targets))
        lexicon = _lexicon(source, target, PairIndex(offsets, targets), links)
        return cls(lexicon, jumps, reverse_jumps)


def _lexicon(source: Words, target: Words, index: PairIndex, links: Float32s) -> Lexicon:
    """Nothing is left out of these counts: to new text, one earlier meeting is evidence."""
    return Lexicon(source, target, LinkCounts(index, links, np.zeros_like(links)))


def _posteriors(direction: str, shard: Shard, parameters: Tables) -> Posteriors:
    def grids(shard: Shard, parameters: Tables) -> Grids:
        return Grids.of(shard, *hmm_posteriors(shard, parameters))

    return Posteriors(
        grids(shard, parameters) if direction != "reverse" else None,
        grids(transposed(shard), mirrored(parameters)) if direction != "forward" else None,
    )


def _read_side(part: Part, side: str) -> tuple[Words, Tables]:
    vocabulary = Vocabulary.from_bytes(part.array(f"{side}_words", np.uint8, None))
    frequencies = _read_counts(part, f"{side}_frequencies", np.int64, len(vocabulary))
    jumps = _read_counts(part, f"{side}_jumps", np.float32, len(vocabulary), JUMP_COLUMNS)
    return Words(vocabulary, frequencies), estimate_jumps(jumps)


def _read_counts(part: Part, name: str, dtype: type, *shape: int) -> Array:
    counts = part.array(name, dtype, *shape)
    if not ((counts >= 0) & (counts < 1e15)).all():
        raise part.damaged(f"its table {name!r} holds a number that is no count")
    return counts
