"""Where shipped files lie, and how users' files are read and written safely."""

import codecs
import contextlib
import hashlib
import ntpath
import os
import re
import shutil
import sys
import time
import uuid
from collections.abc import Iterator
from pathlib import Path

from anchorplan.errors import InputError

PathLike = str | os.PathLike[str]

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries these folders inside the package; a checkout has them beside app/.
_SHIPPED = _PACKAGE if (_PACKAGE / "resources").is_dir() else _PACKAGE.parents[1]
RESOURCES = _SHIPPED / "resources"
MANUAL = _SHIPPED / "docs"

_ON_WINDOWS = sys.platform == "win32"
# Short of Windows' 260, because scratch files and old versions have longer names.
_LONG_PATH = 230
_DEVICE_NAME = re.compile(r"(?i)(con|prn|aux|nul|(com|lpt)[0-9¹²³])(?= *(\.|$))")
_NAME_BYTES = 200
_PAUSES_S = (0.02, 0.08, 0.2, 0.4)
_PAGES = (".pdf", ".png", ".svg", ".html")
_OWN_MARK = re.compile(rb"Anchorplan|Matplotlib")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: PathLike, limit_mb: int) -> bytes:
    """The file's content; an unreadable, empty or oversized file is an `InputError`."""
    file = Path(path)
    try:
        with _reachable(file).open("rb") as stream:
            too_large = os.fstat(stream.fileno()).st_size > limit_mb << 20
            content = b"" if too_large else stream.read((limit_mb << 20) + 1)
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror or error}.") from error
    if too_large or len(content) > limit_mb << 20:
        raise InputError(f"{file.name} is larger than the limit of {limit_mb} MB.")
    if not content.strip():
        raise InputError(f"{file.name} is empty.")
    return content


def decode_unicode(content: bytes) -> str | None:
    """The text if it is in a Unicode encoding, or None for a legacy code page or binary data."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    if encoding is None and content[:200].count(0) > len(content[:200]) // 10:
        big_endian = content[:200:2].count(0) > content[1:200:2].count(0)
        encoding = "utf-16-be" if big_endian else "utf-16-le"
    try:
        return content.decode(encoding or "utf-8").lstrip("\ufeff")
    except UnicodeDecodeError:
        return None


@contextlib.contextmanager
def atomic_path(path: PathLike, keep_previous: bool = True) -> Iterator[Path]:
    """A scratch path to write to, which replaces `path` only once the block succeeds.

    What it replaces is kept as `previous_version(path)`.
    """
    target = _resolved(path)
    scratch = target.with_name(f".{uuid.uuid4().hex[:12]}{target.suffix}")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(0, "the file is read-only")
        yield scratch
        with scratch.open("rb+") as stream:
            os.fsync(stream.fileno())
        if target.is_file():
            shutil.copymode(target, scratch)
            if keep_previous and _is_worth_keeping(target, scratch):
                # Fails as the replacing would, but before the old versions have moved up.
                _replace(target, target)
                _keep(target)
        _replace(scratch, target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def _replace(source: Path, target: Path) -> None:
    """Windows refuses while a file is open elsewhere; a virus scanner soon lets go of it."""
    for pause_s in _PAUSES_S if _ON_WINDOWS else ():
        with contextlib.suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause_s)
    if _ON_WINDOWS:
        raise PermissionError(0, "it is open in another program, or protected. Close it there")
    source.replace(target)


def _resolved(path: PathLike) -> Path:
    try:
        return _reachable(os.path.realpath(path))
    except OSError:  # not every drive of Windows can follow links
        return _reachable(Path(path).absolute())


def _reachable(path: PathLike) -> Path:
    """On Windows, a long path in the form that lifts the limit on its length."""
    if not _ON_WINDOWS or len(whole := ntpath.abspath(path)) < _LONG_PATH or "?" in whole:
        return Path(path)
    return Path("\\\\?\\" + (f"UNC{whole[1:]}" if whole.startswith("\\\\") else whole))


def file_name(text: str) -> str:
    """A name made from users' text that every system takes. The text's suffix stays."""
    name = re.sub(r'[\\/:*?"<>|\x00-\x1f\ud800-\udfff]', "-", text).strip(" .") or "-"
    if device := _DEVICE_NAME.match(name):
        name = f"{device[0]}-{name[device.end() :]}"
    if len(name.encode()) <= _NAME_BYTES:
        return name
    return f"{name.encode()[: _NAME_BYTES - 85].decode(errors='ignore')}…{name[-20:]}"


def previous_version(path: PathLike, ending: str = "bak") -> Path:
    file = _resolved(path)
    name = file.name
    while len(os.fsencode(name)) > 240:
        name = name[1:]
    return file.with_name(f"{name}.{ending}")


def _is_worth_keeping(old: Path, new: Path) -> bool:
    """Not if nothing changes, nor a picture or report that can be made again."""
    if not old.stat().st_size or fingerprint(old) == fingerprint(new):
        return False
    return old.suffix.lower() not in _PAGES or not _OWN_MARK.search(old.read_bytes())


def _keep(file: Path) -> None:
    """The last two versions stay, and so does the first, which may be a customer's own."""
    last, second, first = (previous_version(file, ending) for ending in ("bak", "bak2", "orig"))
    if second.is_file() and not first.exists():
        second.replace(first)
    if last.is_file():
        last.replace(second)
    try:
        last.hardlink_to(file)
    except OSError:  # not every file system has links
        shutil.copyfile(file, last)


def fingerprint(path: PathLike) -> bytes | None:
    """Differs whenever the file's content does. None if the file is gone or cannot be read."""
    try:
        with _reachable(path).open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").digest()
    except OSError:
        return None
