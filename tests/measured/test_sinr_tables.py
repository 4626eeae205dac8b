import json
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from anchorplan.bound.point import probe
from anchorplan.cli.entry import main
from anchorplan.errors import InputError
from anchorplan.formats.tables import Column, read_table, write_table
from anchorplan.measured.sinr_comparison import compare
from anchorplan.measured.sinr_file import (
    UnknownName,
    read_sinr_file,
    with_sinr_table,
    write_sinr_table,
)
from anchorplan.measured.sinr_names import Names, walls_in
from anchorplan.plan.edits import Ref
from anchorplan.plan.edits.renaming import rename
from anchorplan.plan.file import load, save
from anchorplan.plan.sinr_table import SinrRow, SinrTable, path_name
from samples import RECTANGLE, TESTS, changed, plan_of, ring

EXAMPLES = TESTS.parent / "resources" / "examples"
ROOM = rename(plan_of(ring(RECTANGLE), [(1, 1), (9, 2)]), Ref("walls", "W1"), "Tür Süd")
PLAIN = "anchor,path,sinr_db\nA1,LOS,23.1\nA1,Tür Süd,-0.6\nA2,Tür Süd > W2,7.5\n"
ROWS = (
    SinrRow("A1", (), 23.1),
    SinrRow("A1", ("Tür Süd",), -0.6),
    SinrRow("A2", ("Tür Süd", "W2"), 7.5),
)


@pytest.fixture
def read(tmp_path):
    def reading(text, encoding="utf-8"):
        (tmp_path / "t.csv").write_bytes(text.encode(encoding))
        return read_sinr_file(tmp_path / "t.csv", ROOM)

    return reading


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PLAIN, "utf-8-sig"),
        (PLAIN.replace(",", "\t").replace("-", "−"), "utf-16"),
        (PLAIN.replace(",", ";").replace(".", ",").replace("\n", "\r\n\r\n"), "cp1252"),
        (PLAIN.upper().replace("SINR_DB", "SINR [dB]"), "cp850"),
        ("Survey of 3 May\n\n" + PLAIN.replace(" > ", "->").replace("LOS", "direct"), "utf-8"),
        (PLAIN.replace("A1,T", ",T") + "A2,W3,\nA1,LOS,23.1 dB\n", "utf-8"),
    ],
)
def test_tables_read_the_same_however_they_are_saved(read, text, encoding):
    assert read(text, encoding).applied_to(ROOM).sinr_table.rows == ROWS


@pytest.mark.parametrize(
    "header",
    [
        "SINR 0,5 ns [dB];SINR 2 ns [dB]",
        "0.5 ns;2 ns",
        "0,5;2",
        "Tp=0.5;Tp=2",
        "sinr_db_0.5ns;sinr_db_2ns",
        "sinr_0p5ns_db;sinr_2_ns",
        "SINR (500 ps);SINR (2 ns)",
        "SINR [dB] @ 0.5ns;SINR [dB] @ 2.0ns",
    ],
)
def test_a_wide_table_has_a_column_for_each_pulse(read, header):
    reading = read(f"Anchor;Path;{header};Model 2 ns\nA1;LOS;20;18;3\nA2;LOS;;11;3\n")
    expected = SinrRow("A1", (), 20, 0.5), SinrRow("A1", (), 18, 2), SinrRow("A2", (), 11, 2)
    assert reading.applied_to(ROOM).sinr_table.rows == expected


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("SINR [-],INR (unitless)", "100,10"),
        ("SINR [dB],Interference-to-noise ratio [dB]", "20,10"),
        ("Signal-to-interference-plus-noise ratio,Interference-to-noise ratio", "20,10"),
        ("SINR (model),SINR (measured) [dB],SINR std,INR", "7,20,1,10"),
        ("sinr_predicted,sinr_lin,INR ratio", "7,100,10"),
    ],
)
def test_the_measured_column_is_read_in_its_own_unit(read, header, cells):
    reading = read(f"anchor,path,{header}\nA1,LOS,{cells}\n")
    assert reading.applied_to(ROOM).sinr_table.rows == (SinrRow("A1", (), 20, None, 10),)


def test_a_long_table_may_give_pulse_interference_and_linear_ratios(read):
    reading = read("anchor,path,Tp [ps],SINR (linear),INR [dB]\nA1,W2,500,100,15\nA1,W2,,10,\n")
    expected = SinrRow("A1", ("W2",), 20, 0.5, 15), SinrRow("A1", ("W2",), 10)
    assert reading.applied_to(ROOM).sinr_table.rows == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN + "A22,LOS,3\n", 'row 5: the plan has no anchor "A22". Did you mean "A2"'),
        (PLAIN + "A2,W2 > Tür Sud,3\n", 'row 5: .* wall "Tür Sud". Did you mean "Tür Süd"'),
        (PLAIN + "A2,floor,3\n", "floor and ceiling take no measured value"),
        (PLAIN + "A1,los,9\n", "rows 2 and 5: two different values for A1, LOS"),
        (PLAIN + "A2,,3\n", "row 5: this SINR has no path"),
        (PLAIN + "A2,LOS,high\n", "row 5: .* must be a number"),
        (PLAIN + "A2,LOS,4000\n", "row 5: .* limit of ±300 dB"),
        ("anchor,path,sinr_db\nA1,LOS,\n", "no SINR filled in"),
        ("anchor,path,SINR\nA1,LOS,95.5\n", "hardly in dB.*linear"),
        ("anchor,path,SINR [%]\nA1,LOS,9\n", "unit .* is not known"),
        ("anchor,path,rssi\nA1,LOS,3\n", 'no column "sinr_db"'),
        ("anchor,path,SINR 1,SINR 2\nA1,LOS,3,4\n", 'no column "sinr_db"'),
        ("anchor,path,1 ns,1.0 ns\nA1,LOS,3,4\n", "two columns for a pulse of 1 ns"),
        ("anchor,path,sinr,pulse\nA1,LOS,3,0\n", "row 2: a pulse duration"),
        (PLAIN + "A1,LOS,23.1\n" * 20_000, "limit of 20,000"),
    ],
    ids=lambda text: text[-24:],
)
def test_faults_are_named_with_their_row(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text).applied_to(ROOM)


def test_unknown_names_are_matched_or_left_out(read):
    reading = read("anchor,path,sinr_db\nFirst,sight,23.1\nFirst,south,-0.6\nOld,LOS,3\n")
    matches = {
        UnknownName("anchor", "First"): "A1",
        UnknownName("wall", "sight"): "LOS",
        UnknownName("wall", "south"): "Tür Süd",
        UnknownName("anchor", "Old"): None,
    }
    assert reading.unknown_names == dict(zip(matches, ([2, 3], [2], [3], [4]), strict=True))
    assert reading.applied_to(ROOM, matches).sinr_table.rows == ROWS[:2]


@given(st.lists(st.sampled_from(["a", "A", "x > y", "N – 2", "w-1", "1.0"]), max_size=4))
def test_a_paths_name_gives_back_its_walls(walls):
    names = Names(["a", "A", "x > y", "N – 2", "w-1", "1.0"])
    assert walls_in(path_name(tuple(walls)), names) == tuple(walls)


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
def test_written_tables_read_back(tmp_path, suffix):
    plan = rename(ROOM, Ref("walls", "W3"), "=SUM(1)")
    rows = (*ROWS, SinrRow("A2", ("=SUM(1)",), 1.125, 0.5, 12.0))
    write_sinr_table(tmp_path / f"t.{suffix}", rows)
    assert read_sinr_file(tmp_path / f"t.{suffix}", plan).applied_to(plan).sinr_table.rows == rows


def test_a_template_filled_with_one_value_covers_every_path(tmp_path, capsys):
    plan, table = str(tmp_path / "p.plan.json"), str(tmp_path / "t.xlsx")
    save(ROOM, plan)
    assert main(["sinr-template", plan, "-o", table]) == 0
    assert "26 paths" in capsys.readouterr().out  # 1 + 4 + 8 for each anchor of a rectangle
    template = read_table(table, [Column("anchor"), Column("path")])
    filled = [[*row.cells[:2], 10, *row.cells[3:]] for row in template.rows]
    write_table(table, [header.text for header in template.headers], filled)
    assert main(["probe", plan, "--at", "3,4.4", "--sinr-table", table, "--json"]) == 0
    (point,) = json.loads(capsys.readouterr().out)
    assert [path["sinr_db"] for path in point["paths"]] == pytest.approx([10] * 26)
    assert point["limit"]["cause"] == "weak-signal"


def test_the_command_reports_a_bad_table(tmp_path, capsys):
    (tmp_path / "t.csv").write_text("anchor,path,sinr_db\nA1,lower wal,3\n")
    plan = str(EXAMPLES / "paper-room.plan.json")
    assert main(["probe", plan, "--at", "6,2", "--sinr-table", str(tmp_path / "t.csv")]) == 2
    assert 'row 2: the plan has no wall "lower wal". Did you mean' in capsys.readouterr().err


def test_the_model_is_taken_at_the_rows_own_pulse_and_either_wall_order():
    rows = SinrRow("A1", ("W2", "W3"), 5, 2.0), SinrRow("A1", ("W3", "W2"), 5, 2.0)
    gone = SinrRow("A1", ("W9",), 5), SinrRow("A1", ("W2", "W2"), 5)
    found = compare(replace(ROOM, sinr_table=SinrTable(rows + gone)), (4, 3))
    paths = probe(changed(ROOM, radio={"pulse_ns": 2.0}), (4, 3)).paths
    (expected,) = (p.sinr_db for p in paths if p.source == "A1" and set(p.walls) == {"W2", "W3"})
    assert [entry.modelled_db for entry in found] == [expected, expected, None, None]
    assert [entry.remark for entry in found[2:]] == ["no such wall", "not seen from here"]


def test_the_example_holds_the_shipped_table_and_all_its_paths_exist():
    plan = load(EXAMPLES / "paper-measured.plan.json")
    from_file = with_sinr_table(plan, EXAMPLES / "paper-sinr.csv")
    assert from_file.sinr_table.rows == plan.sinr_table.rows
    assert len(plan.sinr_table.rows) == 33
    assert all(entry.modelled_db is not None for entry in compare(plan))
