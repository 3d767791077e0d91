"""Aligning with the IBM models: a channel for each direction, trained apart."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest

from noisychannel_core.storage import Part
from training.alignment.decoding import DIRECTIONS, Grids, Posteriors
from training.alignment.hmm import hmm_posteriors
from training.channel import Channel
from training.corpus import ParallelCorpus
from training.model2 import model1_posteriors, model2_posteriors
from training.model3 import neighbourhoods
from training.parameters import Tables
from training.shards import Shard

PARTS = ("channel", "reverse_channel")  # a translation model has the first


@dataclass(frozen=True)
class IbmAligner:
    forward: Channel | None
    reverse: Channel | None

    @property
    def directions(self) -> tuple[str, ...]:
        if self.forward and self.reverse:
            return DIRECTIONS
        return ("forward",) if self.forward else ("reverse",)

    def posteriors(
        self, text: ParallelCorpus, direction: str, threads: int | None = None
    ) -> Iterator[Posteriors]:
        """For each shard of the text, in order. Both directions cut it in the same places."""
        forward = _grids(self.forward if direction != "reverse" else None, text, threads)
        reverse = _grids(self.reverse if direction != "forward" else None, text.swapped(), threads)
        return map(Posteriors._make, zip_longest(forward, reverse))

    def to_parts(self) -> dict[str, Part]:
        channels = zip(PARTS, (self.forward, self.reverse), strict=True)
        return {name: channel.to_part() for name, channel in channels if channel}

    @classmethod
    def from_parts(cls, parts: dict[str, Part]) -> "IbmAligner":
        return cls(*(Channel.from_part(parts[name]) if name in parts else None for name in PARTS))


def grids_under(model: str, shard: Shard, parameters: Tables) -> Grids:
    """`model` is named as in a training curve."""
    if model == "Model 3":
        found = neighbourhoods(shard, parameters)
        return Grids.of(shard, found.posteriors, found.log_sum)
    of_model = {"Model 2": model2_posteriors, "HMM": hmm_posteriors}
    return Grids.of(shard, *of_model.get(model, model1_posteriors)(shard, parameters))


def _grids(channel: Channel | None, text: ParallelCorpus, threads: int | None) -> Iterator[Grids]:
    """Under the last model of the channel's schedule. An HMM has handed over to Model 3."""
    if channel:
        last = channel.curve[-1].model if channel.curve else "Model 3"
        function = partial(grids_under, "Model 3" if last == "HMM" else last)
        source = channel.source_vocabulary.encode(text.source_vocabulary.words)[text.source.ids]
        target = channel.target_vocabulary.encode(text.target_vocabulary.words)[text.target.ids]
        sides = text.source._replace(ids=source), text.target._replace(ids=target)
        yield from channel.map(function, *sides, threads, text.workspace)
