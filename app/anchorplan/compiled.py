"""Decorators for numba kernels, with a disk cache that cannot go stale or raise.

Under NUMBA_DISABLE_JIT=1 the kernels stay plain Python, and numba is not even loaded.
That serves those of the point code, but not those with lanes.
"""

import functools
import os
from collections.abc import Callable
from typing import Any

import numpy as np

from anchorplan import kernel_cache
from anchorplan.kernel_cache import COMPILER

_INTERPRETED = os.environ.get("NUMBA_DISABLE_JIT") == "1"
# Kernels allocate nothing, so they can do without numba's reference counting.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_COMPILATIONS: list[object] = []


def kernel(function: Callable[..., Any]) -> Any:
    """Compiled code that Python calls. It is cached on disk and runs without the GIL."""
    if _INTERPRETED:
        return _interpreted(function)
    compiled, config = _jit(function), _numba().config
    if folder := kernel_cache.folder():
        host_folder, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            compiled.enable_caching()
        finally:
            config.CACHE_DIR = host_folder
        cache = compiled._cache
        cache.load_overload = functools.partial(_load, cache.load_overload, function)
    return compiled


def step(function: Callable[..., Any]) -> Any:
    """Compiled code that only other compiled code calls."""
    return _jit(function, no_cpython_wrapper=True)


def inlined(function: Callable[..., Any]) -> Any:
    """A step that is merged into its callers, for the innermost loops."""
    return _jit(function, no_cpython_wrapper=True, forceinline=True)


def is_compiling() -> bool:
    return COMPILER.busy or bool(_COMPILATIONS)


def entry_point(compiled: Any, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """The kernel's machine code for arguments of exactly these types, which it no longer checks.

    Checking nested tuples on every call holds the GIL for longer than a small tile takes.
    """
    signature = tuple(map(compiled.typeof_pyval, arguments))
    return compiled.compile(signature)


def _jit(function: Callable[..., Any], **options: bool) -> Any:
    return function if _INTERPRETED else _numba().njit(**options, **_OPTIONS)(function)


@functools.cache
def _numba() -> Any:
    import numba
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, happening: Any) -> None:
            _COMPILATIONS.append(happening)

        def on_end(self, _: Any) -> None:
            _COMPILATIONS.pop()

    event.register("numba:compile", Listener())
    return numba


def _load(load: Callable[..., Any], function: Any, signature: Any, context: Any) -> Any:
    """The kernel from the cache, or None for numba to compile it here."""
    found = load(signature, context)
    if found is None and COMPILER.enabled:
        COMPILER.compile(function, signature)
        return load(signature, context)
    return found


def _interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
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
