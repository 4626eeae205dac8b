"""ZIP archives, and folders that stand for them. Nothing is ever unpacked to the disk."""

import io
import posixpath
import re
import unicodedata
import zipfile
import zlib
from abc import ABC, abstractmethod
from pathlib import Path

from anchorplan.errors import InputError
from anchorplan.storage import read_bytes

MAX_UNPACKED_MB = 500
MAX_MEMBERS = 20_000
SIGNATURE = b"PK\x03\x04"

_DAMAGED = "The archive is damaged, cut off or not a ZIP archive at all."
_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)


class Archive(ABC):
    """`names` lists the files by their paths with /, without those that macOS adds."""

    names: list[str]

    @abstractmethod
    def read(self, name: str) -> bytes: ...

    def find(self, path: str) -> str | None:
        """The file of this path in any letter case, in whichever folder is nearest the top."""
        wanted = f"/{_plain(path)}"
        found = (name for name in self.names if f"/{_plain(name)}".endswith(wanted))
        return min(found, key=lambda name: (name.count("/"), name != path), default=None)

    def ending_in(self, suffix: str) -> list[str]:
        found = (name for name in self.names if name.lower().endswith(suffix))
        return sorted(found, key=lambda name: name.count("/"))


class Zip(Archive):
    def __init__(self, content: bytes) -> None:
        # Counted in the raw bytes, as listing millions of members would itself take long.
        if content.count(b"PK\x01\x02") > MAX_MEMBERS:
            raise InputError(f"The archive holds more than the limit of {MAX_MEMBERS:,} files.")
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except _FAULTS as error:
            raise InputError(_DAMAGED) from error
        members = self._zip.infolist()
        for name in (member.filename for member in members if leads_outside(member.filename)):
            raise InputError(f"The archive names a path outside itself: {name[:200]!r}.")
        if sum(member.file_size for member in members) > MAX_UNPACKED_MB << 20:
            raise InputError(f"The archive unpacks to more than the limit of {MAX_UNPACKED_MB} MB.")
        self._members = {_name_of(member): member for member in members if not member.is_dir()}
        self.names = [name for name in self._members if not _is_added_by_macos(name)]

    def read(self, name: str) -> bytes:
        member = self._members[name]
        if member.flag_bits & 1:
            raise InputError("The archive is protected by a password.")
        # Only these can be stopped at the size that the archive declares.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(
                "The archive is not packed by the usual method (deflate). Zip it anew."
            )
        try:
            with self._zip.open(member) as stream:
                return stream.read(member.file_size + 1)
        except _FAULTS as error:
            raise InputError(_DAMAGED) from error


class Folder(Archive):
    """The files in a folder and in its `subfolders`, but no link that leads out of it."""

    def __init__(self, folder: Path, *subfolders: str) -> None:
        self._folder = folder = folder.resolve()
        files = (file for inner in ("", *subfolders) for file in (folder / inner).glob("*"))
        inside = (x for x in files if x.is_file() and x.resolve().is_relative_to(folder))
        names = (file.relative_to(folder).as_posix() for file in inside)
        self.names = sorted(name for name in names if not _is_added_by_macos(name))

    def read(self, name: str) -> bytes:
        return read_bytes(self._folder / name, MAX_UNPACKED_MB)


def leads_outside(path: str) -> bool:
    return bool(re.search(r"^[/\\]|^[A-Za-z]:|(^|[/\\])\.\.([/\\]|$)", path))


def _name_of(member: zipfile.ZipInfo) -> str:
    name = member.filename
    if not member.flag_bits & 0x800:  # many programs write UTF-8 without saying so
        spelt = name.encode("cp437", "replace").decode("utf-8", "replace")
        name = name if "\ufffd" in spelt else spelt
    return posixpath.normpath(name.replace("\\", "/"))


def _plain(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _is_added_by_macos(name: str) -> bool:
    return bool(re.search(r"(^|/)(__MACOSX/|\._|\.DS_Store$)", name))
