"""What the aligner knows of a word besides its links: its frequency, stem and spelling."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Float64s, Int32s, Int64s
from noisychannel_core.jit import helper
from noisychannel_core.sentences import Sentences, offsets_of
from noisychannel_core.text.casing import fold
from noisychannel_core.vocabulary import NULL, Vocabulary

STEM_LETTERS = 4  # a word's stem is its first letters, without case or accents
CHANCE_LIKENESS = 0.45  # unrelated words can share this much of their spelling


class Traits(NamedTuple):
    """The words of a text, against those of the training corpus. Each array is [words].

    An unknown word or stem has the id after the last.
    """

    ids: Int32s
    stems: Int32s
    unigram: Float64s  # p(word)
    share: Float64s  # p(word | its stem)
    spelling: Int64s  # a bit for each pair of adjacent letters


class Words:
    """One language of the training corpus."""

    def __init__(self, vocabulary: Vocabulary, frequencies: Int64s) -> None:
        self.vocabulary = vocabulary
        self.frequencies = frequencies  # [words]
        self.stems = Vocabulary()
        folded = _folded(vocabulary)
        stems = np.insert(self.stems.add(word[:STEM_LETTERS] for word in folded), 0, NULL)
        self._counts = np.append(np.maximum(frequencies, 1.0), 1.0)  # unknown words count once
        self._stem_counts = np.append(np.bincount(stems, self._counts[:-1]), 1.0)
        self.own = self._traits(np.arange(len(vocabulary), dtype=np.int32), stems, folded)
        self.by_stem = Groups.of(stems, len(self.stems))

    @classmethod
    def of(cls, vocabulary: Vocabulary, sentences: Sentences) -> "Words":
        frequencies = np.zeros(len(vocabulary), np.int64)
        for block in sentences.blocks():
            frequencies += np.bincount(block.ids, minlength=len(vocabulary))
        return cls(vocabulary, frequencies)

    def traits(self, text: Vocabulary) -> Traits:
        if text is self.vocabulary:
            return self.own
        folded = _folded(text)
        ids = self.vocabulary.encode(text.words[1:], len(self.vocabulary))
        stems = self.stems.encode((word[:STEM_LETTERS] for word in folded), len(self.stems))
        return self._traits(np.insert(ids, 0, NULL), np.insert(stems, 0, NULL), folded)

    def _traits(self, ids: Int32s, stems: Int32s, folded: Sequence[str]) -> Traits:
        counts = self._counts[ids]
        unigram, share = counts / self._counts.sum(), counts / self._stem_counts[stems]
        return Traits(ids, stems, unigram, share, np.insert(_letter_pairs(folded), 0, 0))


class Groups(NamedTuple):
    """Group g is `members[offsets[g]:offsets[g + 1]]`."""

    members: Int64s
    offsets: Int64s

    @classmethod
    def of(cls, group_of: Int32s, groups: int) -> "Groups":
        """With one more group after these, for what is unknown."""
        sizes = np.bincount(group_of, minlength=groups + 1)
        return cls(np.argsort(group_of, kind="stable"), offsets_of(sizes))


def _folded(vocabulary: Vocabulary) -> list[str]:
    """Its words after NULL, without case or accents."""
    return [fold(word) for word in vocabulary.words[1:]]


def _letter_pairs(words: Sequence[str]) -> Int64s:
    """Each word's pairs of adjacent letters, its two ends included, hashed into 64 bits."""
    text = "\n".join(["", *words, ""]).encode("utf-32-le", errors="replace")
    letters = np.frombuffer(text, np.uint32)
    mixed = (letters[:-1] * np.uint32(0x9E3779B1) ^ letters[1:]) * np.uint32(0x85EBCA6B)
    starts = offsets_of(np.array([len(word) + 1 for word in words]))[:-1]
    return np.bitwise_or.reduceat(np.int64(1) << (mixed >> 26).astype(np.int64), starts)


@helper
def likeness(spelling: int, other: int) -> float:
    """From 0 for unrelated spellings to 1 for the same: Dice's coefficient over chance, squared."""
    shared, together = 2 * _bits(spelling & other), _bits(spelling) + _bits(other)
    if shared <= CHANCE_LIKENESS * together:
        return 0.0
    return ((shared / together - CHANCE_LIKENESS) / (1.0 - CHANCE_LIKENESS)) ** 2


@helper
def _bits(number: int) -> int:
    """The bits that are set. The compiler makes this one instruction."""
    rest, count = np.uint64(number), 0
    while rest:
        rest &= rest - np.uint64(1)
        count += 1
    return count
