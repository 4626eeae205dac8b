"""Paints very many lines, and very large pictures, quickly."""

import numpy as np
from pyqtgraph import arrayToQPath
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage, QPainter

from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.plan.values import Point

_SMALLEST_COPY_PX = 700
_DETAIL_PX = 1.0


def draw_lines(painter: QPainter, view: Viewport, points: np.ndarray) -> None:
    """`points` is (point, x or y) with a row of NaN between lines. Use a pen one pixel wide."""

    pixels = view.to_pixels(points)
    coarse = np.floor(pixels / _DETAIL_PX)
    pixels = pixels[np.append(True, (coarse[1:] != coarse[:-1]).any(axis=1))[: len(pixels)]]
    low, high = np.minimum(pixels[:-1], pixels[1:]), np.maximum(pixels[:-1], pixels[1:])
    seen = ((high >= 0) & (low <= (view.width, view.height))).all(axis=1)
    if seen.any():
        onward = np.append(seen, False)
        used = onward | np.roll(onward, 1)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawPath(arrayToQPath(*pixels[used].T, connect=onward[used], finiteCheck=False))


class Pyramid:
    """A picture with ever smaller copies, so that thin lines survive zooming out."""

    def __init__(self, pixels: np.ndarray) -> None:
        """`pixels` is (row, column) of opacity or (row, column, 3) of colour, top row first."""
        rows = np.ascontiguousarray(pixels)
        kind = QImage.Format.Format_Alpha8 if rows.ndim == 2 else QImage.Format.Format_RGB888
        self.height, self.width = rows.shape[:2]
        self._copies = [QImage(rows.data, self.width, self.height, rows.strides[0], kind).copy()]
        while min((last := self._copies[-1]).width(), last.height()) > _SMALLEST_COPY_PX:
            smooth = Qt.TransformationMode.SmoothTransformation
            self._copies.append(last.scaledToWidth(last.width() // 2, smooth))

    def draw(
        self, painter: QPainter, view: Viewport, lower_left: Point, pixel: float, angle_deg: float
    ) -> None:
        zoom = pixel * view.px_per_m
        fine_enough = [copy for copy in self._copies if copy.width() >= self.width * zoom]
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.translate(view.to_screen(lower_left))
        painter.rotate(-angle_deg)
        place = QRectF(0, -self.height * zoom, self.width * zoom, self.height * zoom)
        painter.drawImage(place, fine_enough[-1] if fine_enough else self._copies[0])
        painter.restore()
