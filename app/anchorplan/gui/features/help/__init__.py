"""The Help menu: the manual and the About box."""

from importlib.metadata import version

from PySide6.QtCore import QUrl, qVersion
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QMessageBox

from anchorplan.gui.context import Context
from anchorplan.gui.features.help.manual import START_PAGE, ManualWindow
from anchorplan.gui.widgets.messages import message_box
from anchorplan.storage import RESOURCES

# Only a desktop bundle carries other people's libraries, and so this file.
_NOTICES = RESOURCES / "third-party-notices.txt"


def install(context: Context) -> None:
    context.menus.add(
        "Help",
        "&Manual",
        lambda: _open(context, START_PAGE),
        icon="mdi6.help-circle-outline",
        shortcut="F1",
    )
    context.menus.add("Help", "&Tutorial", lambda: _open(context, "tutorial.md"))
    context.menus.add("Help", "Tools and &keys", lambda: _open(context, "window.md"))
    context.menus.add("Help", "&About Anchorplan", lambda: _about(context))


def _open(context: Context, page: str) -> None:
    (context.parent.findChild(ManualWindow) or ManualWindow(context.parent)).open_page(page)


def _about(context: Context) -> None:
    text = (
        f"Anchorplan {version('anchorplan')}\n\n"
        "Plans indoor UWB positioning with the position error bound of Leitinger, Meissner, "
        "Rüdisser, Dumphart and Witrisal (IEEE JSAC, 2015).\n\n"
        "The bound is a lower limit; the error to expect on site is shown beside it.\n\n"
        f"Uses Qt {qVersion()} and PySide6 under the LGPL, version 3."
    )
    box = message_box(context.parent, text, QMessageBox.Icon.NoIcon)
    box.setWindowTitle("About Anchorplan")
    box.setIconPixmap(context.parent.windowIcon().pixmap(64))
    box.setEscapeButton(box.addButton(QMessageBox.StandardButton.Close))
    if _NOTICES.exists():
        notices = box.addButton("Licence notices", QMessageBox.ButtonRole.ActionRole)
        notices.clicked.connect(lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(_NOTICES))))
    box.finished.connect(box.deleteLater)
    box.open()
