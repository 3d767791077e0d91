"""The best way that a channel finds from a given target to a given source."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias, TypeGuard

from decoder.channel import SearchChannel
from decoder.decode import Settings, force
from decoder.model3 import Model3
from noisychannel_core.arrays import Float64s
from noisychannel_core.sentences import encode_sentences
from training.tables import NULL_LINK

TokenPair: TypeAlias = tuple[list[str], list[str]]


class Derivation(NamedTuple):
    features: Float64s  # [features], unweighted
    links: list[tuple[int, int]]  # (j, i)
    log_neighbours: float = 0.0  # what summing over its neighbourhood adds to log P(f|e)


def has_neighbourhoods(channel: SearchChannel) -> TypeGuard[Model3]:
    """Whether a derivation is a word alignment, which moves and swaps turn into others."""
    return isinstance(channel, Model3)


def derivations(channel: SearchChannel, pairs: Sequence[TokenPair]) -> Iterator[Derivation | None]:
    """One for each pair, or None where none is found. No side is empty."""
    if has_neighbourhoods(channel):
        return _aligned(channel, pairs)
    return (_forced(channel, source, target) for source, target in pairs)


def _aligned(model3: Model3, pairs: Sequence[TokenPair]) -> Iterator[Derivation]:
    """Any word may generate any other, so there is always an alignment. Hill climbing finds it."""
    sources = encode_sentences((f for f, _ in pairs), model3.source_vocabulary.encode)
    targets = encode_sentences((e for _, e in pairs), model3.target_vocabulary.encode)
    for s, best in enumerate(model3.channel.align_many(sources, targets, threads=1)):
        features = model3.terms_of(sources.sentence(s), pairs[s][1], best.links).sum(axis=0)
        links = [(j, i) for j, i in enumerate(best.links.tolist()) if i != NULL_LINK]
        yield Derivation(features, links, best.log_p_neighbourhood - best.log_p)


def _forced(channel: SearchChannel, source: list[str], target: list[str]) -> Derivation | None:
    found = force(channel, source, target, Settings())
    return None if found is None else Derivation(found.features[0], found.links(0))
