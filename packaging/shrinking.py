"""Makes a finished Linux bundle smaller: no debug symbols, and the largest libraries compressed."""

import itertools
import shutil
import subprocess
import tempfile
from pathlib import Path

from unpacking import FIRST_DESCRIPTOR, PACKED

# By the package that loads them.
_PACKED_LIBRARIES = {
    "llvmlite": "llvmlite/binding/*.so",
    "numpy": "numpy.libs/*",
    "scipy": "scipy.libs/*",
    **{f"scipy.{part}": f"scipy/{part}/**/*.so" for part in ("io", "optimize", "sparse")},
    "PIL": "pillow.libs/*",
    "ifcopenshell": "ifcopenshell/*.so*",
    "pyproj": "pyproj.libs/*",
    "pypdfium2_raw": "pypdfium2_raw/*.so",
    "cadkit": "cadkit/*.so",
}
_WORTH_IT_BYTES = 200_000


def shrink(libraries: Path) -> None:
    for file in _large(libraries, "**/*.so*"):
        _strip(file)
    pack(libraries, _PACKED_LIBRARIES)


def pack(libraries: Path, patterns: dict[str, str]) -> None:
    """As unpacking.py expects them."""
    import zstandard

    compressor = zstandard.ZstdCompressor(level=15, write_checksum=True, threads=-1)
    numbers = itertools.count(FIRST_DESCRIPTOR)
    for package, pattern in patterns.items():
        for file in _large(libraries, pattern):
            number = next(numbers)
            packed = libraries / PACKED / package / f"{number}.zst"
            packed.parent.mkdir(parents=True, exist_ok=True)
            packed.write_bytes(compressor.compress(file.read_bytes()))
            file.unlink()
            file.symlink_to(f"/proc/self/fd/{number}")


def _large(folder: Path, pattern: str) -> list[Path]:
    files = (file for file in folder.glob(pattern) if file.is_file() and not file.is_symlink())
    return sorted(file for file in files if file.stat().st_size > _WORTH_IT_BYTES)


def _strip(file: Path) -> None:
    """`strip` ruins some libraries that were patched for their wheel, so the loader tries each."""
    with tempfile.NamedTemporaryFile(dir=file.parent) as stripped:
        steps = (
            ["strip", "--strip-unneeded", "-o", stripped.name, str(file)],
            ["ldd", stripped.name],
        )
        if not any(subprocess.run(step, capture_output=True).returncode for step in steps):
            shutil.copyfile(stripped.name, file)
