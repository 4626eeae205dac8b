from dataclasses import replace

import pytest
import yaml
from pytest import approx

from anchorplan.errors import InputError
from anchorplan.formats.anchor_lists import (
    likely_unit,
    read_anchor_list,
    with_anchor_list,
    write_anchor_list,
)
from anchorplan.plan.drawing import Frame
from anchorplan.plan.items import Node
from anchorplan.plan.settings import Heights
from drawing_samples import written
from samples import RECTANGLE, plan_of, real_file, ring

ROOM = replace(plan_of(ring(RECTANGLE)), heights=Heights())
AS_DRAWN = Frame()


def added(file, plan=ROOM, frame=AS_DRAWN):
    anchors = read_anchor_list(file)
    return with_anchor_list(plan, anchors, frame, likely_unit(anchors, plan, frame))


def listed(plan):
    return [(node.name, *node.position, node.height_m) for node in plan.anchors]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "name,x,y,z\n0x674c,1.5,2,2.5\n007,9,5,2\n"),
        ("a.csv", "'0x674c',1.5,2,2.5\n'007',9,5,2\n"),
        ("a.csv", "Hall 2\n0x674c;1,5;2;2,5\n007;9;5;2\n"),
        ("a.csv", "Y [mm];X [mm];Höhe [cm];Anker\n2000;1500;250;0x674c\n5000;9000;200;007\n"),
        ("a.csv", "id,pos_x,pos_y,pos_z\n0x674c,1500,2000,2500\n007,9000,5000,2000\n"),
        ("a.csv", "id,x,y,z\n0x674c,150 cm,2 m,2500 mm\n007,9 m,5 m,2 m\n"),
        ("a.csv", "id,x,y,z,unit\n0x674c,150,200,250,cm\n007,9,5,2,m\n"),
        ("a.csv", ",Gerät,x_m,y_m,z_m\n0,0x674c,1.5,2,2.5\n1,007,9,5,2\n"),
        ("a.csv", "id,isAnchor,x,y,z\n0x674c,1,1.5,2,2.5\n0x1,0,3,3,1\n007,1,9,5,2\n"),
        ("a.yaml", "0x674c: {x: 1.5, y: 2, z: 2.5}\n007:\n  X: 9\n  Y: 5\n  Z: 2\n"),
    ],
)
def test_lists_as_people_keep_them(tmp_path, name, text):
    plan, _ = added(written(tmp_path, name, text))
    assert listed(plan) == [("0x674c", 1.5, 2, 2.5), ("007", 9, 5, 2)]


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("1.5,2\n9,5\n", ("A1", 1.5, 2, None)),
        ("1.5,2,2.5\n9,5,2\n", ("A1", 1.5, 2, 2.5)),
        ("1,1.5,2\n2,9,5\n", ("1", 1.5, 2, None)),
        ("0,0,2500\n9000,5000,2500\n", ("A1", 0, 0, 2.5)),
    ],
)
def test_lists_of_numbers_alone(tmp_path, text, first):
    assert listed(added(written(tmp_path, "a.csv", text))[0])[0] == first


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,x,y\nA,1,2\nA,3,4", 'row 3: the name "A" is also in row 2'),
        ("name,x,y\nA,1,north", 'row 2: "y" must be a number'),
        ("name,x,y\nA,1", 'row 2: "y" has no value'),
        ("name,lat,lon\nA,45,5", 'no columns "x" and "y"'),
        ("name,x [px],y [px]\nA,1,2", 'lengths in "px"'),
        ("just words", "lists no anchors"),
        ("x,y\n" + "1,2\n" * 1001, "limit of 1,000"),
    ],
)
def test_a_bad_list_names_its_fault(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        added(written(tmp_path, "a.csv", text))


def test_an_anchor_of_the_same_name_moves_and_keeps_its_settings(tmp_path):
    plan = replace(ROOM, anchors=(Node("A", (1, 1), 2.0, gain_dbi=3), Node("B", (2, 2))))
    plan, _ = added(written(tmp_path, "a.csv", "name,x,y\nA,5,5"), plan)
    assert plan.anchors == (Node("A", (5, 5), 2.0, gain_dbi=3), Node("B", (2, 2)))


def test_odd_heights_and_places_are_reported(tmp_path):
    text = "name,x,y,z\nA,1,1,6\nB,2,2,-1\nC,14,2,2"
    plan, warnings = added(written(tmp_path, "a.csv", text))
    assert plan.heights.ceiling_m == 6.1
    assert [warning.split()[0] for warning in warnings] == ["Heights", "Anchors", "The"]


@pytest.mark.parametrize(("name", "unit"), [("a.csv", "m"), ("a.xlsx", "mm"), ("a.yaml", "m")])
def test_a_written_list_reads_back(tmp_path, name, unit):
    plan = replace(ROOM, anchors=(Node("0x674c", (1.5, 2), 2.2), Node("7", (9, 5), 2.0)))
    frame = Frame((500_000, 5_000_000), 90)
    write_anchor_list(plan, tmp_path / name, frame, unit)
    assert added(tmp_path / name, frame=frame)[0] == plan


def test_bitcraze_ids_are_numbers(tmp_path):
    nodes = (Node("Door", (1, 2)), Node("0", (3, 4)), Node("Off", (5, 5), enabled=False))
    write_anchor_list(replace(ROOM, anchors=nodes), tmp_path / "a.yaml", AS_DRAWN)
    assert yaml.safe_load((tmp_path / "a.yaml").read_text()) == {
        1: {"x": 1, "y": 2, "z": 2.5},
        0: {"x": 3, "y": 4, "z": 2.5},
    }


@pytest.mark.parametrize(
    ("name", "count", "second"),
    [
        ("bitcraze_anchors.yaml", 8, ("1", 0, 4.32, 2.38)),
        ("jku_pandas_index.csv", 8, ("22", 0.01, 2.45, None)),
        ("pozyx_header.csv", 7, ("0x6757", 0, 1.52, 1.2)),
        ("pozyx_noheader.csv", 5, ("0x0005", -1, 12, None)),
    ],
)
def test_real_lists(name, count, second):
    anchors = listed(added(real_file(f"anchors/{name}"))[0])
    assert (len(anchors), anchors[1]) == (count, approx(second))


@pytest.mark.parametrize(
    ("content", "first"),
    [
        ("0,0,2\n5,0,2\n3,4,2", ("A1", 0, 0, 2)),
        ("3,1,2\n1,8,3\n2,5,4", ("3", 1, 2, None)),
        ("101,1.5,2\n205,8,3\n330,5,4", ("101", 1.5, 2, None)),
        ("6e21,1000,2000\n6743,8000,3000\n6a11,8000,4000", ("6e21", 1, 2, None)),
        ("Anchor label,Room,Xmm,Ymm\nA,Hall,1000,2000", ("A", 1, 2, None)),
        ("name,x [mm],y [mm],z\nA,1000,2000,2.5", ("A", 1, 2, None)),
        ("编号,X坐标,Y坐标,高度\nA,1,2,2.5", ("A", 1, 2, 2.5)),
        ("name,x,y\n东门,1,2\n西门,8,3".encode("gbk"), ("东门", 1, 2, None)),
        ("name,x,y\n앵커1,1,2\n입구,8,3".encode("cp949"), ("앵커1", 1, 2, None)),
    ],
)
def test_lists_that_could_be_misread(tmp_path, content, first):
    assert listed(added(written(tmp_path, "a.csv", content))[0])[0] == first


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.csv", "name,x,y,unit\nA,1,2,yd", 'row 2: the unit "yd"'),
        ("a.yaml", "0: {x: 1, y: 2}\n0: {x: 3, y: 2}", 'gives "0" twice'),
    ],
)
def test_nothing_in_a_list_is_dropped_silently(tmp_path, name, text, cause):
    with pytest.raises(InputError, match=cause):
        read_anchor_list(written(tmp_path, name, text))
