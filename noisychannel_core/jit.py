"""The options of every compiled function, set once.

Compiled code neither allocates nor returns arrays: its Python driver does. That lets us switch
off reference counting, so arrays travel in named tuples for free, and it shortens compilation.
"""

import os
import re
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload_method

from noisychannel_core.cache import PACKAGES_FOLDER, cache_folder, fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INLINED = {**_OPTIONS, "no_cpython_wrapper": True, "forceinline": True}
_IMPORT = re.compile(r"^from ([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
_method_names: set[str] = set()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    return _cached(function, {Path(function.__code__.co_filename)})


def polymorphic_kernel(function: Function) -> Function:
    """A `kernel` that calls a `method` of its arguments, defined anywhere in its package."""
    return _cached(function, set(Path(function.__code__.co_filename).parent.glob("*.py")))


def helper(function: Function) -> Function:
    """Compile a function that only compiled code calls. It is inlined into its callers."""
    return cast(Function, numba.njit(**_INLINED)(function))


def method(function: Function) -> Function:
    """A `helper` that is a method of a named tuple. The tuple's class picks it at compile time."""
    name = function.__name__

    @wraps(function)  # Numba reads the signature, which all methods of this name must share
    def implementation(owner: Any, *arguments: Any) -> Any:
        return getattr(owner.instance_class, name, None)

    if name not in _method_names:
        _method_names.add(name)
        overload_method(numba.types.BaseNamedTuple, name, jit_options=_INLINED, strict=False)(
            implementation
        )
    return function


def view_helper(function: Function) -> Function:
    """A `helper` that returns a view of an array. Numba allows that once it is pasted in."""
    return cast(Function, numba.njit(**_OPTIONS, inline="always")(function))


def reordering_helper(function: Function) -> Function:
    """A `helper` that may reorder its sums, which lets the compiler vectorise them.

    Infinities keep their meaning, unlike under full fastmath: log 0 is one.
    """
    options = {**_OPTIONS, "no_cpython_wrapper": True, "fastmath": {"reassoc", "nsz"}}
    return cast(Function, numba.njit(**options)(function))


def _cached(function: Callable[..., Any], files: set[Path]) -> Any:
    """Numba notices edits to a kernel's own file only, so we key its folder on the imports too."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    sources = _with_imports(files)
    checked = "-checked" if os.environ.get("NUMBA_BOUNDSCHECK", "0") != "0" else ""
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder() / "kernels" / (_fingerprint(sources) + checked))
    try:
        dispatcher.enable_caching()
    finally:
        numba.config.CACHE_DIR = users_folder
    return dispatcher


_fingerprint = cache(fingerprint)


def _with_imports(files: set[Path]) -> frozenset[Path]:
    """These files, and all of ours that they import, directly or not."""
    found, pending = set(), set(files)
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
