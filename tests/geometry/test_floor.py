from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from anchorplan.geometry.floor import floor_of
from anchorplan.plan.file import load
from anchorplan.plan.items import Zone
from anchorplan.solver.engine import solve
from random_plans import moved
from samples import BENCHMARK, L_SHAPE, RECTANGLE, plan_of, ring

BOX, ELL = ring(RECTANGLE), ring(L_SHAPE)


def block(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def chain(*points):
    return ring(points)[:-1]


# Walls, the floor's area, and points that are not floor.
CASES = {
    "non-convex": (ELL, 72, [(1, 7), (3.9, 4.1)]),
    "pillar": (BOX + ring(block(4, 2, 4.5, 2.5)), 59.75, [(4.2, 2.2)]),
    "large obstacle": (BOX + ring(block(2, 2, 6, 5)), 48, [(4, 3)]),
    "pilaster": (BOX + chain((4, 0), (4, 0.6), (4.8, 0.6), (4.8, 0)), 59.52, [(4.4, 0.3)]),
    "closed rooms": ([*BOX, ((4, 0), (4, 6)), ((4, 3), (10, 3))], 60, []),
    "free-standing wall": ([*BOX, ((3, 2), (7, 4))], 60, []),
    "double-line outline": (BOX + ring(block(-0.3, -0.3, 10.3, 6.3)), 60, [(-0.1, 3)]),
    "castle wall": (BOX + ring(block(-0.9, -0.9, 10.9, 6.9)), 60, [(-0.5, 3)]),
    "uncapped double line": ([*BOX, ((5, 0), (5, 4)), ((5.2, 0), (5.2, 4))], 59.2, [(5.1, 2)]),
    "door gap": ([((0, 0), (4, 0)), ((5, 0), (10, 0)), *BOX[1:]], 60, []),
    "door gap in the notch": (
        [*ELL[:3], ((4, 8), (4, 6)), ((4, 5), (4, 4)), *ELL[4:]],
        72,
        [(1, 7), (3.8, 4.2)],
    ),
    "wide gate": ([((0, 0), (2, 0)), ((8, 0), (10, 0)), *BOX[1:]], 60, []),
    "three walls": (BOX[:3], 60, []),
    "corridor": ([BOX[0], BOX[2]], 60, []),
    "non-convex and open": (ELL[1:], 72, [(2.5, 5)]),
    "hairline gaps": ([((a[0] + 0.003, a[1] + 0.002), b) for a, b in BOX], 60, []),
    "open hall with a closed room": ([*BOX[:3], *chain((7, 0), (7, 3), (10, 3))], 60, []),
    "open hall with a pillar": (BOX[:3] + ring(block(4, 2, 6, 4)), 56, [(5, 3)]),
    "courtyard": (
        ring([(0, 0), (12, 0), (12, 9), (9, 9), (9, 3), (3, 3), (3, 9), (0, 9)]),
        72,
        [(6, 6)],
    ),
    "two buildings": (BOX + ring(block(14, 0, 20, 6)), 96, [(12, 3)]),
    "double line with a door": (
        ring(
            [
                (4, 0),
                (0, 0),
                (0, 6),
                (10, 6),
                (10, 0),
                (5, 0),
                (5, -0.3),
                (10.3, -0.3),
                (10.3, 6.3),
                (-0.3, 6.3),
                (-0.3, -0.3),
                (4, -0.3),
            ]
        ),
        60.3,
        [(-0.1, 3)],
    ),
    "thick partition": (BOX + chain((4, 0), (4, 4), (4.8, 4), (4.8, 0)), 56.8, [(4.3, 3)]),
    "thick garden wall with a gap": (
        BOX + chain((14.1, 0), (18, 0), (18, 0.6), (14.6, 0.6), (14.6, 3), (14, 3), (14, 0.1)),
        60,
        [(16, 0.3)],
    ),
    "one wall": (BOX[:1], 0, [(5, 0.1)]),
    "tiny room": (ring(block(0, 0, 0.8, 0.8)), 0.64, []),
}


@pytest.mark.parametrize("case", CASES)
def test_the_floor_of(case):
    walls, area, not_floor = CASES[case]
    floor = floor_of(plan_of(walls))
    assert floor.area.area == pytest.approx(area, abs=0.1)
    assert not any(floor.contains(*point) for point in not_floor)
    far = moved(plan_of(walls), 0.4, (4e5, 5e6))
    assert floor_of(far).area.area == pytest.approx(area, abs=0.1)


def test_a_door_makes_a_free_standing_box_a_room():
    plan = plan_of([*BOX, *ring(block(2, 2, 6, 5)), ((3, 2), (4, 2))])
    plan = replace(plan, walls=(*plan.walls[:-1], replace(plan.walls[-1], kind="door")))
    assert floor_of(plan).area.area == pytest.approx(60)


def test_the_later_zone_wins():
    out, back = Zone("out", block(0, 0, 4, 6), "exclude"), Zone("back", block(1, 1, 2, 2), "floor")
    assert floor_of(replace(plan_of(BOX), zones=(out, back))).area.area == pytest.approx(37)
    assert floor_of(replace(plan_of(BOX), zones=(back, out))).area.area == pytest.approx(36)


def test_places():
    floor = floor_of(load(BENCHMARK / "office.plan.json"))
    places = [floor.place_of(at) for at in ((2, 2), (0, 2), (3.92, 2), (-1, 2))]
    assert places == ["floor", "floor", "solid", "outside"]


def test_a_scribble_on_which_a_floating_point_overlay_comes_out_invalid():
    rng = np.random.default_rng(846)
    count = rng.integers(1, 16)
    ends = rng.uniform(0, rng.choice([3, 6, 20]), (count, 2, 2))
    ends[1:, 0] = ends[:-1, 1]
    assert floor_of(plan_of([tuple(map(tuple, wall)) for wall in ends.tolist()])).area.is_valid


coordinate = st.integers(0, 12).map(lambda n: n / 2) | st.floats(0, 6)
point = st.tuples(coordinate, coordinate)


@given(st.lists(st.tuples(point, point), min_size=1, max_size=14), point)
def test_any_scribble_gives_a_valid_floor_and_a_map_without_accidents(walls, anchor):
    plan = plan_of(walls, [anchor], step_m=0.5)
    assert floor_of(plan).area.is_valid
    assert floor_of(plan).solid.is_valid
    grid = solve(plan)
    assert (grid.peb[grid.floor] > 0).all()
    assert not np.isnan(grid.covariance[:, grid.floor]).any()
