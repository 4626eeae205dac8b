"""Contours, error ellipses and rays, as lines to lay over a map."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import shapely

from anchorplan.plan.cells import Bounds, plan_bounds
from anchorplan.plan.values import Point
from anchorplan.planning.wrong_floor import WrongFloor
from anchorplan.presentation.contours import contours_of
from anchorplan.presentation.ellipses import Ellipses
from anchorplan.presentation.layer_image import Layer
from anchorplan.presentation.plan_colours import ANCHOR_COLOUR, WRONG_FLOOR_COLOUR
from anchorplan.report.map_panel import MapPanel, Marking
from anchorplan.report.page.legends import Symbol
from anchorplan.report.page.plan_drawing import Spot, rings_of
from anchorplan.report.page.sheet import INK, MUTED

OTHER_FLOOR = Symbol("Anchor on another floor", ANCHOR_COLOUR, "ring")
_WRONG_FLOOR = Symbol("A tag could be put on the wrong floor", WRONG_FLOOR_COLOUR)
_CROSS = np.array([[(-1, -1), (1, 1)], [(-1, 1), (1, -1)]])
_CROSS_SHARE_OF_MAP = 0.005


def contour_marking(layer: Layer) -> Marking:
    contours = contours_of(layer)
    return Marking(
        Symbol("Contour line", MUTED),
        [line for contour in contours for line in contour.lines],
        [Spot(c.label, at, colour=MUTED) for c in contours for at in c.label_places],
    )


def ellipse_marking(ellipses: Ellipses, layer: Layer) -> Marking:
    reach_m = _CROSS_SHARE_OF_MAP * max(layer.values.shape) * layer.cells.step_m
    crosses = [stroke for at in ellipses.too_large for stroke in at + _CROSS * reach_m]
    return Marking(Symbol(ellipses.caption, INK), [*ellipses.outlines, *crosses])


def ray_marking(rays: Iterable[Iterable[Point]]) -> Marking:
    return Marking(Symbol("Path", "#c2410c"), [np.array(list(ray)) for ray in rays])


def with_other_floors(panel: MapPanel, found: WrongFloor) -> MapPanel:
    """With their anchors that reach this floor, and hatched where a tag could be put there."""
    spots = [Spot("", anchor.position, OTHER_FLOOR) for anchor in found.heard]
    lines = (
        rings_of(found.area) + _hatching(found.area, plan_bounds(panel.plan))
        if found.floors
        else []
    )
    return replace(
        panel,
        spots=[*panel.spots, *spots],
        markings=[*panel.markings, Marking(_WRONG_FLOOR, lines)],
    )


def _hatching(area: shapely.Geometry, bounds: Bounds | None) -> list[np.ndarray]:
    left, bottom, right, top = bounds or area.bounds
    pitch_m, height_m = max(right - left, top - bottom) / 60, top - bottom
    starts = np.arange(left - height_m, right, pitch_m)
    slanted = shapely.MultiLineString([[(x, bottom), (x + height_m, top)] for x in starts])
    return [shapely.get_coordinates(line) for line in shapely.get_parts(slanted & area)]
