"""DWG drawings, through a converter that the user has installed."""

import os
import shutil
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from anchorplan.errors import InputError
from anchorplan.formats.drawings import dxf
from anchorplan.formats.drawings.drawing_limits import MAX_DRAWING_MB
from anchorplan.formats.drawings.sketch import Sketch
from anchorplan.jobs import Job
from anchorplan.storage import read_bytes

_PATIENCE_S = 300
_HOW_TO_GET_A_DXF = (
    "Ask for the drawing as DXF (Save As in any CAD program), or convert it with the free "
    "ODA File Converter or LibreDWG's dwg2dxf."
)


def read(path: Path, content: bytes, page: str | None, job: Job) -> Sketch:
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in", "drawing.dwg"), Path(folder, "out", "drawing.dxf")
        command = _converter(source, target)
        source.parent.mkdir()
        target.parent.mkdir()
        source.write_bytes(content)
        _run(command, job.part(0, 0.3, "Converting to DXF"))
        program = Path(command[0]).stem
        if not target.is_file() or not target.stat().st_size:
            raise InputError(f"{program} could not convert this DWG. {_HOW_TO_GET_A_DXF}")
        sketch = dxf.read(path, read_bytes(target, MAX_DRAWING_MB), page, job.part(0.3, 1))
    return replace(sketch, notes=(f"Converted to DXF by {program}.", *sketch.notes))


def _converter(source: Path, target: Path) -> list[str]:
    installed = [
        *Path(os.environ.get("PROGRAMFILES", "/"), "ODA").glob("*/ODAFileConverter.exe"),
        *Path("/Applications").glob("ODAFileConverter.app/Contents/MacOS/ODAFileConverter"),
    ]
    if oda := shutil.which("ODAFileConverter") or next(map(str, installed), None):
        # Folders in and out, version, type, no sub-folders, audit.
        return [oda, str(source.parent), str(target.parent), "ACAD2018", "DXF", "0", "1"]
    if libredwg := shutil.which("dwg2dxf"):
        return [libredwg, "-o", str(target), str(source)]
    raise InputError(f"DWG needs a converter, and none is installed. {_HOW_TO_GET_A_DXF}")


def _run(command: list[str], job: Job) -> None:
    quiet, deadline = subprocess.DEVNULL, time.monotonic() + _PATIENCE_S
    with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet) as process:
        try:
            while process.poll() is None:
                job.report(0.5)
                if time.monotonic() > deadline:
                    raise InputError(f"The converter took too long. {_HOW_TO_GET_A_DXF}")
                time.sleep(0.05)
        finally:
            process.kill()
