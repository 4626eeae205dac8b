import json

import numpy as np
import pytest
from pytest import approx

from anchorplan.geometry.floor import floor_of
from anchorplan.plan.cells import plan_bounds
from drawing_samples import WALLS, imported, refusal, room_dxf, run, saved, written


@pytest.fixture
def drawing(tmp_path):
    document = room_dxf(1000, units=4, shift=(2000, 1000))
    space = document.modelspace()
    space.add_line((7000, 1000), (7000, 5000), {"layer": "Screen"})
    space.add_line((3000, 2000), (4000, 2000), {"layer": "Furniture"})
    space.add_text("Hall")
    return saved(document, tmp_path)


def test_the_plan_keeps_the_drawings_coordinates_and_gives_an_account(drawing):
    plan, said = imported(drawing)
    assert plan_bounds(plan) == (2, 1, 12, 9)
    assert np.nanmax(plan.drawing.backdrop.points(), axis=0).tolist() == [7, 5]
    assert all(part in said for part in ("3 lines on 3 layers", "1 TEXT", "10.00 × 8.00 m"))


def test_layers_materials_and_presets(drawing):
    flags = "--layers wal*,Screen=Glass --environment industrial --mode nsync --no-backdrop"
    plan, _ = imported(drawing, *flags.split())
    assert sorted(wall.material for wall in plan.walls) == ["concrete"] * 4 + ["glass"]
    assert (plan.scenario.mode, plan.drawing.backdrop) == ("nsync", None)


def test_crop_and_origin_are_in_drawing_units(drawing):
    plan, _ = imported(drawing, "--crop", "6000,9000,-500,0", "--origin", "2000,1000")
    assert (len(plan.walls), plan_bounds(plan)) == (3, (0, 0, 4, 8))


@pytest.mark.parametrize(
    ("row", "warned"), [("A,3,2\nB,9,8", False), ("A,3000,2000\nB,9000,8000", True)]
)
def test_anchors_are_in_metres_unless_that_cannot_be(drawing, tmp_path, row, warned):
    plan, said = imported(drawing, "--anchors", written(tmp_path, "a.csv", f"name,x,y\n{row}"))
    assert (plan.anchors[0].position, "read in mm" in said) == ((3, 2), warned)


def test_two_faces_are_kept_unless_centre_lines_are_asked_for(tmp_path):
    document = room_dxf()
    inner = [(0.2, 0.2), (9.8, 0.2), (9.8, 7.8), (0.2, 7.8)]
    document.modelspace().add_lwpolyline(inner, close=True, dxfattribs=WALLS)
    faces, said = imported(saved(document, tmp_path))
    assert (len(faces.walls), floor_of(faces).area.area) == (8, approx(9.6 * 7.6))
    assert "4 walls drawn as two faces, typically 20 cm" in said
    lines, _ = imported(tmp_path / "drawing.dxf", "--centre-lines")
    assert [wall.thickness_m for wall in lines.walls] == [0.2] * 4
    assert plan_bounds(lines) == approx((0.1, 0.1, 9.9, 7.9))


def test_an_obstacle_against_a_wall_is_not_floor(tmp_path):
    document = room_dxf()
    block = [(0, 0), (4, 0), (4, 4), (0, 4)]
    document.modelspace().add_lwpolyline(block, close=True, dxfattribs={"layer": "Obstacles"})
    assert floor_of(imported(saved(document, tmp_path))[0]).area.area == approx(64)


def test_listing_and_json(drawing, tmp_path):
    layers = json.loads(run("import", drawing, "--list", "--json")[1])["layers"]
    assert [layer["name"] for layer in layers if layer["material"]] == ["Walls"]
    assert "(backdrop)     Furniture" in run("import", drawing, "--list")[1]
    summary = json.loads(run("import", drawing, "-o", tmp_path / "p.plan.json", "--json")[1])
    assert (summary["walls"], summary["size_m"], summary["warnings"]) == (4, [10, 8], [])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--layers Wals", 'Did you mean "Walls"?'),
        ("--layers Walls=brik", 'Did you mean "brick"?'),
        ("--crop 50,50,70,70", "walls reach from 2000, 1000 to 12000, 9000"),
        ("--crop 1,2,3", "is not X0,Y0,X1,Y1"),
        ("--units yards", "invalid choice"),
        ("--scale 0", "more than 0"),
        ("--scale 1e3", "past the limit"),
        ("--distance 1,1,1,1,5", "one spot"),
        ("--tolerance-m 0", "from 0.001"),
        ("--page 2", "no page"),
        ("--trace", "nothing to trace"),
        ("--hardware dw9", "no hardware preset"),
        ("--anchors missing.csv", "Cannot read"),
    ],
)
def test_bad_flags(drawing, flags, cause):
    assert cause in refusal(drawing, *flags.split())


def test_the_drawing_is_never_overwritten(drawing):
    before = drawing.read_bytes()
    assert run("import", drawing, "-o", drawing)[0] == 2
    assert drawing.read_bytes() == before


def test_export_in_either_frame(drawing, tmp_path):
    anchors = written(tmp_path, "a.csv", "name,x,y,z\n=A,3,2,2")
    imported(drawing, "--anchors", anchors, "--origin", "2000,1000")
    export = ("export", tmp_path / "out.plan.json", "-o")
    run(*export, tmp_path / "b.csv")
    run(*export, tmp_path / "c.csv", "--frame", "plan", "--units", "mm")
    assert (tmp_path / "b.csv").read_text() == "name,x,y,z\n'=A,3.0,2.0,2.0\n"
    assert (tmp_path / "c.csv").read_text().endswith("z [mm]\n'=A,1000.0,1000.0,2000.0\n")
    assert run(*export, tmp_path / "d.doc")[0] == 2
