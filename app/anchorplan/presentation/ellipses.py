"""Bound ellipses spread over a map, all magnified by one round factor."""

import math
from dataclasses import dataclass

import numpy as np

from anchorplan.bound.ellipse import Ellipse
from anchorplan.plan.cells import Bounds, Cells
from anchorplan.plan.values import Point
from anchorplan.presentation.layer_image import round_up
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
    """About `across` ellipses along the map's longer side; more if only a part is `within` view."""
    cells = accuracy.cells
    stride = max(round(max(cells.rows, cells.columns) / across / _zoom(cells, within)), 1)
    placed = [
        ((float(cells.x[column]), float(cells.y[row])), _ellipse(accuracy, row, column))
        for row in _lattice(cells.y, stride, within and within[1::2])
        for column in _lattice(cells.x, stride, within and within[::2])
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


def _zoom(cells: Cells, within: Bounds | None) -> int:
    """A power of two, so that the ellipses stand still during most of a zoom."""
    if within is None:
        return 1
    seen_m = max(within[2] - within[0], within[3] - within[1], cells.step_m)
    return 2 ** max(round(math.log2(max(cells.rows, cells.columns, 1) * cells.step_m / seen_m)), 0)


def _lattice(centres: np.ndarray, stride: int, ends: tuple[float, ...] | None) -> np.ndarray:
    """Evenly spaced indices with equal margins, and of those the ones between the ends."""
    count = max(round(len(centres) / stride), 1)
    indices = np.arange((len(centres) - (count - 1) * stride) // 2, len(centres), stride)[:count]
    low, high = ends or (-math.inf, math.inf)
    return indices[(centres[indices] >= low) & (centres[indices] <= high)]


def _ellipse(accuracy: AccuracyMap, row: int, column: int) -> Ellipse:
    xx, xy, yy = accuracy.covariance[:, row, column]
    return Ellipse.of(np.array([[xx, xy], [xy, yy]]))


def _fitting(majors_m: list[float], spacing_m: float) -> float:
    if not majors_m:
        return 1.0
    typical_m = float(np.percentile(majors_m, 70))
    return 1 / round_up(typical_m / (_TYPICAL_SHARE_OF_SPACING * spacing_m))
