import base64
import contextlib
import csv
import io
import math
import shutil
import subprocess
from dataclasses import replace

import openpyxl
import pypdfium2
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from anchorplan.errors import Cancelled
from anchorplan.jobs import Job
from anchorplan.network.verdict import judge_network
from anchorplan.plan.drawing import Drawing, Frame, TitleBlock, turned
from anchorplan.plan.items import Node, Switch, Zone
from anchorplan.plan.settings import Heights, Requirement
from anchorplan.presentation.layer_image import error_text
from anchorplan.report.customer.document import write_report
from anchorplan.report.customer.mounting import fittings_of
from anchorplan.report.customer.options import PAPERS_MM, ReportOptions
from anchorplan.report.customer.pages import Pages
from anchorplan.report.customer.table import Table
from anchorplan.report.page.fonts import missing_font_notes
from anchorplan.report.page.sheet import drawing
from anchorplan.solver.engine import solve
from network_samples import hall, with_box, with_network
from report_samples import NAMES, named_room, pdf_pages, room
from samples import L_SHAPE, RECTANGLE, plan_of, ring

CHAPTERS = (
    "Results by area",
    "Weak spots",
    "Assumptions and limits",
    "The network",
    "Bill of materials",
    "Mounting sheet",
    "Technical appendix",
    "Results by zone",
    "Distribution of the bound",
    "If an anchor is lost",
)


def write(plan, path, **options):
    return write_report(plan, path, ReportOptions(**options), Job())


def fittings(plan):
    return fittings_of(judge_network(plan))


def tapes(plan):
    return [
        (f"{'end of ' * (not tape.square)}{tape.wall} {tape.side}".strip(), round(tape.length_m, 6))
        for tape in fittings(plan)[0].tapes
    ]


def test_the_report_holds_the_verdict_the_figures_and_every_chapter(tmp_path):
    bay = Zone("Bay", ((0, 0), (4, 0), (4, 6), (0, 6)), requirement=Requirement(0.001))
    plan = room(name="Depot", customer="Acme", requirement=Requirement(), zones=(bay,))
    write(
        replace(plan, heights=Heights(anchor_m=2.35)),
        tmp_path / "r.pdf",
        paper="letter",
        appendix=True,
    )
    pages = pdf_pages(tmp_path / "r.pdf")
    median = solve(replace(plan, heights=Heights(anchor_m=2.35))).distribution.percentile(50)
    for expected in ("Depot", "Acme", "Fail: 1 of 2", "Bay: met on 0 %", error_text(median)):
        assert expected in pages[0]
    text = " ".join(pages)
    assert sorted(CHAPTERS, key=text.index) == list(CHAPTERS)
    assert (
        "A3 · near Bay Ceiling mount, 2.35 m high A: 1.00 m from the wall to the north B:" in text
    )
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
        pages.table(Table(("Name", "Value"), rows))
    assert len(pages.sheets) > 3
    assert all(sheet.texts[:2] == ["Name", "Value"] for sheet in pages.sheets)
    written = [text for sheet in pages.sheets for text in sheet.texts[2:]]
    assert written == [line for row in rows for cell in row for line in cell.split("\n")]
    for sheet in pages.sheets:
        assert max(t.get_position()[1] for t in sheet.figure.axes[0].texts) < sheet.box.bottom - 40


def test_in_a_corridor_the_second_tape_runs_along_it():
    corridor = plan_of(ring([(0, 0), (30, 0), (30, 2), (0, 2)]), [(12, 0.5)])
    assert tapes(corridor) == [("W1 south", 0.5), ("W4 west", 12)]


@given(st.integers(1, 70), st.floats(0, 700))
@settings(max_examples=15)
def test_a_short_table_stays_whole_and_a_long_one_leaves_no_row_alone(count, used):
    with drawing():
        pages = Pages(PAPERS_MM["a4"])
        pages.take(used)
        pages.table(Table(("Name",), [("row",)] * count, note="Note"))
    counts = [sheet.texts.count("row") for sheet in pages.sheets if sheet.texts]
    assert sum(counts) == count
    assert min(counts) >= (count if count <= 12 else 3)
    assert pages.sheets[-1].texts[-2:] == ["row", "Note"]


def test_the_weak_spots_stand_on_one_page_with_their_map(tmp_path):
    write(room(requirement=Requirement(0.02)), tmp_path / "r.pdf")
    (page,) = (page for page in pdf_pages(tmp_path / "r.pdf") if "Weak spots" in page)
    assert "No. x (m) y (m) Zone Area Cause 1 " in page


def test_a_plan_without_anchors_says_so_in_place_of_empty_charts(tmp_path):
    write(room(anchors=()), tmp_path / "r.pdf", appendix=True)
    text = " ".join(pdf_pages(tmp_path / "r.pdf"))
    assert "No spot of the floor has a fix." in text
    assert "Mounting sheet" not in text


def test_an_anchor_outside_the_building_is_pointed_out(tmp_path):
    write(room(anchors=(Node("In", (1, 1)), Node("Out", (11, 3)))), tmp_path / "r.pdf")
    assert "Out Check first: it is outside the building." in pdf_pages(tmp_path / "r.pdf")[-1]


def test_page_images_are_numbered_and_older_pages_are_named_but_kept(tmp_path):
    (tmp_path / "r [1]-9.svg").write_text("earlier")
    written = write(room(anchors=()), tmp_path / "r [1].svg")
    assert [path.name for path in written.paths[:2]] == ["r [1]-1.svg", "r [1]-2.svg"]
    assert written.notes == ["Left from before, and no part of this report: r [1]-9.svg."]
    assert (tmp_path / "r [1]-9.svg").read_text() == "earlier"


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="Poppler is not installed")
def test_poppler_selects_a_name_with_joined_letters_where_it_is_printed(tmp_path):
    name = "Ne\u0301e"
    write(named_room([name]), tmp_path / "r.pdf")
    body = ["-x", "40", "-y", "40", "-W", "520", "-H", "760"]
    text = subprocess.check_output(["pdftotext", "-f", "2", *body, tmp_path / "r.pdf", "-"])
    assert name in text.decode().split()


def test_a_tape_goes_to_a_corner_only_if_that_is_much_nearer():
    assert tapes(plan_of(ring(L_SHAPE), [(4.5, 2.5)])) == [("W1 south", 2.5), ("W6 west", 4.5)]
    assert tapes(plan_of(ring(L_SHAPE), [(4.3, 3.6)]))[0] == ("end of W4 north-west", 0.5)


def test_no_tape_goes_to_an_end_that_is_hidden_behind_a_wall():
    front, partition = ((0, 4), (10, 4)), ((4, 4), (4, 6))
    plan = plan_of([*ring(RECTANGLE), front, partition], [(4.4, 3.7)])
    assert tapes(plan) == [("W5 north", 0.3), ("W4 west", 4.4)]


@pytest.mark.parametrize(("height_m", "first"), [(1.0, "W1 south"), (6.0, "W5 west")])
def test_a_tape_starts_from_a_rack_but_not_from_a_desk(height_m, first):
    plan = plan_of([*ring(RECTANGLE), ((4, 1), (4, 5))], [(4.5, 2)])
    walls = (*plan.walls[:4], replace(plan.walls[4], height_m=height_m))
    assert tapes(replace(plan, walls=walls))[0][0] == first


def test_a_tape_does_not_pass_through_a_wall():
    slanted_screen = ((1, 2.5), (2, 2.7))
    plan = plan_of([*ring(RECTANGLE), slanted_screen], [(3, 2.6)])
    assert tapes(plan) == [("W1 south", 2.6), ("W2 east", 7)]


def test_an_anchor_on_a_wall_is_measured_along_it():
    assert tapes(plan_of(ring(RECTANGLE), [(3, 0)])) == [("W1", 0), ("W4 west", 3)]


def test_a_lone_wall_gives_one_tape_and_no_wall_none():
    assert tapes(plan_of([((0, 0), (1, 0))], [(4, 4)])) == [("end of W1 south-west", 5)]
    assert tapes(plan_of([], [(4, 4)])) == []


@given(st.floats(0.1, 9.9), st.floats(0.1, 5.9), st.floats(0, 360))
def test_turning_and_moving_a_room_leaves_its_tapes(x, y, angle_deg):
    *corners, anchor = map(tuple, turned([*RECTANGLE, (x, y)], angle_deg) + 5e6)
    lengths_m = [tape.length_m for tape in fittings(plan_of(ring(corners), [anchor]))[0].tapes]
    assert lengths_m == pytest.approx(sorted([min(x, 10 - x), min(y, 6 - y)]), abs=1e-6)


def test_coordinates_are_the_customers_in_the_chosen_unit(tmp_path):
    plan = room(drawing=Drawing(Frame(origin=(100, 200), rotation_deg=90)))
    write(plan, tmp_path / "r.csv", unit="ft")
    header, first = (
        line.split(",") for line in (tmp_path / "r.csv").read_text("utf-8-sig").splitlines()[:2]
    )
    assert header[:4] == ["anchor", "x_ft", "y_ft", "height_ft"]
    assert math.dist(map(float, first[1:3]), (101 / 0.3048, 199 / 0.3048)) < 0.001


@pytest.mark.parametrize(
    ("rack_m", "fault", "mount"), [(2.2, "", "ceiling"), (2.9, "inside a wall or solid", "wall")]
)
def test_an_anchor_over_a_rack_hangs_from_the_ceiling(rack_m, fault, mount):
    plan = plan_of([*ring(RECTANGLE), *ring([(4, 2), (6, 2), (6, 4), (4, 4)])], [(4.2, 3)])
    walls = (*plan.walls[:4], *(replace(wall, height_m=rack_m) for wall in plan.walls[4:]))
    (fitting,) = fittings(replace(plan, walls=walls, heights=Heights(anchor_m=2.5)))
    assert (fitting.fault, fitting.mount) == (fault, mount)


def test_a_tape_from_a_rack_comes_with_the_way_to_that_rack():
    plan = with_box(hall(60, 40, [(31, 8), (3, 3)]), 28, 5, 30, 35, "rack", height_m=2.4)
    in_aisle, in_corner = fittings(plan)
    said = [(tape.target, tape.length_m) for tape in in_aisle.tapes + in_aisle.overall]
    assert said == [
        ("wall to the south", 8),
        ("rack to the west", 1),
        ("wall to the south", 8),
        ("wall to the east", 29),
    ]
    assert in_corner.overall == ()


def test_the_customer_gets_the_promise_and_the_fitter_a_card_for_each_anchor(tmp_path):
    logo = io.BytesIO()
    Image.new("RGB", (30, 10), "navy").save(logo, "PNG")
    plan = with_network(hall(), tags={"count": 500}, prices={"currency": "EUR", "anchor": 100})
    first = replace(plan.anchors[0], device_id="0x6A1F", extra=(("Serial", "007"),))
    plan = replace(
        plan,
        anchors=(first, *plan.anchors[1:], Node("Spare", (5, 5), enabled=False)),
        switches=(Switch("SW1", (0.0, 6.0)),),
        zones=(Zone("Dock", ((0, 0), (4, 0), (4, 4), (0, 4))),),
        title_block=TitleBlock("Planning office", "B", base64.b64encode(logo.getvalue()).decode()),
    )
    write(plan, tmp_path / "r.pdf")
    front, *rest = pdf_pages(tmp_path / "r.pdf")
    for said in ("By Planning office", "Revision B", "95 of 100 within", "Bound", "Too many tags"):
        assert said in front
    text = " ".join(rest)
    assert "If an anchor is lost" not in text
    assert "Total of the priced parts 600.00" in text
    assert text.count("As built") == 6
    card = text.partition("A1 · Dock Wall mount")[2].partition("As built")[0]
    for said in ("0.30 m from the wall to the west", "ID 0x6A1F", "SW1, port 1", "Serial: 007"):
        assert said in card
    write(plan, tmp_path / "r.csv")
    row = next(csv.DictReader((tmp_path / "r.csv").read_text("utf-8-sig").splitlines()))
    kept = [row[key] for key in ("room", "mount", "port", "device_id", "Serial")]
    assert kept == ["Dock", "wall", "1", "0x6A1F", "007"]


def test_a_cap_on_the_anchors_of_a_fix_is_part_of_the_promise(tmp_path):
    plan = room()
    write(replace(plan, radio=replace(plan.radio, max_anchors=4)), tmp_path / "r.pdf")
    assert "use only the 4 strongest anchors" in pdf_pages(tmp_path / "r.pdf")[0]
