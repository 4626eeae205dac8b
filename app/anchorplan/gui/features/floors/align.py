"""Moving a floor onto the one that is shown faintly under it."""

from PySide6.QtGui import QPainter

from anchorplan.gui.canvas.tool import Pointer
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.tools.aiming import snapper
from anchorplan.gui.tools.chain import ChainTool
from anchorplan.gui.tools.snapping import Snap
from anchorplan.gui.widgets.fields import CheckField
from anchorplan.plan.building.editing import align_floor, neighbour_of
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.values import Point


class AlignTool(ChainTool):
    """Its points come in pairs: on this floor, and on the other."""

    name = "Align floor"
    hint = "Click a corner, then the same on the faint floor. Enter moves; a second pair turns too."

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.scale = CheckField("Two pairs also set the scale")
        self.options = [self.scale]

    def aim(self, pointer: Pointer) -> Snap:
        plan = self.document.settled
        floor = (neighbour_of(plan) or plan) if len(self.points) % 2 else plan
        return snapper(self.canvas.view, pointer, wall_ends(floor.walls)).corner(pointer.point, [])

    def add_point(self, point: Point) -> None:
        """The two points of a pair may lie on one spot."""
        self.entry.clear()
        self.points.append(point)
        if len(self.points) == 4:
            self._end()

    def finish(self, points: list[Point]) -> None:
        plan = align_floor(self.document.settled, points[::2], points[1::2], self.scale.value())
        self.canvas.set_tool(None)
        self.document.apply(plan, self.name)

    def paint_shape(self, painter: QPainter, view: Viewport, target: Point) -> None:
        points = [*self.points, target]
        for pair in zip(points[::2], points[1::2], strict=False):
            painter.drawEllipse(view.to_screen(pair[0]), 4, 4)
            painter.drawPolyline(view.polygon(pair))
