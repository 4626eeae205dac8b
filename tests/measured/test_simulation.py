import ast
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from anchorplan.bound.point import probe, tag_links
from anchorplan.errors import Cancelled, InputError
from anchorplan.jobs import Job
from anchorplan.measured import signals
from anchorplan.measured.signals import Window, pulse_correlation, synthesise
from anchorplan.measured.simulation.detection import detect
from anchorplan.measured.simulation.estimator import Estimator
from anchorplan.measured.simulation.experiment_setup import experiment_at
from anchorplan.measured.simulation.tracking import route_named, run_tracker
from anchorplan.measured.simulation.trials import run_trials
from anchorplan.plan import presets
from anchorplan.plan.items import Node, Route
from anchorplan.plan.settings import Heights, Radio
from anchorplan.plan.sinr_table import SinrRow, SinrTable
from anchorplan.radio.link import Link
from misbuilt_rooms import rms_in_misbuilt_rooms
from samples import L_SHAPE, RECTANGLE, changed, plan_of, ring

PAPER = plan_of(ring(L_SHAPE), [(10, 7), (2, 1)], max_order=1, path_overlap=True)
STRONG = changed(PAPER, radio={"snr_at_1m_db": 48}, diffuse={"power": 2e-8})
APART, OVERLAPPING = (8.0, 2.0), (7.0, 3.7)
AGENTS = (Node("T1", (5.5, 1.2)), Node("T2", (9.1, 4.9)))
ROUTE = [(2, 2.5), (5, 2), (5.5, 3.5)]


def chip_plan(mode="sync"):
    plan = plan_of(ring(RECTANGLE), [(1, 1), (9, 1), (9, 5), (1, 5)], mode=mode)
    return presets.with_environment(presets.with_hardware(plan, "dw3000-ch5"), "office")


@pytest.mark.parametrize("mode", ["sync", "nsync"])
@pytest.mark.parametrize("at", [APART, OVERLAPPING])
def test_the_estimator_reaches_the_bound(mode, at):
    plan = changed(STRONG, scenario={"mode": mode})
    trials = run_trials(plan, at, 500, search_m=1.0)
    assert trials.weakest_sinr_db > 15
    assert trials.ratio == pytest.approx(1, abs=0.1)
    assert trials.ellipse.minor_m == pytest.approx(trials.bound_ellipse.minor_m, rel=0.15)
    worst_loss = max(link.overlap_losses().max() for link in tag_links(plan, at).used)
    assert (worst_loss > 0.5) == (at == OVERLAPPING)


def _table_plan():
    rows = [SinrRow("A1", (), 25.0), SinrRow("A2", (), 18.0, inr_db=10.0)]
    return replace(PAPER, sinr_table=SinrTable((*rows, SinrRow("A2", ("W1",), 20.0))))


@pytest.mark.parametrize(
    "plan",
    [
        changed(STRONG, scenario={"mode": "nsync-async"}),
        changed(STRONG, scenario={"path_overlap": False}, diffuse={"power": 3e-8}),
        changed(STRONG, radio={"ranging_floor_m": 0.01}),
        changed(STRONG, scenario={"wall_sigma_m": 0.03, "anchor_sigma_m": 0.02}),
        chip_plan(),
        chip_plan("nsync"),
        _table_plan(),
        changed(
            replace(STRONG, agents=AGENTS),
            scenario={"mode": "coop", "clock_offsets": True, "path_overlap": False},
            radio={"snr_at_1m_db": 52},
        ),
        replace(STRONG, heights=Heights(floor_material="reference", tag_height_known=False)),
    ],
    ids=["async", "separate", "floor", "inexact", "chip", "chip-tdoa", "table", "coop", "height"],
)
def test_it_follows_every_setting_of_the_plan(plan):
    trials = run_trials(plan, APART, 150, search_m=0.5)
    assert trials.ratio == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("overlap", [False, True])
def test_the_bound_holds_with_walls_and_the_anchor_really_shifted(overlap):
    """One anchor, since the bound takes the shifts as independent from link to link."""
    exact = plan_of(ring(RECTANGLE), [(2, 1.5)], max_order=2, path_overlap=overlap)
    exact = replace(exact, radio=STRONG.radio, diffuse=STRONG.diffuse)
    plan = changed(exact, scenario={"wall_sigma_m": 0.03, "anchor_sigma_m": 0.01})
    rms_m = rms_in_misbuilt_rooms(plan, (6.2, 4.4), 150)
    assert rms_m == pytest.approx(probe(plan, (6.2, 4.4)).peb_m, rel=0.12)
    assert rms_m > 2 * probe(exact, (6.2, 4.4)).peb_m


def test_weak_signals_show_threshold_errors():
    weak = changed(PAPER, radio={"snr_at_1m_db": 20})
    trials = run_trials(weak, APART, 50)
    assert trials.ratio > 3
    assert abs(trials.errors_m).max() > 1
    assert any("beyond 5 σ" in note for note in trials.notes)
    assert "±2 m" in trials.method


def test_the_estimator_finds_a_tag_that_is_not_at_the_centre_of_its_search():
    experiment = experiment_at(STRONG, tag_links(STRONG, APART), 2.0)
    moved = replace(experiment, legs=experiment.legs + experiment.motion @ [1.3, -0.8])
    random = np.random.default_rng(1)
    found = Estimator(experiment, 2.0, random, Job()).estimate(moved.receive(10, random))
    assert abs(found - [1.3, -0.8]).max() < 0.03


def test_the_estimator_uses_no_information_code_of_the_bound(monkeypatch):
    folder = Path(signals.__file__).parent
    names = ["experiment", "likelihood", "search", "estimator"]
    for file in [folder / "signals.py", *(folder / "simulation" / f"{n}.py" for n in names)]:
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("anchorplan."):
                package = node.module.split(".")[1]
                assert package in ("measured", "plan", "errors", "jobs", "recent", "radio")
                if package == "radio":
                    assert {n.name for n in node.names} <= {"LIGHT_M_PER_NS", "power_spectrum"}
    for name in ("information", "overlap", "_whitening"):
        monkeypatch.delattr(Link, name)
    experiment = experiment_at(STRONG, tag_links(STRONG, APART), 0.5)
    random = np.random.default_rng(0)
    found = Estimator(experiment, 0.5, random, Job()).estimate(experiment.receive(3, random))
    assert abs(found).max() < 0.03


@given(st.floats(-0.05, 0.05), st.floats(-0.05, 0.05), st.floats(-0.05, 0.05))
def test_shifted_lengths_are_those_of_the_moved_plan(dx, dy, dz):
    heights = Heights(floor_material="reference", tag_height_known=False)
    # In a rectangle, no first-order path comes or goes.
    plan = plan_of(ring(RECTANGLE), [(2, 1)], max_order=1)
    plan = replace(plan, agents=(replace(AGENTS[0], height_m=1.4),), heights=heights)
    plan = changed(plan, scenario={"mode": "coop", "repeated": False})
    agent = replace(plan.agents[0], position=(5.5 + dy, 1.2 - dx))
    moved = changed(replace(plan, agents=(agent,)), heights={"tag_m": 1 + dz})
    here = experiment_at(plan, tag_links(plan, APART), 0.1)
    there = experiment_at(moved, tag_links(moved, (8 + dx, 2 + dy)), 0.1)
    lengths_m, _ = here.lengths_m(np.array([[dx, dy, dz, dy, -dx]]))
    assert np.sort(lengths_m[0]) == pytest.approx(np.sort(np.linalg.norm(there.legs, axis=1)))


@pytest.mark.parametrize("roll_off", [0.0, 0.6, 1.0])
def test_signals_have_the_models_powers(roll_off):
    radio = Radio(roll_off=roll_off, pulse_ns=2.0)
    window, random = Window.around(radio, 300, 20), np.random.default_rng(0)
    quiet = np.zeros(len(window.tap_delays_ns))
    two = synthesise(window, np.array([[30.0], [31.1]]), np.full((2, 1), 1e4), quiet, random) / 1e4
    assert np.vdot(two[0], two[0]).real == pytest.approx(1, abs=0.01)
    assert np.vdot(two[0], two[1]).real == pytest.approx(pulse_correlation(radio, 1.1), abs=0.01)
    none = np.empty((2000, 0))
    projected = synthesise(window, none, none, quiet + 5, random) @ two[0].conj()
    assert projected.var() == pytest.approx(1 + 5 * (1 - roll_off / 4), rel=0.06)


def test_detection_finds_the_paths_without_the_plan():
    experiment = experiment_at(STRONG, tag_links(STRONG, APART), 1.0)
    signal = experiment.signals[0]
    lengths_m, energies = detect(signal, experiment.receive(1, np.random.default_rng(0))[0])
    true_m = np.sort(np.linalg.norm(experiment.legs[signal.paths], axis=1))
    assert np.sort(lengths_m[energies > 15]) == pytest.approx(true_m, abs=0.04)


def test_seeds():
    one, same, other = (run_trials(STRONG, APART, 4, 0.3, seed).errors_m for seed in (1, 1, 2))
    assert (one == same).all() and (one != other).all()
    one, same, other = (run_tracker(chip_plan(), ROUTE, 0.5, seed).estimates for seed in (1, 1, 2))
    assert (one == same).all() and (one != other).all()


@pytest.mark.parametrize("mode", ["sync", "nsync", "nsync-async"])
def test_the_tracker_holds_on_near_the_bound(mode):
    plan = changed(STRONG, scenario={"mode": mode})
    track = run_tracker(plan, ROUTE, 0.15)
    assert track.errors_m.max() < 0.1
    assert track.rms_m < 2 * track.rms_peb_m
    assert track.peb_m[7] == probe(plan, tuple(track.truth[7])).peb_m
    assert "single-shot" in track.notes[0]


def test_reflections_let_the_tracker_follow_with_one_anchor():
    plan = replace(STRONG, anchors=STRONG.anchors[1:])
    track = run_tracker(plan, ROUTE, 0.15)
    assert track.rms_m < 0.03
    assert track.paths_used.mean() > 3


def test_the_motion_model_beats_the_single_shot_bound():
    track = run_tracker(chip_plan(), [(2, 3), (8, 3)], 0.05)
    assert track.rms_m < 0.85 * track.rms_peb_m


def test_a_route_that_leaves_the_floor_is_reported():
    track = run_tracker(STRONG, [(9, 2), (13, 2)], 0.25)
    assert math.isfinite(track.rms_m)
    assert any("no fix" in note for note in track.notes)


def test_both_can_be_cancelled():
    for run in (
        lambda job: run_trials(STRONG, APART, 10_000, 0.3, job=job),
        lambda job: run_tracker(STRONG, ROUTE, 0.001, job=job),
    ):
        job = Job(lambda done, _: done and job.cancel())  # noqa: B023
        with pytest.raises(Cancelled):
            run(job)


@pytest.mark.parametrize(
    ("run", "message"),
    [
        (lambda: run_trials(STRONG, (50, 50)), "no fix at 50, 50"),
        (lambda: run_trials(STRONG, APART, 0), "number of trials must be from 2 to 100,000"),
        (lambda: run_trials(STRONG, APART, 5, math.nan), "search in metres"),
        (lambda: run_trials(STRONG, APART, 5, 90), "smaller"),
        (lambda: run_trials(STRONG, APART, seed=-1), "seed"),
        (lambda: run_tracker(STRONG, [(1, 1)]), "less than one step"),
        (lambda: run_tracker(STRONG, [(1, 1), (1e6, 1)]), "10,000 steps"),
        (lambda: route_named(STRONG, None), "no route"),
        (lambda: route_named(replace(STRONG, routes=(Route("Hall", ROUTE),)), "hal"), '"Hall"'),
    ],
)
def test_bad_input(run, message):
    with pytest.raises(InputError, match=message):
        run()
