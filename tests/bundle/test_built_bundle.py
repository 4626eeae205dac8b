"""Tries a bundle that was built before: ANCHORPLAN_BUNDLE=FOLDER/anchorplan pytest tests/bundle"""

import ast
import json
import os
import re
import subprocess
import sys
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from anchorplan import child_process
from anchorplan.plan.file import load
from anchorplan.storage import RESOURCES
from drawing_samples import ROOM, floor_picture, imported, room_dxf, saved, workbook, written
from report_samples import pdf_pages
from samples import real_file, ring

BUNDLE = os.environ.get("ANCHORPLAN_BUNDLE", "")
PROGRAM = Path(BUNDLE).resolve() / ("anchorplan.exe" if os.name == "nt" else "anchorplan")

pytestmark = pytest.mark.skipif(not BUNDLE, reason="ANCHORPLAN_BUNDLE names no built bundle")


def run(folder, *arguments):
    command = [PROGRAM, *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")


@pytest.fixture
def inside(monkeypatch):
    """Runs statements in the bundle."""
    command = [PROGRAM, child_process.BUNDLE_FLAG, child_process.__name__]
    monkeypatch.setattr(child_process, "python_command", lambda _: command)
    child = child_process.ChildProcess()
    yield lambda source: child.call(exec, source, {})
    child.stop()


def generated(folder, suffix):
    path = folder / f"Büro 倉庫{suffix}"
    if suffix in (".pdf", ".svg"):
        figure = Figure()
        figure.add_axes((0, 0, 1, 1)).plot(*zip(*ROOM, ROOM[0], strict=True), "k", linewidth=6)
        figure.savefig(path)
    elif suffix == ".geojson":
        outline = [[500_000 + x, 5_200_000 + y] for x, y in [*ROOM, ROOM[0]]]
        system = {"type": "name", "properties": {"name": "EPSG:32633"}}
        path.write_text(json.dumps({"type": "Polygon", "coordinates": [outline], "crs": system}))
    elif suffix == ".xlsx":
        rows = [("x1", "y1", "x2", "y2"), *((*a, *b) for a, b in ring(ROOM))]
        workbook(folder, {"Walls": rows}).rename(path)
    elif suffix == ".yaml":
        floor_picture().save(folder / "map.pgm")
        path.write_text("image: map.pgm\nresolution: 0.02")
    else:
        floor_picture().save(path)
    return path


def assert_imports_as_the_source_does(folder, drawing, *flags):
    said = run(folder, "import", drawing, "-o", "bundle.plan.json", *flags)
    assert said.returncode == 0, said.stderr
    walls = load(folder / "bundle.plan.json").walls
    assert walls
    assert walls == imported(drawing, *flags, into=folder)[0].walls


@pytest.mark.parametrize("suffix", [".pdf", ".svg", ".png", ".jpg", ".tif"])
def test_pages_and_scans(tmp_path, suffix):
    flags = ["--scale", "1:100"] if suffix in (".pdf", ".svg") else ["--scale", "0.02", "--trace"]
    assert_imports_as_the_source_does(tmp_path, generated(tmp_path, suffix), *flags)


@pytest.mark.parametrize("suffix", [".geojson", ".xlsx", ".yaml"])
def test_maps_and_tables(tmp_path, suffix):
    assert_imports_as_the_source_does(tmp_path, generated(tmp_path, suffix))


@pytest.mark.parametrize(
    "name",
    [
        *("dxf/house_ceco_m.dxf", "other/pavilion.ifc", "other/caserne.geojson"),
        *("exchange/hospital.esx", "exchange/hospital.openintent.zip"),
        *("exchange/campus.imdf.zip", "exchange/institute.ifczip"),
    ],
)
def test_other_peoples_files(tmp_path, name):
    assert_imports_as_the_source_does(tmp_path, real_file(name))


@pytest.mark.parametrize("suffix", ["png", "svg", "pdf", "csv", "npz"])
def test_a_map_is_written(tmp_path, suffix):
    said = run(tmp_path, "map", RESOURCES / "examples" / "flat.plan.json", "-o", f"m.{suffix}")
    assert said.returncode == 0, said.stderr
    assert (tmp_path / f"m.{suffix}").stat().st_size > 10_000


def test_every_import_of_the_source_works_there(inside):
    """Also those inside functions, which no other test may reach."""
    statements = {
        ast.unparse(node)
        for file in Path(child_process.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text("utf-8")))
        if isinstance(node, ast.Import | ast.ImportFrom) and file.name != "__main__.py"
    }
    for statement in sorted(statements):
        inside(statement)
    notices = Path(BUNDLE, "third-party-notices.txt").read_text("utf-8").lower()
    used = {re.match(r"\w+ (\w+)", statement)[1] for statement in statements} - {"anchorplan"}
    packages = {
        name for top, names in packages_distributions().items() if top in used for name in names
    }
    assert len(packages) > 15
    assert not [name for name in packages if f"=\n{name.lower()} " not in notices]


def test_the_window_opens_and_shows_a_map_before_anything_is_compiled(inside, tmp_path):
    inside(f"""
import os, platformdirs, pathlib
os.environ.update(QT_QPA_PLATFORM="offscreen", NUMBA_CACHE_DIR={str(tmp_path)!r})
platformdirs.user_config_path = platformdirs.user_data_path = (
    lambda *_, **__: pathlib.Path({str(tmp_path)!r})
)
from PySide6.QtCore import QTimer
from anchorplan import child_process
from anchorplan.gui import application
qt, window = application.prepare(), application.open_window(None)
window.live.solved.connect(lambda *_: qt.exit())
QTimer.singleShot(120_000, qt.exit)
qt.exec()
child_process.stop_all()
assert window.live.standing_in and window.shown.layer
""")


@pytest.mark.skipif(sys.platform != "linux", reason="only there are libraries kept compressed")
def test_it_takes_under_400_mb():
    assert sum(file.lstat().st_blocks for file in Path(BUNDLE).rglob("*")) * 512 < 400e6


def test_a_drawing_becomes_a_report(tmp_path):
    saved(room_dxf(), tmp_path)
    written(tmp_path, "anchors.csv", "name,x,y\nDoor,1,1\nDesk,9,1\nShelf,5,7")
    said = run(tmp_path, "import", "drawing.dxf", "-o", "a.plan.json", "--anchors", "anchors.csv")
    assert said.returncode == 0, said.stderr
    said = run(tmp_path, "report", "a.plan.json", "-o", "a.pdf")
    assert said.returncode == 0, said.stderr
    assert "x 5.00, y 7.00 m" in pdf_pages(tmp_path / "a.pdf")[-1]


def test_a_dwg_is_converted(tmp_path):
    said = run(tmp_path, "import", real_file("dwg/office_wing_2018.dwg"), "--list")
    assert "A_ARCHITEKTUR" in said.stdout, said.stderr


@pytest.mark.parametrize("schema", ["IFC2X3", "IFC4", "IFC4X3"])
def test_a_wall_is_read_in_each_ifc_schema(tmp_path, schema):
    api = pytest.importorskip("ifcopenshell.api")
    model = api.run("project.create_file", version=schema)
    model.createIfcProject("0" * 22)
    api.run("unit.assign_unit", model)
    context = api.run("context.add_context", model, context_type="Model")
    body = api.run("geometry.add_wall_representation", model, context=context, length=7)
    shape = model.createIfcProductDefinitionShape(None, None, [body])
    model.createIfcWall("1" * 22, Representation=shape)
    model.write(str(tmp_path / "wall.ifc"))
    said = run(tmp_path, "import", "wall.ifc", "-o", "a.plan.json", "--units", "m")
    assert "7.00 × 0.20 m" in said.stdout, said.stderr


def test_the_notices_are_there_and_nothing_under_the_gpl_is():
    notices = Path(BUNDLE, "third-party-notices.txt").read_text("utf-8")
    for title in ("Python 3", "PySide6_Essentials ", "numba ", "matplotlib ", "ezdxf "):
        assert f"=\n{title}" in notices
    assert "The text of the licence LGPL-3" in notices
    names = (file.name for file in Path(BUNDLE).rglob("*"))
    assert not [name for name in names if re.match(r"lib(readline|gdbm)|.*kernel_cgal", name)]
