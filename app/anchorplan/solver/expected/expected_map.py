"""The expected error at every cell, and its distribution over the fixes of an area."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

PERCENTS = (10, 50, 75, 90, 95, 99)
PLANES = len(PERCENTS) + 2
# By the value of `ExpectedMap.no_fix`.
NO_FIX_REASONS = (None, "too-few-links", "one-line", "mirror")

# On these axes, log error against log(−log(1 − chance)), the distributions are nearly straight.
_LEVELS = np.log(-np.log1p(-np.array(PERCENTS) / 100)).astype(np.float32)
_POOLED_CELLS = 4000
_CURVE_POINTS = 120


def chance_within(percentiles_m: np.ndarray, distance_m: float) -> np.ndarray:
    """For each row of (spot, percent), the chance of a fix within the distance; 0 for no fix."""
    distance_m = min(max(distance_m, 1e-9), 1e9)
    piece = sum((column < distance_m).view(np.int8) for column in percentiles_m.T[1:-1])
    rows = np.arange(len(percentiles_m))
    low, high = percentiles_m[rows, piece], percentiles_m[rows, piece + 1]
    with np.errstate(all="ignore"):
        way = np.log(np.float32(distance_m) / low) / np.log(high / low)
        chance = -np.expm1(-np.exp(_LEVELS[piece] + way * np.diff(_LEVELS)[piece]))
    # No distance holds every fix, however long it is.
    return np.where(low < np.inf, np.minimum(chance, np.float32(0.999999)), np.float32(0))


class FixDistribution:
    """The error of all fixes in an area, its spots weighted equally. No fix counts as the worst."""

    def __init__(self, percentiles_m: np.ndarray) -> None:
        """`percentiles_m` is (cell of the area, percent)."""
        self.count = len(percentiles_m)
        fixed = np.flatnonzero(percentiles_m[:, 0] < np.inf)
        self.no_fix_share = 1 - len(fixed) / self.count if self.count else math.nan
        if len(fixed) > _POOLED_CELLS:
            # Steps of the golden ratio fall in with no row of cells or anchors.
            fixed = fixed[(np.arange(_POOLED_CELLS) * 0.6180339887 % 1 * len(fixed)).astype(int)]
        self._all_m, self._pooled_m = percentiles_m, percentiles_m[fixed]
        self._found: dict[float, float] = {}

    def share_under(self, distance_m: float) -> float:
        chances = chance_within(self._all_m, distance_m)
        return float(chances.mean(dtype=float)) if self.count else math.nan

    def percentile(self, percent: float) -> float:
        """The least distance that this share of the fixes stays within; NaN without a floor."""
        if not percent / 100 < 1 - self.no_fix_share:
            return math.inf if self.count else math.nan
        if percent not in self._found:
            # Corrected once on all cells, or it could contradict a verdict that is close.
            rough_m = self._pooled_percentile(percent / 100)
            excess = self._pooled_share(rough_m) - self.share_under(rough_m)
            self._found[percent] = self._pooled_percentile(percent / 100 + excess)
        return self._found[percent]

    @cached_property
    def curve(self) -> tuple[np.ndarray, np.ndarray]:
        """Distances, and the share of the fixes within each."""
        if not len(self._pooled_m):
            return np.zeros(0), np.zeros(0)
        low_m, high_m = (
            self._pooled_percentile(s * (1 - self.no_fix_share)) for s in (0.01, 0.995)
        )
        distances_m = np.geomspace(low_m, high_m, _CURVE_POINTS)
        return distances_m, np.array([self._pooled_share(each) for each in distances_m.tolist()])

    def _pooled_share(self, distance_m: float) -> float:
        return float(chance_within(self._pooled_m, distance_m).mean()) * (1 - self.no_fix_share)

    def _pooled_percentile(self, share: float) -> float:
        low_m, high_m = 1e-4, 1e4
        for _ in range(16):
            middle_m = math.sqrt(low_m * high_m)
            enough = self._pooled_share(middle_m) >= share
            low_m, high_m = (low_m, middle_m) if enough else (middle_m, high_m)
        return math.sqrt(low_m * high_m)


@dataclass(frozen=True, eq=False)
class ExpectedMap:
    """`planes` is (row, column, plane): the `PERCENTS`, the working links, and why there is no fix.

    All are NaN off the floor; the errors are inf where there is no fix.
    """

    planes: np.ndarray

    @property
    def ce50_m(self) -> np.ndarray:
        return self.planes[..., PERCENTS.index(50)]

    @property
    def ce95_m(self) -> np.ndarray:
        return self.planes[..., PERCENTS.index(95)]

    @property
    def links(self) -> np.ndarray:
        return self.planes[..., -2]

    @property
    def no_fix(self) -> np.ndarray:
        return self.planes[..., -1]

    def where_better(self, other: "ExpectedMap") -> "ExpectedMap":
        """With the other's cells where its CE95 is smaller, or as large from more links."""
        better = (other.ce95_m < self.ce95_m) | (
            (other.ce95_m == self.ce95_m) & (other.links > self.links)
        )
        return ExpectedMap(np.where(better[..., None], other.planes, self.planes))

    def percentiles_at(self, members: np.ndarray) -> np.ndarray:
        """(cell, percent), for flat indices of cells."""
        return self.planes.reshape(-1, PLANES).take(members, axis=0)[:, : len(PERCENTS)]

    @cached_property
    def distribution(self) -> FixDistribution:
        return FixDistribution(self.percentiles_at(np.flatnonzero(~np.isnan(self.links))))
