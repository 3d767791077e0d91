"""From pairs of lines to a corpus."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress

import numpy as np

from noisychannel_core import progress
from noisychannel_core.arrays import Array, Int64s
from noisychannel_core.errors import InputError
from noisychannel_core.fields import Fields, WordIndex, split_lines
from noisychannel_core.sentences import batched
from noisychannel_core.text.corpus import Pair
from noisychannel_core.text.tokenizer import Tokenizer
from noisychannel_core.threads import ordered_map
from noisychannel_core.workspace import Workspace
from training.corpus import CorpusBuilder, ParallelCorpus, TokenPair

Tokenizers = tuple[Tokenizer, Tokenizer]
_Added = Iterator[tuple[Sequence[Pair], Array]]  # each batch, and whether each pair was usable


def read_corpus(
    pairs: Iterable[Pair],
    tokenizers: Tokenizers,
    workspace: Workspace | None = None,
    threads: int | None = None,
    left_out: list[TokenPair] | None = None,
) -> ParallelCorpus:
    """`ParallelCorpus.from_pairs` of the tokens. Those of the unusable pairs join `left_out`."""
    builder = CorpusBuilder(workspace)
    if all(tokenizer.pretokenized for tokenizer in tokenizers):
        added = _add_pretokenized(builder, pairs, threads)
    else:
        added = _add_raw(builder, pairs, tokenizers)
    with progress.task("Reading pairs") as advance:
        for batch, usable in added:
            if left_out is not None and not usable.all():
                left_out += tokenized(compress(batch, ~usable), tokenizers)
            advance(len(batch))
    return builder.finish()


def tokenized(pairs: Iterable[Pair], tokenizers: Tokenizers) -> Iterator[TokenPair]:
    source, target = tokenizers
    return ((source.tokenize(f), target.tokenize(e)) for f, e in pairs)


def _add_raw(builder: CorpusBuilder, pairs: Iterable[Pair], tokenizers: Tokenizers) -> _Added:
    for batch in batched(pairs, 256):  # few enough lists that the garbage collector stays idle
        yield batch, builder.add_tokens(list(tokenized(batch, tokenizers)))


def _add_pretokenized(builder: CorpusBuilder, pairs: Iterable[Pair], threads: int | None) -> _Added:
    """Only a word that is new becomes a Python string."""
    indexes = WordIndex([]), WordIndex([])
    for batch, sides in ordered_map(_split, batched(pairs, 4096), threads):
        usable = builder.select(*(lengths for _, lengths in sides))
        for side, index, (fields, lengths) in zip(builder.sides, indexes, sides, strict=True):
            kept = fields if usable.all() else fields.take(np.repeat(usable, lengths))
            numbers, new_words = index.add(kept)
            side.vocabulary.add(new_words)
            side.extend(numbers + len(side.vocabulary.reserved), lengths[usable])
        yield batch, usable


def _split(batch: list[Pair]) -> tuple[list[Pair], list[tuple[Fields, Int64s]]]:
    """With the tokens of each side, and the number of them in each line."""
    sides = [split_lines([pair[side] for pair in batch]) for side in (0, 1)]
    if any(len(offsets) != len(batch) + 1 for _, offsets in sides):
        broken = next(line for pair in batch for line in pair if "\n" in line)
        raise InputError(f"The sentence {broken!r:.80} holds a line break; split or remove it.")
    return batch, [(fields, np.diff(offsets)) for fields, offsets in sides]
