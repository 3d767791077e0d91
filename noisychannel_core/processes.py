"""Forked copies of this process, for work that holds the GIL too long to share it among threads.

Only the command line may fork: it knows that no other thread holds a lock, and a library does not.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from noisychannel_core.errors import NoisyChannelError
from noisychannel_core.threads import Item, Result, in_order

_function: Callable[[Any], Any]  # of this worker


@contextmanager
def forked(
    function: Callable[[Item], Result], workers: int
) -> Iterator[Callable[[Iterable[Item]], Iterator[Result]] | None]:
    """An `ordered_map` of `function`, which forks when first used. None if it cannot be had."""
    pool = _pool(function, workers)
    if pool is None:
        yield None
        return
    try:
        yield lambda items: in_order(pool, _call, items, workers)
    except BrokenExecutor:
        raise NoisyChannelError(
            "A worker process was killed, perhaps for want of memory. Try --threads 1."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _pool(function: Callable[[Any], Any], workers: int) -> ProcessPoolExecutor | None:
    if workers == 1 or sys.platform != "linux":  # macOS's own libraries do not survive a fork
        return None
    try:
        return ProcessPoolExecutor(
            workers, multiprocessing.get_context("fork"), _start, (function,)
        )
    except (OSError, NotImplementedError):  # some containers have no semaphores
        return None


def _start(function: Callable[[Any], Any]) -> None:
    """The parent answers Ctrl-C. However it ends, its workers follow."""
    global _function
    _function = function
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _call(item: Any) -> Any:
    return _function(item)
