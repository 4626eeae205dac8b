"""Labels keep clear of each other, and a pressed button shows in either theme."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtWidgets import QLabel, QStyle, QStyleOptionComboBox

from anchorplan.gui.canvas import plan_painter
from anchorplan.gui.canvas.painting import label_box
from anchorplan.gui.context.files import EXAMPLES
from anchorplan.gui.features.inspector import panel as inspector_panel
from anchorplan.gui.features.status import plan_warnings
from anchorplan.gui.state.preferences import preferences
from anchorplan.plan import file, presets
from anchorplan.plan.items import Node, Route, Zone
from anchorplan.presentation import expected_text
from samples import changed


@pytest.fixture
def labels(window, monkeypatch):
    """Paints a plan afresh, and gives the box of each label by its text."""

    def paint(**changes):
        drawn = []

        def note(painter, centre, text, *_):
            drawn.append((text, label_box(painter, centre, text)))

        for module in (plan_painter, plan_warnings):
            monkeypatch.setattr(module, "draw_label", note)
        window.document.apply(replace(window.document.plan, **changes), "Change")
        window.canvas.grab()
        return drawn

    return paint


@pytest.mark.parametrize(
    "added",
    [
        {"zones": (Zone("Other", ((3, 2), (7, 2), (7, 5.5), (3, 5.5))),)},
        {"routes": (Route("Other", ((5, 5), (8, 3))),)},
    ],
)
def test_an_anchors_name_gives_way_to_a_new_label(window, labels, added):
    window.canvas.grab()
    boxes = dict(labels(**added))
    assert not boxes["A3"].intersects(boxes["Other"])


def test_warnings_do_not_cover_each_other(labels):
    tags = (Node("T1", (2, 3)), Node("T2", (2.4, 3)), Node("T3", (8, 3)))
    drawn = labels(agents=tags)
    assert len({box.getCoords() for text, box in drawn if text.startswith("unused")}) == 2


@pytest.mark.parametrize("theme", ["Light", "Dark"])
def test_the_tool_in_hand_stands_out(window, user, theme):
    user.menu(f"View/Theme/{theme}")
    button = window.tool_box.widgetForAction(user.action("Tools/Select"))
    spot = button.mapTo(window, button.rect().topLeft())

    def ground():
        return window.grab().toImage().pixelColor(spot.x() + 4, spot.y() + 4).lightness()

    pressed = ground()
    user.tool("Room")
    assert abs(pressed - ground()) > 15


def test_no_name_lies_under_a_marker_or_past_the_edge(window, labels):
    warehouse = file.load(EXAMPLES / "warehouse.plan.json")
    window.tasks.run = lambda *_, **__: None
    window.document.load(warehouse)
    boxes, view = dict(labels()), window.canvas.view
    radius = QPointF(plan_painter.NODE_RADIUS_PX, plan_painter.NODE_RADIUS_PX)
    centres = [view.to_screen(node.position) for node in warehouse.anchors]
    markers = [QRectF(at - radius, at + radius) for at in centres]
    named = [boxes[node.name] for node in warehouse.anchors if node.name in boxes]
    assert len(named) >= 0.9 * len(markers)
    for box in named:
        assert QRectF(0, 0, view.width, view.height).contains(box)
        assert not any(map(box.intersects, markers))


@pytest.mark.parametrize("example", ["flat", "office"])
def test_no_marker_covers_a_rooms_name(window, labels, example):
    plan = file.load(EXAMPLES / f"{example}.plan.json")
    window.tasks.run = lambda *_, **__: None
    window.resize(1280, 720)
    window.document.load(plan)
    boxes, view = dict(labels()), window.canvas.view
    names = [boxes[zone.name] for zone in plan.zones if zone.name in boxes]
    assert len(names) >= 6
    reach = plan_painter.NODE_RADIUS_PX
    for box in (box.adjusted(-reach, -reach, reach, reach) for box in names):
        assert not any(box.contains(view.to_screen(node.position)) for node in plan.anchors)


def test_the_inspector_shows_long_sentences_and_its_plot_whole(window, user, qtbot, monkeypatch):
    words = "Mount the anchors higher, or add one to outvote a link that is blocked. " * 2
    monkeypatch.setattr(expected_text, "advice", lambda *_: words)
    monkeypatch.setattr(inspector_panel, "unused_text", lambda *_: words)
    window.resize(1280, 720)
    window.document.apply(presets.with_site(window.document.plan), "Site")
    user.click((3, 3))
    user.click((4, 3))
    qtbot.wait(20)
    panel = window.docks.panel("Inspector")
    for label in (panel.sentence, panel.details, panel.footnote):
        assert label.heightForWidth(label.width()) <= label.height()
    assert panel.plot.viewport().visibleRegion().boundingRect() == panel.plot.rect()


def test_the_plan_keeps_half_of_a_small_window_beside_the_inspector(window, user, qtbot):
    window.resize(1280, 720)
    window.document.apply(changed(window.document.plan, radio={"max_anchors": 2}), "Cap")
    user.click((3, 3))
    qtbot.wait(20)
    assert window.docks["Inspector"].in_view
    assert window.size().toTuple() == (1280, 720)
    assert window.canvas.view.width >= 640
    assert window.canvas.view.height >= 360


def test_a_message_takes_the_place_of_the_hint(window, user):
    hint = window.findChild(QLabel, "hint")
    window.say("Saved.")
    user.tool("Room")
    assert (window.statusBar().currentMessage(), hint.text()) == ("Saved.", "")
    window.statusBar().clearMessage()
    assert hint.text() == window.canvas.tool.hint


def test_the_report_button_has_its_label(window, user):
    button = window.menus.toolbar.widgetForAction(user.action("File/Export/Report…"))
    assert (button.text(), button.toolButtonStyle()) == ("Report", Qt.ToolButtonTextBesideIcon)


def test_every_ranging_method_shows_its_whole_name(window):
    field, option = window.docks.show("Settings").fields["Ranging method"], QStyleOptionComboBox()
    for index in range(field.count()):
        field.setCurrentIndex(index)
        field.initStyleOption(option)
        room = field.style().subControlRect(QStyle.CC_ComboBox, option, QStyle.SC_ComboBoxEditField)
        assert option.currentText.startswith(field.currentText().partition(" (")[0])
        assert field.fontMetrics().horizontalAdvance(option.currentText) <= room.width()


def test_floor_without_a_fix_does_not_glare_in_the_dark(window, user):
    window.document.apply(replace(window.document.plan, anchors=()), "Delete")
    user.menu("View/Theme/Dark")
    at = window.canvas.view.to_screen((3.3, 3.3)).toPoint()
    assert 50 < window.canvas.grab().toImage().pixelColor(at).lightness() < 100


def test_plots_follow_the_desktop(window, qapp, monkeypatch):
    plot, hints = window.docks.show("Distribution").plot, qapp.styleHints()
    monkeypatch.setattr(hints, "colorScheme", lambda: Qt.ColorScheme.Dark)
    hints.colorSchemeChanged.emit(Qt.ColorScheme.Dark)
    assert plot.backgroundBrush().color().lightness() < 60
    assert window.palette().window().color().lightness() < 60


def test_the_theme_follows_another_window(window, user, qtbot, own_folders):
    user.menu("View/Theme/Light")
    preferences().write()
    (own_folders / "config" / "new.ini").write_text("[General]\ntheme=dark\n")
    (own_folders / "config" / "new.ini").replace(own_folders / "config" / "window.ini")
    qtbot.waitUntil(lambda: window.palette().window().color().lightness() < 60)
    assert user.action("View/Theme/Dark").isChecked()
