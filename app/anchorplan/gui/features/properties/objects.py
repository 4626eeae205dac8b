"""A list of everything on the plan, whose selection is the plan's."""

import math
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtWidgets import QAbstractItemView, QLineEdit, QTableView, QWidget

from anchorplan.gui.context import Context
from anchorplan.gui.state.preferences import length_text, preferences
from anchorplan.gui.state.racks import Rack, racks_of
from anchorplan.gui.widgets.parts import stack
from anchorplan.gui.widgets.plan_fields import ZONE_KINDS
from anchorplan.plan import edits
from anchorplan.plan.edits import Item, Kind, Ref
from anchorplan.plan.items import Node, Switch, Wall, Zone

Index = QModelIndex | QPersistentModelIndex

_HEADINGS = ("Name", "Type", "Details")
_TYPES: dict[Kind, str] = {
    "anchors": "anchor",
    "agents": "resting tag",
    "zones": "zone",
    "routes": "route",
    "switches": "switch",
    "trays": "tray",
    "walls": "wall",
}
_ROOT = QModelIndex()


def _type_of(kind: Kind, item: Item | Rack) -> str:
    if isinstance(item, Rack):
        return "rack"
    return item.kind if isinstance(item, Wall) else _TYPES[kind]


def _refs_of(kind: Kind, item: Item | Rack) -> frozenset[Ref]:
    return item.refs if isinstance(item, Rack) else frozenset([Ref(kind, item.name)])


def _details(item: Item | Rack) -> str:
    if isinstance(item, Rack):
        sizes_m = item.size_m(0), item.size_m(1), item.walls[0].height_m
        return " × ".join(length_text(size_m, 2) for size_m in sizes_m if size_m)
    if isinstance(item, Wall):
        return f"{length_text(math.dist(item.start, item.end), 2)}, {item.material}"
    if isinstance(item, Node):
        states = ["off"] * (not item.enabled) + ["locked"] * item.locked
        return ", ".join([*states, *(length_text(value, 2) for value in item.position)])
    if isinstance(item, Switch):
        return f"{item.ports} ports, {item.budget_w:g} W"
    return ZONE_KINDS[item.kind] if isinstance(item, Zone) else f"{len(item.points)} points"


class _Rows(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.rows: list[tuple[Kind, Item | Rack]] = []

    def set_rows(self, rows: list[tuple[Kind, Item | Rack]]) -> None:
        if len(rows) == len(self.rows):
            # Without a reset, which would scroll the list back.
            self.rows = rows
            self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(_HEADINGS) - 1))
        else:
            self.beginResetModel()
            self.rows = rows
            self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(_HEADINGS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        labelled = role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        return _HEADINGS[section] if labelled else None

    def data(self, index: Index, role: int = 0) -> Any:
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        kind, item = self.rows[index.row()]
        return (item.name, _type_of(kind, item), _details(item))[index.column()]


class ObjectsPanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self._document = context, context.document
        self._model = _Rows(self)
        self._syncing = False
        self.filter = QLineEdit(
            placeholderText="Filter by name, type or material", clearButtonEnabled=True
        )
        self.table = table = QTableView(showGrid=False, wordWrap=False)
        self.filter.setAccessibleName("Filter")
        table.setAccessibleName("Objects")
        table.setTabKeyNavigation(False)
        table.setModel(self._model)
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        table.horizontalHeader().setStretchLastSection(True)
        table.horizontalHeader().setHighlightSections(False)
        table.setColumnWidth(0, 80)
        table.setColumnWidth(1, 68)
        stack(self, self.filter, table, stretched=table)
        self.filter.textChanged.connect(self._refresh)
        table.selectionModel().selectionChanged.connect(self._select_on_plan)
        table.doubleClicked.connect(self._go_to)
        self._document.settled_changed.connect(self._refresh)
        self._document.selection_changed.connect(self._select_rows)
        preferences().changed.connect(self._repaint)
        context.docks["Objects"].watch(self._set_in_view)

    def _set_in_view(self, in_view: bool) -> None:
        self._in_view = in_view
        self._refresh()

    def _repaint(self) -> None:
        self.table.viewport().update()

    def _refresh(self) -> None:
        if not self._in_view:
            return
        plan, wanted = self._document.settled, self.filter.text().strip().casefold()
        racks = racks_of(plan)
        sides = {ref for rack in racks for ref in rack.refs}
        rows = [
            (k, item) for k in _TYPES for item in getattr(plan, k) if (k, item.name) not in sides
        ]
        rows += [("walls", rack) for rack in racks]
        if wanted:
            rows = [row for row in rows if wanted in _search_text(*row)]
        self._model.set_rows(rows)
        self._select_rows()

    def _select_rows(self) -> None:
        if self._syncing or not self._in_view:
            return
        selection, model = self._document.selection, self._model
        chosen = [_refs_of(*row) <= selection for row in model.rows]
        edges = [
            row for row, on in enumerate([*chosen, False]) if on != (row > 0 and chosen[row - 1])
        ]
        ranges = QItemSelection()
        for first, past in zip(edges[::2], edges[1::2], strict=True):
            ranges.select(model.index(first, 0), model.index(past - 1, len(_HEADINGS) - 1))
        self._syncing = True
        self.table.selectionModel().select(ranges, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._syncing = False
        if sum(chosen) == 1:
            self.table.scrollTo(model.index(edges[0], 0))

    def _select_on_plan(self) -> None:
        if self._syncing:
            return
        selection, rows = self.table.selectionModel().selection(), self._model.rows
        spans = map(selection.at, range(selection.count()))
        chosen = [row for span in spans for row in rows[span.top() : span.bottom() + 1]]
        self._syncing = True
        self._document.select(ref for row in chosen for ref in _refs_of(*row))
        self._syncing = False

    def _go_to(self, index: QModelIndex) -> None:
        items = edits.items_of(self._document.settled, _refs_of(*self._model.rows[index.row()]))
        self._context.canvas.centre_on(edits.centre_of(items))
        self._context.docks.show("Properties")


def _search_text(kind: Kind, item: Item | Rack) -> str:
    return f"{item.name} {_type_of(kind, item)} {getattr(item, 'material', '')}".casefold()
