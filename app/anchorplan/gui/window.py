"""The main window: a frame, and the list of the features that fill it."""

from pathlib import Path

from PySide6.QtCore import QByteArray, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QTabWidget

from anchorplan.gui.context import Context
from anchorplan.gui.features import (
    acceptance,
    anchor_table,
    distribution,
    drawing,
    editing,
    export,
    files,
    floors,
    help,
    importing,
    inspector,
    layers,
    measured_sinr,
    measuring,
    network,
    placement,
    properties,
    reach,
    requirements,
    settings,
    status,
    view,
)
from anchorplan.gui.state.preferences import preferences

# In the order of their entries in the menus, the toolbar and the docks.
FEATURES = (
    files,
    editing,
    drawing,
    settings,
    properties,
    view,
    status,
    export,
    importing,
    requirements,
    placement,
    network,
    floors,
    acceptance,
    anchor_table,
    layers,
    reach,
    inspector,
    distribution,
    measured_sinr,
    measuring,
    help,
)


class MainWindow(QMainWindow):
    started = Signal()
    closing = Signal()

    def __init__(self, synchronous: bool = False) -> None:
        super().__init__()
        self.context = context = Context(self, self.started, self.closing, synchronous)
        self.document, self.tasks, self.files = context.document, context.tasks, context.files
        self.live, self.shown, self.beside = context.live, context.shown, context.beside
        self.canvas, self.tool_box, self.menus = context.canvas, context.tool_box, context.menus
        self.docks, self.inspected, self.say = context.docks, context.inspected, context.say
        self._lay_out()
        for feature in FEATURES:
            feature.install(self.context)
        self._end_menus()
        self.docks.reset_width()
        self._first_layout = self.saveState()
        self.document.state_changed.connect(self._show_title)
        self._show_title()
        self.canvas.set_tool(None)

    def restore_layout(self) -> bool:
        """Take the size and docks of the last run; False on a first start."""
        self.restoreState(preferences().get("layout/docks", QByteArray()))
        return self.restoreGeometry(preferences().get("layout/geometry", QByteArray()))

    def reset_layout(self) -> None:
        self.restoreState(self._first_layout)
        self.docks.reset_width()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.confirm_discard():
            event.ignore()
            return
        preferences().set("layout/docks", self.saveState())
        preferences().set("layout/geometry", self.saveGeometry())
        preferences().write()
        self.tasks.close()
        self.closing.emit()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        path = next(Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile())
        event.acceptProposedAction()
        # Later, so that a dialog does not hold up the program that the file came from.
        QTimer.singleShot(0, self, lambda: self.files.open(path))

    def _lay_out(self) -> None:
        self.setAcceptDrops(True)
        self.addToolBar(Qt.ToolBarArea.LeftToolBarArea, self.tool_box)
        self.setTabPosition(Qt.DockWidgetArea.RightDockWidgetArea, QTabWidget.TabPosition.East)
        self.setCorner(Qt.Corner.BottomRightCorner, Qt.DockWidgetArea.RightDockWidgetArea)

    def _end_menus(self) -> None:
        self.menus.at("File").addSeparator()
        self.menus.add("File", "&Quit", self.close, shortcut="Ctrl+Q")
        self.menus.at("View/Panels").addSeparator()
        self.menus.add("View/Panels", "Reset the layout", self.reset_layout)

    def _show_title(self) -> None:
        title = self.document.title.replace("[*]", "[*][*]")
        self.setWindowTitle(f"{title}[*] – Anchorplan")
        self.setWindowModified(self.document.modified)
