"""A DXF document out of bytes: quickly if the file is sound, through recovery if it is not."""

import io
import itertools
import logging
import re
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.filemanagement import dxf_stream_info
from ezdxf.lldxf.tagger import ascii_tags_loader, binary_tags_loader

from anchorplan.errors import Cancelled, InputError
from anchorplan.formats.drawings.drawing_limits import MAX_ENTITIES, refuse_too_many
from anchorplan.formats.drawings.dxf.dxf_entities import DRAWN_KINDS
from anchorplan.jobs import Job
from anchorplan.plan.lengths import counted
from anchorplan.storage import decode_unicode

# What ezdxf repairs is told in the import's account instead.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())

_BINARY_START = b"AutoCAD Binary DXF"
_PADDING = b" \t\n\0\x1a"
_SMALLEST_ENTITY_BYTES = 7
_CUT_OFF = "The file is cut off before the end of its entities. Get a complete copy."


def load_document(content: bytes, job: Job) -> tuple[Drawing, list[str]]:
    """The document, and a warning if it had to be repaired."""
    if content.startswith(_BINARY_START):
        _refuse_too_many_entities(content)
        return _load_binary(content, job), []
    if content.startswith((b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff")):
        content = (decode_unicode(content) or "").encode()
    _refuse_too_many_entities(content)
    content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n").strip(_PADDING) + b"\n"
    if re.search(rb"\nSECTION[ \t]|\n *\t[ \t]*0\s", content):  # in fixed columns, or with tabs
        content = b"\n".join(line.strip() for line in content.split(b"\n"))
    if not re.search(rb"\n *0\nEOF\b", content[-200:]):
        content = _up_to_last_entity(content)
        cut_off = ["The end of the file is missing, but its entities are complete."]
    else:
        cut_off = []
    try:
        tags = ascii_tags_loader(io.StringIO(_decoded(content)))
        return Drawing.load(_watched(tags, content.count(b"\n") / 2, job)), cut_off
    except Cancelled:
        raise
    except Exception:  # a damaged file can raise anything
        return _recover(content, job)


def _refuse_too_many_entities(content: bytes) -> None:
    """Counted in the bytes: parsing that many would take minutes."""
    if len(content) < MAX_ENTITIES * _SMALLEST_ENTITY_BYTES:
        return
    kinds = "|".join((*DRAWN_KINDS, "INSERT")).encode()
    line_end = b"\n" if b"\n" in content[:100] else b"\r"
    start = b"\0" if content.startswith(_BINARY_START) else line_end
    found = re.finditer(rb"%s(?:%s)[\s\0]" % (start, kinds), content)
    refuse_too_many(sum(1 for _ in itertools.islice(found, MAX_ENTITIES + 1)))


def _up_to_last_entity(content: bytes) -> bytes:
    start = re.search(rb"\n *2\nENTITIES *\n", content)
    end = start and re.compile(rb"\n *0\nENDSEC *\n").search(content, start.end() - 1)
    if not end:
        raise InputError(_CUT_OFF)
    return content[: end.end()] + b"  0\nEOF\n"


def _decoded(content: bytes) -> str:
    """Many programs write UTF-8 whatever code page their header names."""
    try:
        return content.decode()
    except UnicodeDecodeError:
        header = io.StringIO(content[: 1 << 18].decode("latin-1"))
        return content.decode(dxf_stream_info(header).encoding, "replace")


def _load_binary(content: bytes, job: Job) -> Drawing:
    if b"EOF" not in content[-20:]:
        raise InputError(_CUT_OFF)
    try:
        return Drawing.load(_watched(binary_tags_loader(content), len(content) / 10, job))
    except Cancelled:
        raise
    except Exception as error:
        raise InputError("The binary DXF is damaged. Save it again from its program.") from error


def _watched(tags: Iterable[Any], expected: float, job: Job) -> Iterator[Any]:
    for count, tag in enumerate(tags):
        if not count % 8192:
            job.report(min(count / expected, 1.0), "Reading")
        yield tag


class _WatchedLines(io.BytesIO):
    def __init__(self, content: bytes, job: Job) -> None:
        super().__init__(content)
        self._size, self._job, self._count = len(content), job, 0

    def readline(self, size: int | None = -1) -> bytes:
        self._count += 1
        if not self._count % 16384:
            self._job.report(self.tell() / self._size, "Repairing")
        return super().readline(size)


def _read_mending_structure(content: bytes, job: Job) -> tuple[Drawing, Any]:
    return recover.read(_WatchedLines(content, job), errors="replace")


def _read_skipping_lines(content: bytes, job: Job) -> tuple[Drawing, Any]:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "drawing.dxf")
        copy.write_bytes(content)
        return recover.explore(copy, errors="replace")


def _recover(content: bytes, job: Job) -> tuple[Drawing, list[str]]:
    failure = None
    for read in (_read_mending_structure, _read_skipping_lines):
        try:
            document, audit = read(content, job)
        except Cancelled:
            raise
        except Exception as error:
            failure = error
            continue
        faults = len(audit.fixes) + len(audit.errors)
        found = f" ({counted(faults, 'fault')})" if faults else ""
        return document, [
            f"The file is damaged and was repaired{found}. Check that no wall is lost."
        ]
    detail = " ".join(str(failure).split())[:120].rstrip(".")
    raise InputError(f"The DXF is damaged beyond repair ({detail}).") from failure
