"""The main window: a frame that the modules in `features` fill."""

import importlib
import pkgutil
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QTabWidget, QVBoxLayout, QWidget

from anchorplan.gui import features, theme
from anchorplan.gui.canvas.overlay import Overlay
from anchorplan.gui.canvas.view import Canvas
from anchorplan.gui.docks import Dock
from anchorplan.gui.document import Document
from anchorplan.gui.files import Files
from anchorplan.gui.live_map import LiveMap
from anchorplan.gui.messages import plain_tip
from anchorplan.gui.preferences import preferences
from anchorplan.gui.shown_layer import ShownLayer
from anchorplan.gui.tasks import Tasks
from anchorplan.gui.tools.base import Tool
from anchorplan.gui.widgets.tool_box import ToolBox

_MENUS = ("&File", "&Edit", "&View", "&Tools", "&Analyse", "&Help")
_AREAS = {
    "right": Qt.DockWidgetArea.RightDockWidgetArea,
    "bottom": Qt.DockWidgetArea.BottomDockWidgetArea,
}
_DOCK_WIDTH_PX, _DOCK_HEIGHT_PX = 330, 230
_NOTE_MS = 6000


class MainWindow(QMainWindow):
    started = Signal()
    closing = Signal()

    def __init__(self, synchronous: bool = False) -> None:
        super().__init__()
        self.document = Document(self)
        self.tasks = Tasks(self, synchronous)
        self.live = LiveMap(self, self.document, self.tasks)
        self.shown = ShownLayer(self, self.document, self.live, self.tasks)
        self.files = Files(self, self.document, self.tasks)
        self.canvas = Canvas(self.document)
        self.docks: dict[str, Dock] = {}
        self._menus = {title[1:]: self.menuBar().addMenu(title) for title in _MENUS}
        self._lay_out()
        self._install_features()
        self._size_docks()
        self._first_layout = self.saveState()
        self.document.state_changed.connect(self._show_title)
        self._show_title()
        self.canvas.set_tool(None)

    def menu(self, path: str) -> QMenu:
        """The menu at a path such as "File/Export", made if need be."""
        if path not in self._menus:
            parent, _, title = path.rpartition("/")
            self._menus[path] = self.menu(parent).addMenu(title)
        return self._menus[path]

    def add_action(
        self,
        menu: str,
        text: str,
        slot: Callable[..., Any],
        *,
        icon: str = "",
        shortcut: str | QKeySequence.StandardKey = "",
        tip: str = "",
        checked: bool | None = None,
        toolbar: bool = False,
    ) -> QAction:
        """With `checked` the action is a switch, and the slot gets its state."""
        action = QAction(text, self)
        if icon:
            action.setIcon(theme.icon(icon))
        if isinstance(shortcut, str):
            action.setShortcuts(QKeySequence.listFromString(shortcut) if shortcut else [])
        else:
            action.setShortcuts(shortcut)
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        name = action.iconText() + (f" ({keys})" if keys else "")
        action.setToolTip(plain_tip(f"{name}\n{tip}") if tip else name)
        action.setStatusTip(tip)
        if checked is None:
            action.triggered.connect(lambda: slot())
        else:
            action.setCheckable(True)
            action.setChecked(checked)
            action.toggled.connect(lambda on: slot(on))
        self.menu(menu).addAction(action)
        if toolbar:
            self.toolbar.addAction(action)
        return action

    def add_show_toggle(self, text: str, overlay: Overlay, shown: bool = True) -> QAction:
        key = f"show/{text}"

        def show(visible: bool) -> None:
            overlay.set_visible(visible)
            preferences().set(key, visible)

        overlay.set_visible(preferences().get(key, shown))
        return self.add_action("View/Show", text, show, checked=overlay.visible)

    def add_tool(self, tool: Tool) -> QAction:
        action = self.add_action(
            "Tools",
            tool.name,
            lambda: self.canvas.set_tool(tool),
            icon=tool.icon,
            shortcut=tool.shortcut,
            tip=tool.hint,
        )
        self.tool_box.add(tool, action)
        return action

    def add_dock(
        self,
        title: str,
        content: QWidget | Callable[[], QWidget],
        *,
        area: Literal["right", "bottom"] = "right",
        shown: bool = True,
    ) -> Dock:
        beside = [dock for dock in self.docks.values() if self.dockWidgetArea(dock) == _AREAS[area]]
        dock = self.docks[title] = Dock(title, content)
        self.addDockWidget(_AREAS[area], dock)
        if beside:
            self.tabifyDockWidget(beside[-1], dock)
            beside[0].raise_()
        if not shown:
            dock.hide()
        action = dock.toggleViewAction()
        action.triggered.connect(lambda on: on and self.show_dock(title))
        self.menu("View/Panels").addAction(action)
        return dock

    def panel(self, title: str) -> Any:
        return self.docks[title].panel()

    def show_dock(self, title: str) -> Any:
        dock, panel = self.docks[title], self.panel(title)
        at_bottom = self.dockWidgetArea(dock) == _AREAS["bottom"]
        opens_area = not any(each.isVisible() for each in [dock, *self.tabifiedDockWidgets(dock)])
        dock.show()
        dock.raise_()
        if at_bottom and opens_area:
            self.resizeDocks([dock], [_DOCK_HEIGHT_PX], Qt.Orientation.Vertical)
        return panel

    def say(self, text: str) -> None:
        self.statusBar().showMessage(text, _NOTE_MS)

    def restore_layout(self) -> bool:
        """Take the size and docks of the last run; False on a first start."""
        self.restoreState(preferences().get("layout/docks", QByteArray()))
        return self.restoreGeometry(preferences().get("layout/geometry", QByteArray()))

    def reset_layout(self) -> None:
        self.restoreState(self._first_layout)
        self._size_docks()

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
        self.toolbar = self.addToolBar("Toolbar")
        self.toolbar.setObjectName("Toolbar")
        self.toolbar.setIconSize(QSize(20, 20))
        self.toolbar.setMovable(False)
        self.toolbar.toggleViewAction().setVisible(False)
        self.tool_box = ToolBox(self.canvas)
        self.addToolBar(Qt.ToolBarArea.LeftToolBarArea, self.tool_box)
        self.setCentralWidget(centre := QWidget())
        self.column = QVBoxLayout(centre)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.setSpacing(0)
        self.column.addWidget(self.tool_box.options_bar)
        self.column.addWidget(self.canvas, 1)
        self.setTabPosition(_AREAS["right"], QTabWidget.TabPosition.East)
        self.setCorner(Qt.Corner.BottomRightCorner, _AREAS["right"])

    def _install_features(self) -> None:
        names = [module.name for module in pkgutil.iter_modules(features.__path__)]
        modules = [importlib.import_module(f"{features.__name__}.{name}") for name in names]
        for module in sorted(modules, key=lambda module: getattr(module, "ORDER", 50)):
            module.install(self)

    def _size_docks(self) -> None:
        right = [d for d in self.docks.values() if self.dockWidgetArea(d) == _AREAS["right"]]
        self.resizeDocks(right, [_DOCK_WIDTH_PX] * len(right), Qt.Orientation.Horizontal)

    def _show_title(self) -> None:
        title = self.document.title.replace("[*]", "[*][*]")
        self.setWindowTitle(f"{title}[*] – Anchorplan")
        self.setWindowModified(self.document.modified)
