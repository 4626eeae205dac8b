"""Small parts that the panels share."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QSplitter, QToolButton, QVBoxLayout, QWidget

from anchorplan.gui.messages import plain_tip
from anchorplan.gui.theme import icon

TABLE_FILTERS = "CSV (*.csv);;Excel workbook (*.xlsx);;Tab-separated (*.tsv)"


def button(text: str, icon_name: str, tip: str, slot: Callable[[], object]) -> QToolButton:
    made = QToolButton(autoRaise=True)
    made.setText(text)
    made.setIcon(icon(icon_name))
    made.setToolTip(plain_tip(tip))
    made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    made.clicked.connect(lambda: slot())
    return made


def row(*parts: QWidget | None) -> QHBoxLayout:
    """None is a gap that takes the spare width."""
    layout = QHBoxLayout()
    layout.setSpacing(4)
    for part in parts:
        if part is None:
            layout.addStretch()
        else:
            layout.addWidget(part)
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
