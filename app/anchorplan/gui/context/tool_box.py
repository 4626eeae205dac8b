"""The column of tool buttons, and the bar with the options of the tool in hand."""

import functools

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QToolBar, QWidget

from anchorplan.gui.canvas.canvas import Canvas
from anchorplan.gui.canvas.tool import Tool
from anchorplan.gui.context.menus import Menus
from anchorplan.gui.widgets.labels import bold, plain_label
from anchorplan.gui.widgets.parts import options_row


class ToolBox(QToolBar):
    def __init__(self, canvas: Canvas, menus: Menus) -> None:
        super().__init__("Tools")
        self.setObjectName("Tools")
        self.setMovable(False)
        self.setIconSize(QSize(20, 20))
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.toggleViewAction().setVisible(False)
        self._canvas, self._menus = canvas, menus
        self._actions: dict[Tool, QAction] = {}
        self._options: dict[Tool, QWidget] = {}
        self._title = bold(plain_label())
        self.options_bar = QWidget()
        # A fixed height keeps the plan still when the tool changes.
        self.options_bar.setFixedHeight(self.fontMetrics().height() + 14)
        self.options_layout = QHBoxLayout(self.options_bar)
        self.options_layout.setContentsMargins(8, 0, 4, 0)
        self.options_layout.addWidget(self._title)
        self.options_layout.addSpacing(8)
        canvas.tool_changed.connect(self._follow_tool)

    def add(self, tool: Tool) -> QAction:
        take = functools.partial(self._canvas.set_tool, tool)
        action = self._menus.add(
            "Tools", tool.name, take, icon=tool.icon, shortcut=tool.shortcut, tip=tool.hint
        )
        action.setCheckable(True)
        self._actions[tool] = action
        self.addAction(action)
        if layout := self.layout():
            layout.setAlignment(self.widgetForAction(action), Qt.AlignmentFlag.AlignLeft)
        return action

    def _follow_tool(self) -> None:
        current = self._canvas.tool
        for tool, action in self._actions.items():
            action.setChecked(tool is current)
        if current.options and current not in self._options:
            self._options[current] = options_row(*current.options)
            self.options_layout.insertWidget(2, self._options[current])
        for tool, options in self._options.items():
            options.setVisible(tool is current)
        self._title.setText(current.name)
