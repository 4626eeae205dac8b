"""Placing anchors and resting tags."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

from anchorplan.gui.canvas.plan_painter import draw_node
from anchorplan.gui.canvas.tool import Pointer
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.features.editing.select import SelectTool
from anchorplan.gui.tools.aiming import draw_snap, mounting_snap
from anchorplan.gui.tools.snapping import Snap
from anchorplan.gui.widgets.fields import LengthField
from anchorplan.gui.widgets.labels import plain_tip
from anchorplan.plan import edits
from anchorplan.plan.edits import Kind
from anchorplan.plan.items import Node
from anchorplan.plan.values import Point


class AnchorTool(SelectTool):
    """On a node it acts as Select does. Elsewhere a press adds one, which a drag still moves."""

    name = "Anchor"
    icon = "mdi6.access-point"
    shortcut = "A"
    hint = "Click to place an anchor, or type x, Tab, y, Enter. Near a wall it keeps the stand-off."
    cursor = Qt.CursorShape.CrossCursor
    kind: Kind = "anchors"
    _spot: Snap | None = None
    _placing = False

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        document, stand_off = self.document, LengthField(0, 100)
        stand_off.setToolTip(plain_tip("How far from a wall an anchor sits when it snaps to it."))

        def refresh() -> None:
            stand_off.set_value(document.settled.placement.stand_off_m)

        def write(metres: float) -> None:
            changed = edits.with_path(document.settled, "placement.stand_off_m", metres)
            document.apply(changed, "Change the stand-off")

        stand_off.edited.connect(write)
        document.settled_changed.connect(refresh)
        refresh()
        self.options = ["Stand-off from walls", stand_off]

    def kinds(self) -> set[Kind]:
        return super().kinds() & {"anchors", "agents"}

    def take_point(self, point: Point) -> None:
        """Exactly there, with no snapping."""
        self.add_item(self.kind, Node("", point), f"Add {self.name.lower()}")

    def press(self, pointer: Pointer) -> None:
        if self.pick(pointer):
            super().press(pointer)
        else:
            self._placing = True
            self.move(pointer)

    def move(self, pointer: Pointer) -> None:
        if not self._placing:
            super().move(pointer)
        self._spot = None
        if self._placing or not (pointer.held or self.pick(pointer)):
            self._spot = mounting_snap(
                self.document.settled, self.canvas.view, pointer, pointer.point
            )
        if self._placing and self._spot:
            plan = edits.add(self.document.settled, self.kind, [Node("", self._spot.point)])
            if plan != self.document.plan:
                self.document.preview(plan)

    def release(self, pointer: Pointer) -> None:
        if not self._placing:
            super().release(pointer)
            return
        self.move(pointer)
        plan, self._placing, self._spot = self.document.plan, False, None
        added = edits.added_refs(self.document.settled, plan)
        self.document.apply(plan, f"Add {self.name.lower()}", select=added)

    def double_click(self, pointer: Pointer) -> None:
        """Its first click has placed the node."""

    def right_click(self, pointer: Pointer) -> None:
        if self.pick(pointer):
            super().right_click(pointer)
        elif not self.cancel():
            self.canvas.set_tool(None)

    def cancel(self) -> bool:
        placing, self._placing = self._placing, False
        if placing:
            self.document.cancel_preview()
        return super().cancel() or placing

    def paint(self, painter: QPainter, view: Viewport) -> None:
        super().paint(painter, view)
        if self._spot and self.canvas.pointer:
            draw_snap(painter, view, self._spot)
            painter.setOpacity(0.5)
            draw_node(painter, view, Node("", self._spot.point), self.kind == "agents", active=True)


class AgentTool(AnchorTool):
    name = "Resting tag"
    icon = "mdi6.rhombus-outline"
    shortcut = "T"
    hint = "Click to place a resting tag (agent). It counts where tags range to each other."
    kind = "agents"
