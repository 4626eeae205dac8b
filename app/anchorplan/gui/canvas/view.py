"""The widget that shows the plan. It pans and zooms, and passes the rest to the tool in hand."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QWidget

from anchorplan.gui.canvas.overlay import Z_MARKS, Z_TOOL, Overlay, Paint
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.document import Document
from anchorplan.gui.messages import showing_input_errors
from anchorplan.gui.preferences import preferences
from anchorplan.gui.theme import colours
from anchorplan.gui.tools.base import Pointer, Tool
from anchorplan.plan.cells import Bounds, plan_bounds
from anchorplan.plan.edits import Kind
from anchorplan.plan.values import Point

_EMPTY_BOUNDS = (-1.0, -1.0, 15.0, 10.0)
# Left, top, right, bottom: room for the rulers, the colour bar and the scale bar.
_FIT_MARGINS_PX = (56, 52, -150, -48)
_ZOOM_A_NOTCH = 1.25
_FRAME_MS = 16
_LEFT, _RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton


class Canvas(QWidget):
    hovered = Signal(object)
    clicked = Signal(object)
    escaped = Signal()
    menu_requested = Signal(object)
    tool_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.view = Viewport()
        self.tool: Tool | None = None
        self.default_tool: Tool | None = None
        self.pointer: Pointer | None = None
        self.extra_bounds: list[Callable[[], Bounds | None]] = []
        # Each gets a click's pixel first, and says whether it was meant for it.
        self.click_filters: list[Callable[[QPointF], bool]] = []
        self.hidden_kinds: set[Kind] = set()
        self._document = document
        self._overlays: list[Overlay] = []
        self._grabbed: Point | None = None
        self._pressed_at = QPointF()
        self._tool_pressed = self._space_held = False
        self._fitted: Bounds | None = None
        self._paint_owed = False
        self._frame = QTimer(
            self, singleShot=True, interval=_FRAME_MS, timerType=Qt.TimerType.PreciseTimer
        )
        self._frame.timeout.connect(lambda: self.update() if self._paint_owed else None)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(320, 200)
        self.add_overlay(lambda *on: self.tool.paint(*on) if self.tool else None, Z_TOOL)
        document.plan_changed.connect(self.update)
        document.selection_changed.connect(self.update)
        document.loaded.connect(self._start_over)
        preferences().changed.connect(self._restyle)

    def add_overlay(self, paint: Paint, z: float = Z_MARKS, cached: bool = False) -> Overlay:
        overlay = Overlay(self, paint, z, cached)
        self._overlays = sorted([*self._overlays, overlay], key=lambda each: each.z)
        self.update()
        return overlay

    def set_tool(self, tool: Tool | None) -> None:
        """None is the default tool."""
        previous, self.tool = self.tool, tool or self.default_tool
        if previous:
            previous.leave()
        self._show_cursor()
        self.setFocus()
        self.tool_changed.emit()
        self.update()

    def set_view(self, view: Viewport) -> None:
        self.view, self._fitted = view, None
        self.update()

    def fit(self, bounds: Bounds | None = None) -> None:
        bounds = bounds or self._content_bounds()
        self.set_view(self.view.fitted(bounds, QRectF(self.rect()).adjusted(*_FIT_MARGINS_PX)))
        self._fitted = bounds

    def centre_on(self, point: Point) -> None:
        self.set_view(replace(self.view, centre=point))

    def zoom(self, factor: float, pixel: QPointF | None = None) -> None:
        self.set_view(self.view.zoomed(factor, pixel or QRectF(self.rect()).center()))

    def update(self) -> None:  # type: ignore[override]
        """A drag paints once a frame: a fast mouse would else leave the solver no time."""
        if not (self._tool_pressed and self._frame.isActive()):
            super().update()
        self._paint_owed = True

    def paintEvent(self, event: QPaintEvent) -> None:
        self._paint_owed = False
        self._frame.start()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colours().paper)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for overlay in self._overlays:
                if overlay.visible:
                    painter.save()
                    overlay.draw(painter, self.view)
                    painter.restore()

    def resizeEvent(self, event: QResizeEvent) -> None:
        corner = self.view.to_plan(QPointF())
        resized = replace(self.view, width=self.width(), height=self.height())
        self.view = resized.holding(corner, QPointF())
        if self._fitted:
            self.fit(self._fitted)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(_ZOOM_A_NOTCH ** (event.angleDelta().y() / 120), event.position())

    @showing_input_errors
    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.pointer = self._pointer_of(event)
        self._pressed_at = event.position()
        if event.button() != _LEFT or self._space_held:
            self._grabbed = self.pointer.point
            self._show_cursor()
        elif self.tool and not any(taken(event.position()) for taken in self.click_filters):
            self._tool_pressed = True
            self.tool.press(self.pointer)
        self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grabbed is not None:
            self.set_view(self.view.holding(self._grabbed, event.position()))
            return
        self.pointer = self._pointer_of(event)
        if self.tool:
            self.tool.move(self.pointer)
        self.hovered.emit(self.pointer.point)
        self.update()

    @showing_input_errors
    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.pointer = self._pointer_of(event)
        self._grabbed = None
        self._show_cursor()
        if self.tool and event.button() == _LEFT and self._tool_pressed:
            self._tool_pressed = False
            self.tool.release(self.pointer)
        elif self.tool and event.button() == _RIGHT and not self.dragged(event.position()):
            self.tool.right_click(self.pointer)
        self.update()

    @showing_input_errors
    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.tool and event.button() == _LEFT and not self._space_held:
            self.tool.double_click(self._pointer_of(event))
            self.update()
        else:
            self.mousePressEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        # The context menu's Paste needs the spot that it was opened on.
        if QApplication.activePopupWidget() is None:
            self.pointer = None
        self.hovered.emit(None)
        self.update()

    def dragged(self, pixel: QPointF) -> bool:
        """Whether the pixel is too far from the last press for a click."""
        return (pixel - self._pressed_at).manhattanLength() > QApplication.startDragDistance() / 2

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QNativeGestureEvent):
            if event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
                self.zoom(1 + event.value(), event.position())
            return True
        if isinstance(event, QKeyEvent) and self.tool and self.tool.claims(event):
            # Straight to the tool, past the shortcuts and the focus chain.
            if event.type() == QEvent.Type.KeyPress:
                self.keyPressEvent(event)
            event.accept()
            return True
        return super().event(event)

    @showing_input_errors
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._escape()
        elif not (self.tool and self.tool.key(event)):
            self._hold_space(event, True)
        self.update()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        self._hold_space(event, False)

    def focusOutEvent(self, event: QEvent) -> None:
        self._space_held = False

    def _hold_space(self, event: QKeyEvent, held: bool) -> None:
        if event.key() == Qt.Key.Key_Space and not event.isAutoRepeat():
            self._space_held = held
            self._show_cursor()
        else:
            event.ignore()

    def _escape(self) -> None:
        """Each press backs out one level: the gesture, the tool, the selection."""
        self._tool_pressed = False
        if self.tool and self.tool.cancel():
            return
        if self.tool is not self.default_tool:
            self.set_tool(None)
        elif self._document.selection:
            self._document.select(())
        else:
            self.escaped.emit()

    def _pointer_of(self, event: QMouseEvent) -> Pointer:
        keys, modifier = event.modifiers(), Qt.KeyboardModifier
        return Pointer(
            self.view.to_plan(event.position()),
            event.position(),
            shift=bool(keys & modifier.ShiftModifier),
            unsnapped=bool(keys & (modifier.ControlModifier | modifier.AltModifier)),
            held=bool(event.buttons() & _LEFT),
        )

    def _show_cursor(self) -> None:
        if self._grabbed is not None or self._space_held:
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
        elif self.tool:
            self.setCursor(self.tool.cursor)

    def _content_bounds(self) -> Bounds:
        plan = self._document.plan
        boxes = [plan_bounds(plan), *(bounds() for bounds in self.extra_bounds)]
        found = [box for box in boxes if box]
        if not found:
            found.append(_EMPTY_BOUNDS)
        found += [(*node.position, *node.position) for node in plan.anchors + plan.agents]
        corners = np.array(found).reshape(-1, 2)
        (left, bottom), (right, top) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
        return left, bottom, right, top

    def _start_over(self) -> None:
        self.set_tool(None)
        self.fit()

    def _restyle(self, key: str) -> None:
        if key in ("theme", "units"):
            for overlay in self._overlays:
                overlay.refresh()
        self.update()
