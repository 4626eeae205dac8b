import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from anchorplan.bound.point import probe
from anchorplan.geometry.faces import faces_of
from anchorplan.geometry.regions import virtual_anchors
from anchorplan.plan.items import Wall
from anchorplan.plan.settings import Material
from anchorplan.solver.engine import solve
from random_plans import moved, moved_point
from samples import L_SHAPE, RECTANGLE, changed, plan_of, ring

BOX = ring(RECTANGLE)


def lengths(plan, at):
    return sorted(round(path.length_m, 6) for path in probe(plan, at).paths)


def assert_same_room(plan, other, at):
    assert lengths(plan, at) == lengths(other, at)
    np.testing.assert_array_equal(solve(plan, 0.4).path_count, solve(other, 0.4).path_count)
    np.testing.assert_allclose(solve(plan, 0.4).peb, solve(other, 0.4).peb, rtol=1e-9)


@pytest.mark.parametrize("at", [(6.3, 2.2), (5, 3), (4, 2), (8, 5)])
def test_a_rectangle_gives_four_paths_more_with_each_order(at):
    orders = Counter(path.order for path in probe(plan_of(BOX, [(2, 1)], max_order=6), at).paths)
    assert orders == {0: 1, 1: 4, 2: 8, 3: 12, 4: 16, 5: 20, 6: 24}


def test_every_cell_of_a_symmetric_rectangle_has_all_its_paths():
    counts = solve(plan_of(BOX, [(5, 3)], step_m=0.4, max_order=4)).path_count
    on_the_anchor = 1
    assert Counter(counts.flat) == {41: counts.size - on_the_anchor, 40: on_the_anchor}


def test_a_bounce_exactly_on_a_seam_counts_once():
    split = [((0, 0), (5, 0)), ((10, 0), (5, 0)), *BOX[1:]]
    assert_same_room(plan_of(split, [(3, 1)]), plan_of(BOX, [(3, 1)]), (7, 1))


def test_collinear_pieces_share_an_image_and_keep_name_and_material():
    plan = plan_of([((0, 0), (5, 0)), ((5, 0), (10, 0))], [(5, 1)], max_order=1)
    walls = (plan.walls[0], replace(plan.walls[1], material="dull"))
    plan = replace(plan, walls=walls, materials={**plan.materials, "dull": Material(13)})
    left, right = (probe(plan, at).paths[1] for at in ((3, 1), (7, 1)))
    assert (left.walls, right.walls) == (("W1",), ("W2",))
    assert left.virtual_anchor == right.virtual_anchor == (5, -1)
    assert left.sinr_db - right.sinr_db == pytest.approx(10)


def test_duplicated_overlapping_and_empty_walls_add_nothing():
    messy = [*BOX, BOX[0], BOX[1][::-1], ((2, 6), (7, 6)), ((0, 1), (0, 4)), ((4, 4), (4, 4))]
    assert_same_room(plan_of(messy, [(3, 1)]), plan_of(BOX, [(3, 1)]), (7, 1))


def test_a_door_takes_its_stretch_of_the_wall():
    plan = plan_of([*BOX, ((4, 0), (5, 0))], [(4, 1)], max_order=1)
    plan = replace(plan, walls=(*plan.walls[:4], replace(plan.walls[4], kind="door")))
    assert probe(plan, (5, 1)).paths[1].walls == ("W5",)
    assert probe(plan, (7, 1)).paths[1].walls == ("W1",)


def test_a_path_exactly_into_a_corner_counts_once():
    paths = probe(plan_of(BOX, [(1, 1)]), (3, 3)).paths
    (corner,) = (path for path in paths if set(path.walls) == {"W1", "W4"})
    assert corner.length_m == pytest.approx(4 * math.sqrt(2))


def test_a_wall_end_exactly_on_the_line_of_sight():
    plan = plan_of([*BOX, ((5, 0), (5, 3))], [(3, 3)], step_m=2, max_order=0)
    assert [probe(plan, (7, y)).path_count for y in (2.999, 3.001)] == [0, 1]
    assert probe(plan, (7, 3)).path_count == solve(plan).path_count[1, 3]


def test_no_ray_slips_through_a_joint():
    plan = plan_of([*BOX, ((5, 0), (4, 3)), ((4, 3), (5, 6))], [(1, 3)], step_m=0.4, max_order=3)
    assert probe(plan, (7, 3)).path_count == 0
    assert not solve(plan).path_count[:, 13:].any()


def test_crossing_walls_hide_each_other():
    plan = plan_of([((4, -2), (6, 2)), ((4, 2), (6, -2))], [(0, 0.3)], max_order=1)
    bounces = [path.ray[1] for path in probe(plan, (1, -0.2)).paths[1:]]
    assert [x < 5 for x, _ in bounces] == [True, True]
    assert probe(plan, (9, 0)).path_count == 0


@pytest.mark.parametrize("overlap", [False, True])
def test_an_anchor_on_an_inner_wall_belongs_to_its_left(overlap):
    def counts(x):
        plan = plan_of([*BOX, ((5, 0), (5, 6))], [(x, 2.2)], path_overlap=overlap)
        return [probe(plan, at).path_count for at in ((2, 4), (8, 4))], solve(plan).path_count

    assert counts(4.999)[0] == counts(5)[0] == [13, 0]
    assert counts(5.001)[0] == [0, 13]
    np.testing.assert_array_equal(counts(5)[1], counts(4.999)[1])


@pytest.mark.parametrize("on_wall", [(0, 2), (10, 2), (4, 0), (4, 6), *RECTANGLE])
@pytest.mark.parametrize("corners", [RECTANGLE, RECTANGLE[::-1]])
def test_a_node_on_the_outer_wall_belongs_to_the_room(corners, on_wall):
    assert probe(plan_of(ring(corners), [on_wall]), (6.1, 3.3)).path_count == 13
    assert probe(plan_of(ring(corners), [(6.1, 3.3)]), on_wall).path_count == 13


def test_an_anchor_a_millimetre_outside_reaches_nothing():
    assert probe(plan_of(BOX, [(-0.001, 2)]), (6, 3)).peb_m == math.inf


@pytest.mark.parametrize("overlap", [False, True])
def test_a_point_on_an_anchor_has_a_finite_bound(overlap):
    plan = plan_of(BOX, [(3, 1), (8.2, 4.1)], step_m=2, path_overlap=overlap)
    bound = probe(plan, (3, 1))
    assert 0.001 < bound.peb_m < 0.2
    assert ("A1", ()) not in {path.key for path in bound.paths}
    assert solve(plan).peb[0, 1] == pytest.approx(bound.peb_m, rel=0.002)


def test_a_point_that_nothing_reaches_has_no_fix():
    bound = probe(plan_of([*BOX, ((5, 0), (5, 6))], [(1, 1), (2, 5)]), (8, 3))
    assert (bound.peb_m, bound.covariance_m2, bound.ellipse, bound.paths) == (
        math.inf,
        None,
        None,
        (),
    )


def test_three_walls_only():
    plan = plan_of(BOX[:3], [(4, 1)])
    assert Counter(path.order for path in probe(plan, (7, 4)).paths) == {0: 1, 1: 3, 2: 4}
    assert np.isfinite(solve(plan).peb).all()


@pytest.mark.parametrize("mode", ["sync", "coop"])
@pytest.mark.parametrize("shift", [(7000, -3000), (612_345.678, 5_432_109.876)])
def test_a_plan_turned_and_moved_far_from_the_origin(shift, mode):
    segments = [((0, 0), (6, 0)), ((6, 0), (11, 0)), *ring(L_SHAPE)[1:], ((3, 0), (9, 0))]
    plan = plan_of(segments, [(10, 7), (2, 1), (11, 2)], mode=mode, path_overlap=True)
    far = moved(plan, 0.7, shift)
    for at in [(6.3, 2.2), (10, 1), (4, 2), (1, 3.5)]:
        here, there = probe(plan, at), probe(far, moved_point(at, 0.7, shift))
        assert {path.key for path in there.paths} == {path.key for path in here.paths}
        assert there.peb_m == pytest.approx(here.peb_m, rel=1e-5)
    assert solve(far, 0.1).floor.sum() == pytest.approx(7200, rel=0.01)


def test_a_short_face_blocks_but_does_not_mirror():
    short = plan_of([((4.9, 0), (5.1, 0))], [(4, 1)], min_mirror_length_m=0.3)
    assert probe(changed(short, scenario={"min_mirror_length_m": 0}), (6, 1)).path_count == 2
    assert probe(short, (6, 1)).path_count == 1
    assert probe(short, (6, -1)).path_count == 0
    split = plan_of([((4.9, 0), (5.1, 0)), ((5.1, 0), (6, 0))], [(4, 1)], min_mirror_length_m=0.3)
    assert probe(split, (6, 1)).path_count == 2


def test_visibility_regions_hold_exactly_the_points_with_that_path():
    import shapely

    plan = plan_of(ring(L_SHAPE), [(10, 7)])
    images = virtual_anchors(plan, plan.anchors[0])
    assert images[0].region.area == pytest.approx(72 - 4, abs=1e-3)
    for at in [(1.1, 3.3), (6.2, 1.7), (4.5, 7.1), (10.4, 0.3)]:
        seen = {
            image.walls: image.position
            for image in images
            if image.region.contains(shapely.Point(at))
        }
        assert seen == {path.walls: path.virtual_anchor for path in probe(plan, at).paths}


@pytest.mark.parametrize(("radius_m", "mirrors"), [(5, True), (0.3, False)])
def test_a_curve_mirrors_by_its_radius_however_finely_it_is_cut(radius_m, mirrors):
    turn = np.linspace(0, 2 * np.pi, 401)
    points = radius_m * np.column_stack([np.cos(turn), np.sin(turn)])
    ends = np.stack([points[:-1], points[1:]], axis=1)
    walls = tuple(Wall("", tuple(start), tuple(end), "") for start, end in ends)
    faces = faces_of(walls, ends, np.full(len(walls), np.inf), 0.5)
    assert set(faces["mirrors"].tolist()) == {mirrors}
