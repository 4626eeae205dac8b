"""The measuring tape."""

import math
from typing import TYPE_CHECKING

from PySide6.QtGui import QPainter

from anchorplan.gui.canvas.drawing import draw_dimension, pen
from anchorplan.gui.canvas.plan_painter import draw_handle
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.preferences import length_text
from anchorplan.gui.theme import colours
from anchorplan.gui.tools.aiming import REACH_PX
from anchorplan.gui.tools.base import Pointer
from anchorplan.gui.tools.chain import ChainTool
from anchorplan.gui.tools.snapping import Snap
from anchorplan.plan.values import Point

if TYPE_CHECKING:
    from anchorplan.gui.window import MainWindow


class TapeTool(ChainTool):
    """The last reading stays on the plan until the next one starts."""

    name = "Measure"
    icon = "mdi6.tape-measure"
    shortcut = "M"
    hint = "Click two points, or drag between them, to measure."
    max_points = 2

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._reading: list[Point] = []

    def aim(self, pointer: Pointer) -> Snap:
        plan, reach_m = self.document.settled, REACH_PX / self.canvas.view.px_per_m
        for node in () if pointer.unsnapped else plan.anchors + plan.agents:
            if math.dist(node.position, pointer.point) < reach_m:
                return Snap(node.position, node.name)
        return super().aim(pointer)

    def finish(self, points: list[Point]) -> None:
        self._reading = points
        across, up = (length_text(abs(b - a)) for a, b in zip(*points, strict=True))
        self.window.say(f"Distance {length_text(math.dist(*points))} ({across} in x, {up} in y)")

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
