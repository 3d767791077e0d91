"""Where shards live and E-steps run."""

from collections.abc import Callable, Iterable, Iterator
from typing import Protocol, TypeVar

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
    def __init__(self, threads: int | None = None) -> None:
        self._threads = threads
        self._shards: list[Shard] = []

    def load(self, pieces: Iterable[Piece]) -> Iterator[Contents]:
        for shard, contents in ordered_map(build_shard, pieces, self._threads):
            self._shards.append(shard)
            yield contents

    def map(
        self, function: Callable[[Shard, Argument], Result], argument: Callable[[int], Argument]
    ) -> Iterator[Result]:
        def run(k: int) -> Result:
            return function(self._shards[k], argument(k))

        return ordered_map(run, range(len(self._shards)), self._threads)
