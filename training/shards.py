"""A shard is the part of a corpus that one E-step sees, laid out for kernels.

Each sentence pair is a grid of m + 1 rows and l + 1 columns, with NULL first on both sides so
that either direction can read it. A cell holds the number of its word pair. A shard numbers its
own words and word pairs, so its tables fit the processor's cache and are small enough to send.

Pairs of the same shape (l, m) lie together in a batch, where they share one block of position
probabilities and every loop runs the same number of times.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from noisychannel_core.arrays import Array, Int32s, Int64s
from noisychannel_core.jit import kernel, view_helper
from noisychannel_core.sentences import Sentences, offsets_of
from noisychannel_core.vocabulary import NULL

# A corpus is cut into this many shards, as long as their sizes in cells stay in this range.
SHARDS = 32
MIN_CELLS, MAX_CELLS = 1 << 17, 1 << 21


class Piece(NamedTuple):
    """Consecutive sentence pairs, of which a shard is made."""

    source: Sentences
    target: Sentences


class Batches(NamedTuple):
    """Each batch's shape, and where it starts in the arrays of its shard."""

    l: Int64s  # [batches]
    m: Int64s  # [batches]
    pairs: Int64s  # [batches + 1]: among the sentence pairs
    cells: Int64s  # [batches + 1]: in an array with a grid for each sentence pair
    blocks: Int64s  # [batches + 1]: in an array with one grid for each batch


class Shard(NamedTuple):
    order: Int64s  # [sentence pairs]: the place of each in its piece
    source: Sentences  # in the shard's own word numbers; each sentence starts with NULL
    target: Sentences
    batches: Batches
    cells: Int32s  # [cells]: the shard's own numbers of word pairs
    word_pairs: int  # how many such numbers there are


class Contents(NamedTuple):
    """What a shard's own numbers stand for, in the ids of the vocabularies."""

    source_words: Int32s  # [source words], ascending
    target_words: Int32s  # [target words], ascending
    offsets: Int64s  # [source words + 1]: the word pairs of each source word are consecutive
    targets: Int32s  # [word pairs], ascending for each source word


@view_helper
def grids_of(batches: Batches, b: int, values: Array) -> Array:
    """[pairs, m + 1, l + 1]: the part of batch b in an array with a value for each cell."""
    shape = (batches.pairs[b + 1] - batches.pairs[b], batches.m[b] + 1, batches.l[b] + 1)
    return values[batches.cells[b] : batches.cells[b + 1]].reshape(shape)


@view_helper
def block_of(batches: Batches, b: int, blocks: Array) -> Array:
    """[m + 1, l + 1]: the part of batch b in an array with one grid for each batch."""
    shape = (batches.m[b] + 1, batches.l[b] + 1)
    return blocks[batches.blocks[b] : batches.blocks[b + 1]].reshape(shape)


@view_helper
def words_of(sentences: Sentences, s: int) -> Int32s:
    return sentences.ids[sentences.offsets[s] : sentences.offsets[s + 1]]


def cut(source: Sentences, target: Sentences, max_cells: int = MAX_CELLS) -> tuple[list[int], int]:
    """The bounds of pieces of equal work, and about how many cells each has.

    The machine has no say in them, so that no result depends on threads, workers or memory.
    """
    cells = offsets_of((source.lengths + 1) * (target.lengths + 1))
    total = int(cells[-1])
    count = max(-(-total // max_cells), min(SHARDS, total // MIN_CELLS), 1)
    bounds = np.unique(np.searchsorted(cells, np.arange(count + 1) * total // count))
    return bounds.tolist(), total // count


def build_shard(piece: Piece) -> tuple[Shard, Contents]:
    l, m = piece.target.lengths, piece.source.lengths
    order = np.lexsort((l, m))
    source, source_words = _renumbered(piece.source.take(order))
    target, target_words = _renumbered(piece.target.take(order))
    batches = _batches(l[order], m[order])

    cells = np.empty(batches.cells[-1], np.int32)
    pairs = _Numbering(
        np.zeros(len(source_words) + 1, np.int64),
        np.empty_like(cells),
        np.zeros(len(target_words) // 64 + 1, np.int64),
        np.empty_like(target_words),
    )
    _number_pairs(_rows_by_word(source, target), target, cells, pairs)
    targets = target_words[pairs.targets[: pairs.offsets[-1]]]
    contents = Contents(source_words, target_words, pairs.offsets, targets)
    return Shard(order, source, target, batches, cells, len(targets)), contents


def _renumbered(sentences: Sentences) -> tuple[Sentences, Int32s]:
    """The sentences after a NULL each, in numbers without gaps; and the id of each number."""
    ids = np.insert(sentences.ids, sentences.offsets[:-1], NULL)
    present = np.bincount(ids) > 0
    numbers = np.cumsum(present, dtype=np.int32) - np.int32(1)
    offsets = sentences.offsets + np.arange(sentences.size + 1)
    return Sentences(numbers[ids], offsets), np.flatnonzero(present).astype(np.int32)


def _batches(l: Int64s, m: Int64s) -> Batches:
    firsts = np.flatnonzero(np.diff(l, prepend=-1) | np.diff(m, prepend=-1))
    pairs = np.append(firsts, len(l))
    area = (l[firsts] + 1) * (m[firsts] + 1)
    return Batches(l[firsts], m[firsts], pairs, offsets_of(area * np.diff(pairs)), offsets_of(area))


class _Rows(NamedTuple):
    """The rows of all grids, sorted by their source word."""

    offsets: Int64s  # [source words + 1]
    sentences: Int64s  # [rows]
    starts: Int64s  # [rows]: among the cells


def _rows_by_word(source: Sentences, target: Sentences) -> _Rows:
    sentence = np.repeat(np.arange(source.size), source.lengths)  # of each source token
    starts = offsets_of(target.lengths[sentence])
    occurrences = np.bincount(source.ids)
    # NumPy sorts by radix when the type is narrow.
    by_word = np.argsort(source.ids.astype(np.min_scalar_type(len(occurrences))), kind="stable")
    return _Rows(offsets_of(occurrences), sentence[by_word], starts[by_word])


class _Numbering(NamedTuple):
    offsets: Int64s  # as in Contents
    targets: Int32s
    met: Int64s  # a bit for each target word that the current source word meets
    number_of: Int32s  # [target words]: the number of that pair


@kernel
def _number_pairs(rows: _Rows, target: Sentences, cells: Int32s, pairs: _Numbering) -> None:
    """Number the word pairs in order, one source word after another, with no hash table or sort."""
    count = 0
    for f in range(len(rows.offsets) - 1):
        for r in range(rows.offsets[f], rows.offsets[f + 1]):
            for e in words_of(target, rows.sentences[r]):
                pairs.met[np.uint32(e) >> 6] |= 1 << (e & 63)
        for group in range(len(pairs.met)):
            bits, pairs.met[group] = pairs.met[group], 0
            while bits:
                e = 64 * group + trailing_zeros(bits)
                pairs.targets[count], pairs.number_of[e] = e, count
                count += 1
                bits &= bits - 1
        pairs.offsets[f + 1] = count
        for r in range(rows.offsets[f], rows.offsets[f + 1]):
            words = words_of(target, rows.sentences[r])
            row = cells[rows.starts[r] :]
            for i in range(len(words)):
                row[i] = pairs.number_of[np.uint32(words[i])]
