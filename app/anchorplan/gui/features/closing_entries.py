"""The entries that end their menus."""

from anchorplan.gui.window import MainWindow

ORDER = 1000


def install(window: MainWindow) -> None:
    window.menu("File").addSeparator()
    window.add_action("File", "&Quit", window.close, shortcut="Ctrl+Q")
    window.menu("View/Panels").addSeparator()
    window.add_action("View/Panels", "Reset the layout", window.reset_layout)
