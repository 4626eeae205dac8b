"""Every control can be named by a screen reader."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QScrollArea,
    QSlider,
    QWidget,
)

CONTROLS = (
    QAbstractButton | QAbstractScrollArea | QAbstractSpinBox | QComboBox | QLineEdit | QSlider
)


def lineage(widget):
    while widget is not None:
        yield widget
        widget = widget.parentWidget()


def unnamed(holder):
    """A part of another control, or one of Qt's own, is named by Qt."""
    return [
        " in ".join(type(each).__name__ for each in lineage(widget))
        for widget in holder.findChildren(QWidget)
        if isinstance(widget, CONTROLS)
        and not isinstance(widget, QHeaderView | QScrollArea)
        and not widget.objectName().startswith(("qt_", "Scroll"))
        and not any(
            isinstance(each, CONTROLS) and not isinstance(each, QScrollArea)
            for each in lineage(widget.parentWidget())
        )
        and not (widget.accessibleName() or (isinstance(widget, QAbstractButton) and widget.text()))
    ]


def test_all_panels_and_tool_options(window, user):
    for title in window.docks:
        window.docks.panel(title)
    for action in window.tool_box.actions():
        action.trigger()
    user.key(Qt.Key_B)
    user.menu("Help/Manual")
    manual = QApplication.activeWindow()
    missing = unnamed(window)
    manual.close()
    assert missing == []


def test_the_dialogs(window, user, qtbot):
    missing, seen = [], []

    def look(dialog):
        missing.extend(unnamed(dialog))
        seen.append(dialog.windowTitle())
        dialog.reject()

    user.click((1, 1))
    paths = [
        "File/New…",
        "File/Examples/Clinic drawing…",
        "File/Export/Report…",
        "File/Export/Picture…",
        "File/Export/Anchor list…",
        "Edit/Materials…",
        "Edit/Repeat in a row or grid…",
        "View/Colour scale…",
        "View/Layer/SINR of one path…",
        "Analyse/Try a synthetic survey…",
    ]
    for count, path in enumerate(paths, 1):
        user.on_dialog(look)
        user.menu(path)
        qtbot.waitUntil(lambda count=count: len(seen) == count, timeout=60_000)
    assert missing == []
