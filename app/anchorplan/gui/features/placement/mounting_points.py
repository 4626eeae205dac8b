"""The listed points at which anchors may go: their marks, and the tool that sets them."""

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter

from anchorplan.gui.canvas.painting import pen
from anchorplan.gui.canvas.tool import Pointer
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.state.document import Document
from anchorplan.gui.tools.aiming import mounting_snap
from anchorplan.gui.tools.base import PlanTool
from anchorplan.gui.widgets.theme import colours
from anchorplan.plan.edits import tidy, with_path
from anchorplan.plan.values import Point

_MARK_PX = 4


def paint_points(painter: QPainter, view: Viewport) -> None:
    painter.setPen(pen(colours().ink, 1.5))
    painter.setBrush(colours().paper)
    corner = QPointF(_MARK_PX, _MARK_PX)
    for at in map(view.to_screen, view.plan.placement.points):
        painter.drawRect(QRectF(at - corner, at + corner))


def set_points(document: Document, points: tuple[Point, ...], label: str) -> None:
    unique = tuple(dict.fromkeys(points))
    document.apply(with_path(document.settled, "placement.points", unique), label)


class MountingPointTool(PlanTool):
    name = "Mounting point"
    hint = "Click to list a point at which an anchor may go, or on a listed one to remove it."

    def press(self, pointer: Pointer) -> None:
        plan, view = self.document.settled, self.canvas.view
        points = plan.placement.points
        missed = tuple(
            point
            for point in points
            if QLineF(view.to_screen(point), pointer.screen).length() > 2 * _MARK_PX
        )
        if missed != points:
            set_points(self.document, missed, "Remove a mounting point")
        else:
            added = tidy(mounting_snap(plan, view, pointer, pointer.point).point)
            set_points(self.document, (*points, added), "Add a mounting point")
