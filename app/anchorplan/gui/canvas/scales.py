"""The drawing grid, the rulers and the scale bar."""

import math

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from anchorplan.gui.canvas.painting import faded, pen
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.state.preferences import length_text, length_unit
from anchorplan.gui.widgets.theme import colours
from anchorplan.plan.lengths import FOOT_M, INCH_M, LengthUnit
from anchorplan.presentation.layer_image import round_up

RULER_PX = 18

_GRID_PX, _MARK_PX, _SCALE_BAR_PX = 24, 56, 60


def round_length(at_least_m: float, unit: LengthUnit) -> float:
    """The next length that is round in the unit."""
    if unit == "m":
        return round_up(at_least_m)
    inches = (count * INCH_M for count in (1, 3, 6) if count * INCH_M >= at_least_m)
    return next(inches, max(round_up(at_least_m / FOOT_M), 1) * FOOT_M)


def paint_grid(painter: QPainter, view: Viewport) -> None:
    across, up = _marks(view, _GRID_PX)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setPen(pen(colours().grid))
    painter.drawLines([QLineF(x, 0, x, view.height) for x, _ in across])
    painter.drawLines([QLineF(0, y, view.width, y) for y, _ in up])


def paint_rulers(painter: QPainter, view: Viewport) -> None:
    font = painter.font()
    font.setPointSizeF(font.pointSizeF() * 0.85)
    painter.setFont(font)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    widest = max(
        painter.fontMetrics().horizontalAdvance(length_text(round(e))) for e in view.bounds
    )
    across, up = _marks(view, max(_MARK_PX, widest + 24))
    # A label that starts under the corner would lose its sign.
    _ruler(painter, view.width, [mark for mark in across if mark[0] >= RULER_PX])
    painter.rotate(-90)
    painter.translate(-view.height, 0)
    _ruler(
        painter,
        view.height,
        [(view.height - y, value_m) for y, value_m in up if widest + RULER_PX < y < view.height],
    )


def paint_scale_bar(painter: QPainter, view: Viewport) -> None:
    length_m = round_length(_SCALE_BAR_PX / view.px_per_m, length_unit())
    box = QRectF(RULER_PX + 14, view.height - 32, length_m * view.px_per_m, 22)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.fillRect(box.adjusted(-5, 0, 5, 5), faded(colours().paper, 0.8))
    painter.setPen(pen(colours().ink, 2))
    rise = QPointF(0, -5)
    left, right = box.bottomLeft(), box.bottomRight()
    painter.drawPolyline([left + rise, left, right, right + rise])
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, length_text(length_m))


def _marks(view: Viewport, spacing_px: float) -> list[list[tuple[float, float]]]:
    """For x and for y: the pixel and the coordinate of each round value in view."""
    step_m = round_length(spacing_px / view.px_per_m, length_unit())
    left, bottom, right, top = view.bounds

    def values(low: float, high: float) -> list[float]:
        return [n * step_m for n in range(math.floor(low / step_m), math.ceil(high / step_m) + 1)]

    return [
        [(view.to_screen((x, 0)).x(), x) for x in values(left, right)],
        [(view.to_screen((0, y)).y(), y) for y in values(bottom, top)],
    ]


def _ruler(painter: QPainter, length_px: int, marks: list[tuple[float, float]]) -> None:
    painter.fillRect(QRectF(0, 0, length_px, RULER_PX), colours().panel)
    painter.setPen(pen(colours().faint))
    for pixel, value_m in marks:
        painter.drawLine(QLineF(pixel, 5, pixel, RULER_PX - 1))
        painter.drawText(QPointF(pixel + 3, RULER_PX - 5), length_text(value_m))
