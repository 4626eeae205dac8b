from dataclasses import replace

import pytest

from anchorplan.plan import edits
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import Axes, TitleBlock
from anchorplan.plan.edits import Ref
from anchorplan.plan.edits.reframing import reframed
from anchorplan.plan.edits.renaming import rename
from anchorplan.plan.file import from_text, to_text
from anchorplan.plan.items import Node, Switch, Tray, device_key
from anchorplan.plan.network import Battery, Cabling, Network, Prices, Sync, Tags

ANCHOR = Node(
    "A1",
    (1.0, 2.0),
    device_id="0x0A1F",
    mount="column",
    role="master",
    status="surveyed",
    switch="SW1",
    port=3,
    notes="above the door",
    extra=(("Serial", "007"),),
)
PLAN = Plan(
    anchors=(ANCHOR,),
    switches=(Switch("SW1", (4.0, 0.0), 2.0, 8, 60.0),),
    trays=(Tray("Tray 1", ((0.0, 0.0), (4.0, 0.0))),),
    network=Network(
        Sync(True, 25.0, True, 2),
        Tags(9, 2.0, True, "ss-twr", True, 0.1, 3, False, 256, 16, 20, 90.0, 200.0, 150.0),
        Battery(600.0, 0.9, 5.0, 4.0, 40.0, 45.0, 18.0, 293.0),
        Cabling(3, 80.0, 2.5, 0.2, 2.0),
        Prices("EUR", *map(float, range(1, 10))),
        "sewio",
    ),
    axes=Axes((1.0, 1.0), 90.0, True),
    title_block=TitleBlock("Planning office", "B", "iVBORw0KGgo="),
)
A1, SW1 = Ref("anchors", "A1"), Ref("switches", "SW1")


def test_every_key_is_saved_and_none_at_its_default():
    assert from_text(to_text(PLAN)) == PLAN
    plain = to_text(Plan(anchors=(Node("A1", (1.0, 2.0)),)))
    assert not any(key in plain for key in ("network", "switch", "status", "title_block", "axes"))


def test_a_copy_is_another_device_and_a_cut_anchor_the_same():
    part = edits.extract(PLAN, [A1])
    copy = edits.paste(PLAN, part, [(1, 0)]).anchors[1]
    assert copy == Node("A2", (2.0, 2.0), mount="column", notes="above the door")
    first, second = edits.paste(edits.delete(PLAN, [A1]), part, [(0, 0), (1, 0)]).anchors
    assert (first, second) == (ANCHOR, copy)


def test_anchors_follow_their_switch():
    assert rename(PLAN, SW1, "Hall").anchors == (replace(ANCHOR, switch="Hall"),)
    assert edits.delete(PLAN, [SW1]).anchors == (replace(ANCHOR, switch="", port=None),)


def test_switches_trays_and_axes_move_with_the_plan():
    moved = edits.move(PLAN, edits.all_refs(PLAN), (1, 1))
    assert (moved.switches[0].position, moved.trays[0].points[0]) == ((5, 1), (1, 1))
    turned = reframed(PLAN, origin=(4, 0), rotation_deg=90)
    assert (turned.switches[0].position, turned.trays[0].points[0]) == ((0, 0), (0, -4))
    for plan in (PLAN, turned):
        assert plan.axes.from_plan(plan.switches[0].position) == pytest.approx((-1, 3))


def test_the_spellings_of_an_id_are_one_device():
    assert len(set(map(device_key, ["0x0A1F", "0a1f", "DW0A1F", "0A:1F", " A1F"]))) == 1
    assert len(set(map(device_key, ["", "0", "north-1", "north1", "0A1E", "0A1F"]))) == 6
