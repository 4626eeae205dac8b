"""The layer on show, as a picture under the plan."""

import math

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.preferences import preferences
from anchorplan.gui.shown_layer import ShownLayer

OPACITY_KEY = "map opacity"
DEFAULT_OPACITY_PERCENT = 90


def map_opacity() -> float:
    return preferences().get(OPACITY_KEY, DEFAULT_OPACITY_PERCENT) / 100


def paint_map(shown: ShownLayer, painter: QPainter, view: Viewport) -> None:
    if shown.layer is None:
        return
    cells = shown.layer.cells
    # Only the visible cells: Qt's image scaling loses precision far outside the widget.
    left, bottom, right, top = (
        math.floor((edge - origin) / cells.step_m)
        for edge, origin in zip(view.bounds, cells.lower_left * 2, strict=True)
    )
    left, bottom = max(left, 0), max(bottom, 0)
    right, top = min(right + 1, cells.columns), min(top + 1, cells.rows)
    if right <= left or top <= bottom:
        return
    part = QRectF(left, cells.rows - top, right - left, top - bottom)
    (x, y), step_m = cells.lower_left, cells.step_m
    place = view.rectangle(
        (x + left * step_m, y + bottom * step_m, x + right * step_m, y + top * step_m)
    )
    painter.setOpacity(map_opacity())
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, step_m * view.px_per_m < 1)
    painter.drawImage(place, shown.image, part)
