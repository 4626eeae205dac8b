"""DWG drawings, made DXF by pycadkit or, where that falls short, by an installed converter."""

import json
import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from anchorplan import child_process
from anchorplan.errors import InputError
from anchorplan.formats import dwg_to_dxf
from anchorplan.formats.drawings import dxf
from anchorplan.formats.drawings.drawing_limits import MAX_DRAWING_MB
from anchorplan.formats.drawings.sketch import Sketch
from anchorplan.jobs import Job
from anchorplan.storage import read_bytes

_PATIENCE_S = 20
_PATIENCE_S_PER_MB = 6
_OLDEST_VERSION = b"AC1012"
_CAUSES = {
    "InvalidDataError": "The DWG is damaged or cut off.",
    "UnsupportedError": "This kind of DWG cannot be read.",
    "LimitExceededError": "The DWG unpacks to more than the converter's limit.",
    "ModuleNotFoundError": "Reading DWG needs the package pycadkit, which is not installed.",
    "timeout": "Converting the DWG took too long.",
}
_HOW_TO_GET_A_DXF = (
    "Ask for the drawing as DXF (Save As in any CAD program), or convert it with the free "
    "ODA File Converter or LibreDWG's dwg2dxf."
)
_NEVER_WALLS = re.compile(r"WIPEOUT|IMAGE|LEADER|TABLE|OLE2|TOLERANCE|VIEWPORT|LIGHT|DIMENSION")


def read(path: Path, content: bytes, page: str | None, job: Job) -> Sketch:
    patience_s = _PATIENCE_S + _PATIENCE_S_PER_MB * len(content) / 1e6
    cause = "The DWG is older than AutoCAD R13." if content[:6] < _OLDEST_VERSION else ""
    incomplete: Sketch | None = None
    # Windows may hold the files of a stopped converter for a moment longer.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        source, target = Path(folder, "in", "drawing.dwg"), Path(folder, "out", "drawing.dxf")
        source.parent.mkdir()
        target.parent.mkdir()
        source.write_bytes(content)
        for program, command in _converters(source, target):
            account = _convert(command, target, patience_s, job.part(0, 0.3, "Converting to DXF"))
            if "error" in account:
                cause = cause or _CAUSES.get(account["error"], "The DWG could not be converted.")
                continue
            try:
                sketch = dxf.read(path, read_bytes(target, MAX_DRAWING_MB), page, job.part(0.3, 1))
            except InputError as error:
                cause = cause or str(error)
                continue
            sketch = replace(sketch, notes=(f"Converted to DXF by {program}.", *sketch.notes))
            if not (losses := _losses(account)):
                return sketch
            incomplete = replace(sketch, warnings=(*sketch.warnings, *losses))
    if incomplete is None:
        raise InputError(f"{cause} {_HOW_TO_GET_A_DXF}")
    return incomplete


def _converters(source: Path, target: Path) -> Iterator[tuple[str, list[str]]]:
    own = child_process.python_command(dwg_to_dxf.__name__)
    yield "pycadkit", [*own, str(source), str(target)]
    installed = [
        *Path(os.environ.get("PROGRAMFILES", "/"), "ODA").glob("*/ODAFileConverter.exe"),
        *Path("/Applications").glob("ODAFileConverter.app/Contents/MacOS/ODAFileConverter"),
    ]
    if oda := shutil.which("ODAFileConverter") or next(map(str, installed), None):
        # Folders in and out, version, type, no sub-folders, audit.
        folders = str(source.parent), str(target.parent)
        yield "ODA File Converter", [oda, *folders, "ACAD2018", "DXF", "0", "1"]
    if libredwg := shutil.which("dwg2dxf"):
        yield "dwg2dxf", [libredwg, "-o", str(target), str(source)]


def _convert(command: list[str], target: Path, patience_s: float, job: Job) -> dict[str, Any]:
    """The converter's account, which holds "error" unless the target was written."""
    for leftover in target.parent.iterdir():
        leftover.unlink()
    try:
        _run(command, patience_s, job)
    except TimeoutError:
        return {"error": "timeout"}
    except OSError:
        return {"error": ""}
    try:
        return json.loads(target.with_suffix(".json").read_bytes())
    except (OSError, ValueError):
        return {} if target.is_file() and target.stat().st_size else {"error": ""}


def _run(command: list[str], patience_s: float, job: Job) -> None:
    deadline = time.monotonic() + patience_s
    with child_process.start(command) as process:
        try:
            while process.poll() is None:
                job.report(0.5)
                if time.monotonic() > deadline:
                    raise TimeoutError
                time.sleep(0.02)
        finally:
            process.kill()


def _losses(account: dict[str, Any]) -> tuple[str, ...]:
    """What the converter did not understand, unless it cannot have been a wall."""
    messages = dict.fromkeys(str(entry.get("message")) for entry in account.get("warnings", ()))
    lost = [
        message.removesuffix(" mapped to Unknown")[:120]
        for message in messages
        if not _NEVER_WALLS.search(message)
    ]
    listed = "; ".join(lost[:4]) + ("; and more" if lost[4:] else "")
    advice = "If walls are missing, ask for the drawing as DXF."
    return (f"Parts of the DWG were not understood: {listed}. {advice}",) if lost else ()
