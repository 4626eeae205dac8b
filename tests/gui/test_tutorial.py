"""The tutorial's steps, with real events."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QDialogButtonBox

from anchorplan.gui.features.importing.dialog import ImportDialog
from anchorplan.plan.file import load
from report_samples import pdf_pages


def test_from_the_drawing_to_the_report(window, user, qtbot, tmp_path, monkeypatch):
    user.menu("File/Examples/Clinic drawing…")
    qtbot.waitUntil(lambda: window.findChild(ImportDialog) is not None, timeout=60_000)
    dialog = window.findChild(ImportDialog)
    assert not dialog.import_button.isEnabled()
    user.choose(dialog.scale.unit, "millimetres:  24.6 × 13.6 m  (likely)")
    user.press(dialog.import_button)

    user.key(Qt.Key_A)
    for corner in ((0.1, 0.1), (23.9, 0.1), (23.9, 12.9), (0.1, 12.9)):
        user.click(corner)
    assert window.document.plan.anchors[2].position == (23.85, 12.85)
    user.key(Qt.Key_V)
    user.click((23.3, 9.5))
    assert window.docks["Inspector"].isVisible()

    requirements = window.docks.show("Requirements")
    user.enter(requirements.fields["PEB under"], "15 cm")
    assert requirements.verdict.text().startswith("Fail")
    placement = window.docks.show("Placement")
    user.press(placement.fields["Fewest that meet the requirements"])
    user.press(placement.fields["Accept"])
    user.choose_file(tmp_path / "clinic.plan.json")
    user.key(Qt.Key_S, Qt.ControlModifier)
    assert 4 <= len(load(tmp_path / "clinic.plan.json").anchors) <= 6

    monkeypatch.setattr(QDesktopServices, "openUrl", lambda _: True)
    user.choose_file(tmp_path / "clinic.pdf")
    user.on_dialog(lambda names: user.press(names.buttons.button(QDialogButtonBox.Ok)))
    user.menu("File/Export/Report…")
    pages = pdf_pages(tmp_path / "clinic.pdf")
    assert "Pass" in pages[0]
    assert "Mounting sheet" in "".join(pages[-2:])
