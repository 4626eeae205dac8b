"""The bases of the tools that work on the open plan."""

from PySide6.QtCore import QPointF
from PySide6.QtGui import QKeyEvent, QPainter

from anchorplan.gui.canvas.tool import Pointer, Tool
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.tools.typed_entry import TypedPoint
from anchorplan.plan import edits
from anchorplan.plan.edits import Item, Kind
from anchorplan.plan.values import Point


class PlanTool(Tool):
    def __init__(self, context: Context) -> None:
        self.context, self.document, self.canvas = context, context.document, context.canvas

    def add_item(self, kind: Kind, item: Item, step: str, prefix: str = "") -> None:
        """As one undo step, and selected."""
        before = self.document.settled
        plan = edits.add(before, kind, [item], prefix)
        self.document.apply(plan, step, select=edits.added_refs(before, plan))

    def right_click(self, pointer: Pointer) -> None:
        if not self.cancel():
            self.canvas.set_tool(None)


class PointTool(PlanTool):
    """A tool that takes typed coordinates as well as clicks."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.typed = TypedPoint()

    def take_point(self, point: Point) -> None:
        raise NotImplementedError

    def claims(self, event: QKeyEvent) -> bool:
        return self.typed.wants(event)

    def key(self, event: QKeyEvent) -> bool:
        if not self.typed.wants(event):
            return False
        if point := self.typed.take(event):
            self.canvas.reveal(point)
            self.take_point(point)
        return True

    def cancel(self) -> bool:
        typing = self.typed.active
        self.typed.clear()
        return typing

    def paint(self, painter: QPainter, view: Viewport) -> None:
        self.typed.paint(painter, QPointF(20, 0))
