"""A corpus cut into shards, with what it takes to pass tables to them and counts back."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from noisychannel_core import progress
from noisychannel_core.sentences import Sentences
from noisychannel_core.threads import ordered_map
from training.corpus import ParallelCorpus
from training.executors import Executor, ThreadExecutor
from training.pairs import PairIndex, index_pairs
from training.parameters import Per, Rows, Tables, add_counts, restrict
from training.shards import Contents, Shard, cut

Result = TypeVar("Result")


@dataclass(frozen=True)
class ShardedCorpus:
    executor: Executor
    index: PairIndex
    rows: list[Rows]  # of each shard

    @classmethod
    def for_training(cls, corpus: ParallelCorpus, threads: int | None = None) -> "ShardedCorpus":
        """With a new index, of the word pairs in this corpus."""
        executor = ThreadExecutor(threads)
        pieces = list(cut(corpus.source, corpus.target))
        contents = []
        with progress.task("Indexing word pairs", len(pieces)) as advance:

            def loaded() -> Iterator[Contents]:
                for shard in executor.load(pieces):
                    contents.append(shard)
                    advance(1)
                    yield shard

            index = index_pairs(loaded(), len(corpus.source_vocabulary))
            rows = list(ordered_map(lambda shard: _rows(shard, index), contents, threads))
        return cls(executor, index, rows)

    @classmethod
    def for_index(
        cls, source: Sentences, target: Sentences, index: PairIndex, threads: int | None = None
    ) -> "ShardedCorpus":
        """New text for a trained model. An unknown word has an id past the vocabulary's end."""
        executor = ThreadExecutor(threads)
        rows = [_rows(contents, index) for contents in executor.load(cut(source, target))]
        return cls(executor, index, rows)

    def map(
        self, function: Callable[[Shard, Tables], Result], parameters: Tables
    ) -> Iterator[Result]:
        """`function(shard, its own rows of the parameters)` for each shard, in order."""
        return self.executor.map(function, lambda k: restrict(parameters, self.rows[k]))

    def count(
        self, expect: Callable[[Shard, Tables], Tables], parameters: Tables, description: str
    ) -> Tables:
        """The sum of the counts of all shards. Its order is fixed, and so is its rounding."""
        sizes = {
            Per.WORD_PAIR: len(self.index.targets),
            Per.SOURCE_WORD: self.index.source_words,
            Per.TARGET_WORD: self.index.target_words,
        }
        totals: Tables = {}
        with progress.task(description, len(self.rows)) as advance:
            for rows, counts in zip(self.rows, self.map(expect, parameters), strict=True):
                add_counts(totals, counts, rows, sizes)
                advance(1)
        return totals


def _rows(contents: Contents, index: PairIndex) -> Rows:
    return {
        Per.WORD_PAIR: index.locate(contents),
        Per.SOURCE_WORD: contents.source_words,
        Per.TARGET_WORD: contents.target_words,
    }
