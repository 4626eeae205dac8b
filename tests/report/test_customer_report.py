import contextlib
import math
from dataclasses import replace

import openpyxl
import pypdfium2
import pytest
from hypothesis import given
from hypothesis import strategies as st

from anchorplan.errors import Cancelled
from anchorplan.jobs import Job
from anchorplan.plan.drawing import Drawing, Frame, turned
from anchorplan.plan.items import Node, Zone
from anchorplan.plan.settings import Heights, Requirement
from anchorplan.report.customer.document import write_report
from anchorplan.report.customer.mounting import mounts_of, parts_of
from anchorplan.report.customer.options import PAPERS_MM, ReportOptions
from anchorplan.report.customer.pages import Pages
from anchorplan.report.layer_image import error_text
from anchorplan.report.lettering import missing_font_notes
from anchorplan.report.sheet import drawing
from anchorplan.solver.engine import solve
from report_samples import NAMES, named_room, pdf_pages, room
from samples import L_SHAPE, RECTANGLE, plan_of, ring

CHAPTERS = (
    "Results by zone",
    "Distribution of the error",
    "Weak spots",
    "If an anchor is lost",
    "Assumptions and limits",
    "Mounting sheet",
    "Parts",
)


def write(plan, path, **options):
    return write_report(plan, path, ReportOptions(**options), Job())


def tapes(plan):
    return [(tape.target, round(tape.length_m, 6)) for tape in mounts_of(plan)[0].tapes]


def test_the_report_holds_the_verdict_the_figures_and_every_chapter(tmp_path):
    bay = Zone("Bay", ((0, 0), (4, 0), (4, 6), (0, 6)), requirement=Requirement(0.001))
    plan = room(name="Depot", customer="Acme", requirement=Requirement(), zones=(bay,))
    write(replace(plan, heights=Heights(anchor_m=2.35)), tmp_path / "r.pdf", paper="letter")
    pages = pdf_pages(tmp_path / "r.pdf")
    median = solve(replace(plan, heights=Heights(anchor_m=2.35))).distribution.percentile(50)
    for expected in ("Depot", "Acme", "Fail: 1 of 2", "Bay: met on 0 %", error_text(median)):
        assert expected in pages[0]
    text = " ".join(pages)
    assert sorted(CHAPTERS, key=text.index) == list(CHAPTERS)
    assert "A3 5.00 5.00 2.35 m 1.00 m W3 (above) 5.00 m W2 (right)" in text
    assert f"Page {len(pages)} of {len(pages)}" in pages[-1]
    with contextlib.closing(pypdfium2.PdfDocument(tmp_path / "r.pdf")) as pdf:
        assert pdf[0].get_size() == pytest.approx((612, 792))


def test_names_come_out_as_typed_in_the_report_and_the_spreadsheet(tmp_path):
    plan = named_room(NAMES)
    write(plan, tmp_path / "r.pdf")
    write(plan, tmp_path / "r.xlsx")
    text = " ".join(pdf_pages(tmp_path / "r.pdf"))
    assert "The plan states no requirement." in text
    assert [name for name in NAMES if name not in text and not missing_font_notes([name])] == []
    cells = [row[0] for row in openpyxl.load_workbook(tmp_path / "r.xlsx").active.iter_rows(2)]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in NAMES]


def test_a_stopped_report_leaves_the_earlier_file(tmp_path):
    (tmp_path / "r.pdf").write_text("earlier")
    job = Job(lambda fraction, stage: stage == "Writing the pages" and job.cancel())
    with pytest.raises(Cancelled):
        write_report(room(anchors=()), tmp_path / "r.pdf", ReportOptions(), job)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_a_long_table_flows_over_pages_under_its_header_and_loses_nothing():
    rows = [(f"row{n}", "x") for n in range(120)] + [
        ("tall", "\n".join(f"l{n}" for n in range(99)))
    ]
    with drawing():
        pages = Pages(PAPERS_MM["a4"])
        pages.table(("Name", "Value"), rows)
    assert len(pages.sheets) > 3
    assert all(sheet.texts[:2] == ["Name", "Value"] for sheet in pages.sheets)
    written = [text for sheet in pages.sheets for text in sheet.texts[2:]]
    assert written == [line for row in rows for cell in row for line in cell.split("\n")]
    for sheet in pages.sheets:
        assert max(t.get_position()[1] for t in sheet.figure.axes[0].texts) < sheet.box.bottom - 40


def test_in_a_corridor_the_second_tape_runs_along_it():
    corridor = plan_of(ring([(0, 0), (30, 0), (30, 2), (0, 2)]), [(12, 0.5)])
    assert tapes(corridor) == [("W1 (below)", 0.5), ("W4 (left)", 12)]


def test_a_tape_meets_its_wall_at_a_right_angle():
    assert tapes(plan_of(ring(L_SHAPE), [(4.5, 3)])) == [("W1 (below)", 3), ("W6 (left)", 4.5)]


def test_a_tape_does_not_pass_through_a_wall():
    slanted_screen = ((1, 2.5), (2, 2.7))
    plan = plan_of([*ring(RECTANGLE), slanted_screen], [(3, 2.6)])
    assert tapes(plan) == [("W1 (below)", 2.6), ("W2 (right)", 7)]


def test_an_anchor_on_a_wall_is_measured_along_it():
    assert tapes(plan_of(ring(RECTANGLE), [(3, 0)])) == [("W1", 0), ("W4 (left)", 3)]


def test_a_lone_wall_gives_one_tape_and_no_wall_none():
    assert tapes(plan_of([((0, 0), (1, 0))], [(4, 4)])) == [("end of W1 (lower left)", 5)]
    assert tapes(plan_of([], [(4, 4)])) == []


@given(st.floats(0.1, 9.9), st.floats(0.1, 5.9), st.floats(0, 360))
def test_turning_and_moving_a_room_leaves_its_tapes(x, y, angle_deg):
    *corners, anchor = map(tuple, turned([*RECTANGLE, (x, y)], angle_deg) + 5e6)
    lengths_m = [tape.length_m for tape in mounts_of(plan_of(ring(corners), [anchor]))[0].tapes]
    assert lengths_m == pytest.approx(sorted([min(x, 10 - x), min(y, 6 - y)]), abs=1e-6)


def test_coordinates_are_the_customers_in_the_chosen_unit(tmp_path):
    plan = room(drawing=Drawing(Frame(origin=(100, 200), rotation_deg=90)))
    write(plan, tmp_path / "r.csv", unit="ft")
    header, first = (
        line.split(",") for line in (tmp_path / "r.csv").read_text("utf-8-sig").splitlines()[:2]
    )
    assert header[:4] == ["anchor", "x_ft", "y_ft", "height_ft"]
    assert math.dist(map(float, first[1:3]), (101 / 0.3048, 199 / 0.3048)) < 0.001


def test_parts_count_only_what_is_switched_on():
    anchors = (Node("A", (0.15, 3)), Node("B", (5, 3)), Node("C", (6, 3), enabled=False))
    plan = room(anchors=anchors)
    assert list(parts_of(plan, mounts_of(plan)).values()) == [2, 1, 1]
