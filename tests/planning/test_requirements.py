import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from anchorplan.plan.edits.variants import with_direct_paths_only, with_reflections
from anchorplan.plan.file import load
from anchorplan.plan.settings import Requirement
from anchorplan.planning.mounts import Mounts, positions_of
from anchorplan.planning.other_receiver import with_other_receiver
from anchorplan.planning.requirements import assess_plan
from anchorplan.planning.weak_spots import Status
from anchorplan.presentation import verdict_text as words
from anchorplan.presentation.verdict_layer import verdict_layer
from anchorplan.storage import RESOURCES
from planning_samples import CORNERS, box, hall

PARTITION = [((7, 0), (7, 6))]
LEFT_CORNERS = [(0.5, 0.5), (6.5, 0.5), (6.5, 5.5), (0.5, 5.5)]


def textbook_peb_m(anchors):
    """Over the hall's cells: 10 cm times the dilution of precision."""
    cells = np.stack(np.meshgrid(np.arange(0.25, 10, 0.5), np.arange(0.25, 6, 0.5)), -1)
    towards = cells[..., None, :] - np.array(anchors)
    towards /= np.linalg.norm(towards, axis=-1, keepdims=True)
    return 0.1 * np.sqrt((1 / np.linalg.eigvalsh(towards.mT @ towards).clip(1e-12)).sum(-1))


@given(st.floats(0.09, 0.2), st.floats(0.05, 1), st.booleans())
def test_the_verdict_follows_the_textbook(peb_m, coverage, survive):
    anchors = [*CORNERS[:3], (2.2, 4.1)]
    floor = assess_plan(hall(anchors, (peb_m, coverage, 0, survive))).floor
    share = (textbook_peb_m(anchors) < peb_m).mean()
    left = [(textbook_peb_m(anchors[:n] + anchors[n + 1 :]) < peb_m).mean() for n in range(4)]
    assert (floor.coverage, floor.coverage_after_loss) == pytest.approx((share, min(left)))
    assert floor.critical_anchor in {f"A{n + 1}" for n in range(4) if left[n] == min(left)}
    assert floor.passed == ((min(left) if survive else share) >= coverage - 1e-9)


def test_the_worst_spot_is_the_textbooks():
    anchors = [(0.5, 0.5), (9.5, 1.5), (2, 5.5)]
    expected = textbook_peb_m(anchors)
    row, column = np.unravel_index(expected.argmax(), expected.shape)
    worst = assess_plan(hall(anchors)).floor.worst
    assert worst.at == (0.25 + column / 2, 0.25 + row / 2)
    assert worst.peb_m == pytest.approx(expected.max(), rel=1e-4)


@pytest.mark.parametrize(("coverage", "passed"), [(0.7, True), (0.701, False)])
def test_floor_with_no_fix_counts_against_the_share(coverage, passed):
    found = assess_plan(hall(LEFT_CORNERS, (0.3, coverage), PARTITION))
    assert (found.passed, found.floor.coverage) == (passed, 0.7)
    (weak,) = found.weak_spots
    assert (weak.area_m2, weak.cause) == (18, Status.NO_FIX)
    assert "no signal arrives" in words.weak_spot_line(weak)


def test_each_zone_gets_its_own_verdict():
    zones = (
        box("Left", 0, 0, 7, 6, requirement=Requirement(0.3, 1)),
        box("Right", 7, 0, 10, 6, requirement=Requirement(5, 0.1)),
        box("Both", 5, 0, 9, 6),
        box("Outside", 20, 0, 22, 2, requirement=Requirement()),
    )
    found = assess_plan(hall(LEFT_CORNERS, (0.3, 0.5), PARTITION, zones=zones))
    assert [area.passed for area in found.areas] == [True, True, False, None, False]
    assert [area.coverage for area in found.areas[:4]] == [0.7, 1, 0, 0.5]
    assert words.verdict_line(found) == "Fail: 2 of 4 requirements are missed."
    assert list(map(words.miss_line, found.missed)) == [
        "Right: met on 0 %, but 10 % is required.",
        "Outside holds no floor.",
    ]


def test_an_anchor_that_is_off_is_not_in_sight():
    plan = hall(CORNERS, (1, 1, 4))
    assert assess_plan(plan).passed
    off = replace(plan, anchors=(replace(plan.anchors[0], enabled=False), *plan.anchors[1:]))
    assert (assess_plan(off).status == Status.TOO_FEW_IN_SIGHT).all()


def test_the_most_needed_anchors_are_those_that_a_room_cannot_spare():
    found = assess_plan(hall([*LEFT_CORNERS, (7.1, 0.1), (9.9, 0.1)], (9, 0.9), PARTITION))
    assert {loss.anchor for loss in found.losses[:2]} == {"A5", "A6"}
    assert (found.most_needed.area_lost_m2, found.most_needed.missed) == (18, ("Whole floor",))


@pytest.mark.parametrize(
    ("requirement", "label"),
    [
        ((1, 1), "Pass"),
        ((0.01, 1), "Over the limit"),
        ((1, 1, 5), "Too few in sight"),
        ((1, 1, 4, True), "Fails on a loss"),
        (None, "No requirement"),
    ],
)
def test_the_layer_names_why_a_cell_fails(requirement, label):
    layer = verdict_layer(assess_plan(hall(LEFT_CORNERS, requirement, PARTITION)).accuracy)
    assert {layer.categories[int(value)].label for value in layer.values[:, :14].flat} == {label}
    assert np.isinf(layer.values[:, 14:]).all() == bool(requirement)


def test_a_narrow_miss_never_reads_as_the_required_share():
    assert [words.share_text(s) for s in (0.94999, 0.95, math.nan)] == ["94.9 %", "95 %", "–"]


def test_the_other_receiver_is_set_beside_the_plans_own():
    plan = hall([(2.2, 1.3)], (0.3, 0.9))
    direct, reflecting = assess_plan(plan), assess_plan(with_reflections(plan))
    gained, lost = with_other_receiver(direct), with_other_receiver(reflecting)
    assert gained.floor.percentile_90_m == reflecting.floor.percentile_90_m
    assert lost.accuracy.plan == with_direct_paths_only(plan)
    assert words.receiver_line(gained).endswith("cm, and would pass.")
    assert words.receiver_line(lost).endswith("no fix on about 100 %, and would fail.")
    assert with_other_receiver(assess_plan(hall())) is None


def test_the_other_receivers_coarse_grid_still_sees_a_small_zone():
    desk = box("Desk", 3.03, 3.03, 3.07, 3.07, requirement=Requirement())
    plan = hall(CORNERS[:1], zones=(desk,))
    plan = replace(plan, grid=replace(plan.grid, step_m=0.04))
    assert with_other_receiver(assess_plan(plan, all_losses=False)).passed


@pytest.mark.parametrize("name", ["flat", "office", "warehouse"])
def test_the_examples_meet_their_requirements(name):
    found = assess_plan(load(RESOURCES / "examples" / f"{name}.plan.json"), all_losses=False)
    assert found.passed
    assert sum(area.passed is True for area in found.areas) >= 2


@pytest.mark.parametrize("name", ["flat", "office", "warehouse"])
def test_the_examples_keep_their_own_rules_and_their_routes_use_the_doors(name):
    plan = load(RESOURCES / "examples" / f"{name}.plan.json")
    walls, doors = (
        shapely.MultiLineString([(w.start, w.end) for w in plan.walls if w.kind == kind])
        for kind in ("wall", "door")
    )
    (route,) = plan.routes
    assert not shapely.LineString(route.points).intersects(walls - doors.buffer(0.001))
    points = positions_of(plan.anchors)
    assert pdist(points).min() >= plan.placement.min_spacing_m
    assert Mounts(plan).allows(points).all()
