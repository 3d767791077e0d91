"""Work spread over threads, with results in order. Kernels release the GIL, so it scales."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import TypeVar

from noisychannel_core.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")


def thread_count(requested: int | None = None) -> int:
    """The requested number of threads, or by default the cores that this process may use."""
    if requested is None:
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    if requested < 1:
        raise InputError(f"threads is {requested}; give 1 or more.")
    return requested


def ordered_map(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int | None = None
) -> Iterator[Result]:
    """Like `map`, on threads, reading at most two items a thread ahead of the consumer.

    Each call has its own pool, so it works in a forked child. Ctrl-C waits for the calls that
    are running and drops the rest: keep each one short.
    """
    count = thread_count(threads)
    if count == 1:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(count)
    try:
        yield from in_order(pool, function, items, count)
    finally:
        pool.shutdown(cancel_futures=True)


def in_order(
    pool: Executor, function: Callable[[Item], Result], items: Iterable[Item], workers: int
) -> Iterator[Result]:
    pending: deque[Future[Result]] = deque()
    for item in items:
        pending.append(pool.submit(function, item))
        if len(pending) >= 2 * workers:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()
