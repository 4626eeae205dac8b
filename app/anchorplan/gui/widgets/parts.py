"""Small parts that the panels share."""

import itertools
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QFormLayout,
    QHBoxLayout,
    QPushButton,
    QSplitter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from anchorplan.gui.widgets.labels import plain_label, plain_tip
from anchorplan.gui.widgets.theme import icon

TABLE_FILTERS = "CSV (*.csv);;Excel workbook (*.xlsx);;Tab-separated (*.tsv)"


def button(
    text: str, icon_name: str, tip: str, slot: Callable[[], object] | None = None
) -> QToolButton:
    made = QToolButton(autoRaise=True)
    made.setText(text)
    made.setIcon(icon(icon_name))
    made.setToolTip(plain_tip(tip))
    made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    if slot:
        made.clicked.connect(lambda: slot())
    return made


def push_button(text: str, slot: Callable[[], object]) -> QPushButton:
    """Enter in a field does not press it."""
    made = QPushButton(text, autoDefault=False)
    made.clicked.connect(lambda: slot())
    return made


def row(*parts: QWidget | str | None) -> QHBoxLayout:
    """A text labels the part after it. None is a gap that takes the spare width."""
    layout = QHBoxLayout()
    layout.setSpacing(4)
    for before, part in itertools.pairwise((None, *parts)):
        if part is None:
            layout.addStretch()
        elif isinstance(part, str):
            layout.addWidget(plain_label(part))
        else:
            layout.addWidget(part)
            if isinstance(before, str):
                part.setAccessibleName(before.strip())
    return layout


def options_row(*parts: QWidget | str | None) -> QWidget:
    """A `row` as a widget of its own."""
    holder, layout = QWidget(), row(*parts)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(6)
    holder.setLayout(layout)
    return holder


def form_layout(holder: QWidget | None, *rows: tuple[str, QWidget]) -> QFormLayout:
    """A field with an empty label takes the whole width."""
    layout = QFormLayout(holder)
    for label, field in rows:
        if label:
            layout.addRow(plain_label(label), field)
            field.setAccessibleName(label)
        else:
            layout.addRow(field)
    return layout


def stack(
    holder: QWidget, *parts: QWidget | QHBoxLayout, stretched: QWidget, margin_px: int = 2
) -> QWidget:
    layout = QVBoxLayout(holder)
    layout.setContentsMargins(2 * margin_px, margin_px, 2 * margin_px, margin_px)
    layout.setSpacing(3)
    for part in parts:
        if isinstance(part, QWidget):
            layout.addWidget(part, int(part is stretched))
        else:
            layout.addLayout(part)
    return holder


def share_width(splitter: QSplitter, *parts: tuple[QWidget, int]) -> None:
    """Each part comes with its percentage of the width."""
    splitter.setChildrenCollapsible(False)
    for index, (part, percent) in enumerate(parts):
        splitter.addWidget(part)
        splitter.setStretchFactor(index, percent)
    splitter.setSizes([100 * percent for _, percent in parts])
