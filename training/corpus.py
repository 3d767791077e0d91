"""Sentence pairs as arrays of word ids."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from noisychannel_core.arrays import Int64s
from noisychannel_core.errors import InputError, log
from noisychannel_core.sentences import Sentences, batched, offsets_of
from noisychannel_core.vocabulary import Vocabulary

MAX_LENGTH = 100  # tokens on either side of a pair that is trained on

TokenPair = tuple[Sequence[str], Sequence[str]]


@dataclass(frozen=True)
class ParallelCorpus:
    source_vocabulary: Vocabulary
    target_vocabulary: Vocabulary
    source: Sentences
    target: Sentences
    left_out: Int64s  # the pairs of the input that are not here, counted from 0

    @classmethod
    def from_pairs(
        cls, pairs: Iterable[TokenPair], max_length: int = MAX_LENGTH
    ) -> "ParallelCorpus":
        """Number the words. Pairs with an empty or an overlong side are left out."""
        source, target = _Side(), _Side()
        left_out: list[int] = []

        def usable() -> Iterable[TokenPair]:
            for number, pair in enumerate(pairs):
                if 0 < len(pair[0]) <= max_length and 0 < len(pair[1]) <= max_length:
                    yield pair
                else:
                    left_out.append(number)

        for batch in batched(usable(), 256):
            sources, targets = zip(*batch, strict=True)
            source.extend(sources)
            target.extend(targets)
        _report(len(source.lengths), left_out, max_length)
        return cls(
            source.vocabulary,
            target.vocabulary,
            source.sentences(),
            target.sentences(),
            np.array(left_out, dtype=np.int64),
        )

    @property
    def size(self) -> int:
        return self.source.size

    def swapped(self) -> "ParallelCorpus":
        """The same pairs, for training the other direction."""
        return ParallelCorpus(
            self.target_vocabulary, self.source_vocabulary, self.target, self.source, self.left_out
        )


class _Side:
    """One language of a corpus while it is being read."""

    def __init__(self) -> None:
        self.vocabulary = Vocabulary()
        self.ids = bytearray()
        self.lengths: list[int] = []

    def extend(self, sentences: Sequence[Sequence[str]]) -> None:
        self.ids += self.vocabulary.add(chain.from_iterable(sentences)).data
        self.lengths += map(len, sentences)

    def sentences(self) -> Sentences:
        return Sentences(np.frombuffer(self.ids, np.int32), offsets_of(np.array(self.lengths)))


def _report(kept: int, left_out: list[int], max_length: int) -> None:
    cause = f"an empty side or a side of over {max_length} tokens"
    if not kept:
        found = f"Every pair has {cause}" if left_out else "The corpus is empty"
        raise InputError(f"{found}. Give sentences and their translations, one a line.")
    if left_out:
        log.warning(
            f"Left out of training: {len(left_out):,} of {kept + len(left_out):,} pairs, "
            f"with {cause}. The first is pair {left_out[0] + 1:,}."
        )
