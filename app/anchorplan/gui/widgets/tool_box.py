"""The column of tool buttons, and the bar with the options of the tool in hand."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QToolBar, QWidget

from anchorplan.gui.canvas.view import Canvas
from anchorplan.gui.messages import plain_label
from anchorplan.gui.tools.base import Tool


def options_row(*parts: QWidget | str) -> QWidget:
    """Labels and fields side by side."""
    row = QWidget()
    layout = QHBoxLayout(row)
    layout.setContentsMargins(0, 0, 0, 0)
    for part in parts:
        layout.addWidget(plain_label(part) if isinstance(part, str) else part)
    return row


class ToolBox(QToolBar):
    def __init__(self, canvas: Canvas) -> None:
        super().__init__("Tools")
        self.setObjectName("Tools")
        self.setMovable(False)
        self.setIconSize(QSize(20, 20))
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.toggleViewAction().setVisible(False)
        self._canvas = canvas
        self._actions: dict[Tool, QAction] = {}
        self._options: dict[Tool, QWidget | None] = {}
        self._title = plain_label()
        font = self._title.font()
        font.setBold(True)
        self._title.setFont(font)
        self.options_bar = QWidget()
        # A fixed height keeps the plan still when the tool changes.
        self.options_bar.setFixedHeight(self.fontMetrics().height() + 14)
        self.options_layout = QHBoxLayout(self.options_bar)
        self.options_layout.setContentsMargins(8, 0, 4, 0)
        self.options_layout.addWidget(self._title)
        self.options_layout.addSpacing(8)
        canvas.tool_changed.connect(self._follow_tool)

    def add(self, tool: Tool, action: QAction) -> None:
        action.setCheckable(True)
        self._actions[tool] = action
        self.addAction(action)
        if layout := self.layout():
            layout.setAlignment(self.widgetForAction(action), Qt.AlignmentFlag.AlignLeft)

    def _follow_tool(self) -> None:
        current = self._canvas.tool
        for tool, action in self._actions.items():
            action.setChecked(tool is current)
        if current and current not in self._options:
            options = self._options[current] = current.options()
            if options:
                self.options_layout.insertWidget(2, options)
        for tool, options in self._options.items():
            if options:
                options.setVisible(tool is current)
        self._title.setText(current.name if current else "")
