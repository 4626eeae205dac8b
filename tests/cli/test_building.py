"""The commands on a building."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from anchorplan.cli import main
from anchorplan.plan.building.editing import add_floor
from anchorplan.plan.building.floors import floors_of, on_floor
from anchorplan.plan.building.joining import joined
from anchorplan.plan.file import load, save
from anchorplan.plan.placement import Placement
from anchorplan.plan.settings import Requirement
from building_samples import storey, three_floors
from report_samples import pdf_pages
from samples import changed


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(plan, command, *options):
        save(plan, "in.plan.json")
        code = main([command, "in.plan.json", *options])
        out, error = capsys.readouterr()
        return code, json.loads(out) if "--json" in options and out else out + error

    return run


def bare_cellar():
    plan = replace(three_floors(), requirement=Requirement(1.0, 0.9))
    return replace(on_floor(plan, "Cellar"), anchors=())


def test_check_covers_the_building_unless_a_floor_is_named(run):
    code, found = run(bare_cellar(), "check", "--json")
    verdicts = {floor["floor"]: floor["passed"] for floor in found["floors"]}
    assert (code, verdicts) == (1, {"Cellar": False, "Ground": True, "First": True})
    assert [floor["wrong_floor_m2"] > 0 for floor in found["floors"]] == [False, False, True]
    assert run(bare_cellar(), "check", "--floor", "first")[0] == 0
    code, text = run(changed(bare_cellar(), storey={"judged": False}), "check")
    assert (code, "Not judged" in text, "wrong floor" in text) == (0, True, True)
    code, text = run(bare_cellar(), "probe", "--at", "1,1", "--floor", "Roof")
    assert (code, 'no floor "Roof"' in text) == (2, True)


def test_cables_rise_to_a_floor_without_a_switch_and_the_bill_adds_up(run):
    plan = changed(three_floors(), scenario={"mode": "nsync"})
    _, found = run(plan, "network", "--json", "--bill", "bill.csv")
    runs = {each["anchor"]: each["length_m"] for each in found["cables"]["runs"]}
    cellar, _, first = ([runs[a.name] for a in floor.anchors] for floor in floors_of(plan))
    # The switch is 1.5 m up, and the ceilings are 3.3 m below and above its own.
    rises_m = abs(plan.ceiling_m + 3.3 - 1.5) - abs(plan.ceiling_m - 3.3 - 1.5)
    assert np.subtract(first, cellar) == pytest.approx([1.1 * rises_m] * 4)
    assert len(found["synchronisation"]["anchors"]) == 12
    with Path("bill.csv").open(encoding="utf-8-sig") as bill:
        assert list(csv.reader(bill))[1][1] == "12"
    _, own = run(plan, "network", "--json", "--floor", "First")
    assert (len(own["cables"]["runs"]), own["cables"]["switches"]) == (4, [])


def test_one_report_holds_every_floor(run):
    assert run(changed(bare_cellar(), scenario={"mode": "nsync"}), "report", "-o", "r.pdf")[0] == 0
    first, *rest = pdf_pages("r.pdf")
    assert "Fail: a requirement is missed" in first
    assert "Cellar, whole floor" in first
    for heading in ("Accuracy: Cellar", "Cables: First", "Mounting sheet: First", "Bill of"):
        assert any(heading in page for page in rest)
    run(three_floors(), "report", "-o", "sheet.csv")
    with Path("sheet.csv").open(encoding="utf-8-sig") as sheet:
        assert [row["floor"] for row in csv.DictReader(sheet)][::4] == ["Cellar", "Ground", "First"]


def test_placement_counts_the_anchors_of_other_floors(run):
    inner = [(5.0, 3.0), (11.0, 3.0), (11.0, 7.0), (5.0, 7.0), (2.0, 5.0), (14.0, 5.0)]
    plan = joined([storey("Ground", 0.0, inner), storey("Deck", 3.3, [], slab="ceiling board")])
    options = "-o", "out.plan.json", "--target-m", "2", "--coverage", "0.9"
    assert run(plan, "place", *options, "--floor", "Deck")[0] == 0
    assert [len(floor.anchors) for floor in floors_of(load("out.plan.json"))] == [6, 0]


def test_every_floor_is_placed(run):
    few = Placement(on_walls=False, on_ceiling=False, points=((1.0, 1.0), (9.0, 9.0)))
    plan = joined([storey(f"Level {n}", 3.3 * n, [], placement=few) for n in range(2)])
    code, text = run(add_floor(plan), "place", "-o", "out.plan.json", "--next", "--all-floors")
    assert (code, "Level 2: no walls enclose a floor" in text) == (0, True)
    assert [a.name for a in load("out.plan.json").building_anchors] == ["A1", "A2"]


def test_one_log_verifies_all_floors_with_the_anchors_of_others(run, tmp_path):
    plan, random = replace(three_floors(), requirement=Requirement(0.3)), np.random.default_rng(0)
    places = {
        anchor.name: (*anchor.position, floor.storey.elevation_m + floor.height_of(anchor))
        for floor in floors_of(plan)[1:]
        for anchor in floor.anchors
    }
    points, log = ["spot,x,y,floor"], ["spot,epoch,anchor,range_m"]
    for n, (x, y) in enumerate(random.uniform((1, 1), (4, 9), (8, 2))):
        floor = floors_of(plan)[1 + n % 2]
        points.append(f"P{n},{x},{y},{floor.storey.name}")
        tag = x, y, floor.storey.elevation_m + plan.tag_height_m
        log += [
            f"P{n},0,{name},{np.linalg.norm(np.subtract(tag, at))}" for name, at in places.items()
        ]
    (tmp_path / "points.csv").write_text("\n".join(points))
    (tmp_path / "log.csv").write_text("\n".join(log))
    options = "log.csv", "--points", "points.csv", "--json"
    _, found = run(plan, "verify", *options, "--all-floors", "-o", "test.pdf")
    assert (found["fixes"], found["passed"], found["untested"]) == (8, None, ["Cellar"])
    assert found["ce95_m"] < 0.002
    assert len({link["anchor"] for link in found["floors"][1]["links"]}) == 8
    assert "Cellar: not tested" in pdf_pages("test.pdf")[0]
    assert run(plan, "verify", *options)[1]["fixes"] == 4
