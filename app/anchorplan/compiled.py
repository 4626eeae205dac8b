"""Decorators for numba kernels, with a disk cache that cannot go stale or raise."""

import functools
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.core import caching, event

from anchorplan import kernel_cache
from anchorplan.kernel_cache import COMPILER

# Kernels allocate nothing, so they can do without numba's reference counting.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}


def kernel(function: Callable[..., Any]) -> Any:
    """Compiled code that Python calls. It is cached on disk and runs without the GIL."""
    if numba.config.DISABLE_JIT:
        return _interpreted(function)
    compiled = numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function)
    if folder := kernel_cache.folder():
        host_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            compiled._cache = _Cache(function)
        finally:
            numba.config.CACHE_DIR = host_folder
    return compiled


def step(function: Callable[..., Any]) -> Any:
    """Compiled code that only other compiled code calls."""
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """A step that is merged into its callers, for the innermost loops."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return numba.njit(**options, **_OPTIONS)(function)


class _Cache(caching.FunctionCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        found = super().load_overload(signature, context)
        if found is None and COMPILER.enabled:
            COMPILER.compile(self._py_func, signature)
            return super().load_overload(signature, context)
        return found


def _interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    """As plain Python. That serves the kernels of the point code, but not those with lanes."""

    @functools.wraps(function)
    def run(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*map(_with_attributes, arguments))

    return run


def _with_attributes(argument: Any) -> Any:
    """Kernels name a record's fields as attributes, which a plain array lacks."""
    if isinstance(argument, np.ndarray) and argument.dtype.names:
        return argument.view(np.recarray)
    if hasattr(argument, "_make"):
        return argument._make(map(_with_attributes, argument))
    return argument


class _Compilations(event.Listener):
    running = 0

    def on_start(self, _: Any) -> None:
        self.running += 1

    def on_end(self, _: Any) -> None:
        self.running -= 1


_COMPILATIONS = _Compilations()
event.register("numba:compile", _COMPILATIONS)


def is_compiling() -> bool:
    return COMPILER.busy or _COMPILATIONS.running > 0


def entry_point(compiled: Any, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """The kernel's machine code for arguments of exactly these types, which it no longer checks.

    Checking nested tuples on every call holds the GIL for longer than a small tile takes.
    """
    signature = tuple(map(compiled.typeof_pyval, arguments))
    return compiled.compile(signature)
