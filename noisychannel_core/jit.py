"""The options of every compiled function, set once.

Compiled code neither allocates nor returns arrays: its Python driver does. That lets us switch
off reference counting, so arrays travel in named tuples for free, and it shortens compilation.
"""

import os
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from noisychannel_core.cache import PACKAGES_FOLDER, cache_folder, fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_IMPORT = re.compile(r"^from ([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    return _cached(numba.njit(**_OPTIONS)(function))


def helper(function: Function) -> Function:
    """Compile a function that only compiled code calls. It is inlined into its callers."""
    options = {**_OPTIONS, "no_cpython_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(**options)(function))


def reordering_helper(function: Function) -> Function:
    """A `helper` that may reorder its sums, which lets the compiler vectorise them.

    Infinities keep their meaning, unlike under full fastmath: log 0 is one.
    """
    options = {**_OPTIONS, "no_cpython_wrapper": True, "fastmath": {"reassoc", "nsz"}}
    return cast(Function, numba.njit(**options)(function))


def _cached(dispatcher: Any) -> Any:
    """Numba notices edits to a kernel's own file only, so we key its folder on the imports too."""
    sources = _with_imports(Path(dispatcher.py_func.__code__.co_filename))
    checked = "-checked" if os.environ.get("NUMBA_BOUNDSCHECK", "0") != "0" else ""
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder() / "kernels" / (_fingerprint(sources) + checked))
    try:
        dispatcher.enable_caching()
    finally:
        numba.config.CACHE_DIR = users_folder
    return dispatcher


_fingerprint = cache(fingerprint)


def _with_imports(source: Path) -> frozenset[Path]:
    """This file, and all of ours that it imports, directly or not."""
    found, pending = set(), {source}
    while pending:
        found.add(file := pending.pop())
        pending |= _imports(file) - found
    return frozenset(found)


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
