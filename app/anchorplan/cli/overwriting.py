"""Keeps every command from writing over its own input, and tells where an old version went."""

import argparse
import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from anchorplan.errors import InputError
from anchorplan.storage import PathLike, previous_version

# The options that name a file to write. Any other option that names a file is an input.
_OUTPUTS = ("output", "plot")


@contextlib.contextmanager
def guarding_files(options: argparse.Namespace, parser: argparse.ArgumentParser) -> Iterator[None]:
    """Only a plan may replace its input: where both options have the metavar PLAN."""
    kinds = {action.dest: action.metavar for action in parser._actions}
    named = [
        (key, path)
        for key, value in vars(options).items()
        for path in (value if isinstance(value, list) else [value])
        if isinstance(path, str | os.PathLike) and (kinds.get(key) or key in _OUTPUTS)
    ]
    outputs = [(key, path) for key, path in named if key in _OUTPUTS]
    for output_key, output in outputs:
        for key, path in named:
            if (
                key != output_key
                and _is_same(path, output)
                and {kinds[key], kinds[output_key]} != {"PLAN"}
            ):
                role = "is named for two outputs" if key in _OUTPUTS else "is an input"
                raise InputError(f"{os.fspath(path)} {role} and would be overwritten.")
    before = [_identity(previous_version(path)) for _, path in outputs]
    yield
    for (_, path), old in zip(outputs, before, strict=True):
        if _identity(kept := previous_version(path)) != old and not getattr(options, "json", False):
            print(f"The previous version is kept as {kept.name}.")


def _is_same(first: PathLike, second: PathLike) -> bool:
    identity = _identity(first)
    same_place = os.path.realpath(first) == os.path.realpath(second)
    return same_place or (identity is not None and identity == _identity(second))


def _identity(path: PathLike) -> tuple[int, int, int] | None:
    try:
        status = Path(path).stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino, status.st_mtime_ns
