"""Tries a bundle that was built before: ANCHORPLAN_BUNDLE=FOLDER/anchorplan pytest tests/bundle"""

import os
import re
import subprocess
from pathlib import Path

import pytest

from drawing_samples import room_dxf, saved, written
from report_samples import pdf_pages
from samples import real_file

BUNDLE = os.environ.get("ANCHORPLAN_BUNDLE", "")

pytestmark = pytest.mark.skipif(not BUNDLE, reason="ANCHORPLAN_BUNDLE names no built bundle")


def run(folder, *arguments):
    program = Path(BUNDLE).resolve() / "anchorplan"
    return subprocess.run([program, *arguments], cwd=folder, capture_output=True, text=True)


def test_a_drawing_becomes_a_report(tmp_path):
    saved(room_dxf(), tmp_path)
    written(tmp_path, "anchors.csv", "name,x,y\nDoor,1,1\nDesk,9,1\nShelf,5,7")
    said = run(tmp_path, "import", "drawing.dxf", "-o", "a.plan.json", "--anchors", "anchors.csv")
    assert said.returncode == 0, said.stderr
    said = run(tmp_path, "report", "a.plan.json", "-o", "a.pdf")
    assert said.returncode == 0, said.stderr
    assert "Shelf 5.00 7.00" in pdf_pages(tmp_path / "a.pdf")[-1]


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
    names = (file.name for file in Path(BUNDLE).rglob("*"))
    assert not [name for name in names if re.match(r"lib(readline|gdbm)|.*kernel_cgal", name)]
