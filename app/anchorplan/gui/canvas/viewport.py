"""What a view shows at one moment, as a value for painting in pixels."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPolygonF, QTransform

from anchorplan.plan.cells import Bounds
from anchorplan.plan.document import Plan
from anchorplan.plan.values import Point


@dataclass(frozen=True)
class Viewport:
    """The plan's y runs up and the screen's down. Sizes are device-independent pixels."""

    centre: Point = (0.0, 0.0)
    px_per_m: float = 50.0
    width: int = 1
    height: int = 1
    plan: Plan = field(default_factory=Plan, compare=False)

    @property
    def transform(self) -> QTransform:
        origin = self.to_screen((0.0, 0.0))
        return QTransform(self.px_per_m, 0, 0, -self.px_per_m, origin.x(), origin.y())

    @property
    def bounds(self) -> Bounds:
        return *self.to_plan(QPointF(0, self.height)), *self.to_plan(QPointF(self.width, 0))

    def holds(self, point: Point) -> bool:
        left, bottom, right, top = self.bounds
        return left < point[0] < right and bottom < point[1] < top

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
