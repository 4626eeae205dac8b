from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from anchorplan.expected.aisles import aisle_of
from anchorplan.gui.features.settings.materials import MaterialsDialog
from anchorplan.gui.state.racks import racks_of
from anchorplan.plan import file
from anchorplan.plan.presets import new_plan
from anchorplan.plan.settings import Grid


@pytest.fixture
def window(make_window):
    return make_window(replace(new_plan(), grid=Grid(0.5)))


@pytest.fixture
def racks(window, user):
    """A hall of 30 × 20 m with one rack, drawn with the keyboard."""
    user.type("r0\t0\n30x20\n")
    user.key(Qt.Key_Home)
    user.type("k5\t2\n20x1\n")
    return lambda: racks_of(window.document.plan)


def box_of(rack):
    return [*np.min(rack.outline, axis=0), *np.max(rack.outline, axis=0)]


def test_a_rack_is_drawn_as_a_rectangle_or_an_outline(window, user, racks):
    user.choose(window.canvas.tool.shape, "Outline")
    user.enter(window.canvas.tool.height, "2.4")
    for corner in ((5, 3), (25, 3), (25, 4), (6, 4), (6, 9), (5, 9), (5, 3)):
        user.click(corner)
    first, second = racks()
    assert (box_of(first), box_of(second)) == ([5, 2, 25, 3], [5, 3, 25, 9])
    assert [(len(r.walls), r.walls[0].height_m) for r in racks()] == [(4, 2), (6, 2.4)]
    assert np.isnan(window.live.map.peb_at((15, 2.5)))


def test_a_rack_is_selected_moved_turned_copied_and_deleted_as_one(window, user, racks):
    user.type("v")
    user.key(Qt.Key_Escape)
    user.drag((25, 3), (26, 10))
    assert box_of(racks()[0]) == pytest.approx([6, 9, 26, 10], abs=0.21)
    user.key(Qt.Key_Escape)
    user.drag((3, 12), (15, 7))
    assert not window.document.selection
    user.click((15, 9.5))
    user.key(Qt.Key_T, Qt.ControlModifier)
    user.key(Qt.Key_D, Qt.ControlModifier)
    assert [np.ptp(rack.outline, axis=0).round(6).tolist() for rack in racks()] == [[1, 20]] * 2
    user.key(Qt.Key_Delete)
    assert (len(racks()), len(window.document.plan.walls)) == (1, 8)


def test_a_rack_is_listed_and_sized_as_one(window, user, racks):
    panel = window.docks.show("Properties")
    assert panel.summary.text() == "1 rack"
    assert not panel.fields["Type"].isVisible()
    for label, text in (("Rack length", "12"), ("Rack depth", "120 cm"), ("Rack height", "2.5")):
        user.enter(panel.fields[label], text)
    assert box_of(racks()[0]) == [5, 2, 17, 3.2]
    table = window.docks.show("Objects").table
    (row,) = table.selectionModel().selectedRows()
    cells = [row.siblingAtColumn(column).data() for column in range(3)]
    assert (table.model().rowCount(), cells) == (5, ["Rack 1", "rack", "12 m × 1.2 m × 2.5 m"])


def test_a_rack_keeps_its_name_in_the_file_and_shares_it_with_no_copy(window, user, racks):
    panel = window.docks.show("Properties")
    user.enter(panel.fields["Rack name"], "Rack 2")
    assert panel.summary.text() == "1 rack"
    user.menu("Edit/Duplicate")
    user.menu("Edit/Duplicate")
    reopened = file.from_text(file.to_text(window.document.settled))
    assert [rack.name for rack in racks_of(reopened)] == ["Rack 2", "Rack 1", "Rack 3"]
    user.enter(panel.fields["Rack name"], "Rack 1")
    assert user.messages() == ['The name "Rack 1" is already in use.']


def test_rows_show_while_they_are_typed_and_come_with_aisles(window, user, racks):
    def fill(dialog):
        assert len(racks()) == 4
        user.enter(dialog.fields["Rows"], "3", confirm=False)
        user.press(dialog.fields["Pairs"])
        assert [box_of(rack)[1] for rack in racks()] == [2, 6, 7]
        assert len(racks_of(window.document.settled)) == 1
        QTest.keyClick(dialog.fields["Rows"], Qt.Key_Return)

    user.on_dialog(lambda dialog: dialog.reject())
    user.menu("Edit/Repeat racks in rows…")
    assert len(racks()) == 1
    user.on_dialog(fill)
    user.press(window.canvas.tool.rows)
    (aisle,) = window.document.settled.zones
    assert (aisle.name, aisle.kind, box_of(aisle)) == ("Aisle 1", "aisle", [5, 3, 25, 6])
    assert abs(aisle_of(aisle).along_x) == 1
    user.key(Qt.Key_Z, Qt.ControlModifier)
    assert (len(racks()), window.document.plan.zones) == (1, ())


def test_a_rack_against_a_wall_keeps_its_shape_when_the_wall_moves(window, user, racks):
    user.type("0\t19\n10x1\nv")
    user.drag((0, 10), (-2, 10))
    assert min(wall.start[0] for wall in window.document.plan.walls) < -1
    assert box_of(racks()[1]) == [0, 19, 10, 20]


def test_racking_stays_racking_with_another_model(window, user):
    user.menu("Edit/Materials…")
    dialog = window.findChild(MaterialsDialog)
    dialog.list.setCurrentRow(list(window.document.plan.materials).index("rack"))
    user.choose(dialog.form.fields["Model"], "Slab: loss by angle")
    rack = window.document.plan.materials["rack"]
    assert (rack.racking, rack.permittivity) == (True, 4)
    dialog.close()
