"""Logs as kits and people write them."""

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acceptance_samples import hall
from anchorplan.errors import InputError
from anchorplan.formats.logs import read_log, with_log_file
from anchorplan.formats.logs.points import read_points, write_points
from anchorplan.formats.tables import Corrections, TableError, corrected
from anchorplan.plan import edits
from anchorplan.plan.acceptance import TestPoint
from anchorplan.plan.drawing import Axes
from anchorplan.plan.edits.acceptance_edits import anchors_of_devices, with_points
from samples import real_file

ROWS = [
    (spot, epoch, anchor, round(1.125 + n + 0.011 * epoch + len(spot), 3))
    for spot in ("P1", "Tür 2")
    for epoch in range(3)
    for n, anchor in enumerate(("A1", "A2", "A3"))
]


def read(tmp_path, text, name="log.csv", encoding="utf-8", **corrections):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return read_log(corrected(tmp_path / name, Corrections(**corrections)), hall())


def epochs_of(log):
    spot, _, epoch, device, range_m = log.readings
    return sorted(
        (
            log.spots[own],
            sorted(
                (log.devices[d], round(float(m), 4))
                for d, m in zip(device[epoch == n], range_m[epoch == n], strict=True)
            ),
        )
        for n, own in enumerate(spot)
    )


def lines(header, form, rows=ROWS):
    return header + "".join(form(*row) + "\n" for row in rows)


PLAIN = lines("spot,epoch,anchor,range_m\n", "{},{},{},{}".format)
WIDE = [(*ROWS[n][:2], *(row[3] for row in ROWS[n : n + 3])) for n in range(0, len(ROWS), 3)]
LAYOUTS = {
    "semicolons": PLAIN.replace(",", ";").replace(".", ","),
    "tabs": PLAIN.replace(",", "\t").replace(".", ",").replace("\n", "\r\n"),
    "titled": "Hall 3, Tuesday\n\n" + PLAIN + "# the end\n",
    "joined files": PLAIN.replace("Tür 2,0,A1", "spot,epoch,anchor,range_m\nTür 2,0,A1"),
    "no header": PLAIN.partition("\n")[2],
    "quoted": lines('"SPOT","Epoch","Anchor","Range (m)"\n', '"{}","{}","{}","{}"'.format),
    "millimetres": lines(
        "Distance [mm];Anchor ID;Point\n", lambda s, _, a, m: f"{m * 1000:.0f};{a};{s}"
    ),
    "grouped": lines("spot;epoch;anchor;range\n;;;mm\n", "{};{};{};{}".format),
    "link by link": lines(
        "spot,anchor,range\n", "{0},{2},{3}".format, sorted(ROWS, key=lambda r: r[2])
    ),
    "sorted": lines(
        "spot,epoch,anchor,range_m\n", "{},{},{},{}".format, sorted(ROWS, key=lambda r: r[3])
    ),
    "counter restarts": lines("spot,seq,anchor,range\n", lambda s, e, a, m: f"{s},{e % 2},{a},{m}"),
    "wide": lines("spot,epoch,A1,dist_A2,A3 range (m)\n", "{},{},{},{},{}".format, WIDE),
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_reads_as_the_plain_one(tmp_path, layout, encoding):
    plain, log = read(tmp_path, PLAIN), read(tmp_path, LAYOUTS[layout], encoding=encoding)
    assert (plain.epochs, plain.ranges, plain.spots) == (6, 18, ("P1", "Tür 2"))
    assert (epochs_of(log), log.broken) == (epochs_of(plain), ())


def test_a_workbook_may_have_a_sheet_for_each_spot(tmp_path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for spot in ("P1", "Tür 2"):
        sheet = book.create_sheet(spot)
        for row in [("Epoch", "Anchor", "Range m"), *(row[1:] for row in ROWS if row[0] == spot)]:
            sheet.append(row)
    book.save(tmp_path / "log.xlsx")
    assert epochs_of(read_log(tmp_path / "log.xlsx")) == epochs_of(read(tmp_path, PLAIN))


def test_broken_rows_are_counted_and_failed_ranges_are_misses(tmp_path):
    bad = (
        "P1,3,A1,timeout\nP1,3,A2,0\nP1,3,A3,\nP1,4,A1,2.5x7\nP1,4\nP1,4,A2,2P1,5,A1,3\nP1,0,A1,9\n"
    )
    log = read(tmp_path, PLAIN + bad)
    assert (log.ranges, log.misses, log.broken) == (18, 3, (23, 24, 25, 26))
    assert "4 broken lines: 23, 24, 25, 26" in log.summary()


@pytest.mark.parametrize(
    ("side_m", "cells"), [(400, "250.5,300"), (16, "250.5,300"), (16, "2505,3000")]
)
def test_the_plans_size_tells_the_unit_of_positions(tmp_path, side_m, cells):
    (tmp_path / "P1.csv").write_text(f"x,y\n{cells}\n")
    log = read_log(tmp_path / "P1.csv", hall(corners=[(0, 0), (side_m, 0), (0, side_m)]))
    assert log.readings.position_m[0, 1] == pytest.approx(300 if side_m == 400 else 3)


def test_a_row_of_data_is_not_taken_for_the_header(tmp_path):
    with pytest.raises(TableError, match="no table with the columns"):
        read(tmp_path, lines("spot,epoch,anchor\n", "{},{},{}".format))


@pytest.mark.parametrize("form", ["{}", '"{}"', " {}"])
@pytest.mark.parametrize("separator", ",;\t")
def test_a_kits_lines_may_have_been_through_a_spreadsheet(tmp_path, form, separator):
    line = separator.join(map(form.format, ["POS", 0, "0A1F", 1.25, 2.5, 0.5, 85, "x09"]))
    assert read(tmp_path, f"{line}\n").readings.position_m.tolist() == [[1.25, 2.5]]


def test_unknown_columns_can_be_chosen(tmp_path):
    text = PLAIN.replace("spot,epoch,anchor,range_m", "wo,wann,wer,wieviel")
    with pytest.raises(TableError, match="no table with the columns") as refusal:
        read(tmp_path, text)
    assert refusal.value.account.titles == ("wo", "wann", "wer", "wieviel")
    log = read(tmp_path, text, columns={"spot": 0, "epoch": 1, "anchor": 2, "range": 3})
    assert epochs_of(log) == epochs_of(read(tmp_path, PLAIN))


LEC = (
    "DIST,3,AN0,0A01,0.30,0.30,2.60,2.69,AN1,0A02,15.70,0.40,2.60,4.39,AN2,0A03,1.00,4.00,2.50,3.91"
)


def test_a_tags_own_lines_and_the_places_that_they_state(tmp_path):
    fix = "POS,2.00,1.00,1.00,90"
    text = f"dwm> lec\n{LEC},{fix}\n[12:00:01.5] {LEC}\n{LEC[:40]}\n{fix}\n"
    log = read(tmp_path, text, "P7.txt")
    assert (log.spots, log.epochs, log.ranges, log.positions, log.broken) == (
        ("P7",),
        3,
        6,
        2,
        (4,),
    )
    plan = edits.change(
        hall(), [edits.Ref("anchors", "A3")], lambda a: edits.with_path(a, "device_id", "DW0A03")
    )
    plan, notes = with_log_file(plan, log)
    assert anchors_of_devices(plan) == {"0A01": "A1", "0A02": "A2", "0A03": "A3"}
    assert "The system has A3 at (1, 4), 16.06 m from" in notes[-1]


def test_positions_and_points_are_in_the_systems_axes(tmp_path):
    plan = edits.with_path(hall(), "axes", Axes((0, 11), y_down=True))
    plan = with_log_file(plan, read(tmp_path, "Spot;X [cm];Y [cm]\nP1;200;300\nP1;n/a;n/a\n"))[0]
    np.testing.assert_equal(plan.acceptance.logs[0].readings().position_m, [(2, 8), (np.nan,) * 2])
    points = [TestPoint("=P1", (2.0, 8.0), 1.5, "weak")]
    write_points(tmp_path / "points.csv", with_points(plan, points))
    assert "2.0,3.0,1.5" in (tmp_path / "points.csv").read_text()
    assert read_points(tmp_path / "points.csv", plan)[0] == points


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(st.sampled_from([PLAIN, LAYOUTS["wide"], f"{LEC}\n" * 3]), st.data())
def test_a_damaged_log_is_read_or_refused(tmp_path_factory, text, data):
    start, end = sorted(data.draw(st.integers(0, len(text))) for _ in range(2))
    damaged = text[:start] + data.draw(st.text(',;"\n\0 -.9eA{', max_size=6)) + text[end:]
    try:
        log = read(tmp_path_factory.mktemp("log"), damaged)
    except InputError as error:
        assert "log.csv" in str(error)
    else:
        assert len(log.stored().readings().spot) == log.epochs > 0


@pytest.mark.parametrize(
    ("name", "counts", "broken", "first"),
    [
        ("dwm1001_les.txt", (70, 280, 70, 0), (), 2.8),
        ("dwm1001_listener_putty.txt", (932, 0, 932, 0), (127, 424, 579, 937), 1.37),
        ("dwm1001_listener_nan.txt", (1201, 0, 338, 863), (), 14.7),
        ("dwm1001_nrng.txt", (441, 1764, 0, 0), (18,), 7.546),
        ("qorvo_pdoa_gui.txt", (558, 558, 0, 0), (), 6.56),
        ("pozyx_mqtt.txt", (24, 0, 24, 0), (), 7.689),
        ("pozyx_ranges.csv", (481, 476, 0, 5), (), 1.369),
        ("esp32_dw3000.csv", (345, 1380, 0, 0), (), 1.0463),
    ],
)
def test_real_logs(name, counts, broken, first):
    log = read_log(real_file(f"logs/{name}"))
    assert ((log.epochs, log.ranges, log.positions, log.misses), log.broken) == (counts, broken)
    assert [*log.readings.range_m, log.readings.position_m[0, 0]][0] == pytest.approx(first)
