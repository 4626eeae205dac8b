"""Snapping as the tools use it: with the user's settings, the zoom and a visible marker."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPolygonF

from anchorplan.gui.canvas.drawing import draw_label, pen
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.preferences import length_unit, preferences
from anchorplan.gui.theme import colours
from anchorplan.gui.tools.base import Pointer
from anchorplan.gui.tools.snapping import Snap, Snapper, round_length

REACH_PX = 9
SNAP_TO_WALLS, SNAP_TO_GRID = "snap/walls", "snap/grid"

_GRID_PX = 4
_MARKERS = {
    "end": ((-5, -5), (5, -5), (5, 5), (-5, 5)),
    "midpoint": ((0, -6), (6, 5), (-6, 5)),
    "crossing": ((-5, -5), (5, 5), (5, -5), (-5, 5)),
}


def grid_step_m(view: Viewport) -> float:
    return round_length(_GRID_PX / view.px_per_m, length_unit())


def snapper(view: Viewport, pointer: Pointer, ends: np.ndarray) -> Snapper:
    to_walls = preferences().get(SNAP_TO_WALLS, True) and not pointer.unsnapped
    to_grid = preferences().get(SNAP_TO_GRID, True) and not pointer.unsnapped
    reach_m = REACH_PX / view.px_per_m if to_walls else 0.0
    return Snapper(ends if to_walls else ends[:0], reach_m, grid_step_m(view) if to_grid else None)


def draw_snap(painter: QPainter, view: Viewport, snap: Snap) -> None:
    at = view.to_screen(snap.point)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setPen(pen(colours().accent, 1, Qt.PenStyle.DotLine))
    for guide in snap.guides:
        painter.drawPolyline(view.polygon(guide))
    for outline in (pen(colours().paper, 4), pen(colours().accent, 2)):
        painter.setPen(outline)
        if snap.kind in _MARKERS:
            painter.drawPolygon(QPolygonF([at + QPointF(*xy) for xy in _MARKERS[snap.kind]]))
        elif snap.kind:
            radius = 2 if snap.kind == "grid" else 4
            painter.drawEllipse(QRectF(at.x() - radius, at.y() - radius, 2 * radius, 2 * radius))
    if snap.kind not in ("", "grid"):
        width = painter.fontMetrics().horizontalAdvance(snap.kind)
        draw_label(painter, at + QPointF(-width / 2 - 14, 18), snap.kind, colours().accent)
