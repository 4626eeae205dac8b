"""Messages, questions and file dialogs."""

import re
import sys
import traceback
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox, QWidget

from anchorplan.errors import Cancelled, InputError
from anchorplan.gui.state.preferences import preferences
from anchorplan.storage import file_name


def message_box(parent: QWidget | None, text: str, icon: QMessageBox.Icon) -> QMessageBox:
    box = QMessageBox(icon, "Anchorplan", "", parent=parent.window() if parent else None)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box


def show_error(parent: QWidget | None, text: str, details: str = "") -> None:
    """Returns at once. A message that is already on show is not repeated."""
    on_show = (box for box in QApplication.topLevelWidgets() if isinstance(box, QMessageBox))
    if any(box.isVisible() and box.text() == text for box in on_show):
        return
    box = message_box(QApplication.activeModalWidget() or parent, text, QMessageBox.Icon.Warning)
    box.setDetailedText(details)
    box.addButton(QMessageBox.StandardButton.Ok)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def show_exception(parent: QWidget | None, error: BaseException) -> None:
    if isinstance(error, InputError):
        show_error(parent, str(error))
    elif not isinstance(error, Cancelled):
        text = (
            "Something went wrong inside Anchorplan. Your plan is still open and can be saved.\n\n"
            f"{type(error).__name__}: {str(error)[:300]}"
        )
        show_error(parent, text, "".join(traceback.format_exception(error)))


def ask(
    parent: QWidget,
    text: str,
    accept: str,
    discard: str = "",
    reject: str = "Cancel",
    other: str = "",
) -> str:
    """The label of the button that was chosen; Escape chooses `reject`."""
    box = message_box(parent, text, QMessageBox.Icon.Question)
    box.setDefaultButton(box.addButton(accept, QMessageBox.ButtonRole.AcceptRole))
    if discard:
        box.addButton(discard, QMessageBox.ButtonRole.DestructiveRole)
    if other:
        box.addButton(other, QMessageBox.ButtonRole.ActionRole)
    box.setEscapeButton(box.addButton(reject, QMessageBox.ButtonRole.RejectRole))
    box.exec()
    box.deleteLater()
    return box.clickedButton().text() if box.clickedButton() else reject


def ask_open_path(parent: QWidget, title: str, filters: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(_last_folder()), filters)
    return _remembered(Path(name)) if name else None


def ask_open_paths(parent: QWidget, title: str, filters: str) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(_last_folder()), filters)
    return [_remembered(Path(name)) for name in names]


def ask_save_path(parent: QWidget, title: str, suggested: str, filters: str) -> Path | None:
    """A name without one of the filters' suffixes gets that of the chosen filter."""
    start = _last_folder() / file_name(suggested)
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(start), filters)
    if not name:
        return None
    suffixes = re.findall(r"\*(\.[\w.]+)", chosen + filters)
    if suffixes and not name.lower().endswith(tuple(suffixes)):
        name += suffixes[0]
        # The file dialog asked about another name than the one that will be written.
        question = f"{Path(name).name} exists already. Replace it?"
        if Path(name).exists() and ask(parent, question, "Replace") != "Replace":
            return None
    return _remembered(Path(name))


def _last_folder() -> Path:
    # A desktop starts a bundle in the bundle's own folder, or in the root.
    first = Path.home() if hasattr(sys, "frozen") else Path.cwd()
    return Path(preferences().get("folder", "") or first)


def _remembered(path: Path) -> Path:
    preferences().set("folder", str(path.parent))
    return path
