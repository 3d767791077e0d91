"""t(f|e) and t(e|f) from one table of link counts, backing off from words to stems to spelling.

    t(f|e) = (c(f, e) + WORD_PRIOR · b(f|e)) / (c(e) + WORD_PRIOR)
    b(f|e) = (c(F, E) · p(f|F) + STEM_PRIOR · p(f) + SPELLING_PRIOR · likeness(f, e))
             / (c(E) + STEM_PRIOR)

F and E are the stems of f and e. A frequent word follows its own counts and a rare one those of
its stem, so the same priors serve any size of corpus. The formula holds for unseen words too.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from noisychannel_core.arrays import Float32s, Float64s, Int32s
from noisychannel_core.jit import helper, kernel
from noisychannel_core.threads import ordered_map
from noisychannel_core.vocabulary import NULL
from training.alignment.words import Groups, Traits, Words, likeness
from training.pairs import PairIndex
from training.positions import MIN_PROBABILITY

WORD_PRIOR = 20.0
STEM_PRIOR = 1.0
SPELLING_PRIOR = 0.3

_TASKS = 16  # each takes every 16th stem, since the frequent ones come first

_Id: TypeAlias = int | np.uint32  # unsigned, or Numba tests for a negative index


class LinkCounts(NamedTuple):
    """Sums over the occurrences of each word pair, of the posterior q that they are linked."""

    pairs: PairIndex
    sums: Float32s  # [word pairs]: Σ q
    squares: Float32s  # [word pairs]: Σ q², or zeros to leave nothing out


class _Side(NamedTuple):
    """One language of the text. The arrays are [words]."""

    traits: Traits
    per_word: Float64s  # 1 / (c(word) + WORD_PRIOR)
    per_stem: Float64s  # 1 / (c(its stem) + STEM_PRIOR)


class _Text(NamedTuple):
    pairs: PairIndex
    source: _Side
    target: _Side
    by_stem: Groups  # its source words


class _Rows(NamedTuple):
    """The counts of one source word and of its stem, spread out for look-up."""

    counts: LinkCounts
    by_stem: Groups  # the source words of the counts
    stem_of: Int32s  # [target words]
    word: Float64s  # [target words + 1]
    stem: Float64s  # [target stems + 1, 2]: Σ q and Σ q²


@dataclass(frozen=True)
class Lexicon:
    source: Words
    target: Words
    counts: LinkCounts

    def probabilities(
        self, index: PairIndex, source: Traits, target: Traits, threads: int | None = None
    ) -> tuple[Float32s, Float32s]:
        """t(f|e) and t(e|f) of each word pair of a text, which has its own index."""
        source_links, target_links = self._links
        text = _Text(
            index,
            _side(source, self.source, source_links),
            _side(target, self.target, target_links),
            Groups.of(source.stems, len(self.source.stems)),
        )
        forward, reverse = (np.empty(len(index.targets), np.float32) for _ in range(2))

        def estimate(task: int) -> None:
            word, stem = np.zeros(len(target_links) + 1), np.zeros((len(self.target.stems) + 1, 2))
            rows = _Rows(self.counts, self.source.by_stem, self.target.own.stems, word, stem)
            _estimate(text, rows, task, forward, reverse)

        list(ordered_map(estimate, range(_TASKS), threads))
        return forward, reverse

    @cached_property
    def _links(self) -> tuple[Float64s, Float64s]:
        """c(f) and c(e): how many real words each word generates."""
        source, target = (np.zeros(len(side.vocabulary)) for side in (self.source, self.target))
        _sum_links(self.counts, source, target)
        return source, target


def _side(traits: Traits, words: Words, links: Float64s) -> _Side:
    of_word = np.append(links, 0.0)[traits.ids]
    of_stem = np.append(np.bincount(words.own.stems, links), 0.0)[traits.stems]
    return _Side(traits, 1 / (of_word + WORD_PRIOR), 1 / (of_stem + STEM_PRIOR))


@kernel
def _sum_links(counts: LinkCounts, source: Float64s, target: Float64s) -> None:
    for f in range(len(source)):
        links = 0.0
        for pair in _pairs_of(counts.pairs, f):
            e = np.uint32(counts.pairs.targets[pair])
            links += counts.sums[pair] if e != NULL else 0.0
            target[e] += counts.sums[pair] if f != NULL else 0.0
        source[f] = links


@kernel
def _estimate(text: _Text, rows: _Rows, task: int, forward: Float32s, reverse: Float32s) -> None:
    """Stem by stem, so that c(F, E) is summed when it is needed and never stored."""
    groups, source, target = text.by_stem, text.source, text.target
    for stem in range(task, len(groups.offsets) - 1, _TASKS):
        words = groups.members[groups.offsets[stem] : groups.offsets[stem + 1]]
        if len(words) == 0:
            continue
        _spread_stem(rows, stem, True)
        for f in words:
            _spread_word(rows, source.traits.ids[f], True)
            for pair in _pairs_of(text.pairs, f):
                e = np.uint32(text.pairs.targets[pair])
                of_words = rows.word[np.uint32(target.traits.ids[e])]
                sums = rows.stem[np.uint32(target.traits.stems[e])]
                of_stems = _leave_one_out(sums[0], sums[1])
                alike = likeness(source.traits.spelling[f], target.traits.spelling[e])
                forward[pair] = _t(source.traits, f, target, e, (of_words, of_stems, alike))
                reverse[pair] = _t(target.traits, e, source, f, (of_words, of_stems, alike))
            _spread_word(rows, source.traits.ids[f], False)
        _spread_stem(rows, stem, False)


@helper
def _t(words: Traits, f: _Id, given: _Side, e: _Id, evidence: tuple[float, float, float]) -> float:
    of_words, of_stems, alike = evidence
    b = of_stems * words.share[f] + STEM_PRIOR * words.unigram[f] + SPELLING_PRIOR * alike
    t = (of_words + WORD_PRIOR * b * given.per_stem[e]) * given.per_word[e]
    return max(t, MIN_PROBABILITY)


@helper
def _leave_one_out(total: float, squares: float) -> float:
    """A count without the occurrence that is about to be aligned, whose share is about Σq² / Σq.

    Two words that met once then get no credit from that meeting, so EM cannot confirm its own
    first guess about them.
    """
    return max(total - squares / (total + 1e-30), 0.0)


@helper
def _spread_word(rows: _Rows, f: int, fill: bool) -> None:
    """Fill `rows.word` with the counts of f, or clear it again."""
    counts = rows.counts
    if f < len(counts.pairs.offsets) - 1:
        for pair in _pairs_of(counts.pairs, f):
            count = _leave_one_out(counts.sums[pair], counts.squares[pair]) if fill else 0.0
            rows.word[np.uint32(counts.pairs.targets[pair])] = count


@helper
def _spread_stem(rows: _Rows, stem: int, fill: bool) -> None:
    """Fill `rows.stem` with the counts of all words of a source stem, or clear it again."""
    counts, groups = rows.counts, rows.by_stem
    for f in groups.members[groups.offsets[stem] : groups.offsets[stem + 1]]:
        for pair in _pairs_of(counts.pairs, f):
            sums = rows.stem[np.uint32(rows.stem_of[np.uint32(counts.pairs.targets[pair])])]
            sums[0] = sums[0] + counts.sums[pair] if fill else 0.0
            sums[1] = sums[1] + counts.squares[pair] if fill else 0.0


@helper
def _pairs_of(index: PairIndex, f: int) -> range:
    return range(np.uint64(index.offsets[f]), np.uint64(index.offsets[f + 1]))
