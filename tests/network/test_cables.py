import csv
from dataclasses import replace

import numpy as np
import pytest

from anchorplan.cli import main
from anchorplan.network.cables import cables_of, with_fixed_ports
from anchorplan.network.findings import duplicate_ids
from anchorplan.network.mounts import mounts_of, rooms_of
from anchorplan.plan import edits
from anchorplan.plan.file import save
from anchorplan.plan.items import Switch, Tray, Wall, Zone
from anchorplan.plan.settings import Heights
from network_samples import hall, with_anchors, with_box, with_network
from samples import ring


def fed(plan, *places, **switch):
    return edits.add(plan, "switches", [Switch("", at, **switch) for at in places])


def faults(plan):
    return [finding.text for finding in cables_of(plan).findings if finding.fails]


def test_a_run_takes_its_route_rises_spare_and_slack():
    plan = replace(hall(100, 40, [(70, 0)]), heights=Heights(anchor_m=3, ceiling_m=4))
    plan = fed(plan, (10, 0), height_m=1)
    assert cables_of(plan).runs[0].length_m == pytest.approx(73.4)
    assert faults(with_anchors(plan, (90, 0))) == [
        "The run from SW1 to A2 takes 95.4 m, over the limit of 90 m."
    ]


def test_runs_follow_walls_and_prefer_trays():
    plan = fed(hall(40, 30, [(25.5, 5)]), (0, 10))
    along_walls = [(25.5, 5), (25.5, 0), (0, 0), (0, 10)]
    assert cables_of(plan).runs[0].route == pytest.approx(np.array(along_walls))
    trays = Tray("Across", ((0, 10), (38, 10))), Tray("Down", ((24.5, 20), (24.5, 2)))
    in_trays = [(25.5, 5), (24.5, 5), (24.5, 10), (0, 10)]
    assert cables_of(replace(plan, trays=trays)).runs[0].route == pytest.approx(np.array(in_trays))


def test_a_run_stays_indoors():
    corners = [(0, 0), (24, 0), (24, 30), (14, 30), (14, 5), (10, 5), (10, 30), (0, 30)]
    plan = edits.add(
        replace(hall(anchors=[(14, 28)]), walls=()),
        "walls",
        [Wall("", *ends, "brick") for ends in ring(corners)],
    )
    assert cables_of(fed(plan, (10, 28))).runs[0].route[:, 1].min() == 5


def test_a_plan_without_walls_is_cabled_straight():
    plan = fed(replace(hall(anchors=[(0, 0), (5, 0), (9, 0)]), walls=(), heights=None), (0, 0))
    assert [run.length_m for run in cables_of(plan).runs] == pytest.approx([3, 8.5, 12.9])


@pytest.mark.parametrize(("poe_class", "most"), [(2, 17), (3, 7)])
def test_a_switch_feeds_what_its_budget_allows(poe_class, most):
    plan = fed(hall(30, 12, [(x + 1, 1) for x in range(most)]), (0, 1))
    plan = with_network(plan, cabling={"poe_class": poe_class})
    assert cables_of(plan).passed
    plan = with_anchors(plan, (1, 3))
    assert "over its budget of 120 W" in faults(plan)[0]
    shared = cables_of(fed(plan, (30, 12)))
    assert (shared.passed, [load.ports_used for load in shared.loads]) == (True, [most, 1])


def test_given_ports_are_kept_and_checked():
    plan = with_anchors(
        fed(hall(anchors=[(1, 1)]), (0, 1), (16, 1), ports=2), (2, 1), switch="SW1", port=1
    )
    assert [(run.switch.name, run.port) for run in cables_of(plan).runs] == [("SW1", 2), ("SW1", 1)]
    fixed = with_fixed_ports(plan)
    assert cables_of(with_anchors(fixed, (0.5, 1))).runs[2].switch.name == "SW2"
    assert faults(with_anchors(fixed, (3, 1), switch="SW1", port=2)) == [
        "A1, A3 share port 2 of SW1."
    ]
    assert faults(with_anchors(fixed, (3, 1), switch="SW1")) == ["No port for A3: SW1 has 2."]


def test_a_wall_is_no_column_because_one_stands_at_its_middle():
    plan = hall(anchors=[(0.2, 1)])
    middle = max(wall.end[1] for wall in plan.walls) / 2
    plan = with_anchors(with_box(plan, 0, middle - 0.3, 0.6, middle + 0.3), (0.8, middle))
    assert list(mounts_of(plan).values()) == ["wall", "column"]


def test_mounts_rooms_and_duplicates():
    plan = with_box(hall(anchors=[(0.2, 5), (8, 6), (4.6, 4.2)]), 4, 4, 4.4, 4.4)
    plan = with_anchors(plan, (12, 6), (13, 6), mount="pole", device_id="0x0A1F")
    assert list(mounts_of(plan).values()) == ["wall", "ceiling", "column", "pole", "pole"]
    zones = (Zone("Store", ((0, 0), (7.5, 0), (7.5, 9), (0, 9))),)
    assert list(rooms_of(replace(plan, zones=zones)).values())[:4] == [
        "Store",
        "near Store",
        "Store",
        "",
    ]
    assert [finding.text for finding in duplicate_ids(plan.anchors)] == [
        "A4, A5 share the ID 0x0A1F."
    ]


def test_the_bill_adds_up_what_has_a_price(tmp_path):
    prices = {"currency": "EUR", "anchor": 200, "cable_per_m": 0.5, "wall_mount": 10}
    plan = with_network(fed(hall(anchors=[(10, 0), (8, 6)], mode="sync"), (0, 0)), prices=prices)
    save(plan, tmp_path / "a.plan.json")
    assert main(["network", str(tmp_path / "a.plan.json"), "--bill", str(tmp_path / "b.csv")]) == 0
    rows = {
        row[0]: row[1:] for row in csv.reader((tmp_path / "b.csv").read_text("utf-8").splitlines())
    }
    assert rows["Part"] == ["Quantity", "Unit", "Price (EUR)", "Amount (EUR)"]
    assert rows["Network cable"] == ["37", "m", "0.5", "18.5"]
    assert rows["Ceiling mount"] == ["1", "", "", ""]
    assert rows["Total of the priced parts"][-1] == "428.5"
