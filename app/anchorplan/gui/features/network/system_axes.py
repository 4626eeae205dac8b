"""Picking the origin and axes in which positions go to the positioning system."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from anchorplan.gui.canvas.overlay import Z_MARKS
from anchorplan.gui.canvas.painting import DARK, LIGHT, draw_label, pen
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.tools.chain import ChainTool
from anchorplan.gui.widgets.fields import CheckField, LengthField, NumberField
from anchorplan.gui.widgets.fields_dialog import FieldsDialog, filled
from anchorplan.plan.drawing import Axes
from anchorplan.plan.edits import segments
from anchorplan.plan.values import Point

_MENU = "Edit/Scale and origin"
_ARM_PX = 44
_NOTE = "Anchor lists go out and come back in these axes. The plan itself does not move."


class AxesTool(ChainTool):
    name = "Set the system's axes"
    hint = "Click the positioning system's origin, then a point on its x axis."
    max_points = 2

    def finish(self, points: list[Point]) -> None:
        x, y = (filled(LengthField(-1e8, 1e8), value) for value in points[0])
        heading = filled(
            NumberField("°", -360, 360), round(segments.angle_deg((points[0], points[1])), 6)
        )
        down = CheckField("y is clockwise from x, as on a screen")
        fields = {"Origin x": x, "Origin y": y, "x points at": heading, "": down}
        self.canvas.set_tool(None)
        if FieldsDialog(self.context.parent, self.name, fields, _NOTE).confirmed():
            axes = Axes((x.value(), y.value()), heading.value(), down.value())
            self.document.apply(replace(self.document.settled, axes=axes), self.name)


def add_system_axes(context: Context) -> None:
    tool, document = AxesTool(context), context.document
    context.menus.add(_MENU, f"{tool.name}…", lambda: context.canvas.set_tool(tool), tip=_NOTE)
    forget = context.menus.add(
        _MENU,
        "Forget the system's axes",
        lambda: document.apply(replace(document.settled, axes=None), "Forget the system's axes"),
    )
    document.settled_changed.connect(lambda: forget.setEnabled(document.settled.axes is not None))
    context.canvas.add_overlay(_paint, Z_MARKS, any_plan=True)


def _paint(painter: QPainter, view: Viewport) -> None:
    if axes := view.plan.axes:
        origin = view.to_screen(axes.origin)
        for name, (x, y) in zip("xy", axes.to_plan(np.eye(2)) - axes.origin, strict=True):
            arm = QPointF(x, -y) * _ARM_PX
            for stroke in (pen(LIGHT, 4), pen(DARK, 2)):
                painter.setPen(stroke)
                painter.drawLine(origin, origin + arm)
            draw_label(painter, origin + arm * 1.2, name)
