"""Error ellipses spread over a map, all magnified by one round factor."""

import math
from dataclasses import dataclass

import numpy as np

from anchorplan.bound.ellipse import Ellipse
from anchorplan.plan.cells import Bounds
from anchorplan.plan.values import Point
from anchorplan.report.layer_image import round_up
from anchorplan.solver.accuracy_map import AccuracyMap

_TYPICAL_SHARE_OF_SPACING = 0.45
_LARGEST_SHARE_OF_SPACING = 1.5


@dataclass(frozen=True, eq=False)
class Ellipses:
    """`outlines` are closed, (point, x or y), in plan coordinates.

    Ellipses that would cover their neighbours are left out; `too_large` holds their centres.
    """

    magnification: float
    outlines: list[np.ndarray]
    too_large: list[Point]

    @property
    def caption(self) -> str:
        crosses = "; crosses: too large to draw" if self.too_large else ""
        return f"Ellipses: {self.magnification:g} × the standard deviation{crosses}"


def ellipses_of(
    accuracy: AccuracyMap,
    magnification: float | None = None,
    within: Bounds | None = None,
    across: int = 12,
) -> Ellipses:
    """About `across` ellipses along the longer side of the map, or of its part `within`."""
    cells = accuracy.cells
    rows, columns = _inside(cells.y, within, 1), _inside(cells.x, within, 0)
    stride = max(round(max(len(rows), len(columns)) / across), 1)
    placed = [
        ((float(cells.x[column]), float(cells.y[row])), _ellipse(accuracy, row, column))
        for row in _every(rows, stride)
        for column in _every(columns, stride)
        if math.isfinite(accuracy.peb[row, column])
    ]
    spacing_m = stride * cells.step_m
    factor = magnification or _fitting([ellipse.major_m for _, ellipse in placed], spacing_m)
    largest_m = math.inf if magnification else _LARGEST_SHARE_OF_SPACING * spacing_m / factor
    return Ellipses(
        factor,
        [ellipse.outline(at, factor) for at, ellipse in placed if ellipse.major_m <= largest_m],
        [at for at, ellipse in placed if ellipse.major_m > largest_m],
    )


def _inside(centres: np.ndarray, within: Bounds | None, axis: int) -> np.ndarray:
    low, high = (within[axis], within[axis + 2]) if within else (-math.inf, math.inf)
    return np.flatnonzero((centres >= low) & (centres <= high))


def _every(indices: np.ndarray, stride: int) -> np.ndarray:
    """Evenly spaced, with equal margins."""
    count = max(round(len(indices) / stride), 1)
    return indices[(len(indices) - (count - 1) * stride) // 2 :: stride][:count]


def _ellipse(accuracy: AccuracyMap, row: int, column: int) -> Ellipse:
    xx, xy, yy = accuracy.covariance[:, row, column]
    return Ellipse.of(np.array([[xx, xy], [xy, yy]]))


def _fitting(majors_m: list[float], spacing_m: float) -> float:
    if not majors_m:
        return 1.0
    typical_m = float(np.percentile(majors_m, 70))
    return 1 / round_up(typical_m / (_TYPICAL_SHARE_OF_SPACING * spacing_m))
