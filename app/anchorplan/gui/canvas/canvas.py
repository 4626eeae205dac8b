"""The plan's view and the one beside it. It passes the mouse and the keys to the tool in hand."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QHBoxLayout, QWidget

from anchorplan.errors import InputError
from anchorplan.gui.canvas.map_view import MapView
from anchorplan.gui.canvas.overlay import Z_MARKS, Z_TOOL, Cached, Overlay, Paint
from anchorplan.gui.canvas.pan_zoom import is_drag
from anchorplan.gui.canvas.tool import Pointer, Tool
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.state.shown_layer import ShownLayer
from anchorplan.gui.state.side_by_side import SideBySide
from anchorplan.gui.widgets.messages import show_error
from anchorplan.plan.cells import Bounds, plan_bounds
from anchorplan.plan.drawing import box_around
from anchorplan.plan.edits import Kind
from anchorplan.plan.values import Point

_EMPTY_BOUNDS = (-1.0, -1.0, 15.0, 10.0)


class Canvas(QWidget):
    """Both `views` have one size, pan and zoom, so a pixel means the same in either."""

    hovered = Signal(object)
    clicked = Signal(object)
    escaped = Signal()
    menu_requested = Signal()
    tool_changed = Signal()

    def __init__(self, shown: ShownLayer, beside: SideBySide) -> None:
        super().__init__()
        self._document, self._beside = shown.live.document, beside
        self.views = (
            MapView("Plan", self._document, shown),
            MapView("Second view", self._document, beside.shown),
        )
        self.tool = self.default_tool = Tool()
        self.pointer: Pointer | None = None
        self.extra_bounds: list[Callable[[], Bounds | None]] = []
        # Each gets a click's pixel first, and says whether it was meant for it.
        self.click_filters: list[Callable[[QPointF], bool]] = []
        self.hidden_kinds: set[Kind] = set()
        self._pressed_at = QPointF()
        self._tool_pressed = self._space_held = False
        self._scales_shown = True
        self.setAccessibleName("Plan")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._lay_out()
        self.add_overlay(lambda *on: self.tool.paint(*on), Z_TOOL)
        self._document.plan_changed.connect(self.redraw)
        self._document.selection_changed.connect(self.redraw)
        self._document.loaded.connect(self._start_over)
        beside.changed.connect(self._arrange)

    @property
    def view(self) -> Viewport:
        return self.views[0].view

    def add_overlay(
        self, paint: Paint, z: float = Z_MARKS, cached: Cached = False, any_plan: bool = False
    ) -> Overlay:
        overlay = Overlay(self, paint, z, cached, any_plan)
        for view in self.views:
            view.add(overlay)
        return overlay

    def redraw(self) -> None:
        for view in self.views:
            view.redraw()

    def set_tool(self, tool: Tool | None) -> None:
        """None is the default tool."""
        previous, self.tool = self.tool, tool or self.default_tool
        previous.leave()
        self._arrange()
        self.setFocus()
        self.tool_changed.emit()

    def fit(self, bounds: Bounds | None = None) -> None:
        self.views[0].fit(bounds or self._content_bounds())

    def centre_on(self, point: Point) -> None:
        self.views[0].look_at(point)

    def reveal(self, point: Point) -> None:
        if not self.view.holds(point):
            self.centre_on(point)

    def zoom(self, factor: float) -> None:
        self.views[0].zoom(factor)

    def show_scales(self, shown: bool) -> None:
        self._scales_shown = shown
        self._arrange()

    def dragged(self, pixel: QPointF) -> bool:
        """Whether the pixel is too far from the last press for a click."""
        return is_drag(self._pressed_at, pixel)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and self.tool.claims(event):
            # Straight to the tool, past the shortcuts and the focus chain.
            if event.type() == QEvent.Type.KeyPress:
                self.keyPressEvent(event)
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        try:
            if event.key() == Qt.Key.Key_Escape:
                self._escape()
            elif not self.tool.key(event):
                self._hold_space(event, True)
        except InputError as error:
            # Qt cannot pass an exception on from an event handler unchanged.
            show_error(self, str(error))
        self.redraw()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        self._hold_space(event, False)

    def focusOutEvent(self, event: QEvent) -> None:
        self._space_held = False
        self._arrange()

    def _lay_out(self) -> None:
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for view in self.views:
            layout.addWidget(view, 1)
            layout.addWidget(view.colour_bar)
            view.pressed.connect(self._press)
            view.pointed.connect(self._move)
            view.released.connect(self._release)
            view.double_clicked.connect(lambda pointer: self._pass(self.tool.double_click, pointer))
            view.right_clicked.connect(lambda pointer: self._pass(self.tool.right_click, pointer))
            view.left.connect(self._leave)
        self._arrange()

    def _arrange(self) -> None:
        (first, second), is_open = self.views, self._beside.is_open
        for view, shown in ((first, True), (second, is_open)):
            view.setHidden(not shown)
            view.colour_bar.setHidden(not (shown and self._scales_shown))
            # Another plan than the open one can only be looked at.
            view.left_button_pans = self._space_held or not view.shows_open_plan
            view.unsetCursor()
            if view.left_button_pans:
                view.setCursor(Qt.CursorShape.OpenHandCursor)
        first.link(second if is_open else None)
        self.setCursor(self.tool.cursor)
        self.redraw()

    def _pass(self, act: Callable[[Pointer], None], pointer: Pointer) -> None:
        self.pointer = pointer
        self.redraw()
        act(pointer)

    def _press(self, pointer: Pointer) -> None:
        self._pressed_at = pointer.screen
        if not any(taken(pointer.screen) for taken in self.click_filters):
            self._tool_pressed = True
            self._pass(self.tool.press, pointer)

    def _move(self, pointer: Pointer) -> None:
        self._pass(self.tool.move, pointer)
        self.hovered.emit(pointer.point)

    def _release(self, pointer: Pointer) -> None:
        if self._tool_pressed:
            self._tool_pressed = False
            self._pass(self.tool.release, pointer)

    def _leave(self) -> None:
        # The context menu's Paste needs the spot that it was opened on.
        if QApplication.activePopupWidget() is None:
            self.pointer = None
        self.hovered.emit(None)
        self.redraw()

    def _hold_space(self, event: QKeyEvent, held: bool) -> None:
        if event.key() == Qt.Key.Key_Space and not event.isAutoRepeat():
            self._space_held = held
            self._arrange()
        else:
            event.ignore()

    def _escape(self) -> None:
        """Each press backs out one level: the gesture, the tool, the selection."""
        self._tool_pressed = False
        if self.tool.cancel():
            return
        if self.tool is not self.default_tool:
            self.set_tool(None)
        elif self._document.selection:
            self._document.select(())
        else:
            self.escaped.emit()

    def _content_bounds(self) -> Bounds:
        plan = self._document.plan
        boxes = [plan_bounds(plan), *(bounds() for bounds in self.extra_bounds)]
        found = [box for box in boxes if box] or [_EMPTY_BOUNDS]
        found += [(*node.position, *node.position) for node in plan.anchors + plan.agents]
        return box_around(np.reshape(found, (-1, 2)))

    def _start_over(self) -> None:
        self.set_tool(None)
        self.fit()
