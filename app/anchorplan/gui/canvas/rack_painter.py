"""Racks as filled shapes, and the direction of aisles."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QPainter

from anchorplan.gui.canvas.painting import LIGHT, draw_segments, faded, pen
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.state.racks import racks_of
from anchorplan.plan import edits
from anchorplan.presentation.plan_colours import ZONE_COLOURS

_ARROW_PX, _HEAD_PX = 22, 4
# Grey would read as no fix.
_FILL = "#b08850"


def paint_racks(painter: QPainter, view: Viewport) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    shapes = [view.polygon(rack.outline) for rack in racks_of(view.plan)]
    for brush in (QBrush(faded(_FILL, 0.5)), QBrush(faded(_FILL, 1), Qt.BrushStyle.BDiagPattern)):
        painter.setBrush(brush)
        for shape in shapes:
            painter.drawPolygon(shape)


def paint_aisle_arrows(painter: QPainter, view: Viewport) -> None:
    if not any(zone.kind == "aisle" for zone in view.plan.zones):
        return
    from anchorplan.expected.aisles import aisle_of, aisle_zones

    strokes = []
    for zone in aisle_zones(view.plan):
        x, y, _ = aisle_of(zone)
        along, across = np.array([(x, -y), (y, x)])
        length_px = np.ptp(np.dot(zone.outline, (x, y))) * view.px_per_m
        # Off the middle, where the zone's name may stand.
        middle = view.to_pixels(np.array(edits.centre_of([zone]))) + along * length_px / 4
        for way in (along, -along) if length_px > 4 * _ARROW_PX else ():
            tip = middle + way * _ARROW_PX
            heads = (tip - _HEAD_PX * (1.5 * way + side) for side in (across, -across))
            strokes += [(tip, end) for end in (middle, *heads)]
    for line in (pen(faded(LIGHT, 0.8), 3.5), pen(ZONE_COLOURS["aisle"], 1.5)):
        painter.setPen(line)
        draw_segments(painter, np.array(strokes))
