"""The phrase table as it is stored, and as the decoder reads it from inside its kernels."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Array, Float32s, Int32s, Int64s, as_int
from noisychannel_core.hashtable import lookup
from noisychannel_core.jit import helper
from noisychannel_core.sentences import Sentences
from noisychannel_core.storage import Part
from noisychannel_core.vocabulary import Vocabulary

LONGEST = 7  # words in a phrase
TRANSLATIONS = 20  # the most that a source phrase keeps
EMPTY_PHRASE = 1  # its key

BEFORE, AFTER = 0, 1  # a phrase's neighbours in the target
MONOTONE, SWAP, DISCONTINUOUS = range(ORIENTATIONS := 3)  # where a neighbour is in the source

# An entry's scores. The first are the same wherever it is used.
PAIR_SCORES = (
    "translation",  # log p(f|e)
    "lexical",  # log lex(f|e)
    "inverse",  # log p(e|f)
    "inverse_lexical",  # log lex(e|f)
    "unlinked_source",  # source words that have no link
    "unlinked_target",
)
REORDERING_SCORES = tuple(  # log p(orientation | pair)
    f"{orientation}_{neighbour}"
    for neighbour in ("before", "after")
    for orientation in ("monotone", "swap", "discontinuous")
)
SCORES = PAIR_SCORES + REORDERING_SCORES
FIRST_REORDERING = len(PAIR_SCORES)


class PhraseTable(NamedTuple):
    """A row for each source phrase, with an entry for each of its translations, best first."""

    rows: Int64s  # hash table: a source phrase's key → its row
    sources: Sentences  # [rows]
    offsets: Int64s  # [rows + 1] among the entries
    targets: Sentences  # [entries]
    scores: Float32s  # [entries, SCORES]
    links: Int64s  # [entries] a `link_bit` for each link inside the pair
    counts: Int32s  # [entries, 3] c(e), c(f) and c(f,e)


class WordTable(NamedTuple):
    """The relative frequencies of links, in a row for each source word. NULL is on both sides."""

    offsets: Int64s  # [source words + 1]
    targets: Int32s  # [entries]
    t: Float32s  # [entries] w(f|e)
    inverse: Float32s  # [entries] w(e|f)


@helper
def extended_key(key: int, word: int) -> int:
    """The 63-bit hash of a phrase with one more word."""
    key = (key + word) * 0x5851F42D4C957F2D
    key = (key ^ (key >> 32 & 0xFFFFFFFF)) * 0x2545F4914F6CDD1D
    return (key ^ (key >> 29 & 0x7FFFFFFFF)) & 0x7FFFFFFFFFFFFFFF


@helper
def entries_of(table: PhraseTable, key: int) -> tuple[int, int]:
    """The start and the end of the entries of a source phrase. An unknown one has none."""
    row, offsets = lookup(table.rows, key), table.offsets
    if 0 <= row < len(offsets) - 1 and 0 <= offsets[row] <= offsets[row + 1] <= len(table.links):
        return offsets[row], offsets[row + 1]
    return as_int(0), as_int(0)


@helper
def link_bit(j: int, i: int) -> int:
    return 1 << (j * LONGEST + i)


def links_in(bits: int) -> list[tuple[int, int]]:
    """The (j, i) of each `link_bit`, in order."""
    links = []
    while bits > 0:
        links.append(divmod((bits & -bits).bit_length() - 1, LONGEST))
        bits &= bits - 1
    return links


@dataclass(frozen=True)
class PhraseChannel:
    """A trained phrase table, with the words that its ids stand for."""

    source_vocabulary: Vocabulary
    target_vocabulary: Vocabulary
    phrases: PhraseTable
    words: WordTable

    def to_part(self) -> Part:
        phrases = self.phrases
        arrays: dict[str, Array] = {
            "source_words": self.source_vocabulary.to_bytes(),
            "target_words": self.target_vocabulary.to_bytes(),
            "rows": phrases.rows,
            "source_ids": phrases.sources.ids,
            "source_offsets": phrases.sources.offsets,
            "entry_offsets": phrases.offsets,
            "target_ids": phrases.targets.ids,
            "target_offsets": phrases.targets.offsets,
            "scores": phrases.scores,
            "links": phrases.links,
            "counts": phrases.counts,
        }
        return Part({}, arrays | {f"word_{name}": a for name, a in self.words._asdict().items()})

    @classmethod
    def from_part(cls, part: Part) -> "PhraseChannel":
        source = Vocabulary.from_bytes(part.array("source_words", np.uint8, None))
        target = Vocabulary.from_bytes(part.array("target_words", np.uint8, None))
        linked = part.array("word_targets", np.int32, None)
        words = WordTable(
            part.array("word_offsets", np.int64, len(source) + 1),
            linked,
            part.array("word_t", np.float32, len(linked)),
            part.array("word_inverse", np.float32, len(linked)),
        )
        return cls(source, target, _read_phrases(part), words)


def _read_phrases(part: Part) -> PhraseTable:
    rows = part.array("rows", np.int64, None, 2)
    offsets, links = (
        part.array("entry_offsets", np.int64, None),
        part.array("links", np.int64, None),
    )
    if len(rows) == 0 or len(offsets) == 0:
        raise part.damaged("its index of source phrases is empty")
    sources, targets = (
        Sentences(
            part.array(f"{side}_ids", np.int32, None), part.array(f"{side}_offsets", np.int64, size)
        )
        for side, size in (("source", len(offsets)), ("target", len(links) + 1))
    )
    scores = part.array("scores", np.float32, len(links), len(SCORES))
    counts = part.array("counts", np.int32, len(links), 3)
    return PhraseTable(rows, sources, offsets, targets, scores, links, counts)
