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
    features: Float64s  # [features] of the derivation with the best weighted score, unweighted
    links: list[tuple[int, int]]  # its (j, i)
    log_p: float  # log P(a,f|e); in Model 3, of the likeliest alignment whatever the weights
    log_p_neighbourhood: float  # log of its sum over that alignment's neighbourhood


def has_neighbourhoods(channel: SearchChannel) -> TypeGuard[Model3]:
    """Whether a derivation is a word alignment, which moves and swaps turn into others."""
    return isinstance(channel, Model3)


def derivations(channel: SearchChannel, pairs: Sequence[TokenPair]) -> Iterator[Derivation | None]:
    """One for each pair, or None where none is found. No side is empty."""
    if has_neighbourhoods(channel):
        return _aligned(channel, pairs)
    return (_forced(channel, source, target) for source, target in pairs)


def _aligned(model3: Model3, pairs: Sequence[TokenPair]) -> Iterator[Derivation]:
    """Any word may generate any other, so there is always an alignment. Hill climbing finds it.

    Tuned weights may prefer another alignment. If the search can find one, that is scored instead.
    """
    sources = encode_sentences((f for f, _ in pairs), model3.source_vocabulary.encode)
    targets = encode_sentences((e for _, e in pairs), model3.target_vocabulary.encode)
    is_tuned = model3.weights.tolist() != list(model3.default_weights.values())
    for s, likeliest in enumerate(model3.channel.align_many(sources, targets, threads=1)):
        features = model3.terms_of(sources.sentence(s), pairs[s][1], likeliest.links).sum(axis=0)
        links = [(j, i) for j, i in enumerate(likeliest.links.tolist()) if i != NULL_LINK]
        forced = _forced(model3, *pairs[s]) if is_tuned else None
        if forced and (forced.features - features) @ model3.weights > 0:
            features, links = forced.features, forced.links
        yield Derivation(features, links, likeliest.log_p, likeliest.log_p_neighbourhood)


def _forced(channel: SearchChannel, source: list[str], target: list[str]) -> Derivation | None:
    found = force(channel, source, target, Settings())
    if found is None:
        return None
    features = found.features[0]
    log_p = float(sum(features[channel.features.index(name)] for name in channel.channel_features))
    return Derivation(features, found.links(0), log_p, log_p)
