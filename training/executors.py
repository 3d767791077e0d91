"""Where shards live and E-steps run: on threads, or on the workers of a cluster."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from operator import itemgetter
from typing import Protocol, TypeVar

from noisychannel_core.cluster import Cluster, Remote
from noisychannel_core.scratch import Scratch
from noisychannel_core.sentences import batched
from noisychannel_core.threads import ordered_map
from training.shards import Contents, Piece, Shard, build_shard

Argument = TypeVar("Argument")
Result = TypeVar("Result")

MAX_BUNDLE = 4


class Executor(Protocol):
    """Holds the shards of one corpus. Results always come in the order of the shards."""

    def load(self, pieces: Iterable[Piece]) -> Iterator[Contents]:
        """Make a shard of each piece, and keep it."""

    def map(
        self, function: Callable[[Shard, Argument], Result], argument: Callable[[int], Argument]
    ) -> Iterator[Result]:
        """`function(shard k, argument(k))` for each k. `function` must survive pickling."""


class ThreadExecutor:
    def __init__(self, scratch: Scratch, threads: int | None) -> None:
        self._scratch, self._threads = scratch, threads
        self._shards: list[Callable[[], Shard]] = []

    def load(self, pieces: Iterable[Piece]) -> Iterator[Contents]:
        for shard, contents in ordered_map(build_shard, pieces, self._threads):
            self._shards.append(self._scratch.keep(shard))
            yield contents

    def map(
        self, function: Callable[[Shard, Argument], Result], argument: Callable[[int], Argument]
    ) -> Iterator[Result]:
        def run(k: int) -> Result:
            return function(self._shards[k](), argument(k))

        return ordered_map(run, range(len(self._shards)), self._threads)


class ClusterExecutor:
    """Each shard is built on a worker and stays there. Only its parameters and counts travel.

    A task costs Dask about as much as an E-step on one shard, so it takes a bundle of them.
    """

    def __init__(self, cluster: Cluster, shards: int) -> None:
        self._cluster = cluster
        self._bundle_size = min(max(shards // (2 * cluster.threads()), 1), MAX_BUNDLE)
        self._bundles: list[tuple[Remote, range]] = []  # each with the numbers of its shards

    def load(self, pieces: Iterable[Piece]) -> Iterator[Contents]:
        def start(bundle: list[Piece]) -> Remote:
            built = self._cluster.submit(_each, build_shard, bundle)
            first = len(self._bundles) * self._bundle_size
            shards = self._cluster.submit(_each, itemgetter(0), built)
            self._bundles.append((shards, range(first, first + len(bundle))))
            return self._cluster.submit(_each, itemgetter(1), built)

        tasks = map(start, batched(pieces, self._bundle_size))
        return chain.from_iterable(self._cluster.results(tasks))

    def map(
        self, function: Callable[[Shard, Argument], Result], argument: Callable[[int], Argument]
    ) -> Iterator[Result]:
        tasks = (
            self._cluster.submit(_each, function, shards, list(map(argument, numbers)))
            for shards, numbers in self._bundles
        )
        return chain.from_iterable(self._cluster.results(tasks))


def _each(function: Callable[..., Result], *bundles: Iterable[object]) -> list[Result]:
    return list(map(function, *bundles))
