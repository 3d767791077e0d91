"""Work spread over a Dask cluster, with results in order.

All data reaches the workers as the arguments of tasks. So they need no shared files, and the
scheduler can make again whatever a dead worker held.
"""

import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import cache
from operator import itemgetter
from typing import Any, TypeAlias

from noisychannel_core.cache import code_fingerprint
from noisychannel_core.errors import InputError
from noisychannel_core.memory import reuse_freed_memory

Scheduler: TypeAlias = Any  # an address, or a distributed.Client
Remote: TypeAlias = Any  # a distributed.Future: a value that stays on the workers

CONNECT_SECONDS = 5
WORKERLESS_SECONDS = 60  # how long work under way waits for a cluster that has lost every worker

_SAME_VERSION = "Install the same version of noisychannel on the scheduler and on every worker."


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client
        self.threads(CONNECT_SECONDS)
        try:
            client.run_on_scheduler(_checked, code_fingerprint(), int)
            client.run(_checked, code_fingerprint(), int)
        except InputError:
            raise
        except Exception as error:  # whatever a machine without the package makes of our task
            raise InputError(
                f"The cluster cannot run our tasks: {error}. {_SAME_VERSION}"
            ) from None

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Remote:
        """Start `function(*arguments)`. A `Remote` argument stands for its value."""
        arguments = tuple(a if isinstance(a, _dask().Future) else _Sealed(a) for a in arguments)
        with self._explained(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # scattered data can be lost
            return self._client.submit(
                _checked, code_fingerprint(), function, *arguments, pure=False
            )

    def keep(self, value: Any) -> Remote:
        """Send a value once, for many tasks. Workers copy it from each other."""
        return self.submit(itemgetter(0), [value])

    def results(self, tasks: Iterable[Remote]) -> Iterator[Any]:
        """The values in order, drawing only as many tasks ahead as keep the workers busy."""
        pending: deque[Remote] = deque()
        ahead = 4 * self.threads()
        for task in tasks:
            pending.append(task)
            if len(pending) >= ahead:
                yield self._result(pending.popleft())
        while pending:
            yield self._result(pending.popleft())

    def _result(self, task: Remote) -> Any:
        with self._explained():
            while True:
                try:
                    return task.result(timeout=CONNECT_SECONDS)
                except _dask().TimeoutError:
                    self.threads()

    def threads(self, seconds: float = WORKERLESS_SECONDS) -> int:
        """Those of all workers. It waits this long for there to be any."""
        deadline = time.monotonic() + seconds
        with self._explained():
            while not (threads := sum(self._client.nthreads().values())):
                if time.monotonic() > deadline:
                    raise InputError(
                        "The scheduler has no workers. Start some with `dask worker ADDRESS`."
                    )
                time.sleep(0.1)
        return threads

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except _dask().KilledWorker:
            raise InputError(
                "Several workers died on the same task. See their logs: they may need more memory."
            ) from None
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise InputError(
                "The connection to the scheduler was lost. Restart it, and run the command again."
            ) from None


@contextmanager
def connected(scheduler: Scheduler | None) -> Iterator[Cluster | None]:
    """The cluster at an address, or that of a client, which is left open."""
    if not isinstance(scheduler, str):
        yield None if scheduler is None else Cluster(scheduler)
        return
    client_class = _dask().Client
    try:
        client = client_class(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, AssertionError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler!r}: {error}. "
            "Give the address that `dask scheduler` prints, such as tcp://10.0.0.1:8786."
        ) from None
    with client:
        yield Cluster(client)


class _Sealed:
    """Hides an argument from Dask, which would search lists and tuples for tasks of its own."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _checked(fingerprint: str, function: Callable[..., Any], *arguments: Any) -> Any:
    """Every task checks the code that runs it, since workers may join at any time."""
    if fingerprint != code_fingerprint():
        raise InputError(f"A machine of the cluster has another version. {_SAME_VERSION}")
    reuse_freed_memory()
    return function(*(a.value if isinstance(a, _Sealed) else a for a in arguments))


@cache
def _dask() -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError("A cluster needs Dask: pip install 'noisychannel[cluster]'.") from None
    return distributed
