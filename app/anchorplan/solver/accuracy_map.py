"""A solved map, and the statistics of its PEB."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from anchorplan.plan.cells import Cells
from anchorplan.plan.document import Plan
from anchorplan.plan.values import Point


class Distribution:
    """The PEB over the floor. Cells with no fix count as the worst; they are never dropped."""

    def __init__(self, peb_m: np.ndarray) -> None:
        self.sorted_m = np.sort(peb_m[~np.isnan(peb_m)])

    def percentile(self, percent: float) -> float:
        """The least PEB that this share of the floor stays within; NaN without a floor."""
        count = len(self.sorted_m)
        rank = max(math.ceil(percent / 100 * count - 1e-9), 1)
        return float(self.sorted_m[rank - 1]) if count else math.nan

    def share_under(self, peb_m: float) -> float:
        count = len(self.sorted_m)
        return float(np.searchsorted(self.sorted_m, peb_m) / count) if count else math.nan

    @property
    def no_fix_share(self) -> float:
        return 1 - self.share_under(math.inf)


@dataclass(frozen=True, eq=False)
class AccuracyMap:
    """The bound at every cell centre. Arrays are (row, column), and the row follows y.

    Float arrays are NaN off the floor and inf where there is no fix. `covariance` is
    (3, row, column) in m², ordered xx, xy, yy. `vertical_m` exists if the tag's height is unknown.
    """

    plan: Plan
    cells: Cells
    peb: np.ndarray
    covariance: np.ndarray
    path_count: np.ndarray
    anchors_in_sight: np.ndarray
    vertical_m: np.ndarray | None = None

    @property
    def x(self) -> np.ndarray:
        return self.cells.x

    @property
    def y(self) -> np.ndarray:
        return self.cells.y

    @property
    def floor(self) -> np.ndarray:
        return ~np.isnan(self.peb)

    @cached_property
    def distribution(self) -> Distribution:
        return Distribution(self.peb)

    def peb_at(self, point: Point) -> float:
        """The value of the cell that holds the point."""
        index = self.cells.index_of(point)
        return float(self.peb[index]) if index else math.nan
