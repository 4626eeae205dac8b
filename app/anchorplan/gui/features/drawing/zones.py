"""Drawing zones, and marking an enclosed area as floor or solid."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

from anchorplan.gui.canvas.tool import Pointer
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.features.drawing.walls import rectangle
from anchorplan.gui.tools.base import PlanTool
from anchorplan.gui.tools.chain import ChainTool
from anchorplan.gui.widgets.fields import ChoiceField
from anchorplan.gui.widgets.plan_fields import ZONE_KINDS
from anchorplan.plan import edits
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import Ref
from anchorplan.plan.items import Zone
from anchorplan.plan.values import Point


class ZoneTool(ChainTool):
    name = "Zone"
    icon = "mdi6.vector-polygon"
    shortcut = "Z"
    hint = "Drag a rectangle, or click the corners and end with Enter or a double click."
    min_points = 3
    closed = True

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.kind = ChoiceField(ZONE_KINDS, 16)
        self.options = ["Kind", self.kind]

    def release(self, pointer: Pointer) -> None:
        self.move(pointer)
        corners = self._dragged_rectangle(pointer)
        if len(set(corners)) == 4:
            self.cancel()
            self.finish(corners)
        else:
            super().release(pointer)

    def finish(self, points: list[Point]) -> None:
        zone = Zone("", tuple(points), self.kind.value())
        self.add_item("zones", zone, "Draw zone", "Aisle " * (zone.kind == "aisle"))

    def paint_shape(self, painter: QPainter, view: Viewport, target: Point) -> None:
        pointer = self.canvas.pointer
        if pointer and pointer.held and (corners := self._dragged_rectangle(pointer)):
            painter.drawPolygon(view.polygon(corners))
        else:
            super().paint_shape(painter, view, target)

    def _dragged_rectangle(self, pointer: Pointer) -> list[Point]:
        dragged = len(self.points) == 1 and self.canvas.dragged(pointer.screen)
        return rectangle(self.points[0], self.snap.point) if dragged else []


class FloorTool(PlanTool):
    name = "Floor or solid"
    icon = "mdi6.format-color-fill"
    shortcut = "F"
    hint = "Click an enclosed area to turn floor into solid, or solid into floor."
    cursor = Qt.CursorShape.PointingHandCursor

    def press(self, pointer: Pointer) -> None:
        before = self.document.settled

        def adopt(after: Plan | None) -> None:
            if after is None:
                self.context.say(
                    "No walls enclose this spot. Draw a zone of the kind Floor instead."
                )
            elif self.document.settled is before:
                self.document.apply(after, "Mark floor or solid")

        self.context.tasks.run("Finding the area", lambda _: _toggled(before, pointer.point), adopt)


def _toggled(plan: Plan, point: Point) -> Plan | None:
    """A second click takes the first one's zone away again, rather than piling another on it."""
    from anchorplan.geometry.floor import floor_of

    floor = floor_of(plan)
    enclosure = floor.enclosure_at(point)
    if enclosure is None:
        return None
    was_floor, outline = bool(floor.contains(*point)), _corners(enclosure.exterior)
    marks = [
        Ref("zones", zone.name)
        for zone in plan.zones
        if zone.kind in ("floor", "exclude") and zone.outline == outline
    ]
    plan = edits.delete(plan, marks)
    if marks and bool(floor_of(plan).contains(*point)) != was_floor:
        return plan
    holes = tuple(map(_corners, enclosure.interiors))
    zone = Zone("", outline, "exclude" if was_floor else "floor", holes)
    return edits.add(plan, "zones", [zone], "Solid " if was_floor else "Floor ")


def _corners(ring: Any) -> tuple[Point, ...]:
    return tuple(map(edits.tidy, ring.coords[:-1]))
