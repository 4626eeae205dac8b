"""The menu bar and the toolbar."""

import functools
from collections.abc import Callable
from typing import Any, Literal, cast

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QToolButton

from anchorplan.gui.state.preferences import preferences
from anchorplan.gui.widgets import theme
from anchorplan.gui.widgets.labels import plain_tip

_MENUS = ("&File", "&Edit", "&View", "&Tools", "&Analyse", "&Help")


class Menus:
    def __init__(self, window: QMainWindow) -> None:
        self._window = window
        self._menus = {title[1:]: window.menuBar().addMenu(title) for title in _MENUS}
        self.toolbar = window.addToolBar("Toolbar")
        self.toolbar.setObjectName("Toolbar")
        self.toolbar.setIconSize(QSize(20, 20))
        self.toolbar.setMovable(False)
        self.toolbar.toggleViewAction().setVisible(False)

    def at(self, path: str) -> QMenu:
        """The menu at a path such as "File/Export", made if need be."""
        if path not in self._menus:
            parent, _, title = path.rpartition("/")
            self._menus[path] = self.at(parent).addMenu(title)
        return self._menus[path]

    def add(
        self,
        menu: str,
        text: str,
        slot: Callable[..., Any],
        *,
        icon: str = "",
        shortcut: str | QKeySequence.StandardKey = "",
        tip: str = "",
        checked: bool | None = None,
        toolbar: bool | Literal["labelled"] = False,
    ) -> QAction:
        """With `checked` the action is a switch, and the slot gets its state."""
        action = QAction(text, self._window)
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
        self.at(menu).addAction(action)
        if toolbar:
            self.toolbar.addAction(action)
        if toolbar == "labelled":
            button = cast(QToolButton, self.toolbar.widgetForAction(action))
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        return action

    def add_switch(
        self, text: str, *slots: Callable[[bool], object], shown: bool = True, icon: str = ""
    ) -> QAction:
        """An entry of View > Show, which is remembered. With an icon it is on the toolbar too."""
        key = f"show/{text}"
        shown, remember = preferences().get(key, shown), functools.partial(preferences().set, key)
        action = self.add("View/Show", text, remember, icon=icon, checked=shown, toolbar=bool(icon))
        action.setIconVisibleInMenu(False)
        for slot in slots:
            slot(shown)
            action.toggled.connect(slot)
        return action
