"""From counted pairs to the rows of the table: score them, and keep the best of each source."""

from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Array, Float32s, Int32s, Int64s
from noisychannel_core.sentences import Sentences, offsets_of
from training.corpus import ParallelCorpus
from training.phrases.counting import Marginals, marginals
from training.phrases.occurrences import SOURCE, TARGET
from training.phrases.partition import runs_of
from training.phrases.reordering import Ends, Reordering
from training.phrases.smoothing import Smoothing
from training.phrases.table import ORIENTATIONS, TRANSLATIONS

MERIT = (0.3, 0.1, 1.0, 0.2, 0.0, 0.0)  # a weight for each of PAIR_SCORES, to rank translations
MARGIN = 5.0  # a translation is dropped if its merit is this far below the best's
LONGEST_SEEN_ONCE = 5  # ... or if it was seen once, and has more source words than this


class Rows(NamedTuple):
    """Some rows of a `PhraseTable`. With lengths in place of offsets, they join end to end."""

    keys: Int64s
    source_ids: Int32s
    source_lengths: Array
    entry_counts: Array
    target_ids: Int32s
    target_lengths: Array
    scores: Float32s
    links: Int64s
    counts: Int32s


def scored_rows(
    corpus: ParallelCorpus, smoothing: Smoothing, reordering: Reordering, pairs: Array
) -> Rows:
    """Given all the pairs of their source phrases."""
    source = marginals(pairs, SOURCE)
    scores = _pair_scores(pairs, source, smoothing)
    kept = _best_of_each_source(pairs, scores)
    pairs = pairs.take(kept)
    examples, spans = pairs["example"], pairs["example"]["span"]
    ends = Ends.of(corpus.source, corpus.target, spans)
    placing = reordering.log_p(ends, pairs["orientations"]).reshape(-1, 2 * ORIENTATIONS)
    starts, row_of = runs_of(examples["keys"][:, SOURCE])
    heads = spans[starts]
    return Rows(
        examples["keys"][starts, SOURCE],
        _words(corpus.source, heads["sentence"], heads["j"], heads["size"]),
        heads["size"].copy(),
        np.bincount(row_of).astype(np.int8),
        _words(corpus.target, spans["sentence"], spans["i"], spans["length"]),
        spans["length"].copy(),
        np.hstack([scores[kept], placing], dtype=np.float32),
        examples["links"].copy(),
        np.column_stack([pairs["target_count"], source.total[kept], pairs["count"]]).astype("i4"),
    )


def _pair_scores(pairs: Array, source: Marginals, smoothing: Smoothing) -> Array:
    """[pairs, PAIR_SCORES]"""
    target = Marginals(pairs["target_count"], pairs["target_partners"])
    counts, examples = pairs["count"], pairs["example"]
    return np.column_stack(
        [
            smoothing.log_p(counts, target, source),
            examples["lexical"][:, SOURCE],
            smoothing.log_p(counts, source, target),
            examples["lexical"][:, TARGET],
            examples["unlinked"],
        ]
    )


def _best_of_each_source(pairs: Array, scores: Array) -> Int64s:
    """The pairs to keep, in the order of their source's key and then of their merit."""
    keys = pairs["example"]["keys"]
    merit = (scores * MERIT).sum(axis=1)
    order = np.flatnonzero(
        (pairs["count"] > 1) | (pairs["example"]["span"]["size"] <= LONGEST_SEEN_ONCE)
    )
    order = order[np.lexsort((keys[order, TARGET], -merit[order], keys[order, SOURCE]))]
    starts, row_of = runs_of(keys[order, SOURCE])
    rank, merit = np.arange(len(order)) - starts[row_of], merit[order]
    return order[(rank < TRANSLATIONS) & (merit >= merit[starts[row_of]] - MARGIN)]


def _words(side: Sentences, sentences: Array, starts: Array, lengths: Array) -> Int32s:
    """The words of these phrases of the corpus, end to end."""
    offsets = offsets_of(lengths)
    shifts = side.offsets[sentences] + starts - offsets[:-1]
    return side.ids[np.repeat(shifts, lengths) + np.arange(offsets[-1])]
