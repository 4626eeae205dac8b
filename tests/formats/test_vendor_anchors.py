import csv
import json
from dataclasses import replace

import pytest
import yaml

from anchorplan.cli import main
from anchorplan.errors import InputError
from anchorplan.formats.anchor_export import write_anchor_list
from anchorplan.formats.anchor_lists import read_anchor_list, with_listed_anchors
from anchorplan.network.walking_order import numbered_names, walking_order
from anchorplan.plan.drawing import Axes, Frame
from anchorplan.plan.edits.renaming import rename_anchors
from anchorplan.plan.file import load, save
from anchorplan.plan.items import Node
from drawing_samples import written
from network_samples import hall

ROOM = hall(anchors=[])
SUFFIXES = (".csv", ".xlsx", ".yaml", ".txt", ".json", ".py")
KNOWN = (
    Node("Dock #1", (1.5, 2), 2.6, device_id="0x0A1F", mount="pole", role="master", notes="Tür"),
    Node("A2", (14.25, 3.125), 2.2, status="surveyed", port=4, extra=(("Serial", "007"),)),
    Node("A3", (8, 11), 2.9, device_id="DECA00112233A0B1", role="relay"),
)


def read(path, plan=ROOM):
    return with_listed_anchors(plan, read_anchor_list(path), Frame())[0].anchors


def exported(tmp_path, suffix, device_id):
    plan = replace(ROOM, anchors=(Node("A1", (1.5, -2), 2.6, device_id=device_id, role="master"),))
    write_anchor_list(plan, tmp_path / f"a{suffix}", Frame())
    return (tmp_path / f"a{suffix}").read_text()


def test_each_vendor_gets_its_own_form_and_unit(tmp_path):
    assert "aps 1500 -2000 2600" in exported(tmp_path, ".txt", "").splitlines()
    pozyx = "DeviceCoordinates(0x6A1F, 1, Coordinates(1500, -2000, 2600))"
    assert pozyx in exported(tmp_path, ".py", "6a1f")
    assert yaml.safe_load(exported(tmp_path, ".yaml", "3")) == {3: {"x": 1.5, "y": -2, "z": 2.6}}
    (message,) = json.loads(exported(tmp_path, ".json", "0x0A1F"))
    assert message["topic"] == "dwm/node/0a1f/downlink/config"
    assert message["payload"]["configuration"]["label"] == "DW0A1F"
    assert message["payload"]["configuration"]["anchor"] == {
        "initiator": True,
        "position": {"x": 1.5, "y": -2.0, "z": 2.6, "quality": 100},
        "routingConfig": "ROUTING_CFG_OFF",
    }


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_what_is_written_comes_back_on_the_same_axes(tmp_path, suffix):
    plan, empty, out, back = (
        str(tmp_path / n) for n in ("p.json", "e.json", f"a{suffix}", "b.json")
    )
    save(replace(ROOM, anchors=KNOWN, axes=Axes((16, 12), 270, True)), plan)
    save(ROOM, empty)
    assert main(["export", plan, "-o", out]) == 0
    first = read_anchor_list(out).entries[0]
    assert (first.x, first.y) == (10, 14.5)
    flags = ["--origin", "16,12", "--heading", "-90", "--y-down"]
    for into in ([plan, out], [empty, out, *flags]):
        assert main(["anchors", *into, "-o", back]) == 0
        assert load(back).anchors == KNOWN


def test_what_a_format_cannot_carry_is_said(tmp_path):
    plan = replace(ROOM, anchors=(*KNOWN, Node("A4", (1, 9))), heights=None)
    said = {s: " ".join(write_anchor_list(plan, tmp_path / f"a{s}", Frame())) for s in SUFFIXES}
    assert "carries no ID" in said[".txt"]
    assert 'placeholder: "A2", "A3", "A4"' in said[".py"]
    assert 'placeholder: "A2", "A4"' in said[".json"]
    assert all("no height" in said[suffix] for suffix in SUFFIXES[2:])
    twins = replace(ROOM, anchors=(KNOWN[0], Node("B", (2, 2), device_id="a1f")))
    with pytest.raises(InputError, match="same ID"):
        write_anchor_list(twins, tmp_path / "a.py", Frame())


_CONFIGURATION = '{"configuration": {"label": "Hall", "nodeType": "Anchor", "anchor": {"position": {"x": 4, "y": "5.0", "z": 2.6}}}}'  # noqa: E501
_STREAMS = '[{"id": "posX", "current_value": " 4.00"}, {"id": "posY", "current_value": "5.00"}]'


@pytest.mark.parametrize(
    ("name", "text", "moved"),
    [
        ("a.py", "a = [DeviceCoordinates(0xa1f, 1, Coordinates(4000, 5000, 2600))]\n", 0),
        (
            "a.txt",
            "# DeviceCoordinates(x)\r\nDeviceCoordinates(2591,1,Coordinates(4000,5000,2600))",
            0,
        ),
        ("a.txt", f"dwm/node/a0b1/uplink/config {_CONFIGURATION}\n" * 2, 2),
        ("a.json", f'{{"results": [{{"title": "0x000000000A1F", "datastreams": {_STREAMS}}}]}}', 0),
        ("a.txt", '# "A3"\raps 4000 5000 2600\r', 2),
        ("a.csv", "MAC,x,y,z\n0a:1f,4,5,2.6\n", 0),
    ],
)
def test_a_systems_own_list_moves_the_anchor_with_that_id(tmp_path, name, text, moved):
    expected = list(KNOWN)
    expected[moved] = replace(KNOWN[moved], position=(4, 5), height_m=2.6)
    assert read(written(tmp_path, name, text), replace(ROOM, anchors=KNOWN)) == tuple(expected)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.txt", "aps 1 2 3\naps 1500 x 2\n", "line 2 lacks"),
        ("a.json", _CONFIGURATION[:-9], "not valid"),
        ("a.json", _CONFIGURATION.replace('"5.0"', "NaN"), '"y" must be a number'),
        ("a.json", "{}", "no list of anchors"),
    ],
)
def test_a_bad_list_names_its_fault(tmp_path, name, text, cause):
    with pytest.raises(InputError, match=cause):
        read_anchor_list(written(tmp_path, name, text))


def test_other_columns_reach_every_export_as_text(tmp_path):
    text = "name;x;y;MAC;Serial;Mount;Status\nA1;1;2;00:1B:44:11:3A:B7;007;beam clamp;installed\n"
    (anchor,) = read(written(tmp_path, "in.csv", text))
    assert (anchor.device_id, anchor.status) == ("00:1B:44:11:3A:B7", "mounted")
    assert anchor.extra == (("Serial", "007"), ("Mount", "beam clamp"))
    save(replace(ROOM, anchors=(anchor,)), tmp_path / "p.json")
    for suffix in (".csv", ".yaml", ".txt", ".json", ".py", ".dxf"):
        assert main(["export", str(tmp_path / "p.json"), "-o", str(tmp_path / f"a{suffix}")]) == 0
        content = (tmp_path / f"a{suffix}").read_text()
        assert all(kept in content for kept in ("MAC", "00:1B:44:11:3A:B7", "007", "beam clamp"))
    assert next(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))["Serial"] == "007"


def test_a_grid_is_renamed_row_by_row():
    plan = hall(anchors=[(x, y) for x in (11, 1, 6) for y in (11, 6, 1)])
    order = walking_order(plan, plan.anchors)
    assert [a.position for a in order[:5]] == [(1, 1), (6, 1), (11, 1), (11, 6), (6, 6)]
    names = dict(zip((a.name for a in order), numbered_names("A#", 1, 9), strict=True))
    assert rename_anchors(plan, names).anchors[5].name == "A1"
    assert numbered_names("H#2-## ", 9, 2) == ["H#2-09", "H#2-10"]
    with pytest.raises(InputError, match="already in use"):
        rename_anchors(plan, {"A1": "A2"})
