"""Where shards live and E-steps run: on threads, or on the workers of a cluster."""

from collections.abc import Callable, Iterable, Iterator
from operator import itemgetter
from typing import Protocol, TypeVar

from noisychannel_core.cluster import Cluster, Remote
from noisychannel_core.scratch import Scratch
from noisychannel_core.threads import ordered_map
from training.shards import Contents, Piece, Shard, build_shard

Argument = TypeVar("Argument")
Result = TypeVar("Result")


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
    """Each shard is built on a worker and stays there. Only its parameters and counts travel."""

    def __init__(self, cluster: Cluster) -> None:
        self._cluster = cluster
        self._shards: list[Remote] = []

    def load(self, pieces: Iterable[Piece]) -> Iterator[Contents]:
        def start(piece: Piece) -> Remote:
            built = self._cluster.submit(build_shard, piece)
            self._shards.append(self._cluster.submit(itemgetter(0), built))
            return self._cluster.submit(itemgetter(1), built)

        return self._cluster.results(map(start, pieces))

    def map(
        self, function: Callable[[Shard, Argument], Result], argument: Callable[[int], Argument]
    ) -> Iterator[Result]:
        return self._cluster.results(
            self._cluster.submit(function, shard, argument(k))
            for k, shard in enumerate(self._shards)
        )
