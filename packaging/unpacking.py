"""In a Linux bundle, unpacks a package's largest libraries into memory as it is first imported.

Such a library is stored as packed/PACKAGE/NUMBER.zst. In its own place lies a link to
/proc/self/fd/NUMBER, which leads to it once that descriptor is open. Nothing is written to disk.
"""

import os
import sys
from pathlib import Path

PACKED = "packed"
# Above those that a process has in use, and under the usual limit of 1,024.
FIRST_DESCRIPTOR = 800


class _Unpacker:
    """Finds no module itself; it only acts ahead of the finders that do."""

    def __init__(self, folder: Path) -> None:
        self._waiting = {package.name: package for package in folder.iterdir()}

    def find_spec(self, name: str, *_: object) -> None:
        if package := self._waiting.pop(name, None):
            for file in package.iterdir():
                _unpack(file)


def unpack_on_import() -> None:
    folder = Path(vars(sys)["_MEIPASS"], PACKED)
    if folder.is_dir():
        sys.meta_path.insert(0, _Unpacker(folder))


def _unpack(file: Path) -> None:
    if sys.platform == "linux":
        import zstandard

        with file.open("rb") as source, os.fdopen(os.memfd_create(file.name), "wb") as memory:
            zstandard.ZstdDecompressor().copy_stream(source, memory, write_size=1 << 22)
            os.dup2(memory.fileno(), int(file.stem), inheritable=False)
