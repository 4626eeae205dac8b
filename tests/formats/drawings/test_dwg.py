import os
import runpy
import sys
from pathlib import Path

import pytest
from pytest import approx

from anchorplan.errors import Cancelled
from anchorplan.formats.drawings import dwg
from anchorplan.formats.drawings.reading import read_drawing
from anchorplan.jobs import Job
from drawing_samples import imported, refusal, room_dxf, saved, size_of, written
from samples import real_file

BROKEN = b"AC1032\0\0\0"
with_scripts = pytest.mark.skipif(os.name == "nt", reason="the stand-in converter is a script")


@pytest.fixture(autouse=True)
def nothing_installed(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))


def test_the_converter_runs_with_nothing_else_installed(tmp_path):
    # No program here writes DWG, but the converter tells formats by their content.
    file = saved(room_dxf(), tmp_path)
    sketch = dwg.read(file, file.read_bytes(), None, Job())
    assert sketch.bounds() == approx((0, 0, 10, 8))
    assert sketch.notes[0] == "Converted to DXF by pycadkit."


@pytest.mark.parametrize(
    ("name", "layer"),
    [("office_wing_2018", "A_ARCHITEKTUR"), ("office_and_store_2004", "A1E4----E-")],
)
def test_real_files(name, layer):
    sketch = read_drawing(real_file(f"dwg/{name}.dwg"))
    assert [each for each in sketch.layers if each.name.startswith(layer)]
    assert "not understood" not in " ".join(sketch.warnings)


@pytest.mark.parametrize(("content", "cause"), [(BROKEN, "damaged"), (b"AC1009\0\0", "older")])
def test_a_file_that_cannot_be_read_says_how_to_get_a_dxf(tmp_path, content, cause):
    said = refusal(written(tmp_path, "plan.dwg", content))
    assert cause in said and "Save As" in said


@with_scripts
def test_an_installed_converter_is_the_fallback(tmp_path):
    source = str(saved(room_dxf(), tmp_path))
    script = f"#!{sys.executable}\nimport shutil, sys\nshutil.copy({source!r}, sys.argv[2])"
    written(tmp_path, "dwg2dxf", script).chmod(0o755)
    plan, said = imported(written(tmp_path, "plan.dwg", BROKEN))
    assert size_of(plan) == (10, 8)
    assert "dwg2dxf" in said


@pytest.mark.parametrize(
    ("program", "cause"),
    [("import time; time.sleep(60)", "too long"), ("import os; os._exit(9)", "not be converted")],
)
def test_a_converter_that_hangs_or_dies(tmp_path, monkeypatch, program, cause):
    monkeypatch.setattr(
        dwg.child_process, "python_command", lambda _: [sys.executable, "-c", program]
    )
    if cause == "too long":
        monkeypatch.setattr(dwg, "_PATIENCE_S", 0.1)
    assert cause in refusal(written(tmp_path, "plan.dwg", BROKEN))


def test_converting_can_be_cancelled(tmp_path):
    job = Job(lambda _, stage: stage.startswith("Converting") and job.cancel())
    with pytest.raises(Cancelled):
        read_drawing(written(tmp_path, "plan.dwg", BROKEN), job=job)


def test_what_may_have_been_a_wall_is_reported():
    messages = [f"3 {kind} entities mapped to Unknown" for kind in ("WIPEOUT", "AEC_WALL")]
    (said,) = dwg._losses({"warnings": [{"message": message} for message in messages]})
    assert "3 AEC_WALL entities" in said and "WIPEOUT" not in said


def test_the_bundles_program_converts_too(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    _, command = next(dwg._converters(saved(room_dxf(), tmp_path), tmp_path / "out.dxf"))
    monkeypatch.setattr(sys, "argv", command)
    monkeypatch.setattr(sys, "_MEIPASS", str(tmp_path), raising=False)
    monkeypatch.delitem(sys.modules, dwg.dwg_to_dxf.__name__)
    monkeypatch.syspath_prepend(packaging := Path(__file__).parents[3] / "packaging")
    runpy.run_path(str(packaging / "launch.py"), run_name="__main__")
    assert b"Walls" in (tmp_path / "out.dxf").read_bytes()
