"""Where compiled kernels are kept, and who compiles those that are missing. Needs no numba."""

import functools
import hashlib
import importlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import platformdirs

from anchorplan.child_process import ChildProcess
from anchorplan.errors import Cancelled

_PACKAGE = Path(__file__).parent
_KERNEL_SOURCES = (
    "compiled.py",
    "geometry/*.py",
    "radio/*.py",
    "bound/no_fix.py",
    "expected/*.py",
    "solver/**/*.py",
)


@functools.cache
def folder() -> Path | None:
    """Named after every file that kernels take code or constants from; None if none is writable.

    numba watches only a kernel's own file.
    """
    files = sorted(file for pattern in _KERNEL_SOURCES for file in _PACKAGE.glob(pattern))
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("anchorplan", False)
    own = Path(root, "kernels", digest)
    try:
        own.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=own).close()
    except OSError:
        return None
    return own


class Compiler:
    """Once `enabled`, fills the cache from a child process, so that a window stays responsive."""

    def __init__(self) -> None:
        self.enabled = self.busy = False
        self._process = ChildProcess()

    @property
    def is_needed(self) -> bool:
        """Whether a kernel is being compiled, or is about to be because none is kept."""
        kept = folder() if self.enabled else None
        return self.busy or (kept is not None and not any(kept.glob("*/*.nbi")))

    def compile(self, function: Callable[..., Any], signature: Any) -> None:
        """If this fails the kernel stays missing, and numba compiles it in this process."""
        self.busy = True
        try:
            self._process.call(_compile, function.__module__, function.__qualname__, signature)
        except Cancelled:
            raise
        except Exception:
            pass
        finally:
            self.busy = False


def _compile(module: str, name: str, signature: Any) -> None:
    getattr(importlib.import_module(module), name).compile(signature)


COMPILER = Compiler()
