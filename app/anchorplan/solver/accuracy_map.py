"""A solved map, and the statistics of its PEB."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from anchorplan.plan.cells import Cells
from anchorplan.plan.document import Plan
from anchorplan.plan.values import Point
from anchorplan.solver.expected.expected_map import ExpectedMap, FixDistribution

_CURVE_POINTS = 400


class Distribution:
    """The PEB over the floor. Cells with no fix count as the worst; they are never dropped."""

    def __init__(self, peb_m: np.ndarray) -> None:
        self.sorted_m = np.sort(peb_m[~np.isnan(peb_m)])
        self.count = len(self.sorted_m)

    def percentile(self, percent: float) -> float:
        """The least PEB that this share of the floor stays within; NaN without a floor."""
        rank = max(math.ceil(percent / 100 * self.count - 1e-9), 1)
        return float(self.sorted_m[rank - 1]) if self.count else math.nan

    def share_under(self, peb_m: float) -> float:
        return float(np.searchsorted(self.sorted_m, peb_m) / self.count) if self.count else math.nan

    @property
    def no_fix_share(self) -> float:
        return 1 - self.share_under(math.inf)

    @property
    def curve(self) -> tuple[np.ndarray, np.ndarray]:
        """PEBs, and the share of the floor within each; short of 1 by the share with no fix."""
        with_fix = int(np.searchsorted(self.sorted_m, np.inf))
        ranks = np.linspace(0, with_fix - 1, min(with_fix, _CURVE_POINTS)).round().astype(int)
        return self.sorted_m[ranks], (ranks + 1) / max(self.count, 1)


@dataclass(frozen=True, eq=False)
class AccuracyMap:
    """The bound at every cell centre. Arrays are (row, column), and the row follows y.

    Float arrays are NaN off the floor and inf where there is no fix. `covariance` is
    (3, row, column) in m², ordered xx, xy, yy. `vertical_m` exists if the tag's height is unknown,
    and `expected` if the plan has an active site.
    """

    plan: Plan
    cells: Cells
    peb: np.ndarray
    covariance: np.ndarray
    path_count: np.ndarray
    anchors_in_sight: np.ndarray
    vertical_m: np.ndarray | None = None
    expected: ExpectedMap | None = None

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

    @property
    def judged_m(self) -> np.ndarray:
        """What the plan is judged by: the CE95 where an error is expected, or else the PEB."""
        return self.expected.ce95_m if self.expected else self.peb

    @property
    def judged(self) -> Distribution | FixDistribution:
        return self.expected.distribution if self.expected else self.distribution

    def peb_at(self, point: Point) -> float:
        """The value of the cell that holds the point."""
        index = self.cells.index_of(point)
        return float(self.peb[index]) if index else math.nan
