"""Sentence pairs as arrays of word ids."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, compress
from typing import Any

import numpy as np

from noisychannel_core.arrays import Array, Int32s, Int64s
from noisychannel_core.checkpoints import key_of
from noisychannel_core.errors import InputError, log
from noisychannel_core.scratch import GrowingArray, Scratch
from noisychannel_core.sentences import Sentences, batched, encode_sentences, offsets_of
from noisychannel_core.vocabulary import Vocabulary
from noisychannel_core.workspace import Workspace, local_workspace
from training.shards import Piece

MAX_LENGTH = 100  # tokens on either side of a pair that is trained on
_UNUSABLE = "an empty side or a side of over {} tokens"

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
        builder = CorpusBuilder(workspace, max_length)
        for batch in batched(pairs, 256):
            builder.add_tokens(batch)
        return builder.finish()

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
        """The usable ones of other pairs, in our ids. An unknown word is one past the last."""
        usable = [(f, e) for f, e in pairs if is_usable(len(f), len(e))]
        if not usable:
            cause = _UNUSABLE.format(MAX_LENGTH)
            raise InputError(f"Every held-out pair has {cause}. Give some that do not.")

        def side(k: int, words: Vocabulary) -> Sentences:
            encode = partial(words.encode, unknown=len(words))
            return encode_sentences((pair[k] for pair in usable), encode)

        return Piece(side(0, self.source_vocabulary), side(1, self.target_vocabulary))


class Side:
    """One language of a corpus while it is being read."""

    def __init__(self, scratch: Scratch) -> None:
        self.vocabulary = Vocabulary()
        self._ids = GrowingArray(scratch, np.int32)
        self._lengths: list[Int64s] = []

    def extend(self, ids: Int32s, lengths: Int64s) -> None:
        self._ids.extend(ids)
        self._lengths.append(lengths)

    def finish(self) -> Sentences:
        return Sentences(self._ids.finish(), offsets_of(np.concatenate(self._lengths)))


class CorpusBuilder:
    """Takes pairs a batch at a time: `select` the usable ones, and extend both sides by those."""

    def __init__(self, workspace: Workspace | None, max_length: int = MAX_LENGTH) -> None:
        self._max_length = max_length
        self._workspace = workspace or local_workspace()
        self.sides = Side(self._workspace.scratch), Side(self._workspace.scratch)
        self._pairs = 0
        self._left_out: list[int] = []

    def select(self, m: Int64s, l: Int64s) -> Array:
        """Whether each of the next pairs is usable, by its lengths."""
        usable = is_usable(m, l, self._max_length)
        self._left_out += (self._pairs + np.flatnonzero(~usable)).tolist()
        self._pairs += len(usable)
        return usable

    def add_tokens(self, pairs: Sequence[TokenPair]) -> Array:
        """Returns whether each pair was usable."""
        sentences = list(zip(*pairs, strict=True))
        lengths = [np.fromiter(map(len, side), np.int64) for side in sentences]
        usable = self.select(*lengths)
        for side, tokens, sizes in zip(self.sides, sentences, lengths, strict=True):
            ids = side.vocabulary.add(chain.from_iterable(compress(tokens, usable.tolist())))
            side.extend(ids, sizes[usable])
        return usable

    def finish(self) -> ParallelCorpus:
        left_out, cause = self._left_out, _UNUSABLE.format(self._max_length)
        if len(left_out) == self._pairs:
            found = f"Every pair has {cause}" if left_out else "The corpus is empty"
            raise InputError(f"{found}. Give sentences and their translations, one a line.")
        if left_out:
            log.warning(
                f"Left out of training: {len(left_out):,} of {self._pairs:,} pairs, "
                f"with {cause}. The first is pair {left_out[0] + 1:,}."
            )
        source, target = self.sides
        return ParallelCorpus(
            source.vocabulary,
            target.vocabulary,
            source.finish(),
            target.finish(),
            np.array(left_out, dtype=np.int64),
            self._workspace,
        )


def is_usable(m: Any, l: Any, max_length: int = MAX_LENGTH) -> Any:
    """Of two lengths, or two arrays of them."""
    return (m > 0) & (m <= max_length) & (l > 0) & (l <= max_length)
