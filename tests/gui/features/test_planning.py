import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from anchorplan.gui.context.files import example_paths
from anchorplan.gui.widgets.rows_view import FittedRows, Heading, Line
from anchorplan.plan.edits.layout_edits import keep_layout
from anchorplan.plan.file import load
from anchorplan.plan.lengths import format_length
from anchorplan.plan.placement import Placement
from anchorplan.plan.settings import Requirement
from anchorplan.planning.bound_search import placer
from anchorplan.presentation.layer_image import error_text, peb_layer, to_rgba
from anchorplan.solver.engine import solve
from planning_samples import CORNERS, LISTED, POINTS, box, hall, places

HUDDLED = hall([(1, 1), (2, 1.2), (1.1, 2)], (0.2, 0.9), placement=LISTED)


@pytest.fixture
def opened(make_window, user_of):
    def open_on(plan, title, synchronous=True):
        window = make_window(plan, synchronous)
        user = user_of(window)
        user.menu(f"Analyse/{title}")
        return window, user, window.docks.panel(title)

    return open_on


def click_row(table, row):
    spot = table.visualRect(table.model().index(row, 0)).center()
    QTest.mouseClick(table.viewport(), Qt.LeftButton, pos=spot)


def cells(table):
    return {line.cells[0]: tuple(line.cells[1:]) for line in table.lines}


def give_name(user, name):
    def fill(dialog):
        user.enter(dialog.fields["Name"], name)

    user.on_dialog(fill)


def test_the_verdict_follows_the_requirement_and_undo(opened):
    window, user, panel = opened(hall(CORNERS), "Requirements")
    assert panel.verdict.text() == "The plan states no requirement."
    user.press(panel.fields["Has a requirement"])
    assert panel.verdict.text().startswith("Pass")
    user.enter(panel.fields["PEB under"], "8 cm")
    user.enter(panel.fields["On a share of"], "90")
    user.enter(panel.fields["Anchors in sight"], "3")
    assert window.document.plan.requirement == Requirement(0.08, 0.9, 3)
    assert panel.verdict.text().startswith("Fail")
    assert panel.receiver.text().endswith("would pass.")
    assert panel.dependence.text().startswith("Depends most on A")
    for _ in range(3):
        user.key(Qt.Key_Z, Qt.ControlModifier)
    assert panel.verdict.text().startswith("Pass")


def test_a_zone_gets_a_requirement_and_a_weight_of_its_own(opened):
    plan = hall(CORNERS, (0.3, 0.9, 4), zones=(box("Lab", 0, 0, 4, 6),))
    window, user, panel = opened(plan, "Requirements")
    click_row(panel.areas, 1)
    user.press(panel.fields["Has a requirement"])
    user.press(panel.fields["Still met with any one anchor lost"])
    user.enter(panel.fields["Weight"], "3")
    (zone,) = window.document.plan.zones
    assert (zone.requirement, zone.weight) == (Requirement(0.3, 0.9, 4, True), 3)
    assert [row[:2] for row in cells(panel.areas).values()] == [("Pass", "100 %"), ("Fail", "0 %")]


def test_weak_spots_losses_and_the_layer_lead_to_the_map(opened):
    plan = hall([(1, 1), (6, 1.2), (3, 5)], (0.5, 0.9), [((7, 0), (7, 6))])
    window, user, panel = opened(plan, "Requirements")
    click_row(panel.weak, 0)
    assert panel.marked[0].at[0] > 7
    assert "no signal arrives" in panel.cause.text()
    click_row(panel.losses, 0)
    assert [ref.name for ref in window.document.selection] == [panel.assessment.most_needed.anchor]
    user.press(panel.fields["Show pass or fail"])
    assert window.shown.layer.title == "Pass or fail"


def test_a_result_that_arrives_leaves_a_half_typed_value_alone(opened, qtbot):
    window, user, panel = opened(hall(CORNERS, (0.3, 0.9)), "Requirements", synchronous=False)
    user.enter(panel.fields["PEB under"], "12 c", confirm=False)
    qtbot.waitUntil(lambda: panel.receiver.text().startswith("A receiver"), timeout=300_000)
    QTest.keyClicks(panel.fields["PEB under"], "m\r")
    assert window.document.plan.requirement.peb_m == pytest.approx(0.12)


def test_a_plan_without_anchors_leads_to_placement(opened):
    window, user, panel = opened(hall((), (0.2, 0.9), placement=LISTED), "Requirements")
    assert "no anchors" in panel.verdict.text()
    user.press(panel.fields["Place anchors…"])
    placement = window.docks.panel("Placement")
    user.press(placement.fields["Fewest that meet the requirements"])
    assert placement.note.text().startswith("Pass")
    assert placement.plot.isVisible()
    user.enter(placement.count, "9")
    user.press(placement.fields["Accept"])
    assert placement.count.value() == len(window.document.plan.anchors) < 9


def test_a_layout_is_previewed_and_accepted_as_one_undo_step(opened):
    window, user, panel = opened(HUDDLED, "Placement")
    user.enter(panel.count, "4", confirm=False)
    user.press(panel.fields["Best layout for"])
    proposed = window.document.plan
    assert window.live.map.plan == proposed
    exact = tuple(error_text(solve(p).distribution.percentile(90)) for p in (HUDDLED, proposed))
    assert (cells(panel.figures)["Anchors"], cells(panel.figures)["90 % PEB"]) == (
        ("3", "4"),
        exact,
    )
    user.click((5, 3))
    user.key(Qt.Key_Escape)
    assert window.document.plan == proposed
    user.press(panel.fields["Accept"])
    assert window.document.settled == proposed
    user.key(Qt.Key_Z, Qt.ControlModifier)
    assert (window.document.plan, window.document.undo_label) == (HUDDLED, "")


def test_the_next_anchor_comes_with_a_map_and_can_be_discarded(opened):
    window, user, panel = opened(HUDDLED, "Placement")
    user.press(panel.fields["Suggest the next anchor"])
    assert window.document.plan.anchors[:3] == HUDDLED.anchors
    assert (
        np.max(window.shown.layer.values, where=window.shown.layer.values < 101, initial=0) == 100
    )
    user.press(panel.fields["Discard"])
    assert (window.document.plan, window.shown.layer.title) == (HUDDLED, "Position error bound")


@pytest.fixture
def proposed(opened):
    window, user, panel = opened(replace(HUDDLED, placement=Placement(points=POINTS)), "Placement")
    before, limits = window.document.plan, window.shown.layer.limits
    user.enter(panel.count, "4")
    user.press(panel.fields["Best layout for"])
    assert window.shown.layer.limits == limits
    return window, user, panel, before


def test_a_proposed_anchor_is_dragged_and_the_figures_follow(proposed):
    window, user, panel, before = proposed
    first, figures = window.document.plan.anchors[0], cells(panel.figures)["90 % PEB"]
    user.drag(first.position, (5, 3))
    plan = window.document.plan
    assert plan.walls == before.walls
    assert plan.anchors[0].position == pytest.approx((5, 3), abs=0.1)
    edited = error_text(solve(plan).distribution.percentile(90))
    assert cells(panel.figures)["90 % PEB"] == (figures[0], edited) != figures
    user.key(Qt.Key_Z, Qt.ControlModifier)
    assert cells(panel.figures)["90 % PEB"] == figures
    user.key(Qt.Key_Delete)
    assert cells(panel.figures)["Anchors"] == ("3", "3")
    user.press(panel.fields["Discard"])
    document = window.document
    assert (document.plan, document.modified, document.undo_label) == (before, False, "")


def test_whatever_would_drop_a_proposal_asks_first(proposed, tmp_path):
    window, user, panel, _ = proposed
    shown = window.document.plan
    user.choose_file(tmp_path / "hall.plan.json")
    for act in (
        lambda: user.enter(panel.fields["Spacing"], "2"),
        lambda: user.key(Qt.Key_Z, Qt.ControlModifier),
        lambda: user.key(Qt.Key_S, Qt.ControlModifier),
        lambda: user.press(panel.fields["Suggest the next anchor"]),
        lambda: window.files.open(example_paths()[0]),
        window.close,
    ):
        asked = []
        user.on_dialog(lambda box, asked=asked: (asked.append(box.text()), box.reject()))
        act()
        assert "not accepted" in asked[0]
        assert (window.document.plan, panel.fields["Accept"].isVisible()) == (shown, True)
    user.answer("Accept")
    user.key(Qt.Key_S, Qt.ControlModifier)
    assert load(tmp_path / "hall.plan.json").anchors == shown.anchors
    assert not panel.fields["Accept"].isVisible()


def test_one_scale_serves_before_and_after_until_the_next_edit(proposed):
    window, user, panel, _ = proposed
    limits = window.shown.layer.limits
    user.press(panel.fields["Accept"])
    for keys in (Qt.ControlModifier, Qt.ControlModifier | Qt.ShiftModifier):
        user.key(Qt.Key_Z, keys)
        assert window.shown.layer.limits == limits
    user.enter(panel.fields["Spacing"], "2")
    assert window.shown.layer.limits != limits


def test_stop_keeps_the_best_layout_so_far(opened, qtbot, monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(placer, "curve_through", lambda *_: released.wait(300))
    window, user, panel = opened(HUDDLED, "Placement", synchronous=False)
    user.press(panel.fields["Best layout for"])
    qtbot.waitUntil(lambda: window.document.previewing, timeout=300_000)
    user.press(panel.fields["Stop"])
    released.set()
    qtbot.waitUntil(panel.fields["Accept"].isVisible, timeout=300_000)
    assert panel.note.text().startswith("Stopped")
    user.press(panel.fields["Accept"])
    assert len(places(window.document.settled) & set(POINTS)) == 3


def test_a_search_that_cannot_start_says_why(opened):
    window, user, panel = opened(hall(placement=Placement(False, 0.15, False)), "Placement")
    user.press(panel.fields["Best layout for"])
    assert "no place where an anchor may go" in user.messages()[0]
    user.press(panel.fields["Fewest that meet the requirements"])
    assert "Set a requirement" in window.statusBar().currentMessage()
    assert not window.docks.panel("Requirements").visibleRegion().isEmpty()


def test_mounting_points_are_picked_loaded_and_cleared(opened, tmp_path):
    window, user, panel = opened(hall(), "Placement")
    user.press(panel.fields["Pick"])
    for point in ((3, 3), (6, 2), (3, 3)):
        user.click(point)
    (tmp_path / "points.csv").write_text("Name;X [m];Y [m]\nP1;1,5;2\nP2;8;4,5\n", "utf-16")
    user.choose_file(tmp_path / "points.csv")
    user.accept_table()
    user.press(panel.fields["Load…"])
    listed = np.array(window.document.plan.placement.points)
    assert listed == pytest.approx(np.array([(6, 2), (1.5, 2), (8, 4.5)]), abs=0.02)
    user.press(panel.fields["Clear"])
    assert window.document.plan.placement.points == ()


def test_a_proposal_is_kept_renamed_used_and_deleted(opened):
    window, user, panel = opened(HUDDLED, "Placement")
    user.press(panel.fields["Suggest the next anchor"])
    proposed = window.document.plan.anchors
    give_name(user, "<b>More")
    user.press(panel.fields["Keep as…"])
    layouts = window.docks.panel("Layouts")
    assert (window.document.plan.anchors, cells(layouts.list)) == (
        HUDDLED.anchors,
        {"<b>More": (4, "")},
    )
    give_name(user, "Four")
    user.press(layouts.buttons["Rename…"])
    user.press(layouts.buttons["Use"])
    assert (window.document.plan.anchors, cells(layouts.list)) == (
        proposed,
        {"Four": (4, "in use")},
    )
    user.press(layouts.buttons["Delete"])
    assert window.document.plan == replace(HUDDLED, anchors=proposed)


def test_two_layouts_are_compared_on_one_scale(opened):
    corners = hall(CORNERS).anchors
    window, user, panel = opened(keep_layout(HUDDLED, "Corners", corners), "Layouts")
    give_name(user, "Huddled")
    user.press(panel.buttons["Keep present…"])
    user.press(panel.buttons["Compare…"])
    left, right = window.canvas.views
    assert left.shown.layer.limits == right.shown.layer.limits
    assert (left.plan.anchors, right.plan.anchors) == (HUDDLED.anchors, corners)
    assert [text[:4] for text in cells(panel.figures)["Whole floor"]] == ["Fail", "Pass"]
    shared = replace(peb_layer(solve(right.plan)), limits=left.shown.layer.limits)
    np.testing.assert_array_equal(right.image.image[::-1], to_rgba(shared))
    assert right.isVisible()
    user.press(panel.buttons["Use"])
    assert window.document.plan.anchors == corners


def test_spots_are_placed_in_the_unit_of_the_rulers(opened):
    plan = hall([(1, 1), (6, 1.2), (3, 5)], (0.5, 0.9), [((7, 0), (7, 6))])
    _, user, panel = opened(plan, "Requirements")
    user.menu("View/Units/Feet and inches")
    x, y = (format_length(at, "ft", 2) for at in panel.assessment.floor.worst.at)
    assert panel.worst.text().endswith(f"at ({x}, {y}).")
    click_row(panel.weak, 0)
    assert "'" in panel.weak.lines[0].cells[2]
    assert panel.weak.lines[0].cells[2] in panel.cause.text()


def test_a_column_fits_its_widest_text_and_not_its_longest(qtbot):
    table = FittedRows("Faults", 1)
    qtbot.addWidget(table)
    lines = [Line(text, (text, "")) for text in ("illicit", "39.8 m")]
    table.show_lines([Heading(""), Heading("")], lines)
    assert table.columnWidth(0) >= table.fontMetrics().horizontalAdvance("39.8 m") + 8
