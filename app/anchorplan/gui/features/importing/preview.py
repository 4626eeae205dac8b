"""The import dialog's view of the drawing, with the result, on which all picking is done."""

from collections.abc import Collection
from typing import Literal

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QPainter,
    QPainterPath,
)

from anchorplan.formats.drawings.sketch import Sketch
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.importing.picking import Target
from anchorplan.gui.canvas.overlay import Z_MARKS, Z_WALLS, Overlay
from anchorplan.gui.canvas.painting import draw_label, faded, label_box, pen
from anchorplan.gui.canvas.pan_zoom import PanZoomView, is_drag
from anchorplan.gui.canvas.tool import Pointer
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.features.importing.painting import Pyramid, draw_lines
from anchorplan.gui.features.importing.result import Result, left_out_colour, outline
from anchorplan.gui.widgets.theme import colours, is_dark
from anchorplan.plan.cells import Bounds
from anchorplan.plan.drawing import box_around, turned
from anchorplan.plan.values import Point

Mode = Literal["pan", "crop", "scale", "origin"]

_SNAP_PX, _PICK_PX, _AXIS_PX = 8, 4, 44
_KEEP = "Keep only this"


class Preview(PanZoomView):
    """Points and boxes are in drawing units."""

    cropped = Signal(object)
    measured = Signal(object, object)
    origin_picked = Signal(object)
    picked = Signal(object)
    aimed = Signal(object)

    def __init__(self) -> None:
        super().__init__("The drawing")
        self.mode: Mode = "pan"
        self.crop: Bounds | None = None
        self.views: list[Bounds] = []
        self.axes: tuple[Point, float] | None = None
        self.ruler: list[Point] = []
        self._sketch = Sketch("")
        self._picture: Pyramid | None = None
        self.result: Result | None = None
        self.picks_alike = False
        self._target: Target | None = None
        self._walls: Collection[str] = ()
        self._lit: Collection[str] = ()
        self._boxed_from: QPointF | None = None
        self._mouse = QPointF()
        self._lines = self.add(Overlay(self, self._paint_drawing, Z_WALLS, cached=True))
        self.add(Overlay(self, self._paint_boxes, Z_MARKS))
        self.add(Overlay(self, self._paint_marks, Z_MARKS))
        self.left.connect(lambda: self._aim(None))
        self.pressed.connect(self._press)
        self.pointed.connect(self._move)
        self.released.connect(self._release)
        self.setMinimumSize(420, 260)

    def show_sketch(self, sketch: Sketch, picture: Pyramid | None, bounds: Bounds) -> None:
        self._sketch, self._picture, self.result = sketch, picture, None
        self._lines.refresh()
        self.fit(bounds)

    def show_layers(self, walls: Collection[str], lit: Collection[str]) -> None:
        """`walls` stand out until there is a result."""
        self._walls, self._lit = walls, lit
        self._lines.refresh()

    def show_result(self, result: Result | None) -> None:
        self.result = result
        self._aim(None)
        self._lines.refresh()

    def view_button(self, group: Bounds) -> QRectF:
        box = self.view.rectangle(group)
        return label_box(self, QPointF(box.center().x(), box.bottom()), _KEEP)

    def set_mode(self, mode: Mode) -> None:
        self.mode, self.ruler = mode, []
        self.left_button_pans = mode != "crop"
        self.setCursor(Qt.CursorShape.ArrowCursor if mode == "pan" else Qt.CursorShape.CrossCursor)
        self.redraw()

    def _snapped(self, point: Point) -> Point:
        """The nearest corner of a wall, else of any shown line, else the point itself."""
        reach = _SNAP_PX / self.view.px_per_m
        for names in (self._walls, self._others()):
            corners = self._strokes(names).points
            distances = np.hypot(*(corners - point).T)
            if distances.min(initial=np.inf) <= reach:
                x, y = corners[distances.argmin()].tolist()
                return x, y
        return point

    def _others(self) -> set[str]:
        shown = (x.name for x in self._sketch.layers if not x.hidden)
        return set(shown) - set(() if self.result else self._walls)

    def _strokes(self, names: Collection[str]) -> Strokes:
        return Strokes.joined(x.strokes.rough for x in self._sketch.layers if x.name in names)

    def _press(self, pointer: Pointer) -> None:
        self._boxed_from = self._mouse = pointer.screen

    def _move(self, pointer: Pointer) -> None:
        self._mouse = pointer.screen
        self._aim(self._target_at(pointer))

    def _target_at(self, pointer: Pointer) -> Target | None:
        if not (self.mode == "pan" and self.result and self.result.picker) or self._view_at(
            pointer
        ):
            return None
        alike = self.picks_alike or pointer.shift
        return self.result.picker.target(pointer.point, _PICK_PX / self.view.px_per_m, alike)

    def _view_at(self, pointer: Pointer) -> Bounds | None:
        return next((x for x in self.views if self.view_button(x).contains(pointer.screen)), None)

    def _aim(self, target: Target | None) -> None:
        self._target = target
        self.aimed.emit(target)
        self.redraw()

    def _release(self, pointer: Pointer) -> None:
        start, self._boxed_from, self._mouse = self._boxed_from, None, pointer.screen
        self.redraw()
        if start is not None and is_drag(start, pointer.screen):
            self.cropped.emit(box_around(np.array([self.view.to_plan(start), pointer.point])))
        elif self.mode == "origin":
            self.origin_picked.emit(self._snapped(pointer.point))
        elif self.mode == "scale":
            self.ruler = [*self.ruler[: len(self.ruler) % 2], self._snapped(pointer.point)]
            if len(self.ruler) == 2:
                self.measured.emit(*self.ruler)
        elif group := self._view_at(pointer):
            self.cropped.emit(group)
        elif target := self._target_at(pointer):
            self.picked.emit(target)

    def _paint_drawing(self, painter: QPainter, view: Viewport) -> None:
        if (picture := self._sketch.picture) and self._picture:
            painter.setOpacity(0.4 if self._walls or is_dark() else 1)
            place = picture.lower_left, picture.units_per_pixel, picture.rotation_deg
            self._picture.draw(painter, view, *place)
            painter.setOpacity(1)
        if self.result:
            self.result.paint_floor(painter, view)
        painter.setPen(pen(left_out_colour()))
        draw_lines(painter, view, self._strokes(self._others()).separated())
        if self.result:
            self.result.paint_lines(painter, view)
        for names, colour in (
            (() if self.result else self._walls, colours().ink),
            (self._lit, colours().accent),
        ):
            painter.setPen(pen(colour))
            points = self._strokes(names).separated()
            # Two thin passes look like one bold line, which Qt draws far more slowly.
            for shift in (-0.3, 0.3):
                draw_lines(painter, view, points + shift / view.px_per_m)

    def _paint_boxes(self, painter: QPainter, view: Viewport) -> None:
        painter.setPen(pen(colours().warning, 1, Qt.PenStyle.DashLine))
        for group in self.views:
            painter.drawRect(view.rectangle(group))
            draw_label(painter, self.view_button(group).center(), _KEEP, colours().accent)
        box = view.rectangle(self.crop) if self.crop else None
        if self._boxed_from is not None:
            box = QRectF(self._boxed_from, self._mouse).normalized()
        if box is not None:
            outside = QPainterPath()
            outside.addRect(QRectF(self.rect()))
            outside.addRect(box)
            painter.fillPath(outside, faded(colours().panel, 0.8))
            painter.setPen(pen(colours().accent, 1.5))
            painter.drawRect(box)

    def _paint_marks(self, painter: QPainter, view: Viewport) -> None:
        if self._target:
            outline(painter, view, self._target.shape, colours().accent, 2.5)
        if self.result:
            self.result.paint_legend(painter, view)
        painter.setPen(pen(colours().accent, 2))
        ends = [view.to_screen(point) for point in self.ruler]
        for end in ends:
            painter.drawEllipse(end, 4, 4)
        if ends:
            painter.drawLine(ends[0], [*ends, self._mouse][1])
        if self.axes:
            zero = view.to_screen(self.axes[0])
            for name, (x, y) in zip("xy", turned(np.eye(2), -self.axes[1]), strict=True):
                painter.drawLine(zero, zero + QPointF(x, -y) * _AXIS_PX)
                draw_label(painter, zero + QPointF(x, -y) * (_AXIS_PX + 10), name, colours().accent)
