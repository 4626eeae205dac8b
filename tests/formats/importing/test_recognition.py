import json

import ezdxf
import numpy as np
import pytest
from pytest import approx

from anchorplan.geometry.floor import floor_of
from drawing_samples import WALLS, imported, lines_of, room_dxf, saved, size_of
from drawing_truth import faults_of
from office_drawings import CLUTTER, SCHEMES, Office
from samples import TESTS

FAULTS = TESTS.parents[1] / "shared" / "faults" / "drawings"
CASES = json.loads((FAULTS / "cases.json").read_text()) if FAULTS.exists() else []


def outline(document, layer, left, bottom, right, top, **style):
    corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
    document.modelspace().add_lwpolyline(corners, close=True, dxfattribs={"layer": layer, **style})


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_drawings_with_one_fault_each(case, tmp_path):
    plan, said = imported(FAULTS / case["file"], *case["options"], into=tmp_path)
    assert faults_of(plan, case) == []
    assert case["kind"] != "guard" or "warning" not in said


@pytest.mark.parametrize("seed", range(len(CLUTTER)))
def test_cluttered_offices(seed, tmp_path):
    others = [name for name in CLUTTER if name != "thick walls"]
    clutter = {CLUTTER[seed], *np.random.default_rng(seed).choice(others, 2).tolist()}
    office = Office(seed, sorted(clutter), list(SCHEMES)[seed % len(SCHEMES)])
    plan, _ = imported(saved(office.document, tmp_path))
    assert faults_of(plan, office.truth) == []


def test_rooms_are_named_and_materials_assumed_aloud(tmp_path):
    document = room_dxf()
    outline(document, "Walls", 0.3, 0.3, 4.95, 7.7)
    outline(document, "Walls", 5.05, 0.3, 9.7, 7.7)
    for words, place in (("Lab\n21.5 m²", (2, 4)), ("Store", (7, 4)), ("12.00", (7, 2))):
        document.modelspace().add_mtext(words, {"insert": place, "char_height": 0.2})
    plan, said = imported(saved(document, tmp_path))
    assert sorted(zone.name for zone in plan.zones) == ["Lab", "Store"]
    assert lines_of(plan, "plasterboard").bounds == approx((4.95, 0.3, 5.05, 7.7))
    assert {wall.material for wall in plan.walls} == {"brick", "plasterboard"}
    assert "Assumed, as the drawing names no material" in said
    assert "warning" not in said


def test_a_hatch_pattern_gives_the_material(tmp_path):
    document = room_dxf()
    inner = [(0.3, 0.3), (9.7, 0.3), (9.7, 7.7), (0.3, 7.7)]
    outline(document, "Walls", 0.3, 0.3, 9.7, 7.7)
    hatch = document.modelspace().add_hatch(dxfattribs={"layer": "A-WALL-PATT"})
    hatch.set_pattern_fill("AR-CONC")
    for ring in ([(0, 0), (10, 0), (10, 8), (0, 8)], inner):
        hatch.paths.add_polyline_path(ring)
    assert {wall.material for wall in imported(saved(document, tmp_path))[0].walls} == {"concrete"}


@pytest.mark.parametrize("is_named_by_layer", [True, False])
def test_bays_become_one_rack_whose_height_is_assumed_aloud(tmp_path, is_named_by_layer):
    document = room_dxf(3)
    for x in (5, 7.7, 10.4):
        outline(document, "Palettenregal" if is_named_by_layer else "Walls", x, 10, x + 2.7, 11.1)
    if not is_named_by_layer:
        document.modelspace().add_text("Rack 1", height=0.2).set_placement((6, 10.5))
    plan, said = imported(saved(document, tmp_path), "--environment", "industrial")
    assert [wall.height_m for wall in plan.walls if wall.material == "rack"] == [6] * 4
    assert floor_of(plan).area.area == approx(720 - 8.1 * 1.1, abs=0.01)
    assert "6 m was assumed" in said


def test_a_door_on_an_unbroken_wall_opens_it(tmp_path):
    document = room_dxf()
    outline(document, "Walls", 0.3, 0.3, 9.7, 7.7)
    document.modelspace().add_arc((2, 0.3), 0.9, 0, 90, dxfattribs={"layer": "Doors"})
    document.modelspace().add_line((2, 0.3), (2, 1.2), {"layer": "Doors"})
    plan, _ = imported(saved(document, tmp_path))
    truth = {"floor_m2": 69.6, "max_wall_length_m": 70, "doors": 1}
    assert faults_of(plan, truth | {"doorways": [[(2.5, -1), (2.5, 1)]]}) == []


def test_an_open_outline_is_a_guess_that_says_so(tmp_path):
    document = ezdxf.new(units=6)
    document.modelspace().add_lwpolyline([(0, 8), (0, 0), (10, 0), (10, 8)], dxfattribs=WALLS)
    plan, said = imported(saved(document, tmp_path))
    assert (floor_of(plan).area.area, "do not close" in said) == (approx(80, rel=0.01), True)


def test_of_two_storeys_on_a_sheet_the_ground_floor_is_kept(tmp_path):
    document = room_dxf(1.2)
    outline(document, "Walls", 20, 0, 30, 8)
    for words, x in (("First floor", 4), ("Ground floor", 24)):
        document.modelspace().add_text(words, height=0.4).set_placement((x, -1.5))
    plan, said = imported(saved(document, tmp_path))
    assert (size_of(plan), "--crop" in said) == ((10, 8), True)


@pytest.mark.parametrize("by_corner", [False, True])
def test_a_wide_polyline_gives_two_faces(tmp_path, by_corner):
    document = ezdxf.new(units=6)
    corners = [(x, y, *[0.5 * by_corner] * 2) for x, y in ((0, 0), (10, 0), (10, 8), (0, 8))]
    style = WALLS | {"const_width": 0.5 * (not by_corner)}
    document.modelspace().add_lwpolyline(corners, "xyse", close=True, dxfattribs=style)
    plan, _ = imported(saved(document, tmp_path))
    assert (size_of(plan), floor_of(plan).area.area) == ((10.5, 8.5), approx(9.5 * 7.5))


def test_invisible_edges_of_a_face_and_the_survey_inch(tmp_path):
    document = ezdxf.new(units=22)
    for corner in ((400, 0), (0, 300)):
        face = document.modelspace().add_3dface([(0, 0), corner, (400, 300), (400, 300)], WALLS)
        face.set_edge_visibility(3, False)
    plan, said = imported(saved(document, tmp_path))
    assert (len(plan.walls), "warning" in said) == (4, False)
    assert size_of(plan) == approx((400 / 39.37, 300 / 39.37))
