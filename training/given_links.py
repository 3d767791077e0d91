"""Model 3's counts from links that the user supplies, in place of an E-step."""

from collections.abc import Iterator

import numpy as np

from noisychannel_core.arrays import Float32s
from noisychannel_core.errors import InputError
from noisychannel_core.limits import LINK_POSITION
from noisychannel_core.sentences import Sentences
from training.alignment.link_files import LinkFile
from training.alignment.links import Links
from training.corpus import ParallelCorpus
from training.distortion import NULL_SHARE
from training.ibm import count_all
from training.parameters import Tables
from training.sharded import ShardedCorpus
from training.shards import Shard


def links_of(corpus: ParallelCorpus, file: LinkFile) -> Links:
    """Check a file against the corpus, and drop the lines of the pairs that were left out."""
    lines = corpus.size + len(corpus.left_out)
    if file.links.size != lines:
        raise InputError(
            f"{file.name} has links for {file.links.size:,} sentence pairs, but the corpus has "
            f"{lines:,}. Give one line of links for each pair."
        )
    kept = np.delete(np.arange(lines), corpus.left_out)
    m, l = np.full((2, lines), LINK_POSITION.most + 1)
    m[kept], l[kept] = corpus.source.lengths, corpus.target.lengths
    file.refuse_outside(m, l)
    j, i = (Sentences(side, file.links.offsets).take(kept) for side in file.links[:2])
    return Links(j.ids, i.ids, j.offsets)


def count_given_links(corpus: ShardedCorpus, links: Links, parameters: Tables) -> Iterator[Tables]:
    """The counts of each shard. `links` has an entry for each pair of the corpus."""

    def argument(k: int) -> tuple[Links, Tables]:
        return links.between(*corpus.bounds[k : k + 2]), corpus.parameters_of(k, parameters)

    return corpus.executor.map(_count, argument)


def _count(shard: Shard, argument: tuple[Links, Tables]) -> Tables:
    links, parameters = argument
    null = bool(parameters[NULL_SHARE][0])
    return count_all(shard, parameters, _as_posteriors(shard, links, null))


def _as_posteriors(shard: Shard, links: Links, null: bool) -> Float32s:
    """Model 3 gives a source word one link: several share it equally, and none means NULL."""
    widths = np.repeat(shard.target.lengths, shard.source.lengths)  # of each row of each grid
    row_starts = np.cumsum(widths) - widths
    top_rows = shard.source.offsets[:-1]
    rows = top_rows[np.argsort(shard.order)][links.pair_of_each()] + 1 + links.source
    in_row = np.bincount(rows, minlength=len(widths))
    posteriors = np.zeros(len(shard.cells), np.float32)
    posteriors[row_starts[rows] + 1 + links.target] = 1 / in_row[rows]
    posteriors[row_starts[in_row == 0]] = null
    posteriors[row_starts[top_rows]] = 0
    return posteriors
