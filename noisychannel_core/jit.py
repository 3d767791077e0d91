"""The options of every compiled function, set once.

Compiled code neither allocates nor returns arrays: its Python driver does. That lets us switch
off reference counting, so arrays travel in named tuples for free, and it shortens compilation.
"""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload_method

from noisychannel_core.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INLINED = {**_OPTIONS, "no_cpython_wrapper": True, "forceinline": True}
_method_names: set[str] = set()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    return _cached(function, {Path(function.__code__.co_filename)})


def brief_kernel(function: Function) -> Function:
    """A `kernel` that keeps the GIL, because it takes less time than handing that over would."""
    return _cached(function, {Path(function.__code__.co_filename)}, nogil=False)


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


def _cached(function: Callable[..., Any], sources: set[Path], nogil: bool = True) -> Any:
    dispatcher = numba.njit(**_OPTIONS | {"nogil": nogil})(function)
    dispatcher._cache = KernelCache(function, sources)
    return dispatcher
