"""The view, and the window as a desktop program."""

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QColor, QDragEnterEvent, QDropEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from anchorplan.gui.context.files import example_paths
from anchorplan.gui.state.preferences import preferences
from anchorplan.plan import file
from anchorplan.presentation.layer_image import Layer, error_text
from samples import L_SHAPE, plan_of, ring


def colour_at(window, point):
    return window.canvas.grab().toImage().pixelColor(window.canvas.view.to_screen(point).toPoint())


def test_the_plan_takes_most_of_a_small_screen(window):
    assert (window.width(), window.height()) == (1366, 768)
    assert window.canvas.width() * window.canvas.height() > 0.5 * 1366 * 768


def test_no_two_actions_share_a_shortcut(window):
    actions = window.findChildren(type(window.menuBar().actions()[0]))
    keys = [key.toString() for action in actions for key in action.shortcuts()]
    assert sorted(keys) == sorted(set(keys))


def test_the_map_is_the_right_way_up_and_no_fix_is_not_blank(make_window):
    window = make_window(plan_of(ring(L_SHAPE), [(1, 1), (1, 3)], max_order=0))
    assert colour_at(window, (2.3, 2.3)).saturation() > 80
    assert colour_at(window, (2.3, 6.3)) == QColor("white")
    no_fix = colour_at(window, (4.7, 7.3))
    assert no_fix.saturation() == 0
    assert no_fix.lightness() < 200


def test_the_value_under_the_cursor_and_the_floors_figures(window, user):
    accuracy = window.live.final_map
    user.hover((3.1, 2.1))
    readout = window.findChild(QLabel, "readout")
    assert readout.text() == f"{error_text(accuracy.peb_at((3.1, 2.1)))}    x 3.1 m   y 2.1 m"
    user.hover((-0.3, 2))
    assert readout.text().startswith("Not floor")
    assert (
        error_text(accuracy.distribution.percentile(90))
        in window.findChild(QLabel, "summary").text()
    )


def test_zoom_keeps_the_point_under_the_cursor_and_home_fits_again(window, user):
    canvas = window.canvas
    fitted, pixel = canvas.view, canvas.view.to_screen((2, 5))
    wheel = QWheelEvent(
        pixel, pixel, QPoint(), QPoint(0, 240), Qt.NoButton, Qt.NoModifier, Qt.NoScrollPhase, False
    )
    QApplication.sendEvent(canvas.views[0].viewport(), wheel)
    assert canvas.view.px_per_m > 1.5 * fitted.px_per_m
    assert canvas.view.to_plan(pixel) == pytest.approx((2, 5))
    user.hold((3, 4), Qt.MiddleButton)
    user.pull((2, 5), Qt.MiddleButton)
    user.let_go((3, 4), Qt.MiddleButton)
    assert canvas.view.to_plan(pixel) == pytest.approx((3, 4))
    user.key(Qt.Key_Home)
    assert canvas.view.centre == pytest.approx(fitted.centre)


def test_a_locked_scale_stays_and_a_click_on_it_sets_its_limits(window, user):
    def set_limits(dialog):
        user.enter(dialog.fields["From"], "2", confirm=False)
        user.enter(dialog.fields["To"], "30 cm")

    limits = window.shown.layer.limits
    user.menu("View/Lock colour scale")
    user.choose(window.docks.show("Settings").fields["Hardware"], "DW3000, channel 5")
    assert window.shown.layer.limits == limits
    user.menu("View/Lock colour scale")
    assert window.shown.layer.limits != limits
    user.on_dialog(set_limits)
    QTest.mouseClick(window.canvas.views[0].colour_bar.plot.viewport(), Qt.LeftButton)
    assert window.shown.layer.limits == (0.02, 0.3)
    assert user.action("View/Lock colour scale").isChecked()


def test_a_feature_can_put_its_layer_on_show_and_take_it_back(window):
    accuracy = window.live.final_map
    window.shown.show(Layer(accuracy.cells, accuracy.path_count, "Paths", scale="linear"), "mine")
    window.shown.reset("another's")
    assert window.shown.layer.title == "Paths"
    window.shown.reset("mine")
    assert window.shown.layer.values is accuracy.peb


def test_theme_units_and_docks_are_remembered(window, user, make_window):
    user.menu("View/Theme/Dark")
    assert colour_at(window, (-0.3, 2.3)).lightness() < 60
    assert window.palette().window().color().lightness() < 60
    user.menu("View/Units/Feet and inches")
    user.menu("View/Panels/Objects")
    window.close()
    preferences.cache_clear()
    again = make_window()
    again.restore_layout()
    assert (preferences().get("theme", ""), preferences().get("units", "")) == ("dark", "ft")
    assert again.docks["Objects"].isHidden()
    again.reset_layout()
    assert not again.docks["Objects"].isHidden()


def test_a_dropped_file_opens_and_joins_the_recent_ones(window, user, tmp_path):
    plan, path = plan_of(ring(L_SHAPE)), tmp_path / "hall.plan.json"
    file.save(plan, path)
    mime = QMimeData()
    mime.setUrls([QUrl.fromLocalFile(path)])
    for kind in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(
            window, kind(QPointF(400, 300), Qt.CopyAction, mime, Qt.LeftButton, Qt.NoModifier)
        )
    QApplication.processEvents()
    assert window.document.plan == plan
    recent = user.action("File/Open recent").menu().actions()
    assert [action.text().split()[0] for action in recent] == ["hall.plan.json"]


def test_an_example_opens_as_a_copy(window, user):
    user.menu("File/Examples/Paper room")
    assert window.document.plan in map(file.load, example_paths())
    assert window.document.path is None


def test_typing_into_a_fresh_dialog_replaces_its_first_value(window, user):
    user.on_dialog(lambda dialog: QTest.keyClicks(dialog.fields["From"], "0.5 cm\r"))
    user.menu("View/Colour scale…")
    assert window.shown.layer.limits[0] == 0.005
