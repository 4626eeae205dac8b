"""Small painting helpers for overlays and tools."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPainterPath, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.state.preferences import length_text
from anchorplan.gui.widgets.theme import colours, faded
from anchorplan.plan.values import Point

# The map has the same colours in either theme, so what lies on it does too.
DARK, LIGHT = "#111418", "#ffffff"

_DIMENSION_GAP_PX = 16


def pen(colour: QColor | str, width: float = 1, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    """A pen whose width is in pixels at any zoom."""
    made = QPen(QColor(colour), width, style)
    made.setCosmetic(True)
    return made


def hairline(painter: QPainter, colour: QColor | str) -> QPen:
    """One device pixel wide, which Qt paints many times faster than any wider line."""
    return pen(colour, 1 / painter.device().devicePixelRatio())


def lines_path(lines: Iterable[Any]) -> QPainterPath:
    """A path of polylines, each (point, x or y)."""
    path = QPainterPath()
    for line in lines:
        path.addPolygon(QPolygonF([QPointF(x, y) for x, y in np.asarray(line).tolist()]))
    return path


def shape_path(shape: Any) -> QPainterPath:
    """The outlines of a shapely geometry's polygons, holes included."""
    import shapely

    rings = shapely.get_rings(shapely.get_parts(shapely.get_parts(shape)))
    return lines_path(shapely.get_coordinates(ring) for ring in rings)


def draw_segments(painter: QPainter, pixels: np.ndarray) -> None:
    """`pixels` is (segment, start or end, x or y)."""
    if len(pixels):
        painter.drawLines([QLineF(*ends) for ends in pixels.reshape(-1, 4).tolist()])


def label_box(surface: QPainter | QWidget | QFontMetrics, centre: QPointF, text: str) -> QRectF:
    metrics = surface if isinstance(surface, QFontMetrics) else surface.fontMetrics()
    box = QRectF(0, 0, metrics.horizontalAdvance(text) + 8, metrics.height())
    box.moveCenter(centre)
    return box


def draw_label(painter: QPainter, centre: QPointF, text: str, colour: QColor | None = None) -> None:
    """Text on a small plate, readable over any map colour."""
    box = label_box(painter, centre, text)
    painter.save()
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(faded(colours().paper, 0.85))
    painter.drawRoundedRect(box, 3, 3)
    painter.setPen(colour or colours().ink)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
    painter.restore()


def draw_caption(painter: QPainter, view: Viewport, text: str, line: int = 0) -> None:
    """At the lower right; `line` counts upwards."""
    box = label_box(painter, QPointF(), text)
    above_px = 6 + (line + 0.5) * (box.height() + 2)
    draw_label(painter, QPointF(view.width - 8 - box.width() / 2, view.height - above_px), text)


def draw_dimension(painter: QPainter, view: Viewport, start: Point, end: Point) -> None:
    """The length, beside the middle of the stretch."""
    line = QLineF(view.to_screen(start), view.to_screen(end))
    if line.length() < 1:
        return
    text = length_text(math.dist(start, end))
    side = line.normalVector().unitVector()
    reach = _DIMENSION_GAP_PX + abs(side.dx()) * painter.fontMetrics().horizontalAdvance(text) / 2
    draw_label(painter, line.center() + QPointF(side.dx(), side.dy()) * reach, text)
