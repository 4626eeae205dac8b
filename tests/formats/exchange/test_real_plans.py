"""Against the figures in the README of the shared folder."""

from dataclasses import replace

import pytest
from pytest import approx

from anchorplan.geometry.floor import floor_of
from anchorplan.plan.building.floors import floors_of
from anchorplan.plan.cells import plan_bounds
from drawing_samples import imported, lines_of, refusal, size_of
from samples import real_file


@pytest.mark.parametrize(
    ("name", "floor_m2"),
    [("hospital.esx", 2400), ("hospital.openintent.zip", 2530)],
)
def test_the_hospital_is_a_u(tmp_path, name, floor_m2):
    """Only the Ekahau file has pillars, after the walls, and 130 m² of pillars, lifts and ducts."""
    plan = imported(real_file(f"exchange/{name}"), into=tmp_path)[0]
    assert (*plan_bounds(plan)[:2], *size_of(plan)) == approx((2.64, 2.31, 80.19, 54.83), abs=0.01)
    assert lines_of(replace(plan, walls=plan.walls[:834])).length == approx(1454.5, abs=0.1)
    assert floor_of(plan).area.area == approx(floor_m2, rel=0.015) and not floor_of(plan).holds(
        (40, 25)
    )
    assert (len(plan.placement.points), plan.placement.points[0]) == (
        65,
        approx((21.24, 27.8), abs=0.01),
    )


def test_plans_without_walls(tmp_path):
    assert "scale" in refusal(real_file("exchange/no_scale.esx"), into=tmp_path)
    plan = imported(real_file("exchange/example.openintent.json"), into=tmp_path)[0]
    assert (*size_of(plan), *plan.placement.points[0]) == approx(
        (25.86, 24.88, 4.89, 19.02), abs=0.01
    )


def test_a_building_of_the_campus(tmp_path):
    flags = "--all-floors", "--page", "Academic building №3"
    floors = floors_of(imported(real_file("exchange/campus.imdf.zip"), *flags, into=tmp_path)[0])
    assert [floor_of(x).area.area for x in floors] == approx([2284, 2284, 1487, 1308, 1299], abs=2)
    assert [lines_of(x).length for x in floors] == approx([909, 813, 745, 482, 517], rel=0.015)
