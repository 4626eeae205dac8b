"""Decorators for numba kernels, with a disk cache that cannot go stale or raise."""

import functools
import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import event

_PACKAGE = Path(__file__).parent
_KERNEL_SOURCES = (
    "compiled.py",
    "geometry/*.py",
    "radio/*.py",
    "bound/no_fix.py",
    "expected/*.py",
    "solver/**/*.py",
)
# Kernels allocate nothing, so they can do without numba's reference counting.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}


@functools.cache
def _cache_folder() -> str | None:
    """Named after every file that kernels take code or constants from.

    numba watches only a kernel's own file.
    """
    files = sorted(file for pattern in _KERNEL_SOURCES for file in _PACKAGE.glob(pattern))
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("anchorplan", False)
    folder = Path(root, "kernels", digest)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return str(folder)


def kernel(function: Callable[..., Any]) -> Any:
    """Compiled code that Python calls. It is cached on disk and runs without the GIL."""
    folder = _cache_folder()
    host_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder or host_folder
    try:
        return numba.njit(cache=folder is not None, no_cfunc_wrapper=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = host_folder


def step(function: Callable[..., Any]) -> Any:
    """Compiled code that only other compiled code calls."""
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """A step that is merged into its callers, for the innermost loops."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return numba.njit(**options, **_OPTIONS)(function)


class _Compilations(event.Listener):
    running = 0

    def on_start(self, _: Any) -> None:
        self.running += 1

    def on_end(self, _: Any) -> None:
        self.running -= 1


_COMPILATIONS = _Compilations()
event.register("numba:compile", _COMPILATIONS)


def is_compiling() -> bool:
    return _COMPILATIONS.running > 0


def entry_point(compiled: Any, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """The kernel's machine code for arguments of exactly these types, which it no longer checks.

    Checking nested tuples on every call holds the GIL for longer than a small tile takes.
    """
    signature = tuple(map(compiled.typeof_pyval, arguments))
    return compiled.compile(signature)
