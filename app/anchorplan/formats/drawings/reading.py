"""Reads any drawing, and names the cause when it cannot."""

import contextlib
import gc
import importlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from anchorplan.errors import InputError
from anchorplan.formats.drawings.drawing_limits import MAX_DRAWING_MB
from anchorplan.formats.drawings.kinds import KINDS, SUFFIXES, Kind
from anchorplan.formats.drawings.printed_scale import with_printed_scale
from anchorplan.formats.drawings.sketch import Sketch, choose_page
from anchorplan.jobs import Job
from anchorplan.storage import PathLike, read_bytes

_SNIFFED_BYTES = 1 << 16


def read_drawing(path: PathLike, page: str | None = None, job: Job | None = None) -> Sketch:
    """`page` names a page, level or storey; without it the likeliest is read."""
    # The path of a table may carry the user's corrections.
    file, job = path if isinstance(path, Path) else Path(path), job or Job()
    job.report(0, "Reading")
    content = read_bytes(file, MAX_DRAWING_MB)
    reader = importlib.import_module(f"{__package__}.{_kind_of(file, content).reader}")
    try:
        with _collector_paused():
            sketch: Sketch = reader.read(file, content, page, job)
        if not sketch.pages:
            choose_page((), page, "", "page, level or storey")
    except InputError as error:
        named = str(error).startswith(file.name)
        raise InputError(str(error) if named else f"{file.name}: {error}") from None
    sketch = replace(sketch, layers=tuple(layer for layer in sketch.layers if len(layer.strokes)))
    if not (sketch.layers or sketch.picture):
        where = f" on {sketch.page_kind} {sketch.page}" if len(sketch.pages) > 1 else ""
        causes = (*sketch.warnings, *sketch.notes)
        raise InputError(" ".join((f"{file.name} has no lines{where}.", *causes)))
    return with_printed_scale(sketch)


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """Readers make millions of objects that all stay alive; searching them for cycles is slow."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def _kind_of(file: Path, content: bytes) -> Kind:
    start = content[:_SNIFFED_BYTES]
    if start.startswith((b"\xff\xfe", b"\xfe\xff")):
        start = start.decode("utf-16", "ignore").encode()
    start = start.removeprefix(b"\xef\xbb\xbf").lstrip()
    named = next((kind for kind in KINDS if file.suffix.lower() in kind.suffixes), None)
    if named and named.matches(start):
        return named
    if found := next((kind for kind in KINDS if kind.matches(start)), None):
        raise InputError(
            f"{file.name} has the wrong extension: it is {found.label}. "
            f"Rename it to end in {found.suffixes[0]}."
        )
    if b'"anchorplan"' in start[:200]:
        raise InputError(f"{file.name} is a plan already. Open it instead of importing it.")
    if named is None:
        raise InputError(
            f"{file.name} is not a kind of drawing that can be read. "
            f"The extension must be one of {', '.join(SUFFIXES)}."
        )
    # The other readers name a fault more exactly by themselves.
    if named.reader in ("dwg", "ifc") or (named.reader == "dxf" and b"SECTION" not in content):
        hint = " It is a ZIP archive: unpack it first." if start.startswith(b"PK\x03\x04") else ""
        raise InputError(f"{file.name} is not {named.label}, whatever its extension says.{hint}")
    return named
