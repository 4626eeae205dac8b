"""The tutorial's steps, with nothing but key events, each sent to whatever has the keyboard."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QDesktopServices
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from anchorplan.gui.features.importing.dialog import ImportDialog
from anchorplan.plan.file import load
from report_samples import pdf_pages

ANCHORS = ((0.15, 0.15), (23.85, 0.15), (23.85, 12.85), (0.15, 12.85), (7, 6.5), (18, 6.5))


def press(*keys, held=Qt.NoModifier):
    for key in keys:
        key = {"\n": Qt.Key_Return, "\t": Qt.Key_Tab}.get(key, key)
        QTest.keyClick(QApplication.activePopupWidget() or QApplication.focusWidget(), key, held)
        QApplication.processEvents()


def press_until(key, reached):
    for _ in range(60):
        if reached():
            return
        press(key)
    raise AssertionError("the keyboard does not get there")


def tab_to(control):
    press_until("\t", control.hasFocus)


def choose(letter, *entries):
    def marked():
        action = QApplication.activePopupWidget().activeAction()
        return action and action.text().replace("&", "")

    press(letter, held=Qt.AltModifier)
    for entry in entries:
        press_until(Qt.Key_Down, lambda entry=entry: marked() == entry)
        press("\n")


def test_from_the_drawing_to_the_report(window, user, qtbot, tmp_path, monkeypatch):
    def activate(widget):
        """As a window manager would."""
        widget.activateWindow()
        qtbot.waitUntil(lambda: QApplication.focusWindow() is widget.windowHandle())

    activate(window)
    choose("f", "Examples", "Clinic drawing…")
    qtbot.waitUntil(lambda: window.findChild(ImportDialog) is not None, timeout=60_000)
    activate(dialog := window.findChild(ImportDialog))
    assert not dialog.import_button.isEnabled()
    tab_to(dialog.scale.unit)
    press_until(Qt.Key_Down, lambda: dialog.scale.unit.currentText().startswith("millimetres"))
    tab_to(dialog.import_button)
    press(Qt.Key_Space)

    activate(window)
    press("a", *"".join(f"{x}\t{y}\n" for x, y in ANCHORS))
    assert tuple(anchor.position for anchor in window.document.plan.anchors) == ANCHORS
    assert window.shown.layer.title == "Expected error (CE95)"
    press(*"v22\t9.5\n")
    assert window.docks.panel("Inspector").headline.text().startswith("Expect")

    choose("a", "Requirements")
    activate(window)
    requirements = window.docks.panel("Requirements")
    assert requirements.verdict.text().startswith("Fail")
    tab_to(requirements.fields["Show pass or fail"])
    press(Qt.Key_Space)
    assert window.shown.layer.title == "Pass or fail"
    press(Qt.Key_Space)
    tab_to(requirements.fields["Within"])

    choose("a", "Placement")
    activate(window)
    placement = window.docks.panel("Placement")
    tab_to(placement.fields["Fewest that meet the requirements"])
    press(Qt.Key_Space)
    assert placement.note.text().startswith("Pass")
    assert placement.fields["Accept"].hasFocus()
    press(Qt.Key_Space)
    user.choose_file(tmp_path / "clinic.plan.json")
    press("s", held=Qt.ControlModifier)
    assert load(tmp_path / "clinic.plan.json").anchors == window.document.plan.anchors

    monkeypatch.setattr(QDesktopServices, "openUrl", lambda _: True)
    user.choose_file(tmp_path / "clinic.pdf")
    user.on_dialog(lambda names: (activate(names), press(*"Clinic\n")))
    press("r", held=Qt.ControlModifier)
    pages = pdf_pages(tmp_path / "clinic.pdf")
    assert "Pass" in pages[0]
    assert "Mounting sheet" in "".join(pages[1:])
