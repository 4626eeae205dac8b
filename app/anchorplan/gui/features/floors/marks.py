"""What the other floors show on this one: walls, helping anchors, and the risk of a mix-up."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QPainter

from anchorplan.gui.canvas.overlay import Z_NODES, Z_ON_MAP, Z_WALLS
from anchorplan.gui.canvas.painting import (
    LIGHT,
    draw_label,
    draw_segments,
    hairline,
    label_box,
    pen,
    shape_path,
)
from anchorplan.gui.canvas.plan_painter import NODE_RADIUS_PX, visible_walls
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.features.floors.align import AlignTool
from anchorplan.gui.widgets.theme import colours, faded
from anchorplan.jobs import Job
from anchorplan.plan.building.editing import neighbour_of
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Wall
from anchorplan.presentation.plan_colours import ANCHOR_COLOUR, WRONG_FLOOR_COLOUR

if TYPE_CHECKING:
    from anchorplan.planning.wrong_floor import WrongFloor

_MOST_WIDE_WALLS = 600
_ANCHOR_ROOM = QRectF(-30, -28, 60, 42)


class OtherFloorMarks(QObject):
    changed = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__(context.parent)
        self._context, canvas, switch = context, context.canvas, context.menus.add_switch
        self.found: WrongFloor | None = None
        self._overlays = (
            canvas.add_overlay(self._paint_doubt, Z_ON_MAP + 7, cached=True),
            canvas.add_overlay(self._paint_anchors, Z_NODES - 2, cached=True),
        )
        walls = canvas.add_overlay(self._paint_walls, Z_WALLS - 2, self._faint_walls)
        self._switches = (
            switch("Floor below", walls.set_visible),
            switch("Anchors of other floors", self._overlays[1].set_visible),
            switch("Risk of the wrong floor", self._overlays[0].set_visible),
        )
        self._walls = walls
        canvas.tool_changed.connect(self._follow_tool)
        context.document.loaded.connect(lambda: self._take(None))
        context.document.floor_changed.connect(lambda: self._take(None))
        context.document.settled_changed.connect(self._follow_plan)
        self._follow_plan()

    def _follow_tool(self) -> None:
        aligning = isinstance(self._context.canvas.tool, AlignTool)
        self._walls.set_visible(aligning or self._switches[0].isChecked())

    def _follow_plan(self) -> None:
        plan = self._context.document.settled

        def work(job: Job) -> "WrongFloor":
            from anchorplan.planning.wrong_floor import wrong_floor

            return wrong_floor(plan, job)

        def take(found: "WrongFloor | None") -> None:
            if not found or plan is self._context.document.settled:
                self._take(found)

        for switch in self._switches:
            switch.setVisible(bool(plan.other_floors))
        self._context.tasks.follow("other floors", work if plan.other_floors else None, take)

    def _take(self, found: "WrongFloor | None") -> None:
        if found or self.found:
            self.found = found
            for overlay in self._overlays:
                overlay.refresh()
            self.changed.emit()

    def _faint_walls(self, plan: Plan) -> tuple[Wall, ...]:
        """The lowest floor has none below, and is aligned with the one above."""
        other, aligning = neighbour_of(plan), isinstance(self._context.canvas.tool, AlignTool)
        shown = other and (aligning or other.storey.elevation_m < plan.storey.elevation_m)
        return other.walls if other and shown else ()

    def _paint_walls(self, painter: QPainter, view: Viewport) -> None:
        ends = wall_ends(self._faint_walls(view.plan))
        pixels, colour = view.to_pixels(ends[visible_walls(ends, view)]), faded(colours().ink, 0.3)
        painter.setPen(
            pen(colour, 2) if len(pixels) <= _MOST_WIDE_WALLS else hairline(painter, colour)
        )
        draw_segments(painter, pixels)

    def _paint_doubt(self, painter: QPainter, view: Viewport) -> None:
        if self.found is None or not self.found.floors:
            return
        import shapely

        area = shapely.transform(self.found.area, view.to_pixels)
        path, colour = shape_path(area), QColor(WRONG_FLOOR_COLOUR)
        painter.fillPath(path, QBrush(colour, Qt.BrushStyle.DiagCrossPattern))
        painter.strokePath(path, pen(colour, 1.5))
        largest = max(shapely.get_parts(area), key=lambda part: part.area).point_on_surface()
        draw_label(painter, QPointF(largest.x, largest.y), "Wrong floor?", colour)

    def _paint_anchors(self, painter: QPainter, view: Viewport) -> None:
        """A name is left out where it would meet this floor's anchors or their names."""
        taken = [_ANCHOR_ROOM.translated(view.to_screen(a.position)) for a in view.plan.anchors]
        for anchor in self.found.heard if self.found else ():
            at = view.to_screen(anchor.position)
            for stroke in (pen(LIGHT, 3.5), pen(ANCHOR_COLOUR, 1.5, Qt.PenStyle.DotLine)):
                painter.setPen(stroke)
                painter.drawEllipse(at, NODE_RADIUS_PX, NODE_RADIUS_PX)
            arrow = "↑" if (anchor.height_m or 0) > view.plan.tag_height_m else "↓"
            box = label_box(painter, at + QPointF(0, 19), name := f"{anchor.name} {arrow}")
            if not any(map(box.intersects, taken)):
                taken.append(box)
                draw_label(painter, box.center(), name, colours().faint)
