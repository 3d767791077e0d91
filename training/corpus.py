"""Sentence pairs as arrays of word ids."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

import numpy as np

from noisychannel_core.arrays import Int64s
from noisychannel_core.checkpoints import key_of
from noisychannel_core.errors import InputError, log
from noisychannel_core.scratch import GrowingArray, Scratch
from noisychannel_core.sentences import Sentences, batched, encode_sentences, offsets_of
from noisychannel_core.vocabulary import Vocabulary
from noisychannel_core.workspace import Workspace, local_workspace
from training.shards import Piece

MAX_LENGTH = 100  # tokens on either side of a pair that is trained on

TokenPair = tuple[Sequence[str], Sequence[str]]


@dataclass(frozen=True)
class ParallelCorpus:
    source_vocabulary: Vocabulary
    target_vocabulary: Vocabulary
    source: Sentences
    target: Sentences
    left_out: Int64s  # the pairs of the input that are not here, counted from 0
    workspace: Workspace  # where the ids lie, and where training on them runs

    @classmethod
    def from_pairs(
        cls,
        pairs: Iterable[TokenPair],
        max_length: int = MAX_LENGTH,
        workspace: Workspace | None = None,
    ) -> "ParallelCorpus":
        """Number the words. Pairs with an empty or an overlong side are left out."""
        workspace = workspace or local_workspace()
        source, target = _Side(workspace.scratch), _Side(workspace.scratch)
        left_out: list[int] = []

        def usable() -> Iterable[TokenPair]:
            for number, pair in enumerate(pairs):
                if is_usable(pair, max_length):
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
            workspace,
        )

    @property
    def size(self) -> int:
        return self.source.size

    def swapped(self) -> "ParallelCorpus":
        """The same pairs, for training the other direction."""
        return replace(
            self,
            source_vocabulary=self.target_vocabulary,
            target_vocabulary=self.source_vocabulary,
            source=self.target,
            target=self.source,
        )

    def digest(self) -> str:
        """A name for this text."""
        return key_of((self.source_vocabulary, self.target_vocabulary, self.source, self.target))

    def encode(self, pairs: Iterable[TokenPair]) -> Piece:
        """Other pairs in this corpus's ids, where an unknown word is one past the last."""
        usable = [pair for pair in pairs if is_usable(pair, MAX_LENGTH)]
        _report(len(usable), [], MAX_LENGTH)
        source, target = (
            encode_sentences(side, partial(words.encode, unknown=len(words)))
            for side, words in zip(
                zip(*usable, strict=True),
                (self.source_vocabulary, self.target_vocabulary),
                strict=True,
            )
        )
        return Piece(source, target)


def is_usable(pair: TokenPair, max_length: int) -> bool:
    return 0 < len(pair[0]) <= max_length and 0 < len(pair[1]) <= max_length


class _Side:
    """One language of a corpus while it is being read."""

    def __init__(self, scratch: Scratch) -> None:
        self.vocabulary = Vocabulary()
        self.ids = GrowingArray(scratch, np.int32)
        self.lengths: list[int] = []

    def extend(self, sentences: Sequence[Sequence[str]]) -> None:
        self.ids.extend(self.vocabulary.add(chain.from_iterable(sentences)))
        self.lengths += map(len, sentences)

    def sentences(self) -> Sentences:
        return Sentences(self.ids.finish(), offsets_of(np.array(self.lengths)))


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
