"""Setting doors and windows into walls."""

import math
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

from anchorplan.gui.canvas.painting import draw_dimension, pen
from anchorplan.gui.canvas.tool import Pointer
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.tools.aiming import snapper, wall_near
from anchorplan.gui.tools.base import PlanTool
from anchorplan.gui.widgets.fields import LengthField
from anchorplan.gui.widgets.fields_dialog import filled
from anchorplan.gui.widgets.plan_fields import MaterialField
from anchorplan.gui.widgets.theme import colours
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.edits import segments, wall_edits
from anchorplan.plan.edits.segments import TOUCH_M, Segment
from anchorplan.plan.items import Wall

_REACH_PX = 20


class DoorTool(PlanTool):
    """A click sets one of the chosen width; a drag along the wall gives the width itself."""

    name = "Door"
    icon = "mdi6.door"
    shortcut = "D"
    hint = "Click on a wall to set a door into it, or drag along the wall for its width."
    kind: Literal["door", "window"] = "door"
    usual_material, usual_width_m = "wood", 0.9

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.material = MaterialField(self.document, lambda _: self.usual_material)
        self.width = filled(LengthField(0.01, 1000), self.usual_width_m)
        self._host: Wall | None = None
        self._stretch: Segment | None = None
        self._pressed: Pointer | None = None
        self.options = ["Width", self.width, "Material", self.material]

    def press(self, pointer: Pointer) -> None:
        self.move(pointer)
        self._pressed = pointer if self._host else None
        if not self._host:
            self.context.say(f"A {self.kind} goes into a wall: click on one.")

    def move(self, pointer: Pointer) -> None:
        if self._pressed is None:
            reach_m = _REACH_PX / self.canvas.view.px_per_m
            self._host = wall_near(self.document.settled, pointer.point, reach_m)
        self._stretch = self._stretch_on(self._host, pointer) if self._host else None

    def release(self, pointer: Pointer) -> None:
        self.move(pointer)
        plan, stretch = self.document.settled, self._stretch
        if not self.cancel() or stretch is None:
            return
        faces = filter(None, (stretch, wall_edits.other_face(plan, stretch)))
        openings = [Wall("", *face, self.material.value(), self.kind) for face in faces]
        self.document.apply(wall_edits.add_openings(plan, openings), f"Add {self.kind}", select=())

    def cancel(self) -> bool:
        pressed = self._pressed is not None
        self._pressed = self._host = self._stretch = None
        return pressed

    def paint(self, painter: QPainter, view: Viewport) -> None:
        if not (self._host and self._stretch and self.canvas.pointer):
            return
        line = pen(colours().accent, 6)
        line.setCapStyle(Qt.PenCapStyle.FlatCap)
        painter.setPen(line)
        painter.drawPolyline(view.polygon(self._stretch))
        start, end = self._stretch
        draw_dimension(painter, view, end, start)
        draw_dimension(painter, view, self._host.start, start)
        draw_dimension(painter, view, end, self._host.end)

    def _stretch_on(self, host: Wall, pointer: Pointer) -> Segment:
        line, length_m = (host.start, host.end), math.dist(host.start, host.end)
        stepped = snapper(self.canvas.view, pointer, wall_ends(())).stepped
        at_m, width_m = segments.along_and_across(line, pointer.point)[0], self.width.value()
        first_m = stepped(at_m - width_m / 2)
        if self._pressed and self.canvas.dragged(pointer.screen):
            from_m = segments.along_and_across(line, self._pressed.point)[0]
            low_m, high_m = sorted(min(max(stepped(m), 0), length_m) for m in (from_m, at_m))
            if high_m - low_m > TOUCH_M:
                first_m, width_m = low_m, high_m - low_m
        middle = segments.point_along(line, first_m + width_m / 2)
        return wall_edits.stretch_on(host, middle, width_m)


class WindowTool(DoorTool):
    name = "Window"
    icon = "mdi6.window-closed-variant"
    shortcut = "N"
    hint = "Click on a wall to set a window into it, or drag along the wall for its width."
    kind = "window"
    usual_material, usual_width_m = "glass", 1.2
