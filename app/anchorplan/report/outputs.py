"""Checks that come before long work on an export, and writing its result safely."""

from collections.abc import Sequence
from pathlib import Path

from anchorplan.errors import InputError
from anchorplan.storage import PathLike, atomic_path


def check_output(path: Path, suffixes: Sequence[str]) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path.name} must end in one of {', '.join(suffixes)}.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")


def write_bytes(path: PathLike, content: bytes) -> None:
    with atomic_path(path) as scratch:
        scratch.write_bytes(content)
