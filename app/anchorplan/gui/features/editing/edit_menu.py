"""The Edit menu, which is also the canvas's context menu."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtGui import QAction, QCursor, QGuiApplication, QKeySequence

from anchorplan.errors import InputError
from anchorplan.gui.context import Context
from anchorplan.gui.features.editing.select import unlocked_selection
from anchorplan.gui.tools.aiming import grid_step_m
from anchorplan.gui.widgets.fields import LengthField, NumberField
from anchorplan.gui.widgets.fields_dialog import FieldsDialog, filled, previewed_edit
from anchorplan.plan import edits, file
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import Ref, wall_edits
from anchorplan.plan.values import MAX_ANCHORS, Point

_KEYS = QKeySequence.StandardKey
_COPY_OFFSET_STEPS = 5


def add_history(context: Context) -> None:
    document = context.document
    undo = context.menus.add(
        "Edit", "Undo", document.undo, icon="mdi6.undo", shortcut=_KEYS.Undo, toolbar=True
    )
    redo = context.menus.add(
        "Edit",
        "Redo",
        document.redo,
        icon="mdi6.redo",
        shortcut="Ctrl+Shift+Z; Ctrl+Y",
        toolbar=True,
    )
    context.menus.toolbar.addSeparator()
    context.menus.at("Edit").addSeparator()

    def refresh() -> None:
        for action, verb, label in (
            (undo, "Undo", document.undo_label),
            (redo, "Redo", document.redo_label),
        ):
            action.setEnabled(bool(label))
            action.setText(f"{verb} {label[:1].lower()}{label[1:]}".strip().replace("&", "&&"))

    document.state_changed.connect(refresh)
    refresh()


class EditMenu:
    def __init__(self, context: Context) -> None:
        self._context, self._document = context, context.document
        self._needs: dict[QAction, set[str]] = {}
        menu, add = context.menus.at("Edit"), self._add
        anything: set[str] = set(edits.KINDS)
        nodes = {"anchors", "agents"}
        add("Cu&t", self.cut, anything, shortcut=_KEYS.Cut)
        add("&Copy", self.copy, anything, shortcut=_KEYS.Copy, icon="mdi6.content-copy")
        context.menus.add(
            "Edit", "&Paste", self.paste, shortcut=_KEYS.Paste, icon="mdi6.content-paste"
        )
        add("D&uplicate", self.duplicate, anything, shortcut="Ctrl+D")
        add("&Delete", self.delete, anything, shortcut="Del; Backspace", icon="mdi6.delete-outline")
        context.menus.add("Edit", "Select &all", self.select_all, shortcut=_KEYS.SelectAll)
        menu.addSeparator()
        add(
            "&Rotate by 90°",
            lambda: self.rotate(90),
            anything,
            shortcut="Ctrl+T",
            icon="mdi6.rotate-left",
        )
        add("Rotate…", self.ask_rotation, anything, shortcut="Ctrl+Shift+T")
        add("Repeat in a row or &grid…", self.ask_repeat, anything, icon="mdi6.dots-grid")
        add("&Join walls", self.join, {"walls"}, shortcut="Ctrl+J")
        add(
            "Switch &on or off",
            lambda: self.toggle("enabled", "Switch on or off"),
            nodes,
            shortcut="O",
        )
        add("&Lock or unlock", lambda: self.toggle("locked", "Lock or unlock"), nodes, shortcut="L")
        menu.addSeparator()
        self._document.selection_changed.connect(self._enable)
        context.canvas.menu_requested.connect(lambda: menu.popup(QCursor.pos()))
        self._enable()

    def copy(self) -> None:
        QGuiApplication.clipboard().setText(file.to_text(self._selected_part()))

    def cut(self) -> None:
        refs = self._movable()
        QGuiApplication.clipboard().setText(
            file.to_text(edits.extract(self._document.settled, refs))
        )
        self._document.apply(edits.delete(self._document.settled, refs), "Cut")

    def paste(self) -> None:
        """At the mouse if it is on the canvas, and else a little beside the original."""
        try:
            part = file.from_text(QGuiApplication.clipboard().text())
        except InputError:
            part = Plan()
        items = edits.items_of(part, edits.all_refs(part))
        if not items:
            self._context.say("The clipboard holds no items of a plan.")
            return
        offset, canvas = self._beside(), self._context.canvas
        if canvas.pointer:
            step_m = grid_step_m(canvas.view)
            pairs = zip(canvas.pointer.point, edits.centre_of(items), strict=True)
            offset = edits.tidy(round((to - at) / step_m) * step_m for to, at in pairs)
        self._add_copies(edits.paste(self._document.settled, part, [offset]), "Paste")

    def duplicate(self) -> None:
        plan = edits.paste(self._document.settled, self._selected_part(), [self._beside()])
        self._add_copies(plan, "Duplicate")

    def delete(self) -> None:
        self._document.apply(edits.delete(self._document.settled, self._movable()), "Delete")

    def select_all(self) -> None:
        hidden = self._context.canvas.hidden_kinds
        refs = edits.all_refs(self._document.settled)
        self._document.select(ref for ref in refs if ref.kind not in hidden)

    def rotate(self, angle_deg: float) -> None:
        plan = edits.rotate(self._document.settled, self._movable(), angle_deg)
        self._document.apply(plan, "Rotate")

    def ask_rotation(self) -> None:
        angle = filled(NumberField("°"), 45)
        if FieldsDialog(self._context.parent, "Rotate", {"Anticlockwise by": angle}).confirmed():
            self.rotate(angle.value())

    def ask_repeat(self) -> None:
        fields = {
            "Columns": filled(NumberField(minimum=1, maximum=MAX_ANCHORS, whole=True), 3),
            "Rows": filled(NumberField(minimum=1, maximum=MAX_ANCHORS, whole=True), 1),
            "Spacing in x": filled(LengthField(), 5.0),
            "Spacing in y": filled(LengthField(), 5.0),
        }
        note = "The selection is the first place. A negative spacing runs left or down."
        document, part = self._document, self._selected_part()

        def repeated(columns: int, rows: int, across_m: float, up_m: float) -> Plan:
            return edits.repeat(document.settled, part, columns, rows, (across_m, up_m))

        if plan := previewed_edit(self._context.parent, document, "Repeat", fields, note, repeated):
            self._add_copies(plan, "Repeat", document.selection)

    def join(self) -> None:
        plan = wall_edits.join(self._document.settled, self._document.selection)
        self._document.apply(plan, "Join walls")

    def toggle(self, switch: str, label: str) -> None:
        plan = self._document.settled
        refs = [ref for ref in self._document.selection if ref.kind in ("anchors", "agents")]
        state = {switch: not all(getattr(node, switch) for node in edits.items_of(plan, refs))}
        self._document.apply(edits.change(plan, refs, lambda node: replace(node, **state)), label)

    def _add(self, text: str, slot: Callable[[], None], needs: set[str], **options: Any) -> None:
        """An entry that needs an item of one of these kinds in the selection."""
        self._needs[self._context.menus.add("Edit", text, slot, **options)] = needs

    def _enable(self) -> None:
        selected = {ref.kind for ref in self._document.selection}
        for action, needs in self._needs.items():
            action.setEnabled(bool(needs & selected))

    def _movable(self) -> set[Ref]:
        return wall_edits.with_openings(self._document.settled, unlocked_selection(self._context))

    def _selected_part(self) -> Plan:
        plan = self._document.settled
        return edits.extract(plan, wall_edits.with_openings(plan, self._document.selection))

    def _beside(self) -> Point:
        step_m = _COPY_OFFSET_STEPS * grid_step_m(self._context.canvas.view)
        return step_m, -step_m

    def _add_copies(self, plan: Plan, label: str, kept: frozenset[Ref] = frozenset()) -> None:
        added = edits.added_refs(self._document.settled, plan)
        self._document.apply(plan, label, select=added | kept)
