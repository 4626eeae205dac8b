"""The base of tools that collect a chain of snapped, clicked or typed points."""

import contextlib
import math

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QKeyEvent, QPainter

from anchorplan.errors import InputError
from anchorplan.gui.canvas.painting import draw_dimension, draw_label, faded, pen
from anchorplan.gui.canvas.tool import Pointer
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.tools.aiming import draw_snap, snapper
from anchorplan.gui.tools.base import PointTool
from anchorplan.gui.tools.snapping import Snap
from anchorplan.gui.tools.typed_entry import TypedEntry
from anchorplan.gui.widgets.theme import colours
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.edits import segments
from anchorplan.plan.edits.segments import TOUCH_M
from anchorplan.plan.values import Point


class ChainTool(PointTool):
    """Idle while `points` is empty, and drawing otherwise.

    A double click, a right click or Enter ends the chain; so does its first point, clicked again.
    """

    min_points = 2
    max_points: int | None = None
    closed = False
    entry_labels = ("Length", "Angle")

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.points: list[Point] = []
        self.snap = Snap((0.0, 0.0))
        self.entry = TypedEntry(self.entry_labels)

    def finish(self, points: list[Point]) -> None:
        raise NotImplementedError

    def add_point(self, point: Point) -> None:
        self.entry.clear()
        self.typed.clear()
        if self.points and math.dist(point, self.points[-1]) < TOUCH_M:
            return
        returned = len(self.points) > 2 and math.dist(point, self.points[0]) < TOUCH_M
        if not (returned and self.closed):
            self.points.append(point)
        if returned or len(self.points) == self.max_points:
            self._end()

    def take_point(self, point: Point) -> None:
        self.snap = Snap(point)
        self.add_point(point)

    def aim(self, pointer: Pointer) -> Snap:
        walls = wall_ends(self.document.settled.walls)
        return snapper(self.canvas.view, pointer, walls).corner(pointer.point, self.points)

    def target(self) -> Point:
        """The next point: what was typed, and for the rest where the mouse is."""
        if not self.entry.active:
            return self.snap.point
        pulled = (self.points[-1], self.snap.point)
        length_m, angle_deg = self.entry.length_m(0), self.entry.angle_deg(1)
        return segments.polar(
            self.points[-1],
            math.dist(*pulled) if length_m is None else length_m,
            segments.angle_deg(pulled) if angle_deg is None else angle_deg,
        )

    def move(self, pointer: Pointer) -> None:
        self.snap = self.aim(pointer)

    def press(self, pointer: Pointer) -> None:
        self.move(pointer)
        self.add_point(self.target())

    def release(self, pointer: Pointer) -> None:
        if self.points and self.canvas.dragged(pointer.screen):
            self.press(pointer)

    def double_click(self, pointer: Pointer) -> None:
        self._end()

    def right_click(self, pointer: Pointer) -> None:
        if self.points:
            self._end()
        else:
            super().right_click(pointer)

    def claims(self, event: QKeyEvent) -> bool:
        if not self.points:
            return super().claims(event)
        return self.entry.wants(event) or event.key() == Qt.Key.Key_Backspace

    def key(self, event: QKeyEvent) -> bool:
        if not self.points:
            return super().key(event)
        if self.entry.wants(event):
            self.entry.type(event)
        elif event.key() == Qt.Key.Key_Backspace:
            self.step_back()
        elif event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            return False
        elif self.entry.active:
            self.add_point(self.target())
        else:
            self._end()
        return True

    def step_back(self) -> None:
        self.points.pop()

    def cancel(self) -> bool:
        drawing = bool(self.points)
        self.points = []
        self.entry.clear()
        return super().cancel() or drawing

    def paint(self, painter: QPainter, view: Viewport) -> None:
        super().paint(painter, view)
        if self.points:
            target = self.snap.point
            # Half-typed text is no fault yet.
            with contextlib.suppress(InputError):
                target = self.target()
            painter.setPen(pen(colours().accent, 2))
            self.paint_shape(painter, view, target)
            self.entry.paint(painter, view.to_screen(self.snap.point))
        if self.canvas.pointer and not self.entry.active:
            draw_snap(painter, view, self.snap)

    def paint_shape(self, painter: QPainter, view: Viewport, target: Point) -> None:
        if self.closed:
            painter.setBrush(faded(colours().accent, 0.15))
            painter.drawPolygon(view.polygon([*self.points, target]))
        else:
            painter.drawPolyline(view.polygon(self.points))
        self.paint_stretch(painter, view, target)

    def paint_stretch(self, painter: QPainter, view: Viewport, target: Point) -> None:
        """The stretch in hand, with its length and, if it is slanted, its angle."""
        last = self.points[-1]
        painter.drawPolyline(view.polygon([last, target]))
        draw_dimension(painter, view, last, target)
        angle_deg = round(segments.angle_deg((last, target)), 1)
        if angle_deg % 90:
            draw_label(painter, view.to_screen(last) + QPointF(-24, 16), f"{angle_deg:g}°")

    def _end(self) -> None:
        points = self.points
        self.cancel()
        if len(points) >= self.min_points:
            self.finish(points)
