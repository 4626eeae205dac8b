"""Checks that come before long work on an export, and writing its result safely."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from anchorplan.errors import InputError
from anchorplan.storage import PathLike, atomic_path

if TYPE_CHECKING:
    from anchorplan.solver.accuracy_map import AccuracyMap


def check_output(path: Path, suffixes: Sequence[str]) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path.name} must end in one of {', '.join(suffixes)}.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")


def require_floor(accuracy: "AccuracyMap") -> "AccuracyMap":
    if not accuracy.floor.any():
        raise InputError("The plan has no floor, so there is no map. Draw or import walls first.")
    return accuracy


def write_bytes(path: PathLike, content: bytes) -> None:
    with atomic_path(path) as scratch:
        scratch.write_bytes(content)
