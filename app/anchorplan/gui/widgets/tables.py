"""What all tables share: a model of rows under headings, and a view that selects by rows."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtWidgets import QTableView

from anchorplan.gui.state.preferences import preferences

Index = QModelIndex | QPersistentModelIndex
ROLE = Qt.ItemDataRole


@dataclass(frozen=True)
class Heading:
    title: str
    tip: str = ""
    decimals: int = 1


class TableModel(QAbstractTableModel):
    """A subclass gives `data`."""

    headings: Sequence[Heading] = ()
    rows: Sequence[Any] = ()

    def rowCount(self, parent: Index | None = None) -> int:
        return 0 if parent and parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index | None = None) -> int:
        return 0 if parent and parent.isValid() else len(self.headings)

    def headerData(self, section: int, way: Qt.Orientation, role: int = ROLE.DisplayRole) -> Any:
        if way != Qt.Orientation.Horizontal or section >= len(self.headings):
            return None
        heading = self.headings[section]
        texts: dict[int, str] = {ROLE.DisplayRole: heading.title, ROLE.ToolTipRole: heading.tip}
        return texts.get(role)


class TableView(QTableView):
    """`rows_selected` fires for the user's choice, and not for `select_rows`."""

    rows_selected = Signal()

    def __init__(self, name: str, model: TableModel, padding_px: int) -> None:
        super().__init__(wordWrap=False)
        self._model, self._quiet = model, False
        model.setParent(self)
        self.setModel(model)
        self.setAccessibleName(name)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + padding_px)
        self.horizontalHeader().setHighlightSections(False)
        self.selectionModel().selectionChanged.connect(self._report_selection)
        preferences().changed.connect(self.redraw)

    def fill(self, headings: Sequence[Heading], rows: Sequence[Any]) -> None:
        """A table that keeps its shape is not reset, which would scroll it back."""
        model = self._model
        if headings == model.headings and len(rows) == len(model.rows):
            model.rows = rows
            self.redraw()
        else:
            model.beginResetModel()
            model.headings, model.rows = headings, rows
            model.endResetModel()

    def redraw(self) -> None:
        self.viewport().update()

    def selected_rows(self) -> list[int]:
        selection = self.selectionModel().selection()
        spans = map(selection.at, range(selection.count()))
        return sorted({row for span in spans for row in range(span.top(), span.bottom() + 1)})

    def select_rows(self, rows: list[int]) -> None:
        """In rising order. Neighbours go in as one range, since thousands of ranges are slow."""
        if rows == self.selected_rows():
            return
        model, ranges = self._model, QItemSelection()
        for _, run in itertools.groupby(enumerate(rows), lambda pair: pair[1] - pair[0]):
            numbers = [row for _, row in run]
            ranges.select(
                model.index(numbers[0], 0), model.index(numbers[-1], len(model.headings) - 1)
            )
        flag, self._quiet = QItemSelectionModel.SelectionFlag, True
        self.selectionModel().select(ranges, flag.ClearAndSelect)
        if rows:
            self.selectionModel().setCurrentIndex(model.index(rows[0], 0), flag.NoUpdate)
        self._quiet = False

    def _report_selection(self) -> None:
        if not self._quiet:
            self.rows_selected.emit()
