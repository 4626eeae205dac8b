import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import anchorplan
from anchorplan.bound.point import probe, tag_links
from anchorplan.plan.edits.variants import with_exact_drawing
from anchorplan.plan.items import Node
from anchorplan.plan.presets import new_plan, with_environment
from anchorplan.plan.settings import Heights
from anchorplan.radio.link import link_between
from random_plans import any_plan, misbuilt, points_in, star_room
from samples import L_SHAPE, RECTANGLE, changed, plan_of, ring

INEXACT = {"wall_sigma_m": 0.05, "anchor_sigma_m": 0.02}
ROOM = plan_of(ring(L_SHAPE), [(10, 7), (2, 1)], **INEXACT)


@pytest.mark.parametrize("echo", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_the_gradients_are_those_of_walls_and_anchors_really_moved(seed, echo):
    rng = np.random.default_rng(seed)
    corners = star_room(rng)
    anchor, at, *screen = points_in(rng, corners, 4)
    plan = plan_of(
        [*ring(corners), screen], [anchor], max_order=3, wall_sigma_m=1, anchor_sigma_m=1
    )
    plan = replace(plan, heights=Heights(floor_material="reference") if seed % 2 else None)
    tag, count = Node("tag", at, plan.tag_height_m), len(plan.walls) + 2

    def lengths_m(shifts_m):
        moved = misbuilt(plan, shifts_m[2:], shifts_m[None, :2])
        link = link_between(moved, tag if echo else moved.anchors[0], tag)
        return np.array([arrival.path.length_m for arrival in link.arrivals])

    moved = np.array([(lengths_m(step) - lengths_m(-step)) / 2e-7 for step in np.eye(count) * 1e-7])
    gradients = link_between(plan, tag if echo else plan.anchors[0], tag).shift_gradients
    assert len(gradients) >= 5
    np.testing.assert_allclose(gradients[:, :2], moved[:2].T, atol=1e-5)
    # The order of the walls and the way that each one's normal points drop out of BBᵀ.
    np.testing.assert_allclose(gradients @ gradients.T, moved.T @ moved, atol=1e-4)


def test_one_wall_shifts_a_square_reflection_twice():
    """Along one line, the direct path and one reflection: 1/J = 1/(Λ₁ + 1/(1/Λ₂ + 4σ²))."""
    plan = plan_of([((0, -50), (0, 50))], [(4, 0)], wall_sigma_m=0.05)
    direct, reflected = (
        path.range_sigma_m for path in probe(with_exact_drawing(plan), (1, 0)).paths
    )
    link = tag_links(plan, (1, 0)).anchors[0]
    assert link.information == pytest.approx(np.diag([direct**-2, 1 / (reflected**2 + 0.1**2)]))


@pytest.mark.parametrize("overlap", [False, True])
def test_it_is_the_bound_with_the_shifts_as_unknowns(overlap):
    plan, total = changed(ROOM, scenario={"path_overlap": overlap}), np.zeros((2, 2))
    for link in tag_links(plan, (7, 3.7)).anchors:
        rows = np.c_[[arrival.path.gradient[:2] for arrival in link.arrivals], link.shift_gradients]
        joint = rows.T @ replace(link, plan=with_exact_drawing(plan)).information @ rows
        joint[2:, 2:] += np.eye(len(joint) - 2)
        total += np.linalg.inv(np.linalg.inv(joint)[:2, :2])
    np.testing.assert_allclose(probe(plan, (7, 3.7)).information, total, rtol=1e-8)


def test_walls_that_nobody_knows_leave_the_direct_paths():
    plan = plan_of(ring(RECTANGLE), [(1, 1), (9, 2), (5, 5)], max_order=1, wall_sigma_m=100)
    direct = probe(changed(plan, scenario={"max_order": 0}), (4, 2.2)).peb_m
    assert probe(plan, (4, 2.2)).peb_m == pytest.approx(direct, rel=1e-5)


def test_a_wall_drawn_in_pieces_shifts_as_one():
    pieces = list(itertools.pairwise([(0, 0), (3, 0), (5.5, 0), (8, 0), (11, 0)]))
    split = plan_of([*pieces, *ring(L_SHAPE)[1:]], [(10, 7), (2, 1)], **INEXACT)
    assert probe(split, (7, 3)).peb_m == pytest.approx(probe(ROOM, (7, 3)).peb_m, rel=1e-9)
    np.testing.assert_allclose(anchorplan.solve(split).peb, anchorplan.solve(ROOM).peb, rtol=1e-7)


@settings(max_examples=15)
@given(st.integers(0, 10_000), st.floats(0.001, 0.3), st.floats(0, 0.1))
def test_a_worse_drawing_never_lowers_the_bound(seed, wall_m, anchor_m):
    exact = with_exact_drawing(any_plan(seed, overlap=False))
    inexact = changed(exact, scenario={"wall_sigma_m": wall_m, "anchor_sigma_m": anchor_m})
    before, after = (anchorplan.solve(plan, 1.0).peb for plan in (exact, inexact))
    assert not (after < before * (1 - 1e-6))[before < 10].any()


def test_the_explanation_says_what_it_costs():
    strong = changed(ROOM, radio={"snr_at_1m_db": 50}, diffuse={"power": 2e-8})
    explanation = anchorplan.explain(strong, (8, 2))
    assert explanation.exact_peb_m == probe(with_exact_drawing(strong), (8, 2)).peb_m
    assert explanation.exact_peb_m < 0.003 < 0.01 < explanation.bound.peb_m
    assert explanation.limit.cause == "inexact-drawing"
    assert "walls to 5 cm and anchors to 2 cm" in explanation.limit.sentence


def test_the_realistic_environments_doubt_the_drawing_and_the_papers_do_not():
    for environment in ("office", "home", "industrial"):
        scenario = new_plan(environment=environment).scenario
        assert (scenario.wall_sigma_m, scenario.anchor_sigma_m) == (0.03, 0.02)
    assert with_environment(new_plan("paper-synthetic"), "paper-synthetic").drawing_is_exact


def test_the_layers_show_the_loss_and_where_reflections_still_pay():
    exact, inexact = anchorplan.solve(with_exact_drawing(ROOM)), anchorplan.solve(ROOM)
    loss = anchorplan.layer(inexact, "drawing-loss")
    np.testing.assert_allclose(loss, inexact.peb / exact.peb)
    gains = [anchorplan.layer(each, "reflection-gain") for each in (inexact, exact)]
    both = np.isfinite(gains[0])
    assert 1 < np.median(gains[0][both]) < np.median(gains[1][both])
    with pytest.raises(anchorplan.InputError, match="not exactly as drawn"):
        anchorplan.layer(exact, "drawing-loss")
