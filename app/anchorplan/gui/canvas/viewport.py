"""The mapping between plan coordinates and the screen."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPolygonF, QTransform

from anchorplan.plan.cells import Bounds
from anchorplan.plan.values import Point

_MIN_PX_PER_M, _MAX_PX_PER_M = 0.01, 20_000.0


@dataclass(frozen=True)
class Viewport:
    """The plan's y runs up and the screen's down. Sizes are device-independent pixels."""

    centre: Point = (0.0, 0.0)
    px_per_m: float = 50.0
    width: int = 1
    height: int = 1

    @property
    def transform(self) -> QTransform:
        origin = self.to_screen((0.0, 0.0))
        return QTransform(self.px_per_m, 0, 0, -self.px_per_m, origin.x(), origin.y())

    @property
    def bounds(self) -> Bounds:
        return *self.to_plan(QPointF(0, self.height)), *self.to_plan(QPointF(self.width, 0))

    def to_screen(self, point: Point) -> QPointF:
        return QPointF(
            self.width / 2 + (point[0] - self.centre[0]) * self.px_per_m,
            self.height / 2 - (point[1] - self.centre[1]) * self.px_per_m,
        )

    def to_pixels(self, points: np.ndarray) -> np.ndarray:
        """`to_screen` for an array whose last axis is x, y."""
        middle = (self.width / 2, self.height / 2)
        return (points - self.centre) * (self.px_per_m, -self.px_per_m) + middle

    def to_plan(self, pixel: QPointF) -> Point:
        return (
            self.centre[0] + (pixel.x() - self.width / 2) / self.px_per_m,
            self.centre[1] - (pixel.y() - self.height / 2) / self.px_per_m,
        )

    def polygon(self, points: Iterable[Point]) -> QPolygonF:
        return QPolygonF([self.to_screen(point) for point in points])

    def rectangle(self, bounds: Bounds) -> QRectF:
        left, bottom, right, top = bounds
        return QRectF(self.to_screen((left, top)), self.to_screen((right, bottom)))

    def holding(self, point: Point, pixel: QPointF) -> "Viewport":
        """Panned so that the point lies at the pixel."""
        x, y = self.to_plan(pixel)
        return replace(self, centre=(self.centre[0] + point[0] - x, self.centre[1] + point[1] - y))

    def zoomed(self, factor: float, pixel: QPointF) -> "Viewport":
        scaled = replace(self, px_per_m=_allowed(self.px_per_m * factor))
        return scaled.holding(self.to_plan(pixel), pixel)

    def fitted(self, bounds: Bounds, room: QRectF) -> "Viewport":
        """With the bounds filling `room`, a part of the screen."""
        left, bottom, right, top = bounds
        scale = min(room.width() / max(right - left, 1.0), room.height() / max(top - bottom, 1.0))
        middle = ((left + right) / 2, (bottom + top) / 2)
        return replace(self, px_per_m=_allowed(scale)).holding(middle, room.center())


def _allowed(px_per_m: float) -> float:
    return min(max(px_per_m, _MIN_PX_PER_M), _MAX_PX_PER_M)
