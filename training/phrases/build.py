"""Building the phrase table, as map and reduce.

    for each block of the corpus:      extract its pairs, and deal them out by target phrase
    for each part of the targets:      count the distinct pairs, and deal them out by source phrase
    for each part of the sources:      score the pairs, and keep the best

Only a block or a part is at work at a time. The others wait in memory or in scratch files.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from noisychannel_core import progress
from noisychannel_core.arrays import Array, Int64s
from noisychannel_core.hashtable import new_table, set_default
from noisychannel_core.jit import kernel
from noisychannel_core.scratch import GrowingArray, Scratch
from noisychannel_core.sentences import Sentences, offsets_of
from noisychannel_core.threads import ordered_map, thread_count
from training.alignment.links import Links
from training.corpus import ParallelCorpus
from training.phrases.counting import PAIR, distinct_pairs
from training.phrases.extraction import Bitext, consistent_spans
from training.phrases.occurrences import OCCURRENCE, SOURCE, TARGET, occurrences_of
from training.phrases.partition import Partition
from training.phrases.reordering import Ends, Reordering
from training.phrases.scoring import Rows, scored_rows
from training.phrases.smoothing import Smoothing
from training.phrases.stand_ins import stand_in_spans
from training.phrases.table import SCORES, PhraseChannel, PhraseTable
from training.phrases.word_table import WordWeights

BLOCK = 4096  # sentence pairs
TOKENS_A_PART = 1 << 15
_WORKING_BYTES = 500  # for each record of a part that is being counted or scored


def build_phrases(
    corpus: ParallelCorpus, links: Links, threads: int | None = None
) -> PhraseChannel:
    """`links` has an entry for each pair of the corpus."""
    budget, scratch = corpus.workspace.budget, corpus.workspace.scratch
    parts = 1 + len(corpus.source.ids) // TOKENS_A_PART
    weights = WordWeights(
        (text for _, text in _blocks(corpus, links)), len(corpus.source_vocabulary)
    )
    reordering = Reordering(len(corpus.source_vocabulary), len(corpus.target_vocabulary))
    smoothing = Smoothing()

    by_target = Partition(parts, OCCURRENCE, scratch)
    for occurrences, ends in _extract(corpus, links, weights, threads):
        by_target.add(occurrences, occurrences["keys"][:, TARGET])
        reordering.add(ends, occurrences["span"]["orientations"])

    part_bytes = _WORKING_BYTES * by_target.largest
    budget.require(part_bytes, "Counting the phrases")
    threads = budget.threads(thread_count(threads), part_bytes)
    by_source = Partition(parts, PAIR, scratch)
    with progress.task("Counting phrases", len(by_target)) as advance:
        for pairs in ordered_map(distinct_pairs, by_target.drain(), threads):
            by_source.add(pairs, pairs["example"]["keys"][:, SOURCE])
            smoothing.add(pairs["count"])
            advance(1)

    score = partial(scored_rows, corpus, smoothing, reordering)
    table = _joined(len(by_source), ordered_map(score, by_source.drain(), threads), scratch)
    return PhraseChannel(corpus.source_vocabulary, corpus.target_vocabulary, table, weights.table)


def _blocks(corpus: ParallelCorpus, links: Links) -> Iterator[tuple[int, Bitext]]:
    """Each with the number of its first pair."""
    for start in range(0, corpus.size, BLOCK):
        source, target = (s.between(start, start + BLOCK) for s in (corpus.source, corpus.target))
        yield start, Bitext(source, target, links.between(start, start + BLOCK))


def _extract(
    corpus: ParallelCorpus, links: Links, weights: WordWeights, threads: int | None
) -> Iterator[tuple[Array, Ends]]:
    """The occurrences of consistent pairs, then stand-ins for the words that those leave out."""

    def found(find: Callable[[Bitext], Array], block: tuple[int, Bitext]) -> tuple[Array, Ends]:
        first, text = block
        spans = find(text)
        occurrences = occurrences_of(text, spans, weights)
        occurrences["span"]["sentence"] += first
        return occurrences, Ends.of(text.source, text.target, spans)

    lacking = np.ones(len(corpus.source_vocabulary), bool)
    stand_ins = partial(stand_in_spans, lacking=lacking, frequencies=weights.target_frequencies)
    with progress.task("Extracting phrases", -(-corpus.size // BLOCK)) as advance:
        blocks = _blocks(corpus, links)
        for occurrences, ends in ordered_map(partial(found, consistent_spans), blocks, threads):
            lacking[ends.source[occurrences["span"]["size"] == 1, 0]] = False
            yield occurrences, ends
            advance(1)
        yield from ordered_map(partial(found, stand_ins), _blocks(corpus, links), threads)


def _joined(count: int, parts: Iterable[Rows], scratch: Scratch) -> PhraseTable:
    columns: list[GrowingArray] = []
    with progress.task("Scoring phrases", count) as advance:
        for part in parts:
            columns = columns or [GrowingArray(scratch, array.dtype) for array in part]
            for column, array in zip(columns, part, strict=True):
                column.extend(np.asarray(array).ravel())
            advance(1)
    rows = Rows(*(column.finish() for column in columns))
    index = new_table(len(rows.keys))
    for start in range(0, len(rows.keys), 1 << 22):
        _number(rows.keys[start : start + (1 << 22)], start, index)
    return PhraseTable(
        index,
        Sentences(rows.source_ids, offsets_of(rows.source_lengths)),
        offsets_of(rows.entry_counts),
        Sentences(rows.target_ids, offsets_of(rows.target_lengths)),
        rows.scores.reshape(-1, len(SCORES)),
        rows.links,
        rows.counts.reshape(-1, 3),
    )


@kernel
def _number(keys: Int64s, first: int, index: Int64s) -> None:
    for k in range(len(keys)):
        set_default(index, keys[k], first + k)
