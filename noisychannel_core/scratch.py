"""Arrays that stay in memory up to an allowance, and go to disk past it.

Scratch files have no name, so the system removes them however the process ends.
"""

import mmap
import pickle
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from noisychannel_core.arrays import Array
from noisychannel_core.errors import InputError

Value = TypeVar("Value")


class Scratch:
    def __init__(self, folder: Path, allowance: int) -> None:
        self.folder = folder
        self._free = allowance
        self._lock = threading.Lock()
        self._file: _File | None = None

    def keep(self, value: Value) -> Callable[[], Value]:
        """A function that gives back `value`, which is any structure of arrays.

        Only the arrays' bytes go to disk. They are mapped for as long as the result is in use.
        """
        buffers: list[pickle.PickleBuffer] = []
        skeleton = pickle.dumps(value, protocol=5, buffer_callback=buffers.append)
        if self.claim(sum(buffer.raw().nbytes for buffer in buffers)):
            return lambda: value
        with self._lock:
            file = self._file = self._file or _File(self.folder)
            places = [file.append(buffer.raw(), own_page=True) for buffer in buffers]
        return lambda: pickle.loads(skeleton, buffers=[file.map(*place) for place in places])

    def claim(self, size: int) -> bool:
        """Take this many bytes of the allowance, if they are left."""
        with self._lock:
            fits = size <= self._free
            self._free -= size if fits else 0
            return fits


class GrowingArray:
    """One long array, which moves to a file of its own once the allowance is used up."""

    def __init__(self, scratch: Scratch, dtype: DTypeLike) -> None:
        self._scratch, self._dtype = scratch, dtype
        self._bytes = bytearray()
        self._file: _File | None = None

    def extend(self, values: Array) -> None:
        self._bytes += np.ascontiguousarray(values, self._dtype).data
        if self._file or not self._scratch.claim(values.nbytes):
            self._file = self._file or _File(self._scratch.folder)
            self._file.append(memoryview(self._bytes))
            self._bytes = bytearray()

    def finish(self) -> Array:
        """Whoever reads it through should `release` it now and then."""
        content = self._file.map(0, self._file.size) if self._file else self._bytes
        return np.frombuffer(content, self._dtype)


def release(array: Array) -> None:
    """If this array lies in a scratch file, let go of the pages that were read from it."""
    owner: Any = array
    while isinstance(owner, np.ndarray | memoryview):
        owner = owner.obj if isinstance(owner, memoryview) else owner.base
    if isinstance(owner, _Mapping) and hasattr(mmap, "MADV_DONTNEED"):
        owner.madvise(mmap.MADV_DONTNEED)


def chunks(array: Array, size: int = 1 << 24) -> Iterator[memoryview]:
    """Its bytes, a stretch at a time, so that an array on disk is never all in memory."""
    content = np.ascontiguousarray(array).reshape(-1).view(np.uint8)
    for start in range(0, len(content), size):
        yield content[start : start + size].data
        release(array)


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Create a scratch folder, and explain a failure to write there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise InputError(
            f"The scratch folder {folder} cannot be written: {error.strerror or error}. Make room "
            "there and run the same command again, or give another folder with --scratch."
        ) from None


class _Mapping(mmap.mmap):
    """Shared with its file, so its pages can be dropped at any time without loss."""


class _File:
    def __init__(self, folder: Path) -> None:
        self._folder, self.size = folder, 0
        with writing_to(folder):
            self._file = tempfile.TemporaryFile(dir=folder, buffering=0)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def append(self, data: memoryview, own_page: bool = False) -> tuple[int, int]:
        """The start and the size of what was written."""
        start = self.size + (-self.size % mmap.ALLOCATIONGRANULARITY if own_page else 0)
        self.size = start + len(data)
        with writing_to(self._folder):
            self._file.seek(start)
            while data:
                data = data[self._file.write(data) :]
        return start, self.size - start

    def map(self, start: int, size: int) -> _Mapping | bytearray:
        return _Mapping(self._file.fileno(), size, offset=start) if size else bytearray()
