from dataclasses import replace

import numpy as np
import pytest

from anchorplan.bound.point import probe
from anchorplan.errors import Cancelled, InputError
from anchorplan.geometry import regions
from anchorplan.jobs import Job
from anchorplan.plan.cells import cells_of
from anchorplan.plan.document import Plan
from anchorplan.plan.file import load
from anchorplan.plan.items import Node, Zone
from anchorplan.plan.settings import Heights, Material
from anchorplan.solver import sources
from anchorplan.solver.anchor_information import anchor_information
from anchorplan.solver.engine import Solver, solve
from anchorplan.solver.grid_link import GridLink
from anchorplan.solver.scheduling.tiling import require_floor
from samples import BENCHMARK, L_SHAPE, RECTANGLE, changed, plan_of, ring

ROOM = plan_of(ring(L_SHAPE), [(10, 7), (2, 1)], step_m=0.05)


def assert_same(one, other):
    for name in ("peb", "covariance", "path_count", "anchors_in_sight"):
        np.testing.assert_array_equal(getattr(one, name), getattr(other, name))


def with_anchor(plan, number, **changes):
    anchors = list(plan.anchors)
    anchors[number] = replace(anchors[number], **changes)
    return replace(plan, anchors=tuple(anchors))


def test_cells_count_from_the_lower_left_and_hold_their_centres():
    grid = solve(plan_of(ring([(1, 2), (4.1, 2), (4.1, 4), (1, 4)]), [(2, 3)], step_m=0.5))
    assert grid.x.tolist() == [1.25, 1.75, 2.25, 2.75, 3.25, 3.75, 4.25]
    assert grid.y.tolist() == [2.25, 2.75, 3.25, 3.75]
    assert np.isnan(grid.peb[:, -1]).all()
    assert np.isfinite(grid.peb[:, :-1]).all()


def test_the_benchmark_room_has_the_papers_cell_count():
    assert solve(load(BENCHMARK / "room.plan.json")).floor.sum() == 180_000


def test_no_fix_is_infinite_and_never_dropped_from_the_statistics():
    grid = solve(changed(ROOM, scenario={"max_order": 0}))
    assert np.isinf(grid.peb_at((0.3, 3.8)))
    assert np.isnan(grid.peb_at((1, 7)))
    assert grid.distribution.no_fix_share == pytest.approx(
        np.isinf(grid.peb).sum() / grid.floor.sum()
    )
    assert grid.distribution.percentile(99) == np.inf


def test_plans_without_walls_or_anchors_solve():
    assert solve(Plan()).peb.shape == (0, 0)
    assert np.isinf(solve(plan_of(ring(RECTANGLE))).peb).all()
    open_field = replace(plan_of([], RECTANGLE), zones=(Zone("field", tuple(RECTANGLE), "floor"),))
    assert np.isfinite(solve(open_field).peb).all()


@pytest.mark.parametrize("overlap", [False, True])
def test_the_number_of_threads_changes_nothing(overlap):
    plan = changed(ROOM, scenario={"path_overlap": overlap})
    assert_same(Solver(threads=1).solve(plan), Solver(threads=5).solve(plan))


@pytest.mark.parametrize("kept_bytes", [0, 2 << 20, 400 << 20])
def test_a_solver_that_remembers_gives_what_a_fresh_one_does(kept_bytes):
    plan = changed(
        load(BENCHMARK / "office.plan.json"), grid={"step_m": 0.2}, scenario={"max_order": 1}
    )
    edits = [
        lambda plan: plan,
        lambda plan: with_anchor(plan, 3, position=(20.3, 8.1)),
        lambda plan: with_anchor(plan, 3, position=(40.3, 2.1)),
        lambda plan: with_anchor(plan, 0, enabled=False),
        lambda plan: with_anchor(plan, 0, enabled=True),
        lambda plan: replace(plan, anchors=(*plan.anchors, replace(plan.anchors[5], name="twin"))),
        lambda plan: replace(plan, anchors=plan.anchors[::-1]),
        lambda plan: replace(plan, walls=plan.walls[:-1]),
        lambda plan: changed(plan, radio={"max_anchors": 2}),
        lambda plan: with_anchor(plan, 7, gain_dbi=6),
    ]
    solver, earlier = Solver(kept_bytes=kept_bytes), []
    for edit in edits:
        plan = edit(plan)
        earlier.append((solver.solve(plan), solve(plan)))
        solver.solve(plan, 0.5)
    for remembered, fresh in earlier:
        assert_same(remembered, fresh)


def test_dragging_a_resting_agent_updates_the_whole_map():
    plan = replace(
        changed(ROOM, scenario={"mode": "coop"}, grid={"step_m": 0.2}),
        agents=(Node("T1", (6, 2)), Node("T2", (9, 5))),
    )
    solver = Solver()
    solver.solve(plan)
    for agents in ((Node("T1", (5, 3)), plan.agents[1]), plan.agents[::-1], plan.agents[:1]):
        assert_same(solver.solve(replace(plan, agents=agents)), solve(replace(plan, agents=agents)))


def test_a_moved_anchor_alone_is_computed_again(monkeypatch):
    solver, links = Solver(), set()
    solver.solve(ROOM)
    block = GridLink.block
    monkeypatch.setattr(
        GridLink, "block", lambda link, *rest: links.add(link) or block(link, *rest)
    )
    solver.solve(with_anchor(ROOM, 1, position=(3, 2)))
    assert len(links) == 1


def test_a_cancelled_solve_raises_and_leaves_the_solver_sound(monkeypatch):
    solver, job, block = Solver(), Job(), GridLink.block
    with monkeypatch.context() as patch:
        patch.setattr(GridLink, "block", lambda link, *rest: job.cancel() or block(link, *rest))
        with pytest.raises(Cancelled):
            solver.solve(ROOM, job=job)
    assert_same(solver.solve(ROOM), solve(ROOM))


def test_progress_rises_to_one():
    fractions = []
    solve(ROOM, job=Job(lambda fraction, _: fractions.append(fraction)))
    assert fractions == sorted(fractions)
    assert fractions[-1] == pytest.approx(1)


def test_stopping_beams_at_the_detection_range_loses_nothing(monkeypatch):
    plan = changed(ROOM, radio={"detection_threshold_db": 4}, scenario={"max_order": 4})
    pruned = solve(plan)
    monkeypatch.setattr(sources, "reach_m", lambda *_: np.inf)
    np.testing.assert_allclose(pruned.peb, solve(plan).peb, rtol=1e-9)


def test_too_many_beams_are_refused(monkeypatch):
    monkeypatch.setattr(regions, "MAX_BEAMS", 512)
    with pytest.raises(InputError, match=r"order 6 .* past the limit of 512 beams"):
        solve(changed(load(BENCHMARK / "warehouse.plan.json"), scenario={"max_order": 6}))


def test_too_many_overlapping_paths_are_refused_before_any_is_solved(monkeypatch):
    monkeypatch.setattr("anchorplan.solver.grid_link.overlap_tables", None)
    levels = Heights(floor_material="reference", ceiling_material="reference")
    plan = replace(ROOM, heights=levels, materials={**ROOM.materials, "reference": Material(3.0)})
    with pytest.raises(InputError, match="more paths from one anchor than the limit of 64"):
        monkeypatch.setattr("anchorplan.solver.grid_link.MAX_OVERLAPPING_PATHS", 64)
        monkeypatch.setattr("anchorplan.solver.scheduling.buffers.MAX_OVERLAPPING_PATHS", 64)
        solve(changed(plan, scenario={"max_order": 5, "path_overlap": True}))


def test_one_anchors_information_matches_the_point_bound():
    cells = cells_of(ROOM, 1.0)
    xx, xy, yy = anchor_information(ROOM, Node("new", (6.2, 2.3)), cells).information[:, 0]
    expected = probe(replace(ROOM, anchors=(Node("new", (6.2, 2.3)),)), (0.5, 0.5)).information
    np.testing.assert_allclose([[xx, xy], [xy, yy]], expected, rtol=1e-3)


def test_a_grid_that_misses_the_floor_is_told_from_a_plan_without_one():
    require_floor(ROOM)
    with pytest.raises(InputError, match="with cells of 50 m"):
        require_floor(changed(ROOM, grid={"step_m": 50}))
    with pytest.raises(InputError, match="walls enclose nothing"):
        require_floor(Plan())
