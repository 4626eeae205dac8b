"""Reads any drawing, and names the cause when it cannot."""

import contextlib
import functools
import gc
import importlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from anchorplan.errors import InputError
from anchorplan.formats.archives import SIGNATURE as ZIP
from anchorplan.formats.drawings.drawing_limits import MAX_DRAWING_MB
from anchorplan.formats.drawings.kinds import KINDS, SUFFIXES, Kind
from anchorplan.formats.drawings.printed_scale import with_printed_scale
from anchorplan.formats.drawings.sketch import Pages, Sketch, choose_page
from anchorplan.jobs import Job
from anchorplan.storage import PathLike, read_bytes

_SNIFFED_BYTES = 1 << 16


class _BlankPageError(InputError):
    others: tuple[str, ...] = ()


def read_drawing(path: PathLike, page: str | None = None, job: Job | None = None) -> Sketch:
    """`page` names a page, level or storey; without it the likeliest is read."""
    job = job or Job()
    return open_drawing(path, job)(page, job)


def open_drawing(path: PathLike, job: Job) -> Pages:
    """A reader has `read`, or `pages` if it can spare work between one page and the next."""
    # The path of a table may carry the user's corrections.
    file = path if isinstance(path, Path) else Path(path)
    job.report(0, "Reading")
    content = b"" if file.is_dir() else read_bytes(file, MAX_DRAWING_MB)
    module = "exchange.opening" if _is_unpacked(file, content) else _kind_of(file, content).reader
    reader = importlib.import_module(f"anchorplan.formats.{module}")
    if not hasattr(reader, "pages"):
        return functools.partial(_read_page, file, functools.partial(reader.read, file, content))
    with _naming(file), _collector_paused():
        return functools.partial(_read_page, file, reader.pages(file, content, job))


def first_with_lines(pages: Pages, job: Job) -> Sketch:
    """The likeliest page or, if that is a cover, the next that shows something."""
    try:
        return pages(None, job)
    except _BlankPageError as cover:
        for page in cover.others:
            with contextlib.suppress(_BlankPageError):
                return pages(page, job)
        raise


def with_tracing(pages: Pages) -> Pages:
    """Finds the walls in those pages that are pictures."""

    def read(page: str | None, job: Job) -> Sketch:
        from anchorplan.formats.drawings.tracing import traced

        sketch = pages(page, job)
        has_walls = any(layer.is_wall for layer in sketch.layers)
        if has_walls and (sketch.unit_is_certain or sketch.walls_are_final):
            return sketch
        return replace(traced(sketch, job), walls_are_final=False)

    return read


def _read_page(file: Path, pages: Pages, page: str | None, job: Job) -> Sketch:
    with _naming(file), _collector_paused():
        sketch = pages(page, job)
        if not sketch.pages:
            choose_page((), page, "", "page, level or storey")
    sketch = replace(sketch, layers=tuple(layer for layer in sketch.layers if len(layer.strokes)))
    if not (sketch.layers or sketch.picture):
        where = f" on {sketch.page_kind} {sketch.page}" if len(sketch.pages) > 1 else ""
        causes = (*sketch.warnings, *sketch.notes)
        blank = _BlankPageError(" ".join((f"{file.name} has no lines{where}.", *causes)))
        blank.others = tuple(name for name in sketch.pages if name != sketch.page)
        raise blank
    return with_printed_scale(sketch)


@contextlib.contextmanager
def _naming(file: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        named = str(error).startswith(file.name)
        raise InputError(str(error) if named else f"{file.name}: {error}") from None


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


def _is_unpacked(file: Path, content: bytes) -> bool:
    """Whether it is the folder of an archive, the manifest of one, or an OpenIntent file."""
    if file.is_dir() or file.name.lower() == "manifest.json":
        return True
    return file.suffix.lower() == ".json" and b'"openintent_version"' in content.replace(b"\0", b"")


def _kind_of(file: Path, content: bytes) -> Kind:
    start = content[:_SNIFFED_BYTES]
    if start.startswith((b"\xff\xfe", b"\xfe\xff")):
        start = start.decode("utf-16", "ignore").encode()
    start = start.removeprefix(b"\xef\xbb\xbf").lstrip()
    named = next((kind for kind in KINDS if file.suffix.lower() in kind.suffixes), None)
    if named and named.matches(start):
        return named
    # Too many kinds of file are archives to tell which this one is.
    if not start.startswith(ZIP) and (found := next((k for k in KINDS if k.matches(start)), None)):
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
    if named.reader in ("drawings.dwg", "drawings.ifc") or (
        named.reader == "drawings.dxf" and b"SECTION" not in content
    ):
        hint = " It is a ZIP archive: unpack it first." if start.startswith(ZIP) else ""
        raise InputError(f"{file.name} is not {named.label}, whatever its extension says.{hint}")
    return named
