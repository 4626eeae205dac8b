import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from anchorplan.bound.point import probe, resting_agent_bounds
from anchorplan.errors import InputError
from anchorplan.geometry.paths import End, echo_paths, paths_between
from anchorplan.plan.items import Node, Zone
from anchorplan.plan.settings import Diffuse, Heights
from anchorplan.plan.sinr_table import SinrRow, SinrTable
from random_plans import moved, moved_point, points_in, star_room
from samples import L_SHAPE, RECTANGLE, changed, plan_of, ring

MODES = ["sync", "nsync", "nsync-async", "coop"]
ROOM = plan_of(ring(L_SHAPE), [(10, 7), (2, 1)])
SLACK = 1 + 1e-6
seeds = st.integers(0, 10_000)


def random_case(seed, **scenario):
    rng = np.random.default_rng(seed)
    corners = star_room(rng)
    at, agent, *anchors = points_in(rng, corners, 5)
    return replace(plan_of(ring(corners), anchors, **scenario), agents=(Node("T1", agent),)), at


@given(seeds, st.sampled_from(MODES), st.booleans())
def test_an_added_anchor_never_worsens_the_bound(seed, mode, overlap):
    plan, at = random_case(seed, mode=mode, path_overlap=overlap)
    assert probe(plan, at).peb_m <= probe(replace(plan, anchors=plan.anchors[1:]), at).peb_m * SLACK


@given(seeds, st.booleans(), st.integers(0, 2))
def test_each_unknown_clock_costs(seed, overlap, order):
    plan, at = random_case(seed, path_overlap=overlap, max_order=order)
    sync, shared, free = (
        probe(changed(plan, scenario={"mode": mode}), at).peb_m for mode in MODES[:3]
    )
    assert sync <= shared * SLACK
    assert shared <= free * SLACK


@given(seeds, st.sampled_from(MODES), st.booleans(), st.floats(0, math.tau), st.floats(-1e4, 1e4))
def test_turning_and_moving_change_nothing(seed, mode, overlap, angle, shift):
    plan, at = random_case(seed, mode=mode, path_overlap=overlap)
    there = probe(moved(plan, angle, (shift, -shift)), moved_point(at, angle, (shift, -shift)))
    assert there.peb_m == pytest.approx(probe(plan, at).peb_m, rel=1e-5)


@given(seeds)
def test_gradients_agree_with_finite_differences(seed):
    plan, at = random_case(seed, max_order=3)
    plan = replace(plan, heights=Heights(1.1, 2.4, 3, "reference", "reference"))
    source, receiver, step = End(plan.anchors[0].position, 2.4), End(at, 1.1), 1e-6

    def shifted(end, axis):
        x, y, z = np.add((*end.position, end.height_m), step * np.eye(3)[axis]).tolist()
        return End((x, y), z)

    def compare(before, after, gradient):
        lengths = {path.walls: path.length_m for path in after}
        for path in (path for path in before if path.walls in lengths):
            assert (lengths[path.walls] - path.length_m) / step == pytest.approx(
                gradient(path), abs=1e-4
            )

    paths, echoes = paths_between(plan, source, receiver), echo_paths(plan, receiver)
    assert echoes
    for axis in range(3):
        compare(
            paths,
            paths_between(plan, source, shifted(receiver, axis)),
            lambda path, i=axis: path.gradient[i],
        )
        compare(
            echoes, echo_paths(plan, shifted(receiver, axis)), lambda path, i=axis: path.gradient[i]
        )
    for axis in range(2):
        compare(
            paths,
            paths_between(plan, shifted(source, axis), receiver),
            lambda path, i=axis: path.source_gradient[i],
        )


def test_echo_gradients_and_amplitudes_in_a_rectangle():
    echoes = echo_paths(plan_of(ring(RECTANGLE)), End((3, 2), 0))
    found = sorted(
        (len(path.walls), round(math.hypot(*path.gradient), 9), path.amplitude) for path in echoes
    )
    assert found == [(1, 2, 1)] * 4 + [(2, 0, 2)] * 2 + [(2, 2, 1)] * 4


def test_corner_echoes_survive_rounded_coordinates():
    corners = [tuple(round(c, 4) for c in moved_point(corner, 0.3, (0, 0))) for corner in RECTANGLE]
    assert len(echo_paths(plan_of(ring(corners)), End(moved_point((3, 2), 0.3, (0, 0)), 0))) == 10


def test_the_ellipse_has_the_covariances_axes():
    bound = probe(ROOM, (6, 2.2))
    values, vectors = np.linalg.eigh(bound.covariance_m2)
    ellipse = bound.ellipse
    assert (ellipse.minor_m, ellipse.major_m) == pytest.approx(np.sqrt(values))
    assert math.tan(math.radians(ellipse.angle_deg)) == pytest.approx(vectors[1, 1] / vectors[0, 1])
    assert sum(path.share for path in bound.paths) == pytest.approx(1)


@pytest.mark.parametrize(("mode", "anchors"), [("sync", 1), ("nsync", 2), ("nsync-async", 4)])
def test_too_few_direct_paths_give_no_fix(mode, anchors):
    plan = plan_of(
        ring(RECTANGLE), [(1, 1), (9, 1), (9, 5), (1, 5)][:anchors], mode=mode, max_order=0
    )
    assert probe(plan, (4.3, 2.9)).peb_m == math.inf


@pytest.mark.parametrize("offsets", [False, True])
def test_a_node_that_nothing_reaches_spoils_nothing(offsets):
    plan = changed(
        replace(ROOM, agents=(Node("T1", (6, 2)),)),
        scenario={"mode": "coop", "clock_offsets": offsets},
    )
    lost = replace(
        plan,
        agents=(Node("lost", (-50, -70)), *plan.agents),
        anchors=(*plan.anchors, Node("far", (90, 90))),
    )
    assert probe(lost, (8, 3)).peb_m == pytest.approx(probe(plan, (8, 3)).peb_m)
    assert resting_agent_bounds(lost) == pytest.approx(
        {"lost": math.inf, **resting_agent_bounds(plan)}
    )


def test_clock_offsets_cost_little_between_agents_that_measure_both_ways():
    plan = changed(replace(ROOM, anchors=(), agents=ROOM.anchors), scenario={"mode": "coop"})

    def peb(**scenario):
        return probe(changed(plan, scenario=scenario), (6, 2.2)).peb_m

    assert peb(clock_offsets=True) == pytest.approx(peb())
    assert peb(clock_offsets=True, repeated=False) > 1.01 * peb(repeated=False) > 1.01 * peb()


def test_a_sampled_profile_and_a_zones_own_profile():
    delays = np.arange(0, 200, 0.1)
    values = 1.16e-6 * 25 / (20 * 20.1) * (1 - 0.98 * np.exp(-delays / 5)) * np.exp(-delays / 20)
    sampled = Diffuse(power=0, samples=tuple(zip(delays, values, strict=True)))
    for plan in (ROOM, changed(ROOM, scenario={"path_overlap": True})):
        assert probe(replace(plan, diffuse=sampled), (6, 2.2)).peb_m == pytest.approx(
            probe(plan, (6, 2.2)).peb_m, rel=1e-3
        )
    zoned = replace(
        ROOM, zones=(Zone("Z", ((0, 0), (5, 0), (5, 4), (0, 4)), diffuse=Diffuse(1e-5)),)
    )
    assert probe(zoned, (3, 2)).peb_m == probe(replace(ROOM, diffuse=Diffuse(1e-5)), (3, 2)).peb_m
    assert probe(zoned, (6, 2)).peb_m == probe(ROOM, (6, 2)).peb_m


def test_measured_rows_replace_the_model():
    rows = (SinrRow("A1", (), 20), SinrRow("A1", ("W1", "W2"), 6, inr_db=15))
    plan = replace(ROOM, sinr_table=SinrTable(rows))
    direct, corner = probe(plan, (6, 2.2)).paths
    assert (direct.sinr_db, direct.extension_db) == pytest.approx((20, 0), abs=1e-9)
    assert corner.walls == ("W2", "W1")
    assert (corner.sinr_db, corner.extension_db) == pytest.approx((6, 3.91), abs=0.005)
    with pytest.raises(InputError, match="no values for a pulse of 1 ns, only for 2 ns"):
        probe(replace(ROOM, sinr_table=SinrTable((SinrRow("A1", (), 20, 2),))), (6, 2))
