"""Work in a process of its own, which cannot hold this one's interpreter lock or crash it."""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import weakref
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from anchorplan.errors import Cancelled

Result = TypeVar("Result")

# What the bundle's program, which stands in for Python there, takes in place of -m.
BUNDLE_FLAG = "--run-module"

_CHILDREN: "weakref.WeakSet[ChildProcess]" = weakref.WeakSet()


def python_command(module: str) -> list[str]:
    # -P, or a file in the user's current folder could stand in for a library.
    flags = [BUNDLE_FLAG] if hasattr(sys, "frozen") else ["-P", "-m"]
    return [sys.executable, *flags, module]


def start(
    command: Sequence[str], pipes: int = subprocess.DEVNULL, settings: Mapping[str, str] = {}
) -> subprocess.Popen[bytes]:
    """With no console window on Windows. `pipes` is its input and its output."""
    # A bundle's program sets up its libraries afresh; Python finds the modules that this one does.
    own = {"PYINSTALLER_RESET_ENVIRONMENT": "1"}
    if command[0] == sys.executable and not hasattr(sys, "frozen"):
        own["PYTHONPATH"] = os.pathsep.join(filter(None, sys.path))
    return subprocess.Popen(
        command,
        stdin=pipes,
        stdout=pipes,
        stderr=subprocess.DEVNULL,
        env={**os.environ, **own, **settings},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


class ChildProcess:
    """Calls functions in another process, which starts on first use and ends with this one.

    `multiprocessing` is no help here: it would run the user's script again in the child.
    """

    def __init__(self, **settings: str) -> None:
        self._settings = settings
        self._process: subprocess.Popen[bytes] | None = None
        self._turn, self._closed = threading.Lock(), False
        _CHILDREN.add(self)

    def call(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Raises what the function raises, `Cancelled` after `stop`, or `ChildProcessError`."""
        with self._turn:
            if self._closed:
                raise Cancelled
            process = self._process
            try:
                if process is None:
                    command = python_command(__name__)
                    process = self._process = start(command, subprocess.PIPE, self._settings)
                assert process.stdin and process.stdout
                process.stdin.write(pickle.dumps((function, arguments)))
                process.stdin.flush()
                result, fault = pickle.load(process.stdout)
            except (OSError, EOFError, ValueError, pickle.UnpicklingError) as error:
                if process is not self._process:
                    raise Cancelled from None
                self.stop()
                raise ChildProcessError(str(error)) from error
        if fault:
            raise fault
        return result

    def stop(self) -> None:
        """At once, and from any thread. The next call starts another process."""
        process, self._process = self._process, None
        if process:
            process.kill()
            with contextlib.suppress(OSError), process:
                pass  # leaving closes the pipes and collects the process


def stop_all() -> None:
    """For good, before this process ends."""
    for child in list(_CHILDREN):
        child._closed = True
        child.stop()


def _serve() -> None:
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            function, arguments = pickle.load(sys.stdin.buffer)
            answer: tuple[Any, Exception | None]
            try:
                answer = function(*arguments), None
            except Exception as error:
                answer = None, error
            answers.write(pickle.dumps(answer))
            answers.flush()


if __name__ == "__main__":
    _serve()
