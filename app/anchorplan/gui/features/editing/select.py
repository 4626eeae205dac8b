"""Selecting, and dragging what is selected."""

import math

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QKeyEvent, QPainter

from anchorplan.gui.canvas.painting import draw_dimension, faded, pen
from anchorplan.gui.canvas.plan_painter import draw_handle, zone_labels
from anchorplan.gui.canvas.tool import Pointer
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.features.editing import picking
from anchorplan.gui.features.editing.gestures import MoveCorner, MoveItems
from anchorplan.gui.state.racks import rack_at, with_whole_racks
from anchorplan.gui.tools.aiming import draw_snap, grid_step_m
from anchorplan.gui.tools.base import PointTool
from anchorplan.gui.tools.snapping import Snap
from anchorplan.gui.widgets.theme import colours
from anchorplan.plan import edits
from anchorplan.plan.edits import KINDS, Kind, Ref, wall_edits
from anchorplan.plan.values import Point

_PICK_PX = 8
_MAX_DIMENSIONS = 8
_ARROWS: dict[int, Point] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}


def unlocked_selection(context: Context) -> set[Ref]:
    """The selected items that may be moved or deleted. It says so if some may not."""
    selection = context.document.selection
    refs = edits.unlocked(context.document.settled, selection)
    if locked := sorted(ref.name for ref in selection - refs):
        context.say(f"Locked: {', '.join(locked[:5])}. Unlock with Edit > Lock or unlock.")
    return refs


class SelectTool(PointTool):
    """Idle until `_pressed` is set. A drag from there is a gesture on an item, or else a box."""

    name = "Select"
    icon = "mdi6.cursor-default-outline"
    shortcut = "V"
    hint = (
        "Drag things. To inspect the floor, click it or type x, Tab, y, Enter. "
        "Wheel zooms, right-drag pans."
    )
    cursor = Qt.CursorShape.ArrowCursor

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._hit: picking.Hit | None = None
        self._pressed: Pointer | None = None
        self._gesture: MoveItems | MoveCorner | None = None
        self._box_to: Point | None = None
        self._snap = Snap((0.0, 0.0))
        # An undo or a deletion in mid-drag takes away what the drag started from.
        self.document.settled_changed.connect(self._forget)

    def kinds(self) -> set[Kind]:
        return set(KINDS) - self.canvas.hidden_kinds

    def pick(self, pointer: Pointer) -> picking.Hit | None:
        plan, reach_m = self.document.settled, _PICK_PX / self.canvas.view.px_per_m
        hit = picking.pick(plan, pointer.point, reach_m, self.kinds(), self.document.selection)
        if "walls" in self.kinds():
            hit = self._on_rack(hit, pointer.point)
        # A zone's outline often lies under walls, so its label stands for it too.
        if hit is None and "zones" in self.kinds():
            nodes = plan.anchors + plan.agents
            for zone, label in zone_labels(plan.zones, plan.routes, nodes, self.canvas.view):
                if label.contains(pointer.screen):
                    return picking.Hit(Ref("zones", zone.name), zone)
        return hit

    def take_point(self, point: Point) -> None:
        pointer = Pointer(point, self.canvas.view.to_screen(point))
        self.press(pointer)
        self.release(pointer)

    def press(self, pointer: Pointer) -> None:
        self._pressed, self._hit = pointer, self.pick(pointer)

    def move(self, pointer: Pointer) -> None:
        if self._pressed is None:
            self._hit = self.pick(pointer)
            self.canvas.setCursor(Qt.CursorShape.SizeAllCursor if self._hit else self.cursor)
            return
        if not (self._gesture or self._box_to or self.canvas.dragged(pointer.screen)):
            return
        if self._hit is None:
            self._box_to = pointer.point
            return
        self._gesture = self._gesture or self._start_gesture(self._hit, self._pressed)
        if self._gesture:
            self._snap, plan = self._gesture.follow(self.canvas.view, pointer)
            if plan != self.document.plan:
                self.document.preview(plan)

    def release(self, pointer: Pointer) -> None:
        pressed, hit, gesture, box_to = self._pressed, self._hit, self._gesture, self._box_to
        self._forget()
        document = self.document
        kept = document.selection if pointer.shift else frozenset()
        if pressed is None:
            return
        if gesture:
            document.apply(wall_edits.without_collapsed(document.plan), gesture.label)
        elif box_to:
            boxed = picking.boxed(document.plan, pressed.point, box_to, self.kinds())
            missed = set(edits.all_refs(document.plan)) - boxed
            document.select(kept | (boxed - with_whole_racks(document.plan, missed)))
        elif hit:
            whole = self._whole(hit)
            document.select(kept - whole if hit.ref in kept else kept | whole)
        else:
            document.select(kept)
            self.canvas.clicked.emit(pointer.point)

    def double_click(self, pointer: Pointer) -> None:
        if self.pick(pointer):
            self.context.docks.show("Properties")
        else:
            self.press(pointer)

    def right_click(self, pointer: Pointer) -> None:
        if self.cancel():
            return
        if (hit := self.pick(pointer)) and hit.ref not in self.document.selection:
            self.document.select(self._whole(hit))
        self.canvas.menu_requested.emit()

    def key(self, event: QKeyEvent) -> bool:
        if event.key() not in _ARROWS:
            return super().key(event)
        far = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        step_m = grid_step_m(self.canvas.view) * (10 if far else 1)
        x, y = (step_m * way for way in _ARROWS[event.key()])
        plan = self.document.settled
        if not self.document.selection:
            self.canvas.centre_on(edits.shift_by((10 * x, 10 * y))(self.canvas.view.centre))
        elif refs := unlocked_selection(self.context):
            moved = wall_edits.without_collapsed(wall_edits.move_joined(plan, refs, (x, y)))
            self.document.apply(moved, "Nudge", merge=event.isAutoRepeat())
        return True

    def cancel(self) -> bool:
        busy, dragging = self._pressed is not None, self._gesture is not None
        self._forget()
        if dragging:
            self.document.cancel_preview()
        return super().cancel() or busy

    def paint(self, painter: QPainter, view: Viewport) -> None:
        super().paint(painter, view)
        if self._gesture:
            self._paint_changed_lengths(painter, view)
            draw_snap(painter, view, self._snap)
        elif self._pressed and self._box_to:
            painter.setPen(pen(colours().accent, 1, Qt.PenStyle.DashLine))
            painter.setBrush(faded(colours().accent, 0.1))
            painter.drawRect(
                QRectF(view.to_screen(self._pressed.point), view.to_screen(self._box_to))
            )
        elif self._hit and self._hit.corner and self.canvas.pointer:
            draw_handle(painter, view.to_screen(self._hit.corner))

    def _on_rack(self, hit: picking.Hit | None, point: Point) -> picking.Hit | None:
        """Its inside stands for a rack, also where another touches it. No corner is pulled."""
        if hit and hit.ref.kind != "zones" and len(self._whole(hit)) == 1:
            return hit
        if rack := rack_at(self.document.settled, point):
            wall = min(rack.walls, key=lambda side: math.dist(side.start, point))
            return picking.Hit(Ref("walls", wall.name), wall)
        return picking.Hit(hit.ref, hit.item) if hit and hit.ref.kind == "walls" else hit

    def _whole(self, hit: picking.Hit) -> set[Ref]:
        return with_whole_racks(self.document.settled, [hit.ref])

    def _start_gesture(self, hit: picking.Hit, pressed: Pointer) -> MoveItems | MoveCorner | None:
        document = self.document
        if hit.ref not in document.selection:
            document.select(self._whole(hit))
        if hit.corner and len(document.selection) == 1:
            return MoveCorner(document.settled, hit, hit.corner)
        refs = unlocked_selection(self.context)
        return MoveItems(document.settled, refs, hit, pressed.point) if hit.ref in refs else None

    def _paint_changed_lengths(self, painter: QPainter, view: Viewport) -> None:
        before, after = self.document.settled.walls, self.document.plan.walls
        if after is before:
            return
        selected = edits.names_in(self.document.selection, "walls")
        changed = [new for old, new in zip(before, after, strict=True) if new is not old]
        for wall in changed if len(changed) <= _MAX_DIMENSIONS else ():
            if wall.name not in selected and wall.kind == "wall":
                draw_dimension(painter, view, wall.start, wall.end)

    def _forget(self) -> None:
        self._pressed = self._hit = self._gesture = self._box_to = None
