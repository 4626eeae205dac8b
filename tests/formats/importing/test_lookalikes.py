import re

import ezdxf
import numpy as np
import pytest
from pytest import approx

from anchorplan.geometry.floor import floor_of
from building_samples import box
from drawing_samples import imported, lines_of, saved


def drawn(folder, layers, units=6, scale=1, texts=()):
    """`layers` holds boxes and lines by layer."""
    document = ezdxf.new(units=units)
    for layer, shapes in layers.items():
        for shape in shapes:
            points = np.multiply(box(*shape) if len(shape) == 4 else shape, scale)
            document.modelspace().add_lwpolyline(
                points, close=len(shape) == 4, dxfattribs={"layer": layer}
            )
    for words, place in texts:
        document.modelspace().add_text(words, height=0.2).set_placement(place)
    return saved(document, folder)


TWO_ROOMS = [(0, 0, 12, 9), (0.24, 0.24, 5.94, 8.76), (6.06, 0.24, 11.76, 8.76)]


@pytest.mark.parametrize(
    ("shapes", "units", "scale", "told"),
    [
        (TWO_ROOMS, 1, 100, "12.0 × 9.0 m in centimetres"),
        (TWO_ROOMS[:1], 1, 100, "12.0 × 9.0 m in centimetres"),
        (TWO_ROOMS, 2, 1, "12.0 × 9.0 m in metres"),
        (TWO_ROOMS, 6, 1 / 0.3048, "12.0 × 9.0 m in feet"),
        (TWO_ROOMS, 5, 100, None),
        ([(0, 0, 12, 9), (0.12, 0.12, 11.88, 8.88)], 1, 1 / 0.0254, None),
    ],
)
def test_without_doors_a_unit_that_another_rivals_is_questioned(
    tmp_path, shapes, units, scale, told
):
    said = imported(drawn(tmp_path, {"Walls": shapes}, units, scale))[1]
    assert told in said if told else "warning" not in said


def test_one_size_is_shown(tmp_path):
    layers = {"Walls": TWO_ROOMS, "Windows": [((12, 1), (14, 1), (14, 5), (12, 5))[:3]]}
    said = imported(drawn(tmp_path, layers, 1, 100))[1]
    assert len(set(re.findall(r"which gives ([\d.]+ × [\d.]+)", said))) == 1 and "warning" in said


@pytest.mark.parametrize("flags", [(), ("--layers", "Walls,Doors")])
def test_a_rooms_outline_on_a_door_layer_is_no_door(tmp_path, flags):
    doors = [(0.24, 0.24, 5.94, 8.76), *(((6, y), (6, y + 0.9)) for y in (1, 3, 5))]
    plan, said = imported(
        drawn(tmp_path, {"Walls": TWO_ROOMS, "Doors": doors}), "--units", "m", *flags
    )
    assert lines_of(plan, "wood").length == approx(2.7, abs=0.01) and "as large as a room" in said


def around_a_court(court_wall_m):
    inner = (8 + court_wall_m, 6 + court_wall_m, 16 - court_wall_m, 14 - court_wall_m)
    lower = [
        (0.3, 0.3),
        (23.7, 0.3),
        (23.7, 9.9),
        (16, 9.9),
        (16, 6),
        (8, 6),
        (8, 9.9),
        (0.3, 9.9),
        (0.3, 0.3),
    ]
    return [(0, 0, 24, 20), inner, lower, [(x, 20 - y) for x, y in lower]]


@pytest.mark.parametrize(
    ("wall_m", "has_door", "label", "warns"),
    [
        (0.3, True, "", True),
        (0.1, False, "", True),
        (0.1, True, "", False),
        (0.3, True, "Hall", False),
    ],
)
def test_an_unnamed_court_is_questioned(tmp_path, wall_m, has_door, label, warns):
    doors = [((x, 6 + wall_m / 2), (x + 0.9, 6 + wall_m / 2)) for x in (9, 11, 13)] * has_door
    layers = {"Walls": around_a_court(wall_m), "Doors": doors}
    assert (
        "open court" in imported(drawn(tmp_path, layers, texts=[(label, (12, 10))]))[1]
    ) == warns


def test_a_railing_round_a_void_is_low(tmp_path):
    layers = {
        "Walls": [(0, 0, 24, 20), (0.3, 0.3, 23.7, 19.7)],
        "K7": [(0.3, 6, 8, 6.08), (0.3, 14, 8, 14.08), (8, 6, 8.08, 14.08)],
    }
    plan, said = imported(drawn(tmp_path, layers, texts=[("Void", (4, 10))]))
    assert {(wall.material, wall.height_m) for wall in plan.walls} == {
        ("brick", None),
        ("plasterboard", 1.1),
    }
    assert "railings" in said


def test_panes_between_mullions_are_glazing(tmp_path):
    solid = [
        (0, 0),
        (0, 9),
        (12.1, 9),
        (12.1, 0),
        (11.8, 0),
        (11.8, 8.7),
        (0.3, 8.7),
        (0.3, 0),
        (0, 0),
    ]
    starts = 0.3 + 1.15 * np.arange(10)
    front = [(x + 0.06, 0.14, x + 1.15, 0.17) for x in starts] + [
        (x, 0.05, x + 0.06, 0.2) for x in starts
    ]
    plan, said = imported(drawn(tmp_path, {"K4": [solid], "K5": [(0.3, 0, 11.8, 0.3), *front]}))
    assert lines_of(plan, "glass").length == approx(11.5, abs=0.1) and "glazing" in said
    assert lines_of(plan, "brick").length == approx(59.6, abs=0.5)


def test_the_strip_between_a_sill_and_its_pane_is_no_floor(tmp_path):
    layers = {
        "Walls": [(0, 0, 12, 9)],
        "Windows": [((2, 0), (2, -0.48), (8, -0.48)), ((8, -0.48), (8, 0))],
    }
    assert not floor_of(imported(drawn(tmp_path, layers))[0]).holds((5, -0.24))


def test_cross_hatching_among_the_walls_is_left_out_before_it_is_cut_into_faces(tmp_path):
    starts = np.arange(0, 6, 0.025)
    mesh = [((x + a, -4), (x + b, 0)) for x in starts for a, b in ((0, 4), (4, 0))]
    plan = imported(drawn(tmp_path, {"Walls": [*TWO_ROOMS, *mesh]}), "--layers", "Walls")[0]
    assert len(plan.walls) < 30 and floor_of(plan).area.area == approx(97, abs=1)
