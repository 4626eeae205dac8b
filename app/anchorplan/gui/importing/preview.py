"""The import dialog's view of the drawing, on which crop, scale and origin are picked."""

from collections.abc import Collection
from dataclasses import replace
from typing import Literal

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QMouseEvent,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from anchorplan.formats.drawings.sketch import Sketch
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.gui.canvas.drawing import draw_label, faded, pen
from anchorplan.gui.canvas.overlay import Overlay
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.importing.painting import Pyramid, draw_lines
from anchorplan.gui.theme import colours
from anchorplan.plan.cells import Bounds
from anchorplan.plan.drawing import box_around, turned
from anchorplan.plan.values import Point

Mode = Literal["pan", "crop", "scale", "origin"]

_SNAP_PX, _CLICK_PX, _MARGIN_PX, _AXIS_PX = 8, 4, 16, 44
_ZOOM_A_NOTCH = 1.25
# The viewport is made for metres, so a drawing in any unit is shown as if it were this wide.
_SHOWN_WIDTH = 100.0


class Preview(QWidget):
    """Points and boxes are in drawing units."""

    cropped = Signal(object)
    measured = Signal(object, object)
    origin_picked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.mode: Mode = "pan"
        self.crop: Bounds | None = None
        self.views: list[Bounds] = []
        self.axes: tuple[Point, float] | None = None
        self.ruler: list[Point] = []
        self._sketch = Sketch("")
        self._picture: Pyramid | None = None
        self._walls: Collection[str] = ()
        self._lit: Collection[str] = ()
        self._others_shown = True
        self._view, self._zoom = Viewport(), 1.0
        self._fitted: Bounds | None = None
        self._pressed: QPointF | None = None
        self._mouse = QPointF()
        self._lines = Overlay(self, self._paint_drawing, 0, cached=True)
        self.setMouseTracking(True)
        self.setMinimumSize(420, 260)

    def show_sketch(self, sketch: Sketch, picture: Pyramid | None, bounds: Bounds) -> None:
        self._sketch, self._picture = sketch, picture
        self._zoom = _SHOWN_WIDTH / (max(bounds[2] - bounds[0], bounds[3] - bounds[1]) or 1)
        self.fit(bounds)

    def show_layers(self, walls: Collection[str], lit: Collection[str], others: bool) -> None:
        self._walls, self._lit, self._others_shown = walls, lit, others
        self._lines.refresh()

    def set_mode(self, mode: Mode) -> None:
        self.mode, self.ruler = mode, []
        self.setCursor(
            Qt.CursorShape.OpenHandCursor if mode == "pan" else Qt.CursorShape.CrossCursor
        )
        self.update()

    def fit(self, bounds: Bounds) -> None:
        room = QRectF(self.rect()).adjusted(_MARGIN_PX, _MARGIN_PX, -_MARGIN_PX, -_MARGIN_PX)
        sized = replace(self._view, width=self.width(), height=self.height())
        self._view = sized.fitted(box_around(np.array(bounds) * self._zoom), room)
        self._fitted = bounds
        self._lines.refresh()

    def to_screen(self, point: Point) -> QPointF:
        return self._view.to_screen((point[0] * self._zoom, point[1] * self._zoom))

    def _to_drawing(self, pixel: QPointF) -> Point:
        x, y = self._view.to_plan(pixel)
        return x / self._zoom, y / self._zoom

    def _snapped(self, pixel: QPointF) -> Point:
        """The nearest corner of a wall, else of any shown line, else the point itself."""
        point, reach = self._to_drawing(pixel), _SNAP_PX / self._view.px_per_m / self._zoom
        for names in (self._walls, self._others()):
            corners = self._strokes(names).points
            distances = np.hypot(*(corners - point).T)
            if distances.min(initial=np.inf) <= reach:
                x, y = corners[distances.argmin()].tolist()
                return x, y
        return point

    def _others(self) -> set[str]:
        shown = (x.name for x in self._sketch.layers if self._others_shown and not x.hidden)
        return set(shown) - set(self._walls)

    def _strokes(self, names: Collection[str]) -> Strokes:
        return Strokes.joined(x.strokes.rough for x in self._sketch.layers if x.name in names)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._view = replace(self._view, width=self.width(), height=self.height())
        if self._fitted:
            self.fit(self._fitted)

    def wheelEvent(self, event: QWheelEvent) -> None:
        factor = _ZOOM_A_NOTCH ** (event.angleDelta().y() / 120)
        self._view, self._fitted = self._view.zoomed(factor, event.position()), None
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = self._mouse = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        boxing = self.mode == "crop" and event.buttons() & Qt.MouseButton.LeftButton
        if event.buttons() != Qt.MouseButton.NoButton and not boxing:
            self._view = self._view.holding(self._view.to_plan(self._mouse), event.position())
            self._fitted = None
            self._pressed = self._pressed if self._is_click(event.position()) else None
        self._mouse = event.position()
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pixel = event.position()
        if self._pressed is not None and event.button() == Qt.MouseButton.LeftButton:
            if self._is_click(pixel):
                self._click(pixel)
            elif self.mode == "crop":
                corners = [self._to_drawing(self._pressed), self._to_drawing(pixel)]
                self.cropped.emit(box_around(np.array(corners)))
        self._pressed = None
        self.update()

    def _is_click(self, pixel: QPointF) -> bool:
        return self._pressed is not None and (pixel - self._pressed).manhattanLength() <= _CLICK_PX

    def _click(self, pixel: QPointF) -> None:
        if self.mode == "origin":
            self.origin_picked.emit(self._snapped(pixel))
        elif self.mode == "scale":
            self.ruler = [*self.ruler[: len(self.ruler) % 2], self._snapped(pixel)]
            if len(self.ruler) == 2:
                self.measured.emit(*self.ruler)
        elif hit := [view for view in self.views if self._rectangle(view).contains(pixel)]:
            self.cropped.emit(hit[-1])

    def _rectangle(self, box: Bounds) -> QRectF:
        return QRectF(self.to_screen(box[:2]), self.to_screen(box[2:])).normalized()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colours().paper)
            self._lines.draw(painter, self._view)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_boxes(painter)
            self._paint_marks(painter)

    def _paint_drawing(self, painter: QPainter, view: Viewport) -> None:
        if (picture := self._sketch.picture) and self._picture:
            painter.setOpacity(0.4 if self._walls else 1)
            x, y = (side * self._zoom for side in picture.lower_left)
            pixel = picture.units_per_pixel * self._zoom
            self._picture.draw(painter, view, (x, y), pixel, picture.rotation_deg)
            painter.setOpacity(1)
        theme = colours()
        for names, colour, passes in (
            (self._others(), faded(theme.faint, 0.4), [(0, 0)]),
            (self._walls, theme.ink, [(-0.3, -0.3), (0.3, 0.3)]),
            (self._lit, theme.accent, [(-0.3, -0.3), (0.3, 0.3)]),
        ):
            painter.setPen(pen(colour))
            points = self._strokes(names).separated() * self._zoom
            # Two thin passes look like one bold line, which Qt draws far more slowly.
            for shift in passes:
                draw_lines(painter, view, points + np.array(shift) / view.px_per_m)

    def _paint_boxes(self, painter: QPainter) -> None:
        painter.setPen(pen(colours().warning, 1, Qt.PenStyle.DashLine))
        for view in self.views:
            painter.drawRect(self._rectangle(view))
        box = self._rectangle(self.crop) if self.crop else None
        if self.mode == "crop" and self._pressed is not None:
            box = QRectF(self._pressed, self._mouse).normalized()
        if box is not None:
            outside = QPainterPath()
            outside.addRect(QRectF(self.rect()))
            outside.addRect(box)
            painter.fillPath(outside, faded(colours().panel, 0.8))
            painter.setPen(pen(colours().accent, 1.5))
            painter.drawRect(box)

    def _paint_marks(self, painter: QPainter) -> None:
        painter.setPen(pen(colours().accent, 2))
        ends = [self.to_screen(point) for point in self.ruler]
        for end in ends:
            painter.drawEllipse(end, 4, 4)
        if ends:
            painter.drawLine(ends[0], [*ends, self._mouse][1])
        if self.axes:
            zero = self.to_screen(self.axes[0])
            for name, (x, y) in zip("xy", turned(np.eye(2), -self.axes[1]), strict=True):
                painter.drawLine(zero, zero + QPointF(x, -y) * _AXIS_PX)
                draw_label(painter, zero + QPointF(x, -y) * (_AXIS_PX + 10), name, colours().accent)
