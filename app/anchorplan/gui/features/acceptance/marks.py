"""The test on the plan: points, fixes, predicted ellipses, and the tool that adds points."""

import math
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPolygonF

from anchorplan.gui.canvas import painting
from anchorplan.gui.canvas.overlay import Z_MARKS
from anchorplan.gui.canvas.painting import DARK, LIGHT, pen
from anchorplan.gui.canvas.tool import Pointer
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.tools.aiming import REACH_PX, snapper
from anchorplan.gui.tools.base import PointTool
from anchorplan.gui.widgets.theme import colours
from anchorplan.measured.acceptance.self_survey import SelfSurvey
from anchorplan.plan.acceptance import TestPoint
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import acceptance_edits as edits
from anchorplan.plan.edits import tidy
from anchorplan.plan.names import fresh_names
from anchorplan.plan.values import Point
from anchorplan.presentation.acceptance.figures import Scatter
from anchorplan.presentation.plots import BLUE, ORANGE

_WEAK_COLOUR = "#d62728"
_MOST_NAMED = 30
# Around an anchor, for its name.
_ANCHOR_ROOM = QRectF(-24, -30, 66, 42)


class Marks:
    """`picked` are places to point out: one for a test point, two for a link."""

    def __init__(self, context: Context) -> None:
        self.scatter: Scatter | None = None

        self.survey: SelfSurvey | None = None
        self.picked: list[list[Point]] = []
        self.overlay = context.canvas.add_overlay(
            self._paint, Z_MARKS, cached=lambda plan: (plan.acceptance.points, plan.anchors)
        )

    def _paint(self, painter: QPainter, view: Viewport) -> None:
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if self.survey:
            self._paint_survey(painter, view, self.survey)
            return
        for places in self.picked:
            for stroke in (pen(LIGHT, 5), pen(colours().accent, 2.5)):
                painter.setPen(stroke)
                painter.drawPolyline(view.polygon(places))
                painter.drawEllipse(view.to_screen(places[0]), 11, 11)
        if scatter := self.scatter:
            _paint_lines(painter, view, scatter.outlines, BLUE)
        _paint_points(painter, view)
        if scatter:
            painter.setPen(pen(DARK))
            painting.draw_segments(painter, view.to_pixels(scatter.biases.reshape(-1, 2)))
            dots = QPolygonF([QPointF(*xy) for xy in view.to_pixels(scatter.dots).tolist()])
            for colour, size in ((DARK, 4), (ORANGE, 2.5)):
                painter.setPen(pen(colour, size))
                painter.drawPoints(dots)

    def _paint_survey(self, painter: QPainter, view: Viewport, survey: SelfSurvey) -> None:
        found = [(each, each.ellipse) for each in survey.anchors if each.ellipse]
        _paint_lines(painter, view, [e.outline(each.position) for each, e in found], BLUE)
        shifts = [np.array([each.anchor.position, each.position]) for each, _ in found]
        _paint_lines(painter, view, shifts, ORANGE)


def _paint_lines(painter: QPainter, view: Viewport, lines: list[np.ndarray], colour: str) -> None:
    path = painting.lines_path(map(view.to_pixels, lines))
    for stroke in (pen(LIGHT, 2.6), pen(colour, 1.2)):
        painter.strokePath(path, stroke)


def _paint_points(painter: QPainter, view: Viewport) -> None:
    """Names show once few points are in view, where they cover no other."""
    points = [point for point in view.plan.acceptance.points if view.holds(point.position)]
    taken = [_ANCHOR_ROOM.translated(view.to_screen(a.position)) for a in view.plan.anchors]
    for point in points:
        at = view.to_screen(point.position)
        colour = QColor(_WEAK_COLOUR if point.kind == "weak" else DARK)
        for stroke in (pen(LIGHT, 3.5), pen(colour, 1.5)):
            painter.setPen(stroke)
            painter.drawLines(
                [QLineF(at - arm, at + arm) for arm in (QPointF(4, 4), QPointF(4, -4))]
            )
    for point in points if len(points) <= _MOST_NAMED else ():
        name, at = point.name[:20], view.to_screen(point.position)
        centre = at + QPointF(painter.fontMetrics().horizontalAdvance(name) / 2 + 12, -16)
        box = painting.label_box(painter, centre, name)
        if not any(map(box.intersects, taken)):
            taken.append(box)
            painting.draw_label(painter, centre, name)


class TestPointTool(PointTool):
    __test__ = False
    name = "Test point"
    hint = "Click to add a test point, or drag one. Or type x, Tab, y, Enter."
    _held: TestPoint | None = None

    def press(self, pointer: Pointer) -> None:
        def gap_m(point: TestPoint) -> float:
            return math.dist(point.position, pointer.point)

        nearest = min(self.document.settled.acceptance.points, key=gap_m, default=None)
        if nearest and gap_m(nearest) * self.canvas.view.px_per_m < REACH_PX:
            self._held = nearest
        else:
            self._held = self._new(pointer.point)
            self.move(pointer)

    def move(self, pointer: Pointer) -> None:
        if self._held:
            place = (
                snapper(self.canvas.view, pointer, np.zeros((0, 2, 2))).free(pointer.point).point
            )
            self.document.preview(self._with(self._held, place))

    def release(self, pointer: Pointer) -> None:
        if self._held:
            known, self._held = self._held in self.document.settled.acceptance.points, None
            self.document.apply(self.document.plan, f"{'Move' if known else 'Add'} test point")

    def take_point(self, point: Point) -> None:
        self.document.apply(self._with(self._new(point), point), "Add test point")

    def cancel(self) -> bool:
        held, self._held = self._held, None
        if held:
            self.document.cancel_preview()
        return super().cancel() or held is not None

    def _new(self, at: Point) -> TestPoint:
        return TestPoint(
            next(fresh_names("P", edits.point_names_in_use(self.document.settled))), at
        )

    def _with(self, point: TestPoint, at: Point) -> Plan:
        moved = replace(point, position=tidy(at), proposed=False)
        return edits.with_points(self.document.settled, [moved])
