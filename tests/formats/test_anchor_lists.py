from dataclasses import replace

import pytest
import yaml
from pytest import approx

from anchorplan.errors import InputError
from anchorplan.formats.anchor_export import write_anchor_list
from anchorplan.formats.anchor_lists import (
    account_of,
    likely_unit,
    read_anchor_list,
    with_anchor_list,
)
from anchorplan.formats.tables import Corrections, TableError, corrected
from anchorplan.plan.drawing import Frame
from anchorplan.plan.items import Node
from anchorplan.plan.settings import Heights
from drawing_samples import workbook, written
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
        ("name,lat,lon\nA,45,5", 'no column "x" and "y"'),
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
    text = "name,x,y,z\nA,1,1,6\nB,2,2,1\nC,14,2,2"
    plan, warnings = added(written(tmp_path, "a.csv", text))
    assert plan.heights.ceiling_m == 6.1
    assert [warning.split()[0] for warning in warnings] == ["Anchors", "The"]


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
        ("name,x [mm],y [mm],z\nA,1000,2000,2.5", ("A", 1, 2, 2.5)),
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


TWO = [("A", 1.5, 2, 2.5), ("B", 9, 5, 2)]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("name;x [mm];y [mm];z\nA;1.500;2.000;2.500\nB;9.000;5.000;2.000", "thousands"),
        ('name,x (mm),y (mm),z (m)\nA,"1,500","2,000",2.500\nB,"9,000","5,000",2.000', "thousands"),
        ("name;x [mm];y [mm];z\nA;1500.000;2000.000;2500.0\nB;9000.000;5000.000;2000.0", ""),
        ("name,x,y,height [cm]\nA,1.5,2,250\nB,9,5,200", ""),
        ("name,x [m],y [m],z\nA,1.5,2,250\nB,9,5,200", "read in cm"),
        ("name,x,y,Ceiling height,Mounting ht. (m AFF)\nA,1.5,2,6,2.5\nB,9,5,6,2", ""),
        ("Name;X;Y;Montagehöhe über OKFF\nA;1,5;2;2,5\nB;9;5;2", ""),
        (",Position (cm),,\nname,X,Y,Z\nA,150,200,250\nB,900,500,200", ""),
        ("name,x,y,z,note\n-,cm,cm,m,free text\nA,150,200,2.5,\nB,900,500,2,", ""),
        ("name,Position,,\n,X,Y,Z\nA,1.5,2,2.5\nB,9,5,2", ""),
        ("x, y in m; heights in cm\nname\tx\ty\tz\nA\t1.5\t2\t250\nB\t9\t5\t200", ""),
        ('name,x,y,z,note\nA,1.5,2,2.5,"\nB,9,5,2,"', "quotation"),
        ('name,note,x,y,z\nA,"big one,1.5,2,2.5\nB,,9,5,2\n', "quotation"),
        ('name,x,y,z,note\nA,1.5,2,2.5,"two,\nlines"\nB,9,5,2,', ""),
        ("name,x,y,z,Gerät\nA,1.5,2,2.5,Anker\nT,1,1,1,UWB-Tag\nB,9,5,2,Anker", '"T"'),
        ("name,x,y,z,Node type\nA,1.5,2,2.5,fixed\nG,1,1,1,Gateway\nB,9,5,2,fixed", '"G"'),
        ("name,x,y,z,IP\nA,1.500,2.000,2.500,192.168.100.101\nB,9.000,5.000,2.000,", ""),
        ("name,x,y,z\nNorth\nA,1.5,2,2.5\nC,,,\nB,9,5,2\nDate:,2024-05-01", '"C"'),
        ("name,x,y,z,Floor\nA,7,7,2,1. OG\nA,1.5,2,2.5,EG\nB,9,5,2,\nC,1,1,2,UG", '"1. OG", "UG"'),
        (
            "name,x (planned),y (planned),x (actual),y (actual),z\nA,1,1,1.5,2,2.5\nB,8,4,9,5,2",
            "planned",
        ),
        ("name,x,y,z\nA,1 m 50,2,2.5\nB,9,5,2" + "\n,,," * 60_000, ""),
    ],
    ids=lambda text: text[:30],
)
def test_nothing_is_misread_and_each_guess_is_told(tmp_path, text, said):
    plan, warnings = added(written(tmp_path, "a.csv", text))
    assert listed(plan) == TWO
    assert said in " ".join(warnings) and bool(said) == bool(warnings)


def test_feet_and_inches(tmp_path):
    plan, _ = added(
        written(tmp_path, "a.csv", "name,x,y,z\nA,12'6\",10'-0 1/2\",8 ft 2 in\nB,3',4',8'")
    )
    assert listed(plan) == [("A", 3.81, 3.0607, 2.4892), ("B", 0.9144, 1.2192, 2.4384)]


def test_decimal_commas_within_braces(tmp_path):
    text = "A: {x: 1,5, y: 2,0, z: 2,5}\nB: {x: 9, y: 5, z: 2}"
    assert listed(added(written(tmp_path, "a.yaml", text))[0]) == TWO


def test_a_column_of_numbers_that_may_be_the_heights_is_named(tmp_path):
    assert '"Lvl"' in added(written(tmp_path, "a.csv", "name,x,y,Lvl\nA,1,2,2.5"))[1][0]


@pytest.mark.parametrize(
    ("header", "cells"),
    [("enabled", "yes,no"), ("Aktiv", "x,"), ("disabled", "0,1"), ("Status", "planned,off")],
)
def test_anchors_that_the_list_switches_off(tmp_path, header, cells):
    first, second = cells.split(",")
    plan, _ = added(written(tmp_path, "a.csv", f"name,x,y,{header}\nA,1,2,{first}\nB,9,5,{second}"))
    assert [anchor.enabled for anchor in plan.anchors] == [True, False]


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ((0, -0.3, 0, -0.5), [2.5, 2.2, 2.5, 2.0]),
        ((0, 0.5, -3), [3.0, 3.5, 0.0]),
        ((412.65, 412.15), [2.5, 2.0]),
        ((2.4, -1, 2.2), [None] * 3),
        ((0, 0), [None] * 2),
    ],
)
def test_heights_keep_their_order_or_all_go(tmp_path, given, kept):
    text = "\n".join(f"{n}: {{x: {3 * n}, y: 1, z: {z}}}" for n, z in enumerate(given))
    plan, warnings = added(written(tmp_path, "a.yaml", text))
    assert [anchor.height_m for anchor in plan.anchors] == kept
    assert "heights" in warnings[0]


def test_an_anchor_without_a_height_is_exported_without_one(tmp_path):
    plan = replace(ROOM, heights=None, anchors=(Node("0", (3, 4)),))
    write_anchor_list(plan, tmp_path / "a.yaml", AS_DRAWN)
    assert yaml.safe_load((tmp_path / "a.yaml").read_text()) == {0: {"x": 3, "y": 4}}


HEADER = ["name", "x", "y", "z"]


@pytest.mark.parametrize(
    ("second_name", "second", "count"),
    [
        ("Bay 2", [["Y", "X", "Name"], [5, 9, "B"]], 2),
        ("Revision B", [HEADER, ["A", 3, 3, 2], ["B", 9, 5, 2]], 1),
        ("Tags", [HEADER, ["T", 9, 5, 1]], 1),
    ],
)
def test_other_sheets_are_read_or_named(tmp_path, second_name, second, count):
    file = workbook(tmp_path, {"Bay 1": [HEADER, TWO[0]], second_name: second})
    plan, warnings = added(file)
    assert listed(plan) == [TWO[0], ("B", 9, 5, None)][:count]
    assert second_name in warnings[0]


def test_sheets_may_be_floors(tmp_path):
    file = workbook(tmp_path, {"Level 2": [HEADER, TWO[1]], "Level 1": [HEADER, TWO[0]]})
    assert [read_anchor_list(file, floor).entries[0].name for floor in (None, "2")] == ["A", "B"]


def test_a_workbook_is_read_as_it_is_shown(tmp_path):
    def dress(sheet):
        sheet.merge_cells("D2:D3")
        sheet["A2"].number_format, sheet["A3"].number_format = "0000", '"AN-"00'
        sheet["B2"].number_format = '#,##0 "mm"'
        sheet["XFD2"].number_format = sheet["A900000"].number_format = "0.0"

    rows = [HEADER, [12, 1500, "2 m", "2.5 m"], [7, 9, 5]]
    plan, _ = added(workbook(tmp_path, {"List": rows}, dress))
    assert listed(plan) == [("0012", 1.5, 2, 2.5), ("AN-07", 9, 5, 2.5)]


def test_the_account_and_its_correction(tmp_path):
    file = written(tmp_path, "a.csv", "Gerät;u;v;Kabel\nA;150;200;20\nB;900;500;30")
    with pytest.raises(TableError) as refusal:
        read_anchor_list(file)
    assert refusal.value.account.titles == ("Gerät", "u", "v", "Kabel")
    file = corrected(file, Corrections({"x": 1, "y": 2, "z": None}, {"x": "cm"}))
    assert listed(added(file)[0]) == [("A", 1.5, 2, None), ("B", 9, 5, None)]
    assert account_of(read_anchor_list(file), "m").summary() == (
        'a.csv, 2 rows: name from "Gerät", x from "u" in cm, y from "v" in cm. '
        'Kept as text: "Kabel".'
    )
