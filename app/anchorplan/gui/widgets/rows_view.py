"""A sortable table of plain values that can be copied."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import (
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent, QKeySequence, QPaintEvent
from PySide6.QtWidgets import QHeaderView, QSizePolicy, QTableView

from anchorplan.gui.widgets.labels import plain_tip
from anchorplan.gui.widgets.tables import ROLE, Heading, Index, TableModel, TableView
from anchorplan.gui.widgets.theme import colours

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_WIDEST_COLUMN_CHARACTERS = 26
_MEASURED_ROWS, _FITTED_ROWS = 60, 9
# Digits are equally wide, which leaves only a few texts of a column to measure.
_DIGITS_ALIKE = str.maketrans("123456789", "0" * 9)


@dataclass(frozen=True)
class Line:
    """A cell is text, a number or None. `ticked` and `colour` mark the first one."""

    subject: Any
    cells: Sequence[Any]
    ticked: bool | None = None
    colour: str = ""
    faint: bool = False
    tip: str = ""


class _Model(TableModel):
    tick_clicked = Signal(object, bool)

    def text(self, line: Line, column: int) -> str:
        value = line.cells[column]
        if value is None or isinstance(value, str):
            return value or ""
        text = f"{value:z.{self.headings[column].decimals}f}".replace("inf", "∞")
        return text.replace("-", "−")

    def data(self, index: Index, role: int = ROLE.DisplayRole) -> Any:
        line, column = self.rows[index.row()], index.column()
        if role == ROLE.DisplayRole:
            return self.text(line, column)
        if role == ROLE.TextAlignmentRole and not isinstance(line.cells[column], str):
            return _RIGHT
        if role == ROLE.ForegroundRole and line.faint:
            return colours().faint
        if role == ROLE.ToolTipRole:
            return plain_tip(f"{self.text(line, column)}\n{line.tip}".strip())
        if role == ROLE.CheckStateRole and not column and line.ticked is not None:
            return Qt.CheckState.Checked if line.ticked else Qt.CheckState.Unchecked
        if role == ROLE.DecorationRole and not column and line.colour:
            return QColor(line.colour)
        return None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        tickable = index.column() == 0 and self.rows[index.row()].ticked is not None
        return flags | Qt.ItemFlag.ItemIsUserCheckable if tickable else flags

    def setData(self, index: Index, value: Any, role: int = ROLE.EditRole) -> bool:
        ticked = Qt.CheckState(value) == Qt.CheckState.Checked
        self.tick_clicked.emit(self.rows[index.row()].subject, ticked)
        return True


class RowsView(TableView):
    """`picked` carries the subject of the row that the user selects."""

    picked = Signal(object)

    def __init__(self, name: str, sortable: bool = True, elastic: Sequence[int] = ()) -> None:
        """The `elastic` columns share the spare width. Text with units is not `sortable`."""
        self._cells = _Model()
        super().__init__(name, self._cells, padding_px=2)
        self._unsorted: Sequence[Line] = ()
        self._elastic, self.ticked = elastic, self._cells.tick_clicked
        self._marked: Any = None
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        header = self.horizontalHeader()
        header.setSectionsClickable(sortable)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.sortIndicatorChanged.connect(self._refill)
        self.rows_selected.connect(self._report_pick)

    @property
    def headings(self) -> Sequence[Heading]:
        return self._model.headings

    @property
    def lines(self) -> Sequence[Line]:
        """In the order on show."""
        return self._model.rows

    def show_lines(self, headings: Sequence[Heading], lines: Sequence[Line]) -> None:
        """The sorting, the selection and the place in the table are kept."""
        header, before = self.horizontalHeader(), self.headings
        column = header.sortIndicatorSection()
        self._unsorted = lines
        if headings != before:
            sorted_by = before[column] if 0 <= column < len(before) else None
            self.fill(headings, [])
            column = headings.index(sorted_by) if sorted_by in headings else -1
            header.setSortIndicator(column, header.sortIndicatorOrder())
        self._refill()
        self._widen_columns(afresh=headings != before)
        for column in self._elastic[: len(headings)] if headings != before else ():
            header.setSectionResizeMode(column, QHeaderView.ResizeMode.Stretch)

    def show_texts(self, titles: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        """Each row's first cell is its subject."""
        self.show_lines([*map(Heading, titles)], [Line(row[0], row) for row in rows])

    def mark(self, subject: Any) -> None:
        """Select the subject's row, or none, without a `picked` signal."""
        self._marked = subject
        rows = [n for n, line in enumerate(self.lines) if line.subject == subject][:1]
        self.select_rows(rows)

    def subject(self) -> Any:
        """That of the selected row, if any."""
        return next((self.lines[row].subject for row in self.selected_rows()), None)

    def copy(self) -> None:
        """The whole table, ready to paste into a spreadsheet."""
        from anchorplan.formats.tables import table_text

        titles = [heading.title.replace("\n", " ") for heading in self.headings]
        rows = ([_copied(cell) for cell in line.cells] for line in self.lines)
        QGuiApplication.clipboard().setText(table_text(titles, rows))

    def paintEvent(self, event: QPaintEvent) -> None:
        """Takes the interpreter once. Else each cell would wait for it while a worker runs."""
        super().paintEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def event(self, event: Any) -> bool:
        # Or else the window's own Copy would take the keys.
        if isinstance(event, QKeyEvent) and event.matches(QKeySequence.StandardKey.Copy):
            event.accept()
            if event.type() == event.Type.ShortcutOverride:
                return True
        return super().event(event)

    def _refill(self) -> None:
        self.fill(self.headings, self._sorted())
        self.mark(self._marked)

    def _sorted(self) -> list[Line]:
        header = self.horizontalHeader()
        column, falling = header.sortIndicatorSection(), bool(header.sortIndicatorOrder().value)
        if not 0 <= column < len(self.headings):
            return list(self._unsorted)
        filled = [line for line in self._unsorted if line.cells[column] is not None]
        empty = [line for line in self._unsorted if line.cells[column] is None]
        return sorted(filled, key=lambda line: line.cells[column], reverse=falling) + empty

    def _widen_columns(self, afresh: bool) -> None:
        """Columns only grow, so that they stand still while the pointer moves."""
        width_of, lines = self.fontMetrics().horizontalAdvance, self.lines[:_MEASURED_ROWS]
        marked = any(line.ticked is not None or line.colour for line in lines)
        for column, heading in enumerate(self.headings):
            texts = (self._cells.text(line, column)[:_WIDEST_COLUMN_CHARACTERS] for line in lines)
            shapes = {part for text in texts for part in text.translate(_DIGITS_ALIKE).split("\n")}
            width = max(map(width_of, shapes), default=0) + 26 * (marked and not column)
            width = max(width, *map(width_of, heading.title.split("\n"))) + 10
            if afresh or width > self.columnWidth(column):
                self.setColumnWidth(column, width)

    def _report_pick(self) -> None:
        self._marked = self.subject()
        self.picked.emit(self._marked)


class FittedRows(RowsView):
    """As high as its rows, up to a limit. Its `elastic` columns take up the width."""

    def __init__(self, name: str, *elastic: int) -> None:
        super().__init__(name, sortable=False, elastic=elastic)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self._model.modelReset.connect(self.updateGeometry)

    def minimumSizeHint(self) -> QSize:
        return QSize(super().minimumSizeHint().width(), self.sizeHint().height())

    def sizeHint(self) -> QSize:
        rows_px = min(len(self.lines), _FITTED_ROWS) * self.verticalHeader().defaultSectionSize()
        bars_px = self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth()
        return QSize(super().sizeHint().width(), rows_px + bars_px)


def _copied(cell: Any) -> Any:
    if isinstance(cell, str):
        return cell.replace("\n", " ")
    return round(cell, 4) if isinstance(cell, float) and math.isfinite(cell) else cell
