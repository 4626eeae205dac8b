"""The Help menu: the manual and the About box."""

from importlib.metadata import version

from PySide6.QtCore import QUrl, qVersion
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QMessageBox

from anchorplan.gui.dialogs.manual import START_PAGE, ManualWindow
from anchorplan.gui.messages import message_box
from anchorplan.gui.window import MainWindow
from anchorplan.storage import RESOURCES

ORDER = 5

# Only a desktop bundle carries other people's libraries, and so this file.
_NOTICES = RESOURCES / "third-party-notices.txt"


def install(window: MainWindow) -> None:
    window.add_action(
        "Help",
        "&Manual",
        lambda: _open(window, START_PAGE),
        icon="mdi6.help-circle-outline",
        shortcut="F1",
    )
    window.add_action("Help", "&Tutorial", lambda: _open(window, "tutorial.md"))
    window.add_action("Help", "Tools and &keys", lambda: _open(window, "window.md"))
    window.add_action("Help", "&About Anchorplan", lambda: _about(window))


def _open(window: MainWindow, page: str) -> None:
    (window.findChild(ManualWindow) or ManualWindow(window)).open_page(page)


def _about(window: MainWindow) -> None:
    text = (
        f"Anchorplan {version('anchorplan')}\n\n"
        "Plans indoor UWB positioning with the position error bound of Leitinger, Meissner, "
        "Rüdisser, Dumphart and Witrisal (IEEE JSAC, 2015).\n\n"
        "The map is a lower bound: real errors are larger.\n\n"
        f"Uses Qt {qVersion()} and PySide6 under the LGPL, version 3."
    )
    box = message_box(window, text, QMessageBox.Icon.NoIcon)
    box.setWindowTitle("About Anchorplan")
    box.setIconPixmap(window.windowIcon().pixmap(64))
    box.setEscapeButton(box.addButton(QMessageBox.StandardButton.Close))
    if _NOTICES.exists():
        notices = box.addButton("Licence notices", QMessageBox.ButtonRole.ActionRole)
        notices.clicked.connect(lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(_NOTICES))))
    box.finished.connect(box.deleteLater)
    box.open()
