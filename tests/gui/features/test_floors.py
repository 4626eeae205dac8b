"""Several floors in the window."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox

from anchorplan.gui.widgets.rows_view import RowsView
from anchorplan.plan.building.floors import floors_of, on_floor, storeys_of
from anchorplan.plan.edits.reframing import floor_reframed
from anchorplan.plan.file import load
from building_samples import storey, three_floors


def chooser_of(window):
    return next(c for c in window.findChildren(QComboBox) if c.accessibleName() == "Floor on show")


def names(window):
    return [each.name for each in storeys_of(window.document.settled)]


def test_floors_are_added_copied_moved_and_deleted(make_window, user_of, tmp_path):
    user = user_of(window := make_window(storey("Level 0", 0.0)))
    assert not chooser_of(window).isVisible()
    user.menu("Edit/Floors/Copy this floor")
    panel = window.docks.panel("Floors")
    assert chooser_of(window).isVisible()
    assert [a.name for a in window.document.plan.anchors] == ["A5", "A6", "A7", "A8"]
    user.press(panel.fields["Add"])
    assert names(window) == ["Level 0", "Level 1", "Level 2"]
    assert not window.document.plan.walls
    user.enter(panel.fields["Name"], "Plant")
    user.press(panel.fields["Move down"])
    assert names(window) == ["Level 0", "Plant", "Level 1"]
    user.enter(panel.fields["Elevation"], "0.1")
    assert "at least 0.5 m apart" in user.messages()[0]
    user.choose(panel.fields["Slab"], "wood")
    user.choose_file(path := tmp_path / "house.plan.json")
    user.menu("File/Save")
    assert on_floor(load(path), "Plant") == window.document.plan
    user.press(panel.fields["Delete"])
    assert names(window) == ["Level 0", "Level 1"]


def test_showing_a_floor_is_no_edit_and_undo_goes_to_the_change(make_window, user_of):
    user = user_of(window := make_window(three_floors()))
    document = window.document
    user.key(Qt.Key_PageUp)
    assert window.live.final_map.plan.storey.name == "First"
    assert (document.modified, document.undo_label) == (False, "")
    user.drag((0.5, 0.5), (2.0, 2.0))
    user.choose(chooser_of(window), "Cellar")
    user.drag((0.5, 0.5), (3.0, 3.0))
    user.key(Qt.Key_PageUp)
    seen = []
    for travel in (document.undo, document.undo, document.redo, document.redo):
        travel()
        seen.append((chooser_of(window).currentText(), document.modified))
    assert seen == [("Cellar", True), ("First", False), ("First", True), ("Cellar", True)]


def test_two_pairs_of_corners_align_a_floor(make_window, user_of):
    plan = on_floor(three_floors(), "First")
    askew = floor_reframed(plan, origin=(1.0, -1.0), rotation_deg=5)
    user = user_of(window := make_window(askew))
    window.canvas.fit((-5, -5, 22, 16))
    user.menu("Edit/Floors/Align this floor")
    for point in (askew.walls[0].start, (0, 0), askew.walls[1].end, (16, 10)):
        user.click(point)
    aligned = window.document.plan
    assert aligned.anchors[1].position == pytest.approx(plan.anchors[1].position, abs=1e-6)
    assert aligned.other_floors == plan.other_floors


def test_the_building_is_checked_until_the_next_edit(make_window, user_of):
    user = user_of(window := make_window(on_floor(three_floors(), "First")))
    user.menu("Analyse/Floors")
    panel = window.docks.panel("Floors")
    assert "wrong floor: the anchors of Ground" in panel.doubt.text()
    user.press(panel.fields["Check all floors"])
    user.key(Qt.Key_PageDown)
    assert panel.verdict.isVisible()
    assert all(line.cells[3] in ("Pass", "Fail") for line in panel.floors.lines)
    user.press(panel.fields["Tags are located here"])
    assert not panel.verdict.isVisible()
    assert [floor.storey.judged for floor in floors_of(window.document.plan)] == [1, 0, 1]


def test_the_inspector_lists_a_path_from_another_floor(make_window, user_of):
    user = user_of(window := make_window(on_floor(three_floors(), "First")))
    user.menu("Analyse/Inspector")
    user.click((12.0, 8.0))
    below = {anchor.name for anchor in on_floor(three_floors(), "Ground").anchors}
    (table,) = (
        t for t in window.docks.panel("Inspector").findChildren(RowsView) if len(t.lines) > 4
    )
    row = next(n for n, line in enumerate(table.lines) if line.cells[0] in below)
    QTest.mouseClick(
        table.viewport(), Qt.LeftButton, pos=table.visualRect(table.model().index(row, 1)).center()
    )
    window.canvas.repaint()
    assert table.selected_rows() == [row]
    assert not user.messages()
