"""The entries that end their menus."""

from importlib.metadata import version

from PySide6.QtWidgets import QMessageBox

from anchorplan.gui.messages import message_box
from anchorplan.gui.window import MainWindow

ORDER = 1000


def install(window: MainWindow) -> None:
    window.menu("File").addSeparator()
    window.add_action("File", "&Quit", window.close, shortcut="Ctrl+Q")
    window.menu("View/Panels").addSeparator()
    window.add_action("View/Panels", "Reset the layout", window.reset_layout)
    window.add_action("Help", "&About Anchorplan", lambda: _about(window))


def _about(window: MainWindow) -> None:
    text = (
        f"Anchorplan {version('anchorplan')}\n\n"
        "Plans indoor UWB positioning with the position error bound of Leitinger, Meissner, "
        "Rüdisser, Dumphart and Witrisal (IEEE JSAC, 2015).\n\n"
        "The map is a lower bound: real errors are larger."
    )
    box = message_box(window, text, QMessageBox.Icon.NoIcon)
    box.setIconPixmap(window.windowIcon().pixmap(64))
    box.finished.connect(box.deleteLater)
    box.open()
