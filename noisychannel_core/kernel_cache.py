"""Compiled kernels on disk, in place of Numba's own cache.

Numba's notices edits to a kernel's own file only, ignores NUMBA_BOUNDSCHECK, and runs whatever
a damaged file holds. Here a file is named by all that its code depends on, and has a checksum.
"""

import hashlib
import pickle
import re
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from noisychannel_core.cache import PACKAGES_FOLDER, cache_folder, fingerprint
from noisychannel_core.errors import InputError
from noisychannel_core.output import whole_file

_IMPORT = re.compile(r"^from ([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):  # type: ignore[misc]
    """A dispatcher asks it before compiling for a signature, and tells it afterwards."""

    def __init__(self, function: Callable[..., Any], sources: Iterable[Path]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"
        self._line = function.__code__.co_firstlineno
        # Taken now: by the first call, the files may no longer be the code that is running.
        self._fingerprint = _fingerprint_with_imports(frozenset(sources))

    def load_overload(self, signature: Any, context: Any) -> Any:
        """None if the file is missing or damaged. The kernel is then compiled, and saved anew."""
        try:
            content = self._path(signature, context).read_bytes()
        except OSError:
            return None
        checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if checksum != self._checksum(signature, context, code):
            return None
        rtsys.initialize(context)  # all that compiled code needs of the compiler's slow start
        return CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold in this process only
            return
        code = dumps(compiled._reduce())
        path = self._path(signature, compiled.target_context)
        with suppress(OSError, InputError):  # a full disk costs the next run time, no more
            path.parent.mkdir(parents=True, exist_ok=True)
            with whole_file(path) as file:
                file.write(self._checksum(signature, compiled.target_context, code) + code)

    def _path(self, signature: Any, context: Any) -> Path:
        key = self._checksum(signature, context, b"").hex()[:16]
        return cache_folder() / "kernels" / f"{self._name}.{key}"

    def _checksum(self, signature: Any, context: Any, code: bytes) -> bytes:
        kernel = (self._name, self._line, self._fingerprint, signature)
        compiler = (sys.version, numba.__version__, numba.config.BOUNDSCHECK)
        processor = context.codegen().magic_tuple()
        return hashlib.sha256(repr((kernel, compiler, processor)).encode() + code).digest()


@cache
def _fingerprint_with_imports(files: frozenset[Path]) -> str:
    """Of these files, and all of ours that they import, directly or not."""
    found, pending = set(), set(files)
    while pending:
        found.add(file := pending.pop())
        pending |= _imports(file) - found
    return fingerprint(found)


@cache
def _imports(source: Path) -> frozenset[Path]:
    files = []
    for module, names in _IMPORT.findall(source.read_text(encoding="utf-8")):
        path = PACKAGES_FOLDER.joinpath(*module.split("."))
        if module.partition(".")[0] in ("noisychannel_core", "training", "lm", "decoder"):
            files += [
                path.with_suffix(".py"),
                *(path / f"{n}.py" for n in re.findall(r"\w+", names)),
            ]
    return frozenset(file for file in files if file.is_file())
