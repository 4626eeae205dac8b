"""Snapping as the tools use it: with the user's settings, the zoom and a visible marker."""

import itertools

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPolygonF

from anchorplan.gui.canvas.painting import draw_label, pen
from anchorplan.gui.canvas.scales import round_length
from anchorplan.gui.canvas.tool import Pointer
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.state.preferences import length_unit, preferences
from anchorplan.gui.tools.snapping import Snap, Snapper
from anchorplan.gui.widgets.theme import colours
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import segments
from anchorplan.plan.items import Wall
from anchorplan.plan.values import Point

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


def mounting_snap(plan: Plan, view: Viewport, pointer: Pointer, point: Point) -> Snap:
    from anchorplan.geometry.floor import known_floor

    aim, floor = snapper(view, pointer, wall_ends(plan.walls)), known_floor(plan)
    spots = aim.mounting_spots(point, plan.placement.stand_off_m)
    if (nearest := next(spots, None)) is None:
        return aim.free(point)
    # Seen from afar a wall is a pixel thick, and its far side is rarely what is meant.
    on_floor = filter(floor.holds, itertools.chain([nearest], spots)) if floor else iter(())
    return Snap(next(on_floor, nearest), "stand-off")


def wall_near(plan: Plan, point: Point, reach_m: float) -> Wall | None:
    """The nearest wall that is no door or window."""
    walls = (plan.walls[index] for index in segments.within(wall_ends(plan.walls), point, reach_m))
    return next((wall for wall in walls if wall.kind == "wall"), None)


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
