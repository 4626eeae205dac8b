"""The table of anchors. Its selection is the plan's, and each change is one undo step."""

from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import (
    QEvent,
    QObject,
    Qt,
    Signal,
)
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QComboBox, QStyledItemDelegate, QWidget

from anchorplan.errors import InputError
from anchorplan.formats.tables import table_text
from anchorplan.gui.context import Context
from anchorplan.gui.features.anchor_table.cells import (
    Change,
    columns_of,
    pasted,
    text_in,
    with_cells,
)
from anchorplan.gui.state.preferences import length_text, length_unit
from anchorplan.gui.widgets.fields import NumberField, TextField
from anchorplan.gui.widgets.fields_dialog import FieldsDialog, filled
from anchorplan.gui.widgets.labels import ElidedLabel
from anchorplan.gui.widgets.messages import show_error
from anchorplan.gui.widgets.parts import button, row, stack
from anchorplan.gui.widgets.tables import ROLE, Heading, Index, TableModel, TableView
from anchorplan.gui.widgets.theme import colours
from anchorplan.network.findings import duplicate_ids
from anchorplan.network.mounts import mounts_of
from anchorplan.network.verdict import judge_network
from anchorplan.network.walking_order import numbered_names, walking_order
from anchorplan.plan import edits
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import Ref
from anchorplan.plan.edits.identities import CHOICES
from anchorplan.plan.edits.renaming import rename_anchors
from anchorplan.plan.lengths import counted

_KEYS = QKeySequence.StandardKey
_HINT = "Grey values are worked out; type over one to fix it."


def _worked_out(plan: Plan) -> dict[tuple[str, str], str]:
    """By anchor and key, what holds where the user has given nothing."""
    network = judge_network(plan)
    found: dict[tuple[str, str], str] = {(n, "mount"): m for n, m in mounts_of(plan).items()}
    found |= {(clock.anchor.name, "role"): clock.role for clock in network.synchronisation.clocks}
    for run in network.cables.runs:
        found |= {
            (run.anchor.name, "switch"): run.switch.name,
            (run.anchor.name, "port"): str(run.port),
        }
    usual = length_text(plan.heights.anchor_m) if plan.heights else ""
    return found | {(anchor.name, "height_m"): usual for anchor in plan.anchors}


class _Model(TableModel):
    edited = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.plan = Plan()
        self.columns = columns_of(self.plan)
        self.worked_out: dict[tuple[str, str], str] = {}
        self.twins: set[str] = set()

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def data(self, index: Index, role: int = ROLE.DisplayRole) -> Any:
        if role not in (ROLE.DisplayRole, ROLE.EditRole, ROLE.ForegroundRole):
            return None
        anchor, column = self.plan.anchors[index.row()], self.columns[index.column()]
        text = text_in(anchor, column, length_unit())
        if role != ROLE.ForegroundRole:
            shown = role == ROLE.DisplayRole
            return text or self.worked_out.get((anchor.name, column.key), "") * shown
        if column.key == "device_id" and anchor.name in self.twins:
            return colours().accent
        return None if text and anchor.enabled else colours().faint

    def setData(self, index: Index, value: Any, role: int = ROLE.EditRole) -> bool:
        self.edited.emit([(index.row(), self.columns[index.column()], value)])
        return True


class _Choices(QStyledItemDelegate):
    """A list for the columns that have one. Its empty entry leaves the value to be worked out."""

    def createEditor(self, parent: QWidget, option: Any, index: Index) -> QWidget:
        model: Any = index.model()
        key, switches = model.columns[index.column()].key, [s.name for s in model.plan.switches]
        if key not in (*CHOICES, "switch"):
            return super().createEditor(parent, option, index)
        editor = QComboBox(parent)
        editor.addItems([*[""] * (key != "status"), *CHOICES.get(key, switches)])
        editor.activated.connect(lambda _: self.commitData.emit(editor))
        return editor


class AnchorTable(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self._document = context, context.document
        self._model = _Model()
        self.table = table = TableView("Anchors", self._model, padding_px=6)
        table.setAlternatingRowColors(True)
        table.fill([Heading(column.title) for column in self._model.columns], ())
        table.setItemDelegate(_Choices(table))
        table.installEventFilter(self)
        table.horizontalHeader().setStretchLastSection(True)
        table.horizontalHeader().setDefaultSectionSize(self.fontMetrics().averageCharWidth() * 11)
        table.setColumnWidth(1, self.fontMetrics().horizontalAdvance("00:" * 7))
        self.note = ElidedLabel()
        tip = "Numbers the selected anchors, or all, in the order of a walk past them."
        self.rename_button = button("Rename…", "mdi6.sort-numeric-ascending", tip, self._rename)
        tip = (
            "Cells from a spreadsheet. Under a header with a Name column, rows find their anchors."
        )
        self.paste_button = button("Paste", "mdi6.content-paste", tip, self._paste)
        bar = row(self.rename_button, self.paste_button, self.note)
        stack(self, bar, table, stretched=table)
        self._model.edited.connect(self._change)
        table.rows_selected.connect(self._select_on_plan)
        self._document.settled_changed.connect(self._refresh)
        self._document.selection_changed.connect(self._select_rows)
        context.docks["Anchors"].watch(self._refresh)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Copy, paste and delete are the cells' here, and not the plan's."""
        if not isinstance(event, QKeyEvent) or event.type() == QEvent.Type.KeyRelease:
            return False
        slots = {_KEYS.Copy: self._copy, _KEYS.Paste: self._paste, _KEYS.Delete: self._clear}
        slot = next((slot for keys, slot in slots.items() if event.matches(keys)), None)
        slot = self._clear if event.key() == Qt.Key.Key_Backspace else slot
        # Letters type into a cell, and choose no tool.
        typed = event.text().isprintable() and event.text()
        if event.type() == QEvent.Type.ShortcutOverride and (slot or typed):
            event.accept()
            return True
        if slot:
            slot()
        return slot is not None

    def _refresh(self, *_: object) -> None:
        if not self._context.docks["Anchors"].in_view:
            return
        plan = self._document.settled
        twins = duplicate_ids(plan.anchors)
        self._model.twins = {name for finding in twins for name in finding.anchors}
        self._model.plan, self._model.columns = plan, columns_of(plan)
        self.table.fill([Heading(column.title) for column in self._model.columns], plan.anchors)
        self.note.setText(" ".join(finding.line for finding in twins) or _HINT)
        self.note.setStyleSheet(f"color: {(colours().accent if twins else colours().faint).name()}")
        self._context.tasks.follow("anchor table", lambda _: _worked_out(plan), self._take)
        self._select_rows()

    def _take(self, worked_out: dict[tuple[str, str], str] | None) -> None:
        self._model.worked_out = worked_out or {}
        self.table.redraw()

    def _change(self, changes: Iterable[Change]) -> None:
        try:
            plan = with_cells(self._document.settled, changes, length_unit())
            chosen = [Ref("anchors", plan.anchors[row].name) for row, _ in self._selected()]
            self._document.apply(plan, "Edit the anchor table", chosen)
        except InputError as error:
            show_error(self, str(error))

    def _selected(self) -> list[tuple[int, int]]:
        return sorted((index.row(), index.column()) for index in self.table.selectedIndexes())

    def _copy(self) -> None:
        """The values that were given; with a header if every column is selected."""
        cells, model, unit = self._selected(), self._model, length_unit()
        rows, columns = (sorted({cell[axis] for cell in cells}) for axis in (0, 1))
        texts = [
            [text_in(model.plan.anchors[r], model.columns[c], unit) for c in columns] for r in rows
        ]
        texts[:0] = [[column.title for column in model.columns]] * (
            len(columns) == len(model.columns)
        )
        if texts:
            QGuiApplication.clipboard().setText(table_text(texts[0], texts[1:]))

    def _paste(self) -> None:
        text = QGuiApplication.clipboard().text()
        try:
            self._change(pasted(self._document.settled, text, self._selected()))
        except InputError as error:
            show_error(self, str(error))

    def _clear(self) -> None:
        cells = ((row, self._model.columns[column], "") for row, column in self._selected())
        self._change([cell for cell in cells if cell[1].key not in ("name", "x", "y")])

    def _rename(self) -> None:
        plan = self._document.settled
        chosen = edits.items_of(plan, self._document.selection, ["anchors"])
        anchors = chosen if chosen[1:] else plan.anchors
        pattern, first = filled(TextField(), "A##"), filled(NumberField("", 0, 1e6, whole=True), 1)
        note = (
            f"Renames {counted(len(anchors), 'anchor')} in walking order, from the lower left. "
            "Each # is a digit of the number."
        )
        fields = {"Pattern": pattern, "First number": first}
        if FieldsDialog(self, "Rename anchors", fields, note).confirmed():
            names = numbered_names(pattern.value(), first.value(), len(anchors))
            order = dict(zip((a.name for a in walking_order(plan, anchors)), names, strict=True))
            plan = rename_anchors(plan, order)
            # The rows, and so the mounting sheet, follow the walk too.
            renamed = {anchor.name: anchor for anchor in plan.anchors if anchor.name in names}
            walk = (renamed[name] for name in names)
            rows = [next(walk) if anchor.name in renamed else anchor for anchor in plan.anchors]
            self._document.apply(edits.with_items(plan, "anchors", rows), "Rename anchors", [])

    def _select_rows(self) -> None:
        names = edits.names_in(self._document.selection, "anchors")
        self.table.select_rows([n for n, a in enumerate(self._model.rows) if a.name in names])

    def _select_on_plan(self) -> None:
        anchors = self._model.rows
        self._document.select(Ref("anchors", anchors[n].name) for n in self.table.selected_rows())
