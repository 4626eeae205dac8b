"""A form whose fields read from the plan, and write to it one undo step at a time."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QFormLayout,
    QFrame,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from anchorplan.errors import InputError
from anchorplan.gui.state.document import Document
from anchorplan.gui.widgets.fields import TextField
from anchorplan.gui.widgets.labels import bold, plain_label, plain_tip
from anchorplan.gui.widgets.messages import show_error
from anchorplan.gui.widgets.theme import icon
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import read_path, with_path

Read = Callable[[Plan], Any]
Write = Callable[[Plan, Any], Plan]

_LABEL_CHARACTERS = 15


def access(path: str) -> tuple[Read, Write]:
    """The reader and the writer of the plan's member at a dotted path."""
    return lambda plan: read_path(plan, path), lambda plan, value: with_path(plan, path, value)


def scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(widget)
    return area


@dataclass
class _Row:
    widget: Any
    read: Read | None
    when: Read | None


@dataclass
class _Section:
    """`frame` holds the heading and the rows; it is hidden when no row applies."""

    frame: QWidget
    layout: QFormLayout
    when: Read | None
    rows: list[_Row] = field(default_factory=list)


class PlanForm(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.fields: dict[str, Any] = {}
        self.headings: dict[str, QToolButton] = {}
        self._sections: list[_Section] = []
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(6, 4, 6, 4)
        self._column.setSpacing(2)
        self._column.addStretch()
        document.settled_changed.connect(self.refresh_if_shown)

    def section(self, title: str = "", folded: bool = False, when: Read | None = None) -> None:
        """Start a group of rows, which its heading folds away."""
        frame, body = QWidget(), QWidget()
        column = QVBoxLayout(frame)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        if title:
            self.headings[title] = _heading(title, body, folded)
            column.addWidget(self.headings[title])
        column.addWidget(body)
        body.setHidden(folded)
        layout = QFormLayout(body)
        layout.setContentsMargins(4, 2, 0, 6)
        layout.setVerticalSpacing(4)
        layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._column.insertWidget(len(self._sections), frame)
        self._sections.append(_Section(frame, layout, when))

    def add(
        self,
        label: str,
        widget: Any,
        read: Read,
        write: Write,
        tip: str = "",
        when: Read | None = None,
        wide: bool = False,
    ) -> Any:
        """A field's row. It shows while `when(plan)` holds; a wide one has its label above it."""
        name = label or widget.text()
        self.fields[name] = widget
        widget.edited.connect(lambda value: self._write(name, write, value))
        self.add_widget(widget, label, tip, when, wide)
        self._sections[-1].rows[-1].read = read
        return widget

    def add_setting(
        self, path: str, label: str, widget: Any, tip: str = "", when: Read | None = None
    ) -> Any:
        """A row for the plan's member at a dotted path."""
        return self.add(label, widget, *access(path), tip, when)

    def add_widget(
        self,
        widget: QWidget,
        label: str = "",
        tip: str = "",
        when: Read | None = None,
        wide: bool = False,
    ) -> None:
        if not self._sections:
            self.section()
        section = self._sections[-1]
        caption = plain_label(label)
        caption.setMinimumWidth(self.fontMetrics().averageCharWidth() * _LABEL_CHARACTERS)
        for each in (widget, caption):
            each.setToolTip(plain_tip(tip))
        if label:
            widget.setAccessibleName(label)
        if label and wide:
            section.layout.addRow(caption)
            section.rows.append(_Row(caption, None, when))
        if label and not wide:
            section.layout.addRow(caption, widget)
        else:
            section.layout.addRow(widget)
        if isinstance(widget, QAbstractButton):
            self.fields.setdefault(widget.text(), widget)
        section.rows.append(_Row(widget, None, when))

    def refresh(self) -> None:
        plan = self.document.plan
        for section in self._sections:
            applies = section.when is None or bool(section.when(plan))
            shown = [applies and _refresh_row(section.layout, row, plan) for row in section.rows]
            section.frame.setVisible(any(shown))

    def refresh_if_shown(self) -> None:
        if self.isVisible():
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def _write(self, name: str, write: Write, value: Any) -> None:
        try:
            self.document.apply(write(self.document.settled, value), f"Change “{name}”")
        except InputError as error:
            show_error(self, str(error))
        self.refresh()


def _refresh_row(layout: QFormLayout, row: _Row, plan: Plan) -> bool:
    shown = row.when is None or bool(row.when(plan))
    if layout.isRowVisible(row.widget) != shown:
        layout.setRowVisible(row.widget, shown)
    if shown and row.read:
        value = row.read(plan)
        # A result may arrive at any moment, and must leave a half-typed value alone.
        if not isinstance(row.widget, TextField) or value != row.widget.value():
            row.widget.set_value(value)
    return shown


def _heading(title: str, body: QWidget, folded: bool) -> QToolButton:
    button = bold(QToolButton(autoRaise=True))
    button.setText(title)
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

    def show_state(hidden: bool) -> None:
        button.setIcon(icon("mdi6.chevron-right" if hidden else "mdi6.chevron-down"))

    def toggle() -> None:
        body.setHidden(not body.isHidden())
        show_state(body.isHidden())

    show_state(folded)
    button.clicked.connect(toggle)
    return button
