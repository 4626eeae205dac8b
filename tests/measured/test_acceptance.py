"""The acceptance test: fixes, verdicts, causes, calibration and the self-survey."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import least_squares

import acceptance_samples as samples
from acceptance_samples import hall, simulated, with_random_points, with_ranges
from anchorplan.errors import InputError
from anchorplan.expected.point import expected_error
from anchorplan.geometry.floor import floor_of
from anchorplan.measured.acceptance.calibration import calibrate, without_calibration
from anchorplan.measured.acceptance.comparison import compare
from anchorplan.measured.acceptance.proposal import with_proposed_points
from anchorplan.measured.acceptance.self_survey import self_survey
from anchorplan.measured.acceptance.verdicts import Sample, ranks
from anchorplan.plan.acceptance import Log, Readings, TestPoint
from anchorplan.plan.edits import Ref, with_path
from anchorplan.plan.edits import acceptance_edits as edits
from anchorplan.plan.edits.reframing import reframed
from anchorplan.plan.edits.renaming import rename
from anchorplan.plan.file import from_text, to_text
from anchorplan.plan.items import Wall, Zone
from anchorplan.plan.settings import FittedErrors, Requirement
from anchorplan.presentation.acceptance.text import verdict_line
from anchorplan.solver.engine import solve
from samples import real_file, ring


@pytest.fixture
def random():
    return np.random.default_rng(3)


@pytest.fixture
def plan(random):
    return with_random_points(hall(), 12, random)


def exact(plan, epochs=2, spots=None):
    ends = [(*p.position, p.height_m or plan.tag_height_m) for p in plan.acceptance.points]
    anchors = np.array([(*a.position, plan.height_of(a)) for a in plan.anchors])
    runs = np.array(ends if spots is None else spots)[:, None] - anchors
    return np.repeat(np.linalg.norm(runs, axis=2)[:, None], epochs, axis=1)


def with_positions(plan, position_m):
    spot, none = np.repeat(np.arange(len(position_m)), position_m.shape[1]), np.zeros(0)
    data = Readings(spot, position_m.reshape(-1, 2), none, none, none).packed()
    names = tuple(point.name for point in plan.acceptance.points)
    return edits.with_log(plan, Log("fixes.csv", names, (), data))


@pytest.mark.parametrize(("engine", "loss"), [("least-squares", "linear"), ("robust", "huber")])
def test_fixes_agree_with_another_solver(plan, random, engine, loss):
    plan = with_path(plan, "site.engine", engine)
    range_m = simulated(plan, random, 1) + 0.8 * (random.random((12, 1, 6)) < 0.15)
    fixes = compare(with_ranges(plan, range_m)).fixes
    for own_m, fix, point in zip(range_m, fixes, plan.acceptance.points, strict=True):

        def residuals(at, own_m=own_m):
            return (exact(plan, 1, [(*at, 1)])[0] - own_m)[0]

        assert fix == pytest.approx(
            least_squares(residuals, point.position, loss=loss, f_scale=0.1).x, abs=3e-3
        )


def test_the_engine_solves_for_a_clock_or_a_height(plan, random):
    clocked = with_ranges(
        with_path(plan, "scenario.mode", "nsync"), exact(plan) + random.uniform(0, 90, (12, 2, 1))
    )
    high = exact(plan, spots=[(*point.position, 0.3) for point in plan.acceptance.points])
    for each in (clocked, with_ranges(with_path(plan, "heights.tag_height_known", False), high)):
        assert compare(each).percentile_m(100) < 0.002


def test_anchors_along_a_wall_give_the_spot_on_the_floor_and_two_do_in_an_aisle(random):
    plan = with_random_points(hall([(1, 10.8), (8, 10.8), (15, 10.8)]), 5, random)
    assert compare(with_ranges(plan, exact(plan))).percentile_m(100) < 0.002
    plan = edits.with_points(hall([(0.5, 5), (15.5, 5)]), [TestPoint("P1", (4, 5.4))])
    assert compare(with_ranges(plan, exact(plan))).misses == 2
    plan = replace(plan, zones=(Zone("Aisle", ((0, 4), (16, 4), (16, 6), (0, 6)), "aisle"),))
    assert compare(with_ranges(plan, exact(plan))).percentile_m(100) < 0.02


@pytest.mark.parametrize(
    ("share", "expected"),
    [
        (0.5, [(3, 10), (11, 20), (23, 37), (42, 59)]),
        (0.95, [(10, 13), (26, 31), (53, 59), (91, 99)]),
    ],
)
def test_the_ranks_of_the_bounds(share, expected):
    assert [ranks(spots, share) for spots in (12, 30, 59, 100)] == expected


def test_spots_are_the_sample_however_many_fixes_each_has():
    spot = np.repeat(np.arange(12), [1000, *[3] * 11])
    sample = Sample(spot, spot + 1.0)
    assert (sample.quantile(0.5), sample.quantile(0.95)) == ((6, 3, 10), (12, 10, math.inf))
    assert sample.coverage(6.5) == pytest.approx((0.5, 0.245, 0.755), abs=1e-3)


def test_a_pass_is_sure_from_59_points_and_misses_fail_it(random):
    for count, line in ((58, "Passed, but too few points to be sure."), (59, "Passed.")):
        plan = with_random_points(hall(samples.ANCHORS[:3]), count, random)
        assert verdict_line(compare(with_ranges(plan, exact(plan)))) == line
    lossy = exact(plan)
    lossy[:, 0, 0] = np.nan
    found = compare(with_ranges(plan, lossy))
    assert (verdict_line(found), found.fix_count, found.misses) == ("Failed.", 59, 59)
    assert set(found.links.loss[found.links.anchor == 0]) == {0.5}


def test_weak_points_count_apart_and_an_untested_zone_is_no_pass(plan):
    plan = edits.with_points(plan, [TestPoint("B1", (8, 5), kind="weak")])
    range_m = exact(plan)
    range_m[-1] = np.nan
    found = compare(with_ranges(plan, range_m))
    assert (found.passed, found.misses, found.areas[-1].coverage.value) == (True, 0, 0)
    corner = Zone("Corner", ((0, 0), (0.9, 0), (0, 0.9)), requirement=Requirement(0.1))
    assert compare(replace(found.plan, zones=(corner,))).passed is None


def test_measurements_follow_saving_renaming_and_reframing(plan, random):
    places = np.array([point.position for point in plan.acceptance.points])[:, None]
    plan = with_positions(with_ranges(plan, simulated(plan, random)), places + 0.1)
    moved = reframed(rename(plan, Ref("anchors", "A1"), "Gate"), origin=(3, 4), rotation_deg=30)
    errors_m = [compare(each).measured.error_m for each in (plan, from_text(to_text(moved)))]
    np.testing.assert_allclose(*errors_m, atol=1e-3)
    damaged = replace(plan.acceptance.logs[0], data=plan.acceptance.logs[0].data[:90])
    with pytest.raises(InputError, match="is damaged"):
        compare(edits.changed(plan, logs=(damaged,)))


def test_a_files_name_may_hold_its_points_name(plan):
    logs = [Log(f"{stem}.txt", (stem,), (), "") for stem in ("tag_p03_run", "P1-P2", "P4b")]
    found = edits.points_of_spots(edits.changed(plan, logs=tuple(logs)))
    assert list(found.values()) == ["P3", None, None]


def test_proposed_points_cover_the_floor_each_zone_and_the_worst_spots():
    bay = Zone("Bay", ((0, 0), (7, 0), (7, 6), (0, 6)), requirement=Requirement(0.3))
    own = TestPoint("Dock", (15, 5))
    plan = with_proposed_points(
        edits.with_points(replace(hall(samples.ANCHORS[:3]), zones=(bay,)), [own])
    )
    points = plan.acceptance.points
    kinds, places = np.array([p.kind for p in points]), np.array([p.position for p in points])
    assert own in points and (kinds == "even").sum() == 20
    assert ((places < (7, 6)).all(axis=1) & (kinds != "weak")).sum() == 20
    assert floor_of(plan).contains(*places.T).all()
    accuracy = solve(plan)
    worst_m = accuracy.judged_m[accuracy.cells.index_of(tuple(places[kinds == "weak"][-1]))]
    assert worst_m > np.nanmedian(accuracy.judged_m)
    assert with_proposed_points(plan).acceptance.points == points


@pytest.mark.parametrize("cause", ["swap", "position", "delay", "unit", "mirror", "blocked"])
def test_each_cause_is_named_and_no_other(plan, random, cause):
    range_m, anchors = samples.with_fault(cause, simulated(plan, random), plan, random)
    findings = compare(with_ranges(plan, range_m)).findings
    assert [(finding.cause, {*finding.anchors}) for finding in findings] == [(cause, anchors)]


def test_a_misplaced_point_and_a_silent_anchor_are_no_blocked_links(plan, random):
    range_m = simulated(plan, random)
    range_m[0], range_m[..., 4] = range_m[1], np.nan
    findings = compare(with_ranges(plan, range_m)).findings
    assert [(f.cause, f.spots + f.anchors) for f in findings if f.cause != "silent"] == [
        ("point", ("P1",))
    ]


@pytest.mark.parametrize(
    ("factors", "shift", "causes"),
    [((1, -1), (0, 11), ["mirror"]), ((1000, 1000), 0, ["unit"]), (1, (2, 1), []), (1, 0, [])],
)
def test_positions_alone_show_a_unit_or_a_mirror(plan, random, factors, shift, causes):
    places = np.array([point.position for point in plan.acceptance.points])[:, None]
    logged = (places + random.normal(0, 0.1, (12, 5, 2))) * factors + shift
    assert [finding.cause for finding in compare(with_positions(plan, logged)).findings] == causes


def test_clean_logs_raise_no_alarm(random):
    for clutter in ("none", "furnished", "heavy"):
        plan = with_random_points(hall(clutter=clutter), 8, random)
        for lasting in ("link", "anchor", "fix"):
            assert not compare(with_ranges(plan, simulated(plan, random, 10, lasting))).findings


def test_calibration_finds_offsets_and_gains_on_points_left_out(plan, random):
    offsets_m = np.array([0.3, -0.1, 0.2, 0.45, 0.0, 0.25])
    plan = with_ranges(plan, simulated(plan, random, 10, "fix") + offsets_m)
    fit = calibrate(compare(plan))
    assert list(fit.offsets_m.values()) == pytest.approx(offsets_m, abs=0.04)
    assert fit.gains and fit.after.quantile_m(0.5) < 0.4 * fit.before.quantile_m(0.5)
    assert math.hypot(fit.figures.link_m, fit.figures.noise_m) == pytest.approx(0.056, abs=0.015)
    assert compare(fit.plan).percentile_m(50) < 0.07 and without_calibration(fit.plan) == plan


def test_nothing_is_learnt_from_a_blunder(plan, random):
    with pytest.raises(InputError, match="Mend this first"):
        calibrate(compare(with_ranges(plan, simulated(plan, random) * 100)))


def test_the_point_and_the_map_both_take_the_fitted_figures():
    rack = (
        Wall(f"R{n}", *side, "rack")
        for n, side in enumerate(ring([(9, 2), (10, 2), (10, 9), (9, 9)]))
    )
    usual = replace(plan := hall(clutter="furnished"), walls=(*plan.walls, *rack))
    fitted, at = (
        with_path(usual, "site.fitted", FittedErrors(0.02, 0.02, 0.02, 0.25, 0.25)),
        (5.125, 5.125),
    )
    accuracy, point_m = solve(fitted, 0.25), expected_error(fitted, at).ce95_m
    assert accuracy.judged_m[accuracy.cells.index_of(at)] == pytest.approx(point_m, rel=0.15)
    assert point_m < 0.5 * expected_error(usual, at).ce95_m


def ranged_among(plan, built, random, lost=()):
    range_m = np.linalg.norm(built[:, None] - built, axis=2) + 0.2
    for first, second in lost:
        range_m[first, second] = range_m[second, first] = np.nan
    noisy_m = range_m[:, None] + random.normal(0, 0.03, (len(built), 5, len(built)))
    return with_ranges(plan, noisy_m, plan.anchors, between_anchors=True)


def test_anchors_survey_themselves(random):
    built = np.array(samples.ANCHORS)
    built[4], built[5] = (7.6, 0.3), (3, 6)
    survey = self_survey(ranged_among(hall(), built, random), {"A1", "A2", "A3"})
    np.testing.assert_allclose([a.position for a in survey.plan.anchors], built, atol=0.08)
    assert [each.has_moved for each in survey.anchors] == [False] * 4 + [True] * 2
    assert survey.offset_m == pytest.approx(0.2, abs=0.05)


@pytest.mark.parametrize(
    ("fixed", "lost", "message"),
    [
        ("A1 A2", [], "Fix three anchors"),
        ("A1 A2 A5", [], "one line"),
        ("A1 A2 A3", [(5, 0), (5, 1), (5, 4)], "determine A6: each needs three links"),
        ("A1 A2 A3", [(3, 1), (3, 4), (5, 1), (5, 4)], "determine A4, A6: .* hinge"),
        ("A1 A2 A3", [(3, 2), (3, 5)], "determine A4: a mirror image"),
    ],
)
def test_a_geometry_that_does_not_determine_them_is_refused(random, fixed, lost, message):
    with pytest.raises(InputError, match=message):
        self_survey(ranged_among(hall(), np.array(samples.ANCHORS), random, lost), fixed.split())


@pytest.mark.parametrize(
    ("name", "fixes", "expected_m"),
    [
        ("ghent-iiot", 210, (0.244, 0.673)),
        ("warsaw-flat", 250, (0.757, 2.79)),
        ("contest-room", 3230, (0.056, 0.104)),
        ("cuhk-lab", 1800, (0.149, 0.259)),
        ("michigan-nodes", 350, (0.325, 0.612)),
    ],
)
def test_real_sites(name, fixes, expected_m):
    found = compare(samples.surveyed_site(real_file(f"sites/{name}"), engine="least-squares"))
    assert found.fix_count == fixes
    assert (found.percentile_m(50), found.percentile_m(95)) == pytest.approx(expected_m, rel=0.05)
