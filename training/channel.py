"""A trained channel P(f|e): Model 3's tables, with the words that their ids stand for."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Array, Int32s
from noisychannel_core.sentences import Sentences, offsets_of
from noisychannel_core.storage import Part
from noisychannel_core.vocabulary import UNKNOWN, Vocabulary
from noisychannel_core.workspace import Workspace
from training.corpus import ParallelCorpus
from training.distortion import position_parameters, position_tables
from training.em import Iteration
from training.fertility import P1, N
from training.jump_directions import DIRECTIONS
from training.lexicon import T, pruned
from training.model3 import neighbourhoods
from training.pairs import PairIndex
from training.parameters import Tables
from training.positions import MIN_PROBABILITY, PositionTables
from training.sharded import Result, ShardedCorpus
from training.shards import Shard
from training.tables import FERTILITIES, ChannelTables


class Alignment(NamedTuple):
    links: Int32s  # [m]: the target position of each source word, or NULL_LINK
    log_p: float  # log P(a, f | e)
    log_p_neighbourhood: float  # log of its sum over a and the neighbours of a


@dataclass(frozen=True)
class Channel:
    source_vocabulary: Vocabulary
    target_vocabulary: Vocabulary
    tables: ChannelTables
    curve: list[Iteration]

    @classmethod
    def from_parameters(
        cls,
        corpus: ParallelCorpus,
        index: PairIndex,
        parameters: Tables,
        curve: list[Iteration],
        prune: float,
    ) -> "Channel":
        index, t, inverse = pruned(index, parameters, prune)
        positions = position_tables(parameters)
        p1 = float(parameters[P1][0])
        n, directions = parameters[N], parameters[DIRECTIONS]
        tables = ChannelTables(*index, t, inverse, n, positions, p1, directions)
        return cls(corpus.source_vocabulary, corpus.target_vocabulary, tables, curve)

    def align(self, source_ids: Int32s, target_ids: Int32s) -> Alignment:
        """The best alignment that hill climbing finds. Words may be UNKNOWN."""
        source, target = (
            Sentences(np.asarray(ids, np.int32), offsets_of(np.array([len(ids)])))
            for ids in (source_ids, target_ids)
        )
        return next(self.align_many(source, target, threads=1))

    def align_many(
        self, source: Sentences, target: Sentences, threads: int | None = None
    ) -> Iterator[Alignment]:
        """`align` for each pair, in order."""
        return chain.from_iterable(self.map(_align_shard, source, target, threads))

    def map(
        self,
        function: Callable[[Shard, Tables], Result],
        source: Sentences,
        target: Sentences,
        threads: int | None = None,
        workspace: Workspace | None = None,
    ) -> Iterator[Result]:
        """`function(shard, its parameters)` for each shard of a text, in order."""
        tables = self.tables
        shards = ShardedCorpus.for_index(
            _without_unknown(source, self.source_vocabulary),
            _without_unknown(target, self.target_vocabulary),
            PairIndex(tables.offsets, tables.targets),
            threads,
            workspace,
        )
        parameters = position_parameters(tables.positions)
        parameters |= {T: tables.t, N: tables.n, P1: np.array([tables.p1])}
        return shards.map(function, parameters)

    def to_part(self) -> Part:
        tables, positions = self.tables, self.tables.positions
        settings = {
            "p1": tables.p1,
            "length_ratio": positions.length_ratio,
            "null_share": positions.null_share,
            "curve": [iteration._asdict() for iteration in self.curve],
        }
        arrays: dict[str, Array] = {
            "source_words": self.source_vocabulary.to_bytes(),
            "target_words": self.target_vocabulary.to_bytes(),
            "offsets": tables.offsets,
            "targets": tables.targets,
            "t": tables.t,
            "inverse": tables.inverse,
            "n": tables.n,
            "block_starts": positions.starts,
            "a": positions.a,
            "d": positions.d,
            "pooled_d": positions.pooled,
            "directions": tables.directions,
        }
        return Part(settings, arrays)

    @classmethod
    def from_part(cls, part: Part) -> "Channel":
        source = Vocabulary.from_bytes(part.array("source_words", np.uint8, None))
        target = Vocabulary.from_bytes(part.array("target_words", np.uint8, None))
        targets = part.array("targets", np.int32, None)
        p1 = part.setting("p1", float)
        if not 0.0 <= p1 < 1.0:
            raise part.damaged("its p1 is not a probability")
        tables = ChannelTables(
            part.array("offsets", np.int64, len(source) + 1),
            targets,
            part.array("t", np.float32, len(targets)),
            part.array("inverse", np.float32, len(targets)),
            part.array("n", np.float32, len(target), FERTILITIES),
            _read_positions(part),
            p1,
            part.array("directions", np.float32, len(source), 3),
        )
        return cls(source, target, tables, _read_curve(part))


def _read_positions(part: Part) -> PositionTables:
    a = part.array("a", np.float32, None)
    length_ratio = part.setting("length_ratio", float)
    null_share = part.setting("null_share", float)
    if not (0.0 < length_ratio < math.inf and 0.0 <= null_share <= 1.0):
        raise part.damaged("its length ratio or its share of words from NULL is out of range")
    return PositionTables(
        part.array("block_starts", np.int32, None, None),
        a,
        part.array("d", np.float32, len(a)),
        part.array("pooled_d", np.float32, None, None, None),
        length_ratio,
        null_share,
    )


def _read_curve(part: Part) -> list[Iteration]:
    try:
        return [_read_iteration(**point) for point in part.setting("curve", list)]
    except (OverflowError, TypeError, ValueError):
        raise part.damaged("its training curve is malformed") from None


def _read_iteration(model: str, perplexity: float, **optional: float | None) -> Iteration:
    figures = {name: float(value) for name, value in optional.items() if value is not None}
    return Iteration(str(model), float(perplexity), **figures)


def _without_unknown(sentences: Sentences, vocabulary: Vocabulary) -> Sentences:
    ids = np.where(sentences.ids == UNKNOWN, np.int32(len(vocabulary)), sentences.ids)
    return sentences._replace(ids=ids)


def _align_shard(shard: Shard, parameters: Tables) -> list[Alignment]:
    # These came from disk, and may hold anything.
    sound = {table: np.fmin(np.fmax(parameters[table], MIN_PROBABILITY), 1) for table in (T, N)}
    found = neighbourhoods(shard, parameters | sound)
    links = shard.source._replace(ids=found.links)
    return [
        Alignment(links.sentence(s)[1:], float(found.log_best[s]), float(found.log_sum[s]))
        for s in np.argsort(shard.order).tolist()
    ]
