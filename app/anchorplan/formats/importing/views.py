"""Finds the separate views on a sheet: other storeys, a roof plan, elevations."""

import numpy as np
from scipy import ndimage

from anchorplan.formats.importing.segments import clipped, lengths, points_along
from anchorplan.plan.cells import Bounds
from anchorplan.plan.drawing import box_around

_CELLS = 160
_MOST_LINES = 30_000


def separate_views(walls: np.ndarray, others: np.ndarray) -> list[Bounds]:
    """Boxes around the groups of walls that none of the `others` joins, the largest first."""
    box = box_around(walls)
    cell = max(box[2] - box[0], box[3] - box[1]) / _CELLS
    if not cell:
        return [box]
    lines = np.concatenate([walls, clipped(others, box)[0]])
    longest = lines[np.argsort(-lengths(lines))[:_MOST_LINES]]
    inked = np.zeros((_CELLS + 1, _CELLS + 1), bool)

    def cells_of(points: np.ndarray) -> tuple[np.ndarray, ...]:
        return tuple(((points - box[:2]) / cell).astype(int).clip(0, _CELLS).T)

    inked[cells_of(np.vstack([points_along(longest, cell)[0], walls[:, 0]]))] = True
    groups = ndimage.label(ndimage.maximum_filter(inked, 3))[0][cells_of(walls[:, 0])]
    return _united([box_around(walls[groups == group]) for group in np.unique(groups)], cell)


def _united(boxes: list[Bounds], margin: float) -> list[Bounds]:
    """Boxes that overlap are one view: a free-standing wall lies within its building's box."""
    views: list[np.ndarray] = []
    for box in boxes:
        view = np.reshape(box, (2, 2))
        while met := [v for v in views if (v[0] <= view[1]).all() and (view[0] <= v[1]).all()]:
            views = [other for other in views if not any(other is v for v in met)]
            view = np.reshape(box_around(np.array([view, *met])), (2, 2))
        views.append(view)
    views.sort(key=lambda view: -np.ptp(view, axis=0).prod())
    main = views[0].copy()
    apart = []
    for view in views[1:]:
        if _is_outbuilding(view, views[0]):
            main = np.reshape(box_around(np.array([main, view])), (2, 2))
        else:
            apart.append(view)
    decimals = -int(np.floor(np.log10(margin)))
    padding = np.array([[-margin], [margin]])
    return [box_around((view + padding).round(decimals)) for view in (main, *apart)]


def _is_outbuilding(view: np.ndarray, main: np.ndarray) -> bool:
    gap = np.maximum(view[0] - main[1], main[0] - view[1]).max()
    small = np.ptp(view, axis=0).prod() < 0.08 * np.ptp(main, axis=0).prod()
    return small and gap < 0.2 * np.ptp(main, axis=0).max()
