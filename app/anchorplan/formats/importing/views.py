"""Finds the separate views on a sheet: other storeys, a roof plan, elevations."""

import numpy as np
import shapely
from scipy import ndimage

from anchorplan.formats.importing.segments import clipped, lengths, linked_groups, points_along
from anchorplan.plan.cells import Bounds
from anchorplan.plan.drawing import box_around

_CELLS = 160
_MOST_LINES = 30_000


def separate_views(walls: np.ndarray, others: np.ndarray) -> list[shapely.Polygon]:
    """Hulls around the groups of walls that none of the `others` joins, the largest first."""
    box = box_around(walls)
    cell = max(box[2] - box[0], box[3] - box[1]) / _CELLS
    if not cell:
        return []
    lines = np.concatenate([walls, others])
    longest = clipped(lines[np.argsort(-lengths(lines))[:_MOST_LINES]], box)[0]
    inked = np.zeros((_CELLS + 1, _CELLS + 1), bool)

    def cells_of(points: np.ndarray) -> tuple[np.ndarray, ...]:
        return tuple(((points - box[:2]) / cell).astype(int).clip(0, _CELLS).T)

    inked[cells_of(np.vstack([points_along(longest, cell)[0], walls[:, 0]]))] = True
    groups = ndimage.label(ndimage.maximum_filter(inked, 3))[0][cells_of(walls[:, 0])]
    corners = (shapely.linestrings(walls[groups == n].reshape(-1, 2)) for n in np.unique(groups))
    hulls = np.array([each.convex_hull.buffer(cell / 2, 1) for each in corners], object)
    main, *rest = sorted(_united(hulls), key=lambda hull: -hull.area)
    apart = [hull for hull in rest if not _is_outbuilding(hull, main)]
    return [shapely.union_all([main, *(set(rest) - set(apart))]).convex_hull, *apart]


def crop_box(view: shapely.Geometry) -> Bounds:
    """The box around a view, in round numbers."""
    corners = np.reshape(view.bounds, (2, 2))
    margin = np.ptp(corners, axis=0).max() / _CELLS
    return box_around(
        (corners + np.array([[-margin], [margin]])).round(-int(np.floor(np.log10(margin))))
    )


def _united(hulls: np.ndarray) -> np.ndarray:
    """Hulls that overlap are one view: a free-standing wall lies within its building's hull."""
    while True:
        group = linked_groups(len(hulls), *shapely.STRtree(hulls).query(hulls, "intersects"))
        if len(np.unique(group)) == len(hulls):
            return hulls
        hulls = shapely.convex_hull(
            [shapely.union_all(hulls[group == n]) for n in np.unique(group)]
        )


def _is_outbuilding(view: shapely.Polygon, main: shapely.Polygon) -> bool:
    return bool(view.area < 0.08 * main.area and view.distance(main) < 0.07 * main.length)
