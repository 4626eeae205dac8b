"""Contours, error ellipses and rays, as lines to lay over a map."""

from collections.abc import Iterable

import numpy as np

from anchorplan.plan.values import Point
from anchorplan.presentation.contours import contours_of
from anchorplan.presentation.ellipses import Ellipses
from anchorplan.presentation.layer_image import Layer
from anchorplan.report.map_panel import Marking
from anchorplan.report.page.legends import Symbol
from anchorplan.report.page.plan_drawing import Spot
from anchorplan.report.page.sheet import INK, MUTED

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
