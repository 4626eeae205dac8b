"""A list of everything on the plan, whose selection is the plan's."""

import math
from typing import Any

from PySide6.QtCore import (
    QModelIndex,
)
from PySide6.QtWidgets import QAbstractItemView, QLineEdit, QWidget

from anchorplan.gui.context import Context
from anchorplan.gui.state.preferences import length_text
from anchorplan.gui.state.racks import Rack, racks_of
from anchorplan.gui.widgets.parts import stack
from anchorplan.gui.widgets.plan_fields import ZONE_KINDS
from anchorplan.gui.widgets.tables import ROLE, Heading, Index, TableModel, TableView
from anchorplan.plan import edits
from anchorplan.plan.edits import Item, Kind, Ref
from anchorplan.plan.items import Node, Switch, Wall, Zone

_HEADINGS = Heading("Name"), Heading("Type"), Heading("Details")
NOUNS: dict[Kind, str] = {
    "anchors": "anchor",
    "agents": "resting tag",
    "zones": "zone",
    "routes": "route",
    "switches": "switch",
    "trays": "tray",
    "walls": "wall",
}


def _type_of(kind: Kind, item: Item | Rack) -> str:
    if isinstance(item, Rack):
        return "rack"
    return item.kind if isinstance(item, Wall) else NOUNS[kind]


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


class _Rows(TableModel):
    def data(self, index: Index, role: int = 0) -> Any:
        if role != ROLE.DisplayRole:
            return None
        kind, item = self.rows[index.row()]
        return (item.name, _type_of(kind, item), _details(item))[index.column()]


class ObjectsPanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self._document = context, context.document
        self._model, self._dock = _Rows(), context.docks["Objects"]
        self.filter = QLineEdit(
            placeholderText="Filter by name, type or material", clearButtonEnabled=True
        )
        self.table = table = TableView("Objects", self._model, padding_px=4)
        self.filter.setAccessibleName("Filter")
        table.fill(_HEADINGS, [])
        table.setShowGrid(False)
        table.setTabKeyNavigation(False)
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.horizontalHeader().setStretchLastSection(True)
        table.setColumnWidth(0, 80)
        table.setColumnWidth(1, 68)
        stack(self, self.filter, table, stretched=table)
        self.filter.textChanged.connect(self._refresh)
        table.rows_selected.connect(self._select_on_plan)
        table.doubleClicked.connect(self._go_to)
        self._document.settled_changed.connect(self._refresh)
        self._document.selection_changed.connect(self._select_rows)
        self._dock.watch(self._refresh)

    def _refresh(self, *_: object) -> None:
        if not self._dock.in_view:
            return
        plan, wanted = self._document.settled, self.filter.text().strip().casefold()
        racks = racks_of(plan)
        sides = {ref for rack in racks for ref in rack.refs}
        rows = [
            (k, item) for k in NOUNS for item in getattr(plan, k) if (k, item.name) not in sides
        ]
        rows += [("walls", rack) for rack in racks]
        if wanted:
            rows = [row for row in rows if wanted in _search_text(*row)]
        self.table.fill(_HEADINGS, rows)
        self._select_rows()

    def _select_rows(self) -> None:
        if self._dock.in_view:
            selection, rows = self._document.selection, enumerate(self._model.rows)
            self.table.select_rows([n for n, row in rows if _refs_of(*row) <= selection])

    def _select_on_plan(self) -> None:
        chosen = (self._model.rows[n] for n in self.table.selected_rows())
        self._document.select(ref for row in chosen for ref in _refs_of(*row))

    def _go_to(self, index: QModelIndex) -> None:
        items = edits.items_of(self._document.settled, _refs_of(*self._model.rows[index.row()]))
        self._context.canvas.centre_on(edits.centre_of(items))
        self._context.docks.show("Properties")


def _search_text(kind: Kind, item: Item | Rack) -> str:
    return f"{item.name} {_type_of(kind, item)} {getattr(item, 'material', '')}".casefold()
