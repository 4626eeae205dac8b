from dataclasses import replace

import numpy as np
import pytest
import shapely
from pytest import approx

from anchorplan.geometry.floor import floor_of
from anchorplan.plan.cells import plan_bounds
from drawing_samples import imported, lines_of, refusal, size_of
from samples import real_file

SHEET = "dxf/pavilion_sheet_says_inch.dxf"


@pytest.mark.parametrize(
    ("name", "flags", "size_m"),
    [
        ("dxf/house_us_inch.dxf", "--units in", (20.2, 14.3)),
        ("dxf/house_ceco_m.dxf", "", (34.4, 22.5)),
        ("dxf/gallery_jupedsim.dxf", "", (45.5, 29.9)),
        (SHEET, "--units m --crop -5,-5,55,24", (50.3, 21.4)),
        (SHEET, "--units m", (50.3, 21.4)),
        ("dxf/pavilion_r12.dxf", "--layers 0", (52.0, 22.2)),
        ("dxf/pavilion_r12.dxf", "", (50.3, 21.3)),
        ("dxf/shops_de.dxf", "--scale 0.1", (57.9, 35.6)),
        ("other/BUW.wkt", "", (50.25, 32.24)),
    ],
)
def test_true_sizes(tmp_path, name, flags, size_m):
    plan, _ = imported(real_file(name), *flags.split(), into=tmp_path)
    assert size_of(plan) == approx(size_m, abs=0.07)


@pytest.mark.parametrize(
    ("name", "flags", "floor_m2", "doors"),
    [
        ("dxf/gallery_jupedsim.dxf", "", 682, 0),
        ("dwg/office_wing_2018.dwg", "", 517, 25),
    ],
)
def test_true_floors(tmp_path, name, flags, floor_m2, doors):
    plan, _ = imported(real_file(name), *flags.split(), into=tmp_path)
    assert floor_of(plan).area.area == approx(floor_m2, rel=0.06)
    assert sum(wall.kind == "door" for wall in plan.walls) == doors


@pytest.mark.parametrize("name", ["dxf/house_us_inch.dxf", SHEET, "dxf/shops_de.dxf"])
def test_wrong_headers_are_caught(tmp_path, name):
    assert "doubtful" in refusal(real_file(name), into=tmp_path)


@pytest.mark.parametrize(
    ("name", "flags"),
    [("pavilion.svg", "--units cm"), ("pavilion.pdf", "--scale 1:37.8"), ("pavilion.ifc", "")],
)
def test_the_pavilion_agrees_across_formats(tmp_path, name, flags):
    if name.endswith(".ifc"):
        pytest.importorskip("ifcopenshell")

    def from_corner(file, *flags):
        plan, _ = imported(real_file(file), *flags, into=tmp_path)
        # The model's glass is cut between its frames; the drawings show the frames from above.
        solid = tuple(wall for wall in plan.walls if wall.kind == "wall")
        lines = lines_of(replace(plan, walls=solid))
        return shapely.transform(lines, lambda points: points - plan_bounds(plan)[:2])

    dxf = from_corner("dxf/pavilion_r12.dxf", "--layers", "*001")
    other = from_corner(f"other/{name}", *flags.split())
    assert other.bounds == approx(dxf.bounds, abs=0.02)
    points = shapely.points(shapely.get_coordinates(other.segmentize(0.5)))
    assert np.percentile(shapely.distance(points, dxf), 95) < 0.02
