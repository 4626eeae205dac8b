"""The measuring tape."""

import math
from collections.abc import Sequence

from PySide6.QtGui import QPainter

from anchorplan.gui.canvas.painting import draw_dimension, pen
from anchorplan.gui.canvas.plan_painter import draw_handle
from anchorplan.gui.canvas.tool import Pointer
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.state.preferences import length_text
from anchorplan.gui.tools.aiming import REACH_PX
from anchorplan.gui.tools.chain import ChainTool
from anchorplan.gui.tools.snapping import Snap
from anchorplan.gui.widgets.theme import colours
from anchorplan.plan.values import Point


class TapeTool(ChainTool):
    """The last reading stays on the plan until the next one starts."""

    name = "Measure"
    icon = "mdi6.tape-measure"
    shortcut = "M"
    hint = "Click two points, or drag between them, to measure."
    max_points = 2
    _reading: Sequence[Point] = ()

    def aim(self, pointer: Pointer) -> Snap:
        plan, reach_m = self.document.settled, REACH_PX / self.canvas.view.px_per_m
        for node in () if pointer.unsnapped else plan.anchors + plan.agents:
            if math.dist(node.position, pointer.point) < reach_m:
                return Snap(node.position, node.name)
        return super().aim(pointer)

    def finish(self, points: list[Point]) -> None:
        self._reading = points
        across, up = (length_text(abs(b - a)) for a, b in zip(*points, strict=True))
        self.context.say(f"Distance {length_text(math.dist(*points))} ({across} in x, {up} in y)")

    def cancel(self) -> bool:
        self._reading = []
        return super().cancel()

    def paint(self, painter: QPainter, view: Viewport) -> None:
        if self._reading and not self.points:
            painter.setPen(pen(colours().accent, 2))
            painter.drawPolyline(view.polygon(self._reading))
            for end in self._reading:
                draw_handle(painter, view.to_screen(end))
            draw_dimension(painter, view, *self._reading)
        super().paint(painter, view)
