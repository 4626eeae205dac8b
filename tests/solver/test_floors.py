"""Links between floors."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from anchorplan import Material, Node, Wall, expected_error, probe, solve
from anchorplan.expected.counted_anchors import building_domains, time_domains
from anchorplan.plan.building.floors import alone, floors_of, on_floor
from anchorplan.plan.building.joining import joined
from anchorplan.planning.wrong_floor import wrong_floor
from anchorplan.radio.other_floors import other_floors_anchors
from anchorplan.solver.engine import Solver
from building_samples import box, mezzanine, storey, three_floors
from samples import changed


def two_floors(void=None, slab="concrete", upper_walls=(), lower_walls=()):
    """Showing the upper one, with its tag 1 m over the slab and one anchor 1 m under its top."""
    lower = storey("Ground", 0.0, [])
    lower = replace(lower, anchors=(Node("Low", (4.0, 5.0), 2.3),), walls=lower.walls + lower_walls)
    upper = storey("First", 3.3, [], void, slab)
    plan = on_floor(joined([lower, replace(upper, walls=upper.walls + upper_walls)]), "First")
    materials = {**plan.materials, "light": Material(3.0, 7.0)}
    return changed(replace(plan, materials=materials), heights={"tag_m": 1.0})


def test_a_void_passes_the_direct_path_free_where_it_clears_both_edges():
    plan = two_floors(box(6.0, 3.0, 9.0, 7.0))
    (path,) = probe(plan, (12.0, 5.0)).paths
    length_m = math.hypot(8, 2)
    assert (path.source, path.walls, path.crossed_walls) == ("Low", (), ())
    assert path.length_m == pytest.approx(length_m)
    assert path.gradient == pytest.approx((8 / length_m, 0, 2 / length_m))
    assert path.snr_db == pytest.approx(plan.radio.snr_at_1m_db - 20 * math.log10(length_m))
    # The slab's top is met halfway, and its underside at 3/8.
    for x, heard in ((9.2, False), (9.5, True), (13.9, True), (14.1, False)):
        assert probe(plan, (x, 5.0)).path_count == heard


def test_a_slab_takes_its_loss_and_counts_as_a_wall_does():
    plan = changed(two_floors(), storey={"slab_material": "light"})
    (path,) = probe(plan, (8.0, 5.0)).paths
    assert path.crossed_walls == ("slab of First",)
    assert path.snr_db == pytest.approx(plan.radio.snr_at_1m_db - 10 * math.log10(20) - 7)
    assert not probe(changed(plan, scenario={"through_walls": False}), (8.0, 5.0)).paths
    wooden = joined(
        [storey("Ground", 0.0, box(6.0, 3.0, 10.0, 7.0)), storey("First", 3.3, [], slab="wood")]
    )
    errors = expected_error(on_floor(wooden, "First"), (8.0, 5.0)).fix.errors
    assert errors.delay_m == pytest.approx([(1.99**0.5 - 1) * 0.25] * 4)
    assert (errors.obstacles > 0.5).all()


def test_a_wall_counts_only_while_the_path_is_within_its_floor():
    walls = tuple(Wall(f"At {x}", (x, 0.0), (x, 10.0), "glass") for x in (5.0, 11.0))
    plan = two_floors(box(6.0, 3.0, 9.0, 7.0), upper_walls=walls, lower_walls=walls)
    assert probe(plan, (12.0, 5.0)).paths[0].crossed_walls == ("At 5.0 on Ground", "At 11.0")


def test_a_hall_is_open_beside_its_mezzanine_which_shades_what_is_under_it():
    plan = mezzanine()
    assert probe(on_floor(plan, "Mezzanine"), (15.0, 5.0)).anchors_in_sight == 1
    assert probe(plan, (11.0, 5.0)).anchors_in_sight == 1
    assert probe(plan, (13.0, 5.0)).paths[0].crossed_walls == ("Office",)
    assert not probe(plan, (15.5, 5.0)).paths


def test_reflections_stay_within_a_floor():
    plan = changed(two_floors(box(6.0, 3.0, 9.0, 7.0)), radio={"receiver": "multipath"})
    assert [path.walls for path in probe(plan, (12.0, 5.0)).paths] == [()]


def test_concrete_without_voids_leaves_each_floor_alone():
    plan = joined([storey(f"Floor {n}", 3.3 * n) for n in range(3)])
    for floor in floors_of(plan):
        assert not other_floors_anchors(floor)
        np.testing.assert_array_equal(solve(floor).peb, solve(alone(floor)).peb)


def test_a_kept_solver_follows_edits_on_other_floors():
    plan, solver = on_floor(three_floors(), "First"), Solver()
    below = on_floor(plan, "Ground")
    screen = Wall("Screen", (5.0, 0.0), (5.0, 10.0), "metal")
    before = solver.solve(plan).path_count
    for edited in (replace(below, walls=(*below.walls, screen)), replace(below, anchors=())):
        edited = on_floor(edited, "First")
        np.testing.assert_array_equal(solver.solve(edited).peb, solve(edited).peb)
        assert solver.solve(edited).path_count.sum() < before.sum()


def test_time_passes_between_floors_through_a_void_alone():
    anchors = [*box(0.5, 0.5, 15.5, 9.5), (7.0, 5.0)]
    void = box(4.0, 2.0, 12.0, 8.0)
    floors = [storey(f"F{n}", 3.3 * n, anchors, void if n == 2 else None) for n in range(3)]
    plan = changed(joined(floors), scenario={"mode": "nsync"})
    for floor in floors_of(plan):
        assert [len(members) for members in building_domains(floor).members] == [10, 5]
        assert len(time_domains(floor).members) == 1


def test_the_wrong_floor_is_flagged_where_its_anchor_is_about_the_strongest():
    plan = changed(two_floors(), storey={"slab_material": "light"})
    found = wrong_floor(replace(plan, anchors=(Node("Own", (15.0, 5.0), 2.0),)))
    assert found.floors == ("Ground",)
    # 7 dB less the margin of 3 is a distance 1.58 times as long: the border is at x = 7.9.
    assert shapely.contains_xy(found.area, [7.4, 8.6], 5.1).tolist() == [True, False]
    assert not wrong_floor(two_floors()).floors
