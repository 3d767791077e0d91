"""A budget of memory. It decides what spills to disk and what is refused, never a result."""

import ctypes
import math
import os
import re
from contextlib import suppress
from functools import cache
from pathlib import Path

from noisychannel_core.errors import InputError

MEGABYTE, GIGABYTE = 1 << 20, 1 << 30

PROGRAM_BYTES = 220 * MEGABYTE  # Python, NumPy and the compiled kernels
SPILLING_SHARE = 1 / 8  # of a budget, for data that goes to disk once this much is full

_SIZE = re.compile(r"\s*([0-9]{1,15}(?:\.[0-9]+)?)\s*([kmgt])(?:i?b)?\s*", re.IGNORECASE)
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # of glibc's malloc.h


class Budget:
    def __init__(self, size: int | str | None = None) -> None:
        """In bytes, or as text such as "2G". By default, three quarters of the machine's memory."""
        if size is None:
            size = machine_memory() * 3 // 4
        self.size = parse_size(size) if isinstance(size, str) else size
        self.require(0, "The program itself")

    @property
    def for_spilling(self) -> int:
        return int(self.size * SPILLING_SHARE)

    def threads(self, wanted: int, bytes_each: int) -> int:
        """As many as are wanted, if their own arrays stay within a quarter of the budget."""
        return max(1, min(wanted, self.size // 4 // bytes_each))

    def fits(self, size: int) -> bool:
        return _budget_for(size) <= self.size

    def require(self, size: int, work: str, in_the_end: float = 0) -> None:
        """Refuse work whose tables take `size` bytes, and are expected to grow to `in_the_end`."""
        if not self.fits(size):
            needed = format_size(_budget_for(max(size, in_the_end)))
            raise InputError(
                f"{work} needs about {needed} of memory, over the budget of "
                f"{format_size(self.size)}. Give --memory {needed} or more"
                + (", or less text." if size else ".")
            )


def extrapolated(size: int, share_seen: float) -> float:
    """What a table of distinct pairs or n-grams will grow to, by Heaps' law."""
    return size / share_seen**0.8


def _budget_for(tables: float) -> float:
    return (PROGRAM_BYTES + tables) / (1 - SPILLING_SHARE)


def parse_size(text: str) -> int:
    match = _SIZE.fullmatch(text)
    if not match:
        raise InputError(f"{text!r} is not a size. Give a number and a unit, such as 500M or 2G.")
    return int(float(match[1]) * 1024 ** (1 + "kmgt".index(match[2].lower())))


def format_size(size: float) -> str:
    """Rounded up, in a form that `parse_size` reads."""
    if size < GIGABYTE:
        return f"{math.ceil(size / MEGABYTE)}M"
    return f"{math.ceil(10 * size / GIGABYTE) / 10:g}G"


def machine_memory() -> int:
    """The physical memory, or a container's limit if that is lower. 8G where neither is known."""
    limits = []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for file in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(file).read_text(encoding="ascii")))
    return min(limits, default=8 * GIGABYTE)


@cache
def reuse_freed_memory() -> None:
    """Dask has glibc return memory at once, so each shard's arrays would be paged in anew."""
    with suppress(AttributeError, OSError, TypeError):  # another C library
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, 32 * MEGABYTE)
        mallopt(_M_TRIM_THRESHOLD, 192 * MEGABYTE)
