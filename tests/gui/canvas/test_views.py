"""The map's image, its colour bar, and the second view."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest

from anchorplan.gui.features.layers.map_marks import ContourMarks
from anchorplan.gui.features.layers.side_by_side import SideBySideBar
from anchorplan.gui.state.preferences import preferences
from anchorplan.plan import presets
from anchorplan.plan.cells import Cells
from anchorplan.plan.edits.layout_edits import delete_layout, keep_layout
from anchorplan.presentation.layer_image import Layer, limits_of, peb_layer, to_rgba
from anchorplan.presentation.layers import LAYERS, difference_kind, layer_of
from anchorplan.solver.engine import solve
from samples import changed


@pytest.fixture
def bar(window, user):
    user.key(Qt.Key_B)
    return window.findChild(SideBySideBar)


def drag_handle(qtbot, view, handle, by_px):
    bar = view.colour_bar
    view.grab(), bar.grab()
    line = bar.item.region.lines[handle]
    start = bar.plot.mapFromScene(bar.item.vb.mapViewToScene(QPointF(0.5, line.value())))
    surface = bar.plot.viewport()
    QTest.mouseMove(surface, start)
    QTest.mousePress(surface, Qt.LeftButton, pos=start)
    for share in (0.5, 1):
        qtbot.wait(15)  # the scene drops moves that come faster
        QTest.mouseMove(surface, start + QPoint(0, round(by_px * share)))
    QTest.mouseRelease(surface, Qt.LeftButton, pos=start + QPoint(0, by_px))


@pytest.mark.parametrize("corner", [(0.0, 0.0), (690_000.0, 5_330_000.0)])
@pytest.mark.parametrize("shown_m", [60, 2, 0.1])
def test_each_cell_is_painted_where_it_lies(window, user, corner, shown_m):
    cells = Cells(corner, 0.05, rows=100, columns=2800)
    values = np.random.default_rng(1).uniform(1, 9, (cells.rows, cells.columns))
    layer = Layer(cells, values, "Noise", scale="linear", limits=(1, 9))
    preferences().set("map opacity", 100)
    window.shown.show(layer, "test")
    x, y = np.add(corner, (131.025, 3.025))
    if shown_m > 10:
        values[50:70, 2610:2630] = 5
        window.shown.show(layer := replace(layer, values=values), "test")
    window.canvas.fit((x - shown_m / 2, y, x + shown_m / 2, y))
    window.canvas.zoom(max(1 / shown_m, 1))
    picture = window.canvas.grab().toImage()
    for at in ((x - 0.02, y - 0.02), (x + 0.02, y + 0.02)):
        colour = picture.pixelColor(window.canvas.view.to_screen(at).toPoint())
        assert colour.getRgb() == tuple(to_rgba(layer)[cells.index_of(at)])


def test_a_handle_of_the_colour_bar_moves_its_own_end_and_locks_the_scale(window, user, qtbot):
    low, high = window.shown.layer.limits
    drag_handle(qtbot, window.canvas.views[0], 1, -50)
    assert window.shown.layer.limits[0] == pytest.approx(low)
    assert window.shown.layer.limits[1] > 1.2 * high
    assert user.action("View/Lock colour scale").isChecked()
    user.menu("View/Lock colour scale")
    assert window.shown.layer.limits == (low, high)


def test_a_dragged_scale_of_differences_keeps_zero_in_its_middle(window, qtbot):
    window.shown.choose(difference_kind(window.live.map, "Before"))
    window.document.apply(changed(window.document.plan, radio={"pulse_ns": 2.0}), "Pulse")
    reach = window.shown.layer.limits[1]
    drag_handle(qtbot, window.canvas.views[0], 1, 40)
    low, high = window.shown.layer.limits
    assert -low == pytest.approx(high)
    assert high < reach


def test_both_views_share_pan_zoom_and_edits(window, user, bar):
    left, right = window.canvas.views
    user.choose(bar.layer, LAYERS["error-x"].title)
    user.side = 1
    user.drag((3, 3), (4, 2), button=Qt.MiddleButton)
    user.key(Qt.Key_Plus)
    assert left.view.centre == pytest.approx(right.view.centre)
    assert left.view.centre[0] < 5
    assert left.view.px_per_m == pytest.approx(right.view.px_per_m)
    user.drag((1, 1), (2, 2))
    assert window.document.plan.anchors[0].position == (2, 2)
    assert left.shown.layer.values is window.live.final_map.peb
    expected = layer_of("error-x", window.live.final_map)
    np.testing.assert_array_equal(right.shown.layer.values, expected.values)


def test_the_cursor_shows_in_the_other_view(window, user, bar):
    before = window.canvas.views[1].grab().toImage()
    user.hover((3, 3))
    assert window.canvas.views[1].grab().toImage() != before


def test_a_frozen_plan_stays_and_cannot_be_edited(window, user, bar):
    before, right = window.document.plan, window.canvas.views[1]
    user.choose(bar.subject, "Freeze the plan")
    user.drag((1, 1), (2, 2))
    after, user.side = window.document.plan, 1
    user.drag((9, 1), (8, 2))
    assert (window.document.plan, right.plan) == (after, before)
    np.testing.assert_array_equal(right.shown.layer.values, solve(before).peb)
    user.choose(bar.subject, "The same plan")
    assert right.shown.layer.values is window.live.final_map.peb


def test_the_scale_is_shared_on_request_and_only_within_one_unit(window, user, bar, qtbot):
    left, right = window.shown, window.beside.shown
    user.choose(bar.subject, "Freeze the plan")
    window.document.apply(changed(window.document.plan, radio={"pulse_ns": 4.0}), "Pulse")
    own = left.layer.limits, right.layer.limits
    assert own[0] != own[1]
    user.press(bar.same_scale)
    assert left.layer.limits == right.layer.limits == (own[1][0], own[0][1])
    user.choose(bar.layer, "Number of paths")
    assert left.layer.limits == own[0]
    user.choose(bar.layer, "Position error bound")
    drag_handle(qtbot, window.canvas.views[1], 1, -50)
    assert left.layer.limits == right.layer.limits != (own[1][0], own[0][1])
    user.menu("View/Lock colour scale")
    user.key(Qt.Key_B)
    assert left.layer.limits == limits_of(peb_layer(window.live.map))
    assert not (bar.isVisible() or window.canvas.views[1].isVisible())


def test_a_layout_follows_the_plan_until_it_is_deleted(window, user, bar):
    document, right = window.document, window.canvas.views[1]
    document.apply(keep_layout(document.plan, "Two", document.plan.anchors[:2]), "Keep")
    user.choose(bar.subject, "Layout: Two")
    document.apply(changed(document.plan, radio={"pulse_ns": 2.0}), "Pulse")
    expected = solve(replace(document.plan, anchors=document.plan.anchors[:2]))
    np.testing.assert_array_equal(right.shown.layer.values, expected.peb)
    document.apply(delete_layout(document.plan, 0), "Delete")
    assert not right.isVisible()
    assert "“Two”" in window.statusBar().currentMessage()


def test_each_view_has_the_contours_of_its_own_layer(window, user, bar):
    user.choose(bar.layer, "Dilution of precision (HDOP)")
    user.menu("View/Show/Contour lines")
    left, right = ([c.label for c in marks.contours] for marks in window.findChildren(ContourMarks))
    assert all(label.endswith("m") for label in left)
    assert right
    assert not any(label.endswith("m") for label in right)


def test_it_opens_with_the_bound_beside_the_expected_error_and_closes_quietly(window, user):
    window.document.load(replace(presets.new_plan(), anchors=window.document.plan.anchors))
    user.key(Qt.Key_B)
    assert {view.shown.kind.key for view in window.canvas.views} == {"peb", "expected-95"}
    user.key(Qt.Key_B)
    assert window.statusBar().currentMessage() == ""


def test_a_layout_opens_with_the_layer_that_is_on_show(window, user):
    document = window.document
    document.apply(keep_layout(document.plan, "Two", document.plan.anchors[:2]), "Keep")
    user.menu("View/Layer/Number of paths")
    user.press(window.docks.show("Layouts").buttons["Compare…"])
    assert [view.shown.layer.title for view in window.canvas.views] == ["Number of paths"] * 2
