"""A pyqtgraph ViewBox that the mouse pans and zooms, with overlays under and over its items."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QMouseEvent, QNativeGestureEvent, QPainter, QWheelEvent
from PySide6.QtWidgets import QApplication, QGraphicsWidget

from anchorplan.gui.canvas.overlay import Z_MAP, Overlay
from anchorplan.gui.canvas.tool import Pointer
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.widgets.theme import colours
from anchorplan.plan.cells import Bounds
from anchorplan.plan.document import Plan
from anchorplan.plan.values import Point

_ZOOM_A_NOTCH = 1.25
_MOST_ZOOM = 5000
# Timers fire late, so a sixtieth of a second would give fewer than 60 frames.
_FRAME_MS = 11
_LEFT, _RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton


def is_drag(start: QPointF, end: QPointF) -> bool:
    return (end - start).manhattanLength() > QApplication.startDragDistance() / 2


class PanZoomView(pg.GraphicsView):
    """Its signals carry a `Pointer`.

    The mouse goes past the scene, which would round it to whole pixels and drop fast moves.
    """

    pressed = Signal(object)
    pointed = Signal(object)
    released = Signal(object)
    double_clicked = Signal(object)
    right_clicked = Signal(object)
    left = Signal()

    # What a fitted view leaves free at the left, bottom, right and top, and the least it shows.
    margins_px = (16, 16, 16, 16)
    least_extent = 1e-9
    plan = Plan()

    def __init__(self, name: str) -> None:
        self._sheets: list[_Sheet] = []
        self._fitted: Bounds | None = None
        super().__init__(background=None)
        self.setAccessibleName(name)
        self.box = pg.ViewBox(lockAspect=True, enableMouse=False, enableMenu=False)
        self.box.disableAutoRange()
        self.box.setZValue(Z_MAP)
        self.setCentralItem(self.box)
        self.overlays: list[Overlay] = []
        self.left_button_pans = False
        self._linked: PanZoomView | None = None
        self._sheets = [_Sheet(self, under_map) for under_map in (True, False)]
        self._fitted_scale = 50.0
        self._grabbed: Pointer | None = None
        self._panned = self._paint_owed = False
        self._frame = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._frame.timeout.connect(lambda: self.redraw() if self._paint_owed else None)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.setViewportUpdateMode(self.ViewportUpdateMode.NoViewportUpdate)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    @property
    def view(self) -> Viewport:
        (left, right), (bottom, top) = self.box.viewRange()
        width, height = int(self.box.width()), int(self.box.height())
        centre = (left + right) / 2, (bottom + top) / 2
        return Viewport(centre, max(width, 1) / (right - left), width, height, self.plan)

    def add(self, overlay: Overlay) -> Overlay:
        self.overlays = sorted([*self.overlays, overlay], key=lambda each: each.z)
        overlay.changed.connect(self.redraw)
        self.redraw()
        return overlay

    def shows(self, overlay: Overlay) -> bool:
        return overlay.visible

    def link(self, other: "PanZoomView | None") -> None:
        """From now on both pan and zoom together."""
        if other is not self._linked:
            for each, partner in ((self._linked, None), (other, self), (self, other)):
                if each:
                    each._linked = partner
            self.look_at(self.view.centre, fitted=self._fitted)

    def redraw(self) -> None:
        """At most once a frame: a fast mouse would else leave the solver no time."""
        self._paint_owed = self._frame.isActive()
        if not self._paint_owed:
            self.viewport().update()

    def fit(self, bounds: Bounds) -> None:
        """It stays fitted when the view is resized, until the next pan or zoom."""
        low, high = np.reshape(bounds, (2, 2))
        before_px, after_px = np.reshape(self.margins_px, (2, 2))
        room_px = np.maximum((self.width(), self.height()) - before_px - after_px, 1)
        scale = float(min(room_px / np.maximum(high - low, self.least_extent)))
        self.look_at((low + high + (after_px - before_px) / scale) / 2, scale, bounds)

    def look_at(self, centre: Any, px_per_m: float = 0.0, fitted: Bounds | None = None) -> None:
        px_per_m = px_per_m or self.view.px_per_m
        for each in filter(None, (self, self._linked)):
            half = np.array([each.box.width(), each.box.height()]) / (2 * px_per_m)
            each.box.setRange(QRectF(*(centre - half), *(2 * half)), padding=0)
            each._fitted = fitted
            each._fitted_scale = px_per_m if fitted else each._fitted_scale
            each.redraw()

    def zoom(self, factor: float, about: Point | None = None) -> None:
        view, usual = self.view, self._fitted_scale
        scale = min(max(view.px_per_m * factor, usual / _MOST_ZOOM), usual * _MOST_ZOOM)
        held = np.array(about or view.centre)
        self.look_at(held + (view.centre - held) * view.px_per_m / scale, scale)

    def paintEvent(self, event: QEvent) -> None:
        self._paint_owed = False
        self._frame.start(_FRAME_MS)
        super().paintEvent(event)

    def resizeEvent(self, event: QEvent | None) -> None:
        before = self.view if self._sheets else None
        super().resizeEvent(event)
        for sheet in self._sheets:
            sheet.resize(self.width(), self.height())
        if self._fitted:
            self.fit(self._fitted)
        elif before:
            # The scale stays, and alone also the upper left corner.
            middle = before.to_plan(QRectF(self.rect()).center())
            self.look_at(before.centre if self._linked else middle, before.px_per_m)

    def viewportEvent(self, event: QEvent) -> bool:
        if not isinstance(event, QNativeGestureEvent):
            return super().viewportEvent(event)
        if event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
            self.zoom(1 + event.value(), self.view.to_plan(event.position()))
        return True

    def wheelEvent(self, event: QWheelEvent) -> None:
        notches = event.angleDelta().y() / 120
        self.zoom(_ZOOM_A_NOTCH**notches, self.view.to_plan(event.position()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != _LEFT or self.left_button_pans:
            self._grabbed = self._pointer_of(event)
            self.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)
        else:
            self.pressed.emit(self._pointer_of(event))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pointer = self._pointer_of(event)
        if self._grabbed is None:
            self.pointed.emit(pointer)
        elif self._panned or is_drag(self._grabbed.screen, pointer.screen):
            self._panned = True
            self.look_at(self.view.centre + np.subtract(self._grabbed.point, pointer.point))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        panned, self._panned, self._grabbed = self._panned, False, None
        self.viewport().unsetCursor()
        if event.button() == _LEFT and not panned:
            self.released.emit(self._pointer_of(event))
        elif event.button() == _RIGHT and not (panned or self.left_button_pans):
            self.right_clicked.emit(self._pointer_of(event))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == _LEFT and not self.left_button_pans:
            self.double_clicked.emit(self._pointer_of(event))
        else:
            self.mousePressEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self.left.emit()

    def _pointer_of(self, event: QMouseEvent) -> Pointer:
        keys, modifier = event.modifiers(), Qt.KeyboardModifier
        return Pointer(
            self.view.to_plan(event.position()),
            event.position(),
            shift=bool(keys & modifier.ShiftModifier),
            unsnapped=bool(keys & (modifier.ControlModifier | modifier.AltModifier)),
            held=bool(event.buttons() & _LEFT),
        )


class _Sheet(QGraphicsWidget):
    """One item for all overlays on its side of the map, since each item costs time in a drag."""

    def __init__(self, owner: PanZoomView, under_map: bool) -> None:
        super().__init__()
        self._owner, self._under_map = owner, under_map
        self.setZValue(Z_MAP + (-1 if under_map else 1))
        owner.scene().addItem(self)

    def paint(self, painter: QPainter, *_: Any) -> None:
        view = self._owner.view
        if self._under_map:
            painter.fillRect(self.rect(), colours().paper)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for overlay in filter(self._owner.shows, self._owner.overlays):
            if (overlay.z < Z_MAP) == self._under_map:
                painter.save()
                overlay.draw(painter, view, self)
                painter.restore()
