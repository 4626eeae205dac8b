import json
from dataclasses import replace

import pytest

from anchorplan.cli import main
from anchorplan.plan.file import load, save
from anchorplan.plan.settings import Requirement, Scenario
from planning_samples import CORNERS, LISTED, hall, places


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run_on(plan, command, *words):
        save(plan, "in.plan.json")
        output = ["-o", "out.plan.json"] if command == "place" else []
        return main([command, "in.plan.json", *output, *words]), *capsys.readouterr()

    return run_on


@pytest.mark.parametrize(
    ("requirement", "code", "verdict"),
    [((0.2, 0.95), 0, "Pass"), ((0.05, 0.95), 1, "Fail"), (None, 0, "The plan states no")],
)
def test_check_exits_1_on_a_miss(run, requirement, code, verdict):
    ended, out, err = run(hall(CORNERS, requirement), "check")
    assert (ended, err) == (code, "")
    assert out.startswith(verdict)
    for part in ("Worst spot", "Depends most on", "that uses reflections", "Lower bound"):
        assert part in out


def test_check_json_has_null_for_no_fix(run):
    code, out, _ = run(hall([(2.2, 1.3)], (0.3, 0.9)), "check", "--json")
    printed = json.loads(out)
    assert (code, printed["passed"], printed["areas"][0]["median_m"]) == (1, False, None)
    assert printed["other_receiver"]["passed"] is True


def test_check_refuses_a_plan_without_floor(run):
    code, _, err = run(replace(hall(), walls=()), "check")
    assert (code, "no floor" in err) == (2, True)


def test_place_changes_only_the_anchors(run):
    plan = hall(CORNERS, placement=LISTED)
    code, out, _ = run(plan, "place", "--count", "3", "--json")
    placed, printed = load("out.plan.json"), json.loads(out)
    assert (code, len(placed.anchors)) == (0, 3)
    assert replace(placed, anchors=plan.anchors) == plan
    assert {tuple(anchor["position"]) for anchor in printed["anchors"]} == places(placed)


def test_a_target_is_written_into_a_plan_that_then_passes(run):
    target = ["--target-m", "0.2", "--coverage", "0.9", "--any-one-lost"]
    assert run(hall(placement=LISTED), "place", *target)[0] == 0
    placed = load("out.plan.json")
    assert placed.requirement == Requirement(0.2, 0.9, 0, True)
    assert run(placed, "check")[0] == 0


def test_a_target_out_of_reach_exits_1_with_the_reason_and_the_best_layout(run):
    code, out, _ = run(hall((), (0.01, 0.9), placement=LISTED), "place", "--fewest")
    assert (code, "ranging floor" in out) == (1, True)
    assert load("out.plan.json").anchors


def test_a_tag_that_used_only_its_echo_gets_to_range_to_the_new_anchors(run):
    echo_only = Scenario("coop", measurements=("monostatic",))
    code, out, _ = run(hall(placement=LISTED, scenario=echo_only), "place", "--count", "3")
    assert (code, "added to its measurements" in out) == (0, True)
    assert load("out.plan.json").scenario.measurements == ("anchors", "monostatic")


def test_next_keeps_every_anchor(run):
    plan = hall(CORNERS[:2], placement=LISTED)
    assert run(plan, "place", "--next")[0] == 0
    assert load("out.plan.json").anchors[:-1] == plan.anchors


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--count 0", "at least 1"),
        ("--count 100000", "limit of 1,000"),
        ("--count 2 --coverage 0.9", "go with --target-m"),
        ("--count 2 --seed -1", "not be negative"),
        ("--count 2 -o nowhere/out.plan.json", "folder does not exist"),
        ("--target-m 0.3", "needs --coverage"),
        ("--target-m 0.3 --coverage 95", "up to 1"),
        ("--target-m nan --coverage 0.9", "from 0.0001 to 1000"),
        ("--target-m 1e300 --coverage 0.9", "from 0.0001 to 1000"),
        ("--fewest", "no requirement"),
    ],
)
def test_place_refuses_bad_input(run, tmp_path, words, message):
    code, out, err = run(hall(), "place", *words.split())
    assert (code, out) == (2, "")
    assert message in err
    assert not (tmp_path / "out.plan.json").exists()
