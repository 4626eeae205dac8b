"""The panels around the plan. Each is built when it is first seen."""

from collections.abc import Callable
from typing import Any, Literal

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDockWidget, QMainWindow, QScrollArea, QVBoxLayout, QWidget

from anchorplan.gui.context.menus import Menus

_RIGHT, _BOTTOM = Qt.DockWidgetArea.RightDockWidgetArea, Qt.DockWidgetArea.BottomDockWidgetArea
_WIDTH_PX, _HEIGHT_PX = 330, 230


class Dock(QDockWidget):
    """`in_view` is False also behind another dock's tab, where a panel gets no hide event."""

    _view_changed = Signal(bool)

    def __init__(self, title: str, build: Callable[[], QWidget]) -> None:
        super().__init__(title)
        self.setObjectName(title)
        self.in_view = False
        self._build = build
        self._built: QWidget | None = None
        holder = QWidget()
        self._layout = QVBoxLayout(holder)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self.setWidget(holder)
        self.visibilityChanged.connect(self._follow_visibility)

    def panel(self) -> QWidget:
        """The panel itself, also where it sits in a plain scroll area."""
        if self._built is None:
            self._built = self._build()
            self._layout.addWidget(self._built)
        inner = self._built.widget() if type(self._built) is QScrollArea else None
        return inner or self._built

    def watch(self, slot: Callable[[bool], object]) -> None:
        """Call the slot with `in_view`, now and whenever it changes."""
        self._view_changed.connect(slot)
        slot(self.in_view)

    def _follow_visibility(self, visible: bool) -> None:
        if visible != self.in_view:
            if visible:
                self.panel()
            self.in_view = visible
            self._view_changed.emit(visible)


class Docks(dict[str, Dock]):
    def __init__(self, window: QMainWindow, menus: Menus) -> None:
        self._window, self._menus = window, menus

    def add(
        self,
        title: str,
        build: Callable[[], QWidget],
        *,
        area: Literal["right", "bottom"] = "right",
        shown: bool = True,
        **entry: Any,
    ) -> Dock:
        """`entry` holds the options of an entry in the Analyse menu that opens it, if any."""
        side = _RIGHT if area == "right" else _BOTTOM
        beside = self._at(side)
        dock = self[title] = Dock(title, build)
        self._window.addDockWidget(side, dock)
        if beside:
            self._window.tabifyDockWidget(beside[-1], dock)
            beside[0].raise_()
        if not shown:
            dock.hide()
        action = dock.toggleViewAction()
        action.triggered.connect(lambda on: self._enter(title) if on else None)
        self._menus.at("View/Panels").addAction(action)
        if entry:
            self._menus.add("Analyse", title, lambda: self._enter(title), **entry)
        return dock

    def panel(self, title: str) -> Any:
        return self[title].panel()

    def show(self, title: str) -> Any:
        dock, panel, window = self[title], self.panel(title), self._window
        opens_area = not any(each.isVisible() for each in [dock, *window.tabifiedDockWidgets(dock)])
        dock.show()
        dock.raise_()
        if opens_area and dock in self._at(_BOTTOM):
            window.resizeDocks(
                [dock], [min(_HEIGHT_PX, window.height() * 3 // 10)], Qt.Orientation.Vertical
            )
        return panel

    def raise_over(self, title: str, other: str) -> None:
        """Bring a dock forward, but only from behind the other one."""
        if self[other].in_view and self[title] in self._window.tabifiedDockWidgets(self[other]):
            self[title].raise_()

    def reset_width(self) -> None:
        right = self._at(_RIGHT)
        self._window.resizeDocks(right, [_WIDTH_PX] * len(right), Qt.Orientation.Horizontal)

    def _enter(self, title: str) -> None:
        """A side panel that is chosen from a menu takes the keyboard, at its first control."""
        panel = self.show(title)
        if self[title] in self._at(_RIGHT):
            panel.setFocus()
            panel.focusNextChild()

    def _at(self, side: Qt.DockWidgetArea) -> list[Dock]:
        return [dock for dock in self.values() if self._window.dockWidgetArea(dock) == side]
