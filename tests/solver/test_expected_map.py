from dataclasses import replace

import numpy as np
import pytest

import anchorplan
from anchorplan import Grid, Wall, expected_error
from anchorplan.solver.engine import Solver
from anchorplan.solver.expected.expected_map import NO_FIX_REASONS, chance_within
from anchorplan.storage import RESOURCES
from building_samples import any_building
from planning_samples import box
from samples import changed
from site_samples import inset_corners, outline, site_hall


def any_site(seed):
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    walls = outline("R", 5, 3, 6.5, 9, "rack", height_m=pick(1.8, 2.9))
    walls += (Wall("P", (12, 0), (12, 8), pick("brick", "plasterboard")),)
    anchors = [*inset_corners(20, 12), *rng.uniform((7, 1), (19, 11), (pick(1, 3, 7), 2)).tolist()]
    plan = site_hall(
        20,
        12,
        [tuple(at) for at in anchors],
        pick("sync", "nsync"),
        walls=walls,
        installation=pick("calibrated", "rough"),
        engine=pick("robust", "robust", "least-squares"),
        range_m=pick(None, 17),
    )
    zones = box("Store", 8, 2, 15, 9, clutter="heavy"), box("Aisle", 0, 0, 5, 12, kind="aisle")
    return changed(
        replace(plan, zones=zones[: pick(0, 1, 2)], grid=Grid(0.15)),
        radio={"max_anchors": pick(None, None, 5)},
        heights={"tag_height_known": pick(True, True, False), "anchor_m": pick(2.6, 2.6, 0.5)},
    )


def compared(plan, count):
    """For random cells, whether the map has the point's CE50, CE95 and chance within CE95."""
    grid = anchorplan.solve(plan)
    for row, column in np.random.default_rng(0).permutation(np.argwhere(grid.floor))[:count]:
        point, planes = expected_error(plan, (grid.x[column], grid.y[row])), grid.expected.planes
        mapped = grid.expected.ce50_m[row, column], grid.expected.ce95_m[row, column]
        chance = chance_within(planes[row, column, None, :-2], min(point.ce95_m, 1e3))[0]
        yield (
            *np.isclose(mapped, (point.ce50_m, point.ce95_m), rtol=0.1),
            planes[row, column, -2] == len(point.anchors),
            abs(chance - 0.95 * (not point.no_fix)) < 0.025,
            NO_FIX_REASONS[int(planes[row, column, -1])] == point.no_fix,
        )


def test_the_map_is_within_a_tenth_of_sampling_whatever_the_settings():
    agreeing = [each for seed in range(16) for each in compared(any_site(seed), 8)]
    assert np.mean(agreeing, axis=0).min() >= 0.95


def test_so_it_is_on_the_examples():
    plans = (
        anchorplan.load(RESOURCES / "examples" / f"{n}.plan.json")
        for n in ("flat", "office", "warehouse")
    )
    assert np.mean([each for plan in plans for each in compared(plan, 30)], axis=0).min() >= 0.95


@pytest.mark.parametrize("seed", range(3))
def test_neither_threads_nor_what_a_solver_remembers_change_it(seed):
    plan, solver = any_site(seed), Solver(1)
    anchor = plan.anchors[-1]
    for edited in (
        replace(plan, anchors=(*plan.anchors[:-1], replace(anchor, position=(30, 5)))),
        replace(plan, zones=(box("Bay", 1, 1, 9, 3, kind="aisle", clutter="none"),)),
        changed(plan, site={"clutter": "heavy"}),
    ):
        solver.solve(plan, 0.25)
        fresh = anchorplan.solve(edited, 0.25).expected.planes
        np.testing.assert_array_equal(solver.solve(edited, 0.25).expected.planes, fresh)


def test_a_rough_preview_is_near_the_map_and_never_stands_in_for_it():
    plan, solver = any_site(1), Solver(rough_previews=True)
    rough, full = (each.solve(plan, 0.3).judged_m for each in (solver, Solver()))
    fixed = np.isfinite(full)
    assert np.median(abs(rough[fixed] / full[fixed] - 1)) < 0.07
    np.testing.assert_array_equal(solver.solve(replace(plan, grid=Grid(0.3))).judged_m, full)


def test_its_layers_are_nan_off_the_floor_and_inf_with_no_fix():
    plan = site_hall(60, 20, inset_corners(20, 20), walls=outline("R", 5, 5, 8, 8, "rack"))
    grid = anchorplan.solve(plan)
    ce50, ce95 = (anchorplan.layer(grid, f"expected-{n}") for n in (50, 95))
    np.testing.assert_array_equal(np.isnan(ce95), ~grid.floor)
    assert np.isinf(ce95[:, -1]).all()
    assert (ce50 < ce95)[np.isfinite(ce95)].all()
    with pytest.raises(anchorplan.InputError, match="needs a site"):
        anchorplan.layer(anchorplan.solve(replace(plan, site=None)), "expected-95")


def test_so_it_is_between_floors():
    plans = (changed(any_building(seed), scenario={"path_overlap": False}) for seed in range(6))
    assert np.mean([each for plan in plans for each in compared(plan, 6)], axis=0).min() >= 0.94
