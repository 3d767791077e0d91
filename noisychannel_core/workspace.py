"""What long work may use: memory, a scratch folder and a cluster. None of it changes a result."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from noisychannel_core.cache import cache_folder
from noisychannel_core.checkpoints import Checkpoints
from noisychannel_core.cluster import Cluster, Scheduler, connected
from noisychannel_core.memory import MEGABYTE, Budget
from noisychannel_core.scratch import Scratch, writing_to

_LEAN_BYTES = 64 * MEGABYTE


class Workspace(NamedTuple):
    budget: Budget
    scratch: Scratch
    checkpoints: Checkpoints | None = None
    cluster: Cluster | None = None


def local_workspace(memory: int | str | None = None, folder: Path | None = None) -> Workspace:
    """For work on this machine that is not worth resuming."""
    budget = Budget(memory)
    return Workspace(budget, Scratch(folder or cache_folder() / "scratch", budget.for_spilling))


@contextmanager
def open_workspace(
    memory: int | str | None = None,
    scratch: str | PathLike[str] | None = None,
    scheduler: Scheduler | None = None,
) -> Iterator[Workspace]:
    """Checks all three at once. Checkpoints outlive the block only if it ends in an error.

    With no budget, most of what can spill does: the system's file cache is nearly as fast.
    """
    workspace = local_workspace(memory, Path(scratch) if scratch else None)
    folder = workspace.scratch.folder
    with writing_to(folder):
        tempfile.TemporaryFile(dir=folder).close()
    if memory is None:
        workspace = workspace._replace(scratch=Scratch(folder, _LEAN_BYTES))
    checkpoints, finished = Checkpoints(folder), False
    try:
        with connected(scheduler) as cluster:
            yield workspace._replace(checkpoints=checkpoints, cluster=cluster)
        finished = True
    finally:
        checkpoints.close(finished)
