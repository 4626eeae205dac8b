from dataclasses import replace

import numpy as np
import pytest

from anchorplan.bound.point import probe
from anchorplan.plan.building.floors import floors_of
from anchorplan.plan.edits.variants import with_reflections
from anchorplan.plan.file import load
from anchorplan.plan.settings import Heights
from anchorplan.plan.sinr_table import SinrRow, SinrTable
from anchorplan.radio.other_floors import other_floors_anchors
from anchorplan.solver.engine import solve
from anchorplan.storage import RESOURCES
from building_samples import any_building, mezzanine
from random_plans import any_plan
from samples import L_SHAPE, RECTANGLE, REFERENCE, changed, plan_of, ring


def assert_agrees(plan, step_m, count=20, chosen=None):
    """Within 0.2 % with separate paths; with overlap within 1 % wherever the PEB is under 1 m."""
    grid = solve(plan, step_m)
    cells = np.argwhere(grid.floor if chosen is None else grid.floor & chosen(grid))
    assert len(cells)
    tolerance, judged_under_m = (0.01, 1.0) if plan.paths_overlap else (0.002, np.inf)
    for row, column in np.random.default_rng(0).permutation(cells)[:count]:
        point = probe(plan, (grid.x[column], grid.y[row]))
        assert grid.path_count[row, column] == point.path_count, point.at
        assert grid.anchors_in_sight[row, column] == point.anchors_in_sight, point.at
        if min(point.peb_m, grid.peb[row, column]) <= judged_under_m:
            assert grid.peb[row, column] == pytest.approx(point.peb_m, rel=tolerance), point.at
        if point.peb_m < 1:
            expected, margin = point.covariance_m2.flat[[0, 1, 3]], 2 * tolerance * point.peb_m**2
            np.testing.assert_allclose(grid.covariance[:, row, column], expected, atol=margin)
        if point.vertical_m is not None and point.vertical_m <= judged_under_m:
            assert grid.vertical_m[row, column] == pytest.approx(point.vertical_m, rel=tolerance)


@pytest.mark.parametrize("path", sorted(REFERENCE.glob("*.plan.json")), ids=lambda path: path.name)
def test_reference_plans(path):
    assert_agrees(load(path), 0.2)


@pytest.mark.parametrize("seed", range(40))
def test_any_plan_with_separate_paths(seed):
    assert_agrees(any_plan(seed, overlap=False), 0.2 if seed % 2 else 1.0, 10)


@pytest.mark.parametrize("seed", range(16))
def test_any_plan_with_overlap(seed):
    assert_agrees(any_plan(seed, overlap=True), 1.0, 6)


@pytest.mark.parametrize("mode", ["sync", "nsync", "coop"])
@pytest.mark.parametrize("overlap", [False, True])
def test_on_symmetry_axes_and_beside_walls(mode, overlap):
    plan = plan_of(ring(RECTANGLE), [(2, 3), (5, 1)], mode=mode, path_overlap=overlap)

    def on_axes(grid):
        return np.isclose(grid.y[:, None], 3) | np.isclose(grid.x, 5)

    assert_agrees(plan, 0.4, chosen=on_axes)
    narrow = plan_of(ring([(0, 0), (3, 0), (3, 1), (0, 1)]), [(1, 0.5), (2.7, 0.2)])
    narrow = replace(narrow, scenario=plan.scenario)
    assert_agrees(narrow, 0.02, chosen=lambda grid: (grid.y[:, None] < 0.02) | (grid.x < 0.02))


@pytest.mark.parametrize("model_for_unlisted", [False, True])
def test_measured_sinr(model_for_unlisted):
    rows = (
        SinrRow("A1", (), 20),
        SinrRow("A1", ("W2",), 9, inr_db=10),
        SinrRow("A1", ("W1", "W2"), 6),
        SinrRow("A2", ("W1",), 11, pulse_ns=1),
        SinrRow("A2", ("W1",), 3, pulse_ns=2),
    )
    plan = plan_of(ring(L_SHAPE), [(10, 7), (2, 1)], path_overlap=True)
    table = SinrTable(rows, model_for_unlisted=model_for_unlisted)
    assert_agrees(replace(plan, sinr_table=table), 0.25, 40)


@pytest.mark.parametrize(("name", "step_m"), [("flat", 0.5), ("office", 1.5)])
@pytest.mark.parametrize("phase", ["averaged", "carrier"])
def test_overlap_in_realistic_buildings(name, step_m, phase):
    """Each cell has a diffuse power of its own, and in small rooms over 20 paths crowd."""
    plan = with_reflections(load(RESOURCES / "examples" / f"{name}.plan.json"))
    assert_agrees(changed(plan, scenario={"path_overlap": True, "phase": phase}), step_m, 8)


@pytest.mark.parametrize("snr_db", [29.5, 62])
def test_crowded_pulses_are_not_left_to_the_table(snr_db):
    """With floor and ceiling and a long pulse, 25 paths crowd although no two need be close."""
    plan = plan_of(ring(L_SHAPE), [(10, 7), (2, 1)], path_overlap=True)
    plan = replace(plan, heights=Heights(floor_material="reference", ceiling_material="reference"))
    plan = changed(plan, radio={"pulse_ns": 2, "snr_at_1m_db": snr_db})
    # The least fall with distance takes every cell off the table.
    orthogonalised = solve(changed(plan, diffuse={"distance_exponent": 1e-9}), 0.2).peb
    judged = orthogonalised < 1
    np.testing.assert_allclose(solve(plan, 0.2).peb[judged], orthogonalised[judged], rtol=0.01)


def test_diffuse_multipath_110_db_over_the_noise():
    plan = plan_of(ring(L_SHAPE), [(10, 7), (2, 1)], path_overlap=True, phase="averaged")
    radio = {"snr_at_1m_db": 100, "pulse_ns": 2, "roll_off": 0.2}
    assert_agrees(changed(plan, radio=radio, diffuse={"power": 1e-3, "distance_exponent": 1}), 1, 8)


def test_diffuse_multipath_that_outlasts_the_tables():
    plan = plan_of(
        ring([(0, 0), (70, 0), (70, 45), (0, 45)]), [(9, 7), (60, 30)], path_overlap=True
    )
    assert_agrees(
        changed(plan, radio={"pulse_ns": 0.25, "snr_at_1m_db": 55}, diffuse={"decay_ns": 200}), 5, 6
    )


@pytest.mark.parametrize("seed", range(6))
def test_any_building(seed):
    plan = any_building(seed)
    assert other_floors_anchors(plan)
    assert_agrees(plan, 0.5, 12)
    assert_agrees(changed(plan, radio={"receiver": "multipath"}, scenario={"max_order": 1}), 1.0, 3)


def test_a_hall_and_its_mezzanine():
    for floor in floors_of(mezzanine()):
        assert_agrees(floor, 0.5)
