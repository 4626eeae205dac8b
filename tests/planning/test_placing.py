import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from anchorplan.errors import Cancelled, InputError
from anchorplan.jobs import Job
from anchorplan.plan import edits
from anchorplan.plan.building.joining import joined
from anchorplan.plan.items import Antenna, Node
from anchorplan.plan.placement import Placement
from anchorplan.plan.settings import Heights, Radio, Requirement, Scenario
from anchorplan.plan.sinr_table import SinrTable
from anchorplan.planning.bound_search.candidates import Candidates
from anchorplan.planning.building import place_building
from anchorplan.planning.mounts import Mounts, positions_of
from anchorplan.planning.placing import best_layout, fewest_anchors, judged, suggest_next
from anchorplan.planning.problem import Problem
from anchorplan.planning.requirements import assess_plan
from anchorplan.solver.engine import Solver, solve
from building_samples import box as box_corners
from building_samples import storey
from planning_samples import CHIP, CORNERS, LISTED, POINTS, box, hall, places
from random_plans import any_plan
from samples import changed

SCREEN = [((4, 0), (4, 3.6))]


def layouts_of(plan, count):
    for points in itertools.combinations(plan.placement.points, count):
        yield replace(plan, anchors=tuple(Node(f"A{n}", at) for n, at in enumerate(points)))


@pytest.mark.parametrize(
    ("radio", "mode", "count"), [(CHIP, "sync", 4), (CHIP, "nsync", 8), (Radio(), "nsync-async", 2)]
)
def test_it_comes_within_two_percent_of_the_optimum(radio, mode, count):
    plan, solver = hall((), None, SCREEN, placement=LISTED, radio=radio), Solver()
    plan = replace(plan, scenario=Scenario(mode))
    best_m = min(solver.solve(each).distribution.percentile(90) for each in layouts_of(plan, count))
    found = best_layout(plan, count)
    assert len(found.plan.anchors) == count
    assert best_m * 0.9999 <= found.after.floor.percentile_90_m <= best_m * 1.02 < math.inf


@pytest.mark.parametrize("survive", [False, True])
def test_no_smaller_layout_meets_the_requirement(survive):
    plan, solver = hall((), (0.2, 0.95, 0, survive), placement=LISTED), Solver()
    found = fewest_anchors(plan)
    assert assess_plan(found.plan).passed
    assert not found.unmet_reasons
    smaller = layouts_of(plan, len(found.plan.anchors) - 1)
    assert not any(assess_plan(each, None, False, solver).passed for each in smaller)


def test_free_placement_keeps_the_rules_beats_the_corners_and_repeats():
    keep_out = box("Stage", 0, 3, 6, 6, kind="keep-out")
    plan = hall(CORNERS, zones=(keep_out,), placement=Placement(stand_off_m=0.3, min_spacing_m=2.5))
    locked = replace(plan.anchors[0], locked=True)
    plan = replace(plan, anchors=(locked, *plan.anchors[1:]))
    shown, fractions = [], []
    found = best_layout(plan, 4, 7, Job(lambda done, _: fractions.append(done)), shown.append)
    for layout in (*shown, found.plan):
        x, y = (points := positions_of(layout.anchors)).T
        assert locked in layout.anchors
        assert len(points) == 4
        assert pdist(points).min() >= 2.5
        assert not ((x <= 6) & (y >= 3)).any()
        assert np.min([x, y, 10 - x, 6 - y]) >= 0.299
    assert shown
    assert np.diff(fractions).min() > -1e-9
    assert found.after.floor.percentile_90_m == solve(found.plan).distribution.percentile(90)
    assert found.after.floor.percentile_90_m < found.before.floor.percentile_90_m
    assert best_layout(plan, 4, 7).plan == found.plan


@given(st.floats(0.05, 1), st.integers(0, 99))
@settings(max_examples=8)
def test_spots_on_walls_keep_the_stand_off_and_leave_doors_free(stand_off_m, seed):
    plan = hall(placement=Placement(True, stand_off_m, False))
    door = replace(plan.walls[0], name="D", start=(4, 0), end=(6, 0), kind="door")
    mounts, rng = Mounts(replace(plan, walls=(*plan.walls, door))), np.random.default_rng(seed)
    spots = mounts.spread(40)[0]
    x, y = positions_of([*spots, *mounts.around(spots[seed % len(spots)], 3, 20, rng)]).T
    assert np.min([x, y, 10 - x, 6 - y], axis=0) == pytest.approx(stand_off_m, abs=2e-3)
    assert not ((x > 4) & (x < 6) & (y < 3)).any()


def test_a_mounting_zone_adds_places_and_a_keep_out_zone_wins():
    zones = (box("Truss", 2, 2, 8, 3, kind="mount"), box("Crane", 6, 0, 10, 6, kind="keep-out"))
    rules = Placement(False, 0.15, False, ((1, 1), (9, 1)))
    spots = {spot.position for spot in Mounts(hall(zones=zones, placement=rules)).spread(50)[0]}
    assert len(spots) > 20
    assert {(x, y) for x, y in spots if not (2 <= x < 6 and 2 <= y <= 3)} == {(1, 1)}


@pytest.mark.parametrize(("left", "right", "side"), [(50, 1, -1), (1, 50, 1)])
def test_too_few_anchors_go_to_the_heavier_zone(left, right, side):
    zones = (box("Left", 0, 0, 5, 6, weight=left), box("Right", 5, 0, 10, 6, weight=right))
    rules = replace(LISTED, points=(*CORNERS, (4.4, 3.1), (5.6, 3.1)))
    found = best_layout(hall((), None, [((5, 0), (5, 6))], zones=zones, placement=rules), 3)
    assert {np.sign(x - 5) for x, _ in places(found.plan)} == {side}


def test_the_next_anchor_goes_where_none_is_heard_though_it_gives_no_fix_alone():
    plan = hall([(0.5, 0.5), (4.5, 0.6), (2, 5.5)], (0.3, 0.95), [((5, 0), (5, 6))])
    found = suggest_next(plan)
    assert found.plan.anchors[:3] == plan.anchors
    assert found.plan.anchors[3].position[0] > 5
    right, shares = found.benefits.points[:, 0] > 5, found.benefits.shares
    assert shares.max() == 1
    assert np.median(shares[right]) > 2 * shares[~right].max()


def test_new_anchors_are_of_the_plans_kind():
    plan = hall(CORNERS[:2], placement=LISTED, heights=Heights())
    kind = {"height_m": 2.8, "gain_dbi": 3, "antenna": Antenna(45, 120)}
    plan = replace(plan, anchors=tuple(replace(anchor, **kind) for anchor in plan.anchors))
    new = suggest_next(plan).plan.anchors[-1]
    assert (new.height_m, new.gain_dbi, new.antenna.beamwidth_deg) == (2.8, 3, 120)


def test_the_curve_passes_through_the_layout_and_rises():
    found = fewest_anchors(hall((), (0.13, 0.9), placement=LISTED))
    by_count = dict(zip(found.curve.counts, found.curve.coverages[:, 0], strict=True))
    assert by_count[len(found.plan.anchors)] == pytest.approx(found.after.floor.coverage)
    assert by_count[0] == by_count[1] == 0
    assert np.diff(found.curve.coverages[:, 0]).min() >= 0


@pytest.mark.parametrize("name", ["Vault", "Whole floor"])
def test_a_room_that_no_allowed_spot_reaches_is_named_and_gets_no_pile(name):
    vault = box(name, 7, 0, 10, 6, kind="keep-out", requirement=Requirement())
    found = fewest_anchors(
        hall((), (0.3, 0.6), [((7, 0), (7, 6))], zones=(vault,), placement=LISTED)
    )
    assert [area.passed for area in found.after.areas] == [True, False]
    assert len(found.plan.anchors) <= 3
    (reason,) = found.unmet_reasons
    assert reason.startswith(f"{name}: 100 % of it, around (8.")


@pytest.mark.parametrize("impossible", [Requirement(0.001), Requirement(1, 1, 11)])
def test_a_zone_out_of_reach_costs_the_floor_no_anchors(impossible):
    plan = hall((), (0.15, 0.95), SCREEN, placement=LISTED)
    zones = (box("Bench", 6, 2, 8, 4, requirement=impossible),)
    found = fewest_anchors(replace(plan, zones=zones))
    assert (found.plan.zones, found.after.floor.passed, found.after.passed) == (zones, True, False)
    assert len(found.plan.anchors) == len(fewest_anchors(plan).plan.anchors)


def test_a_target_under_the_ranging_floor_is_explained():
    found = fewest_anchors(hall((), (0.01, 0.9)))
    assert "ranging floor of 10 cm, the target needs at least 400 anchors" in found.unmet_reasons[0]
    assert len(found.plan.anchors) <= 4


def test_a_search_stops_when_told():
    job, shown = Job(), []
    with pytest.raises(Cancelled):
        best_layout(hall(placement=LISTED), 3, 0, job, lambda p: (shown.append(p), job.cancel()))
    assert {len(plan.anchors) for plan in shown} == {3}


@pytest.mark.parametrize(
    ("sections", "count", "message"),
    [
        ({"placement": Placement(False, 0.15, False)}, 2, "no place where an anchor may go"),
        ({"placement": LISTED}, len(POINTS) + 1, "room for only 10 anchors"),
        ({}, 1001, "limit of 1,000"),
        ({"walls": ()}, 2, "no floor"),
        (
            {"anchors": tuple(Node(str(p), p, locked=True) for p in CORNERS)},
            3,
            "4 anchors are lock",
        ),
        ({"scenario": Scenario("nsync-async"), "placement": LISTED}, 2, "free-running"),
        ({"sinr_table": SinrTable(())}, 2, "measured SINRs alone"),
    ],
)
def test_what_cannot_be_placed_is_refused_with_the_cause(sections, count, message):
    with pytest.raises(InputError, match=message):
        best_layout(replace(hall(), **sections), count)


@pytest.mark.parametrize("seed", range(12))
def test_the_searchs_errors_are_the_solvers(seed):
    plan = any_plan(seed, overlap=False)
    mode = "sync" if plan.scenario.mode == "coop" else plan.scenario.mode
    plan = replace(plan, scenario=replace(plan.scenario, mode=mode))
    rng = np.random.default_rng(0)
    nodes = [replace(anchor, name="") for anchor in plan.anchors]
    selection = Candidates(Problem(plan, (), False, rng)).around(nodes, 0.5, Job())
    samples = selection.samples
    expected_m = solve(plan, samples.cells.step_m).peb.ravel()[samples.members]
    # Single precision tells errors apart only while they are of any use.
    assert selection.errors().peb_m.clip(max=3) == pytest.approx(expected_m.clip(max=3), rel=0.02)


def test_a_floor_that_a_later_one_spoils_is_placed_again():
    """The deck's anchors outshout the ground floor's, until that has better ones."""
    corners, placed = box_corners(0.5, 0.5, 15.5, 9.5), []
    row = [(x, 5.0) for x in (2.0, 6.0, 10.0, 14.0)]

    def place(floor, job):
        placed.append(floor.storey.name)
        spots = row if floor.storey.name == "Deck" else corners
        gain_dbi = 20.0 * (len(placed) - 1)
        anchors = [Node("", spot, gain_dbi=gain_dbi) for spot in spots]
        return judged(floor, edits.add(replace(floor, anchors=()), "anchors", anchors), job)

    floors = storey("Ground", 0.0, []), storey("Deck", 3.3, [], slab="ceiling board")
    plan = changed(joined(floors), radio={"max_anchors": 4})
    verdict, _ = place_building(replace(plan, requirement=Requirement(1.0, 0.9)), place, Job())
    assert placed == ["Ground", "Deck", "Ground"]
    assert verdict.floors["Ground"].passed
