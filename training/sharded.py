"""A corpus cut into shards, with what it takes to pass tables to them and counts back."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

from noisychannel_core import progress
from noisychannel_core.memory import MEGABYTE, extrapolated
from noisychannel_core.sentences import Sentences
from noisychannel_core.threads import ordered_map, thread_count
from noisychannel_core.workspace import Workspace, local_workspace
from training.corpus import ParallelCorpus
from training.executors import ClusterExecutor, Executor, ThreadExecutor
from training.pairs import PairIndex, unions
from training.parameters import Per, Rows, Tables, add_counts, restrict
from training.shards import MAX_CELLS, Contents, Piece, Shard, cut

Result = TypeVar("Result")

# What training holds in memory, whatever spills to disk.
PAIR_BYTES = 20  # for a word pair: its index, its count, its old and new t, and p(e|f)
WORD_BYTES = 300  # for a word: its spelling, its id and its own tables
SENTENCE_BYTES = 32  # for a sentence pair: its offsets and lengths
CELL_BYTES = 24  # for each cell of a shard that a thread is working on


@dataclass(frozen=True)
class ShardedCorpus:
    executor: Executor
    index: PairIndex
    bounds: list[int]  # shard k has the sentence pairs from bounds[k] up to bounds[k + 1]
    rows: list[Callable[[], Rows]]  # of each shard
    workspace: Workspace
    threads: int | None  # of this machine

    @classmethod
    def for_training(
        cls,
        corpus: ParallelCorpus,
        threads: int | None = None,
        pair_bytes: int = PAIR_BYTES,
        max_cells: int = MAX_CELLS,
    ) -> "ShardedCorpus":
        """With a new index of the corpus's word pairs, each of which will take `pair_bytes`."""
        workspace = corpus.workspace
        bounds, shard_cells = cut(corpus.source, corpus.target, max_cells)
        thread_bytes = CELL_BYTES * shard_cells + 4 * MEGABYTE
        threads = workspace.budget.threads(thread_count(threads), thread_bytes)
        words = len(corpus.source_vocabulary) + len(corpus.target_vocabulary)
        fixed = WORD_BYTES * words + SENTENCE_BYTES * corpus.size + threads * thread_bytes

        shards = len(bounds) - 1
        executor = _executor(workspace, threads, shards)
        kept: deque[Callable[[], Contents]] = deque()

        def loaded() -> Iterator[Contents]:
            with progress.task("Indexing word pairs", shards) as advance:
                for contents in executor.load(_pieces(corpus.source, corpus.target, bounds)):
                    kept.append(workspace.scratch.keep(contents))
                    yield contents
                    advance(1)

        for done, index in unions(loaded(), len(corpus.source_vocabulary)):
            size = pair_bytes * len(index.targets)
            in_the_end = fixed + extrapolated(size, done / shards)
            workspace.budget.require(fixed + size, "Training on this corpus", in_the_end)
        rows = _locate((kept.popleft()() for _ in range(shards)), index, workspace, threads)
        return cls(executor, index, bounds, rows, workspace, threads)

    @classmethod
    def for_index(
        cls,
        source: Sentences,
        target: Sentences,
        index: PairIndex,
        threads: int | None = None,
        workspace: Workspace | None = None,
    ) -> "ShardedCorpus":
        """New text for a trained model. An unknown word has an id past the vocabulary's end."""
        workspace = workspace or local_workspace()
        bounds, _ = cut(source, target)
        executor = _executor(workspace, threads, len(bounds) - 1)
        rows = _locate(executor.load(_pieces(source, target, bounds)), index, workspace, threads)
        return cls(executor, index, bounds, rows, workspace, threads)

    def parameters_of(self, k: int, parameters: Tables) -> Tables:
        return restrict(parameters, self.rows[k]())

    def map(
        self, function: Callable[[Shard, Tables], Result], parameters: Tables
    ) -> Iterator[Result]:
        """`function(shard, its own rows of the parameters)` for each shard, in order."""
        return self.executor.map(function, lambda k: self.parameters_of(k, parameters))

    def total(self, counts_of_shards: Iterable[Tables], description: str) -> Tables:
        """The sum of the counts of all shards. Its order is fixed, and so is its rounding."""
        sizes = {
            Per.WORD_PAIR: len(self.index.targets),
            Per.SOURCE_WORD: self.index.source_words,
            Per.TARGET_WORD: self.index.target_words,
        }
        totals: Tables = {}
        with progress.task(description, len(self.rows)) as advance:
            for rows, counts in zip(self.rows, counts_of_shards, strict=True):
                add_counts(totals, counts, rows(), sizes)
                advance(1)
        return totals


def _executor(workspace: Workspace, threads: int | None, shards: int) -> Executor:
    if workspace.cluster:
        return ClusterExecutor(workspace.cluster, shards)
    return ThreadExecutor(workspace.scratch, threads)


def _pieces(source: Sentences, target: Sentences, bounds: list[int]) -> Iterator[Piece]:
    for start, end in pairwise(bounds):
        yield Piece(source.between(start, end), target.between(start, end))


def _locate(
    shards: Iterable[Contents], index: PairIndex, workspace: Workspace, threads: int | None
) -> list[Callable[[], Rows]]:
    def rows_of(contents: Contents) -> Callable[[], Rows]:
        rows = {
            Per.WORD_PAIR: index.locate(contents),
            Per.SOURCE_WORD: contents.source_words.copy(),  # so that the rest can go
            Per.TARGET_WORD: contents.target_words.copy(),
        }
        return workspace.scratch.keep(rows)

    return list(ordered_map(rows_of, shards, threads))
