"""The verdict on measured fixes. Fixes at one spot share its bias, so spots are the sample."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy.special import bdtr, betaincinv

from anchorplan.geometry.floor import zone_shape
from anchorplan.measured.acceptance.observations import Observations
from anchorplan.plan.document import Plan
from anchorplan.plan.settings import Requirement
from anchorplan.planning.areas import WHOLE_FLOOR, judged_zones
from anchorplan.planning.requirements import SHARE_SLACK

CONFIDENCE = 0.95
WEAK_POINTS = "Picked as bad"


class Estimate(NamedTuple):
    """Each bound holds with `CONFIDENCE`."""

    value: float
    low: float
    high: float


def ranks(spots: int, share: float) -> tuple[int, int]:
    """Which of so many sorted errors bound a quantile: from 1, with 0 and `spots` + 1 for none."""
    below = bdtr(np.arange(spots), spots, share)
    return int((below <= 1 - CONFIDENCE).sum()), int((below < CONFIDENCE).sum()) + 1


def spots_to_prove(share: float) -> float:
    """The fewest that can prove a share, if none of them misses."""
    return math.ceil(math.log(1 - CONFIDENCE) / math.log(share)) if 0 < share < 1 else math.inf


@dataclass(frozen=True, eq=False)
class Sample:
    """Errors, with each spot weighted equally. No fix is inf."""

    spot: np.ndarray
    error_m: np.ndarray

    def at(self, spots: np.ndarray) -> "Sample":
        chosen = spots[self.spot]
        return Sample(self.spot[chosen], self.error_m[chosen])

    @cached_property
    def spots(self) -> int:
        return int(np.count_nonzero(np.bincount(self.spot)))

    @cached_property
    def curve(self) -> tuple[np.ndarray, np.ndarray]:
        """The sorted errors, and the share within each."""
        order = np.argsort(self.error_m)
        weights = 1 / np.bincount(self.spot)[self.spot[order]] / max(self.spots, 1)
        return self.error_m[order], np.cumsum(weights)

    def quantile_m(self, share: float) -> float:
        sorted_m, shares = self.curve
        place = min(int(np.searchsorted(shares, share - SHARE_SLACK)), len(shares) - 1)
        return float(sorted_m[place]) if self.spots else math.nan

    def share_within(self, distance_m: float) -> float:
        sorted_m, shares = self.curve
        count = np.searchsorted(sorted_m, distance_m, "right")
        return min(float(shares[count - 1]), 1.0) if count else 0.0 if self.spots else math.nan

    def quantile(self, share: float) -> Estimate:
        """The ranks are those for one fix drawn at each spot; all fixes stand in for that draw."""
        low, high = (
            0.0
            if rank < 1
            else self.quantile_m((rank - 0.5) / self.spots)
            if rank <= self.spots
            else math.inf
            for rank in ranks(self.spots, share)
        )
        return Estimate(self.quantile_m(share), low, high)

    def coverage(self, distance_m: float) -> Estimate:
        """Clopper and Pearson's interval, with each spot as one trial."""
        share = self.share_within(distance_m)
        hits, misses = share * self.spots, (1 - share) * self.spots
        low = betaincinv(hits, misses + 1, 1 - CONFIDENCE) if hits > 1e-6 else 0.0
        high = betaincinv(hits + 1, misses, CONFIDENCE) if misses > 1e-6 else 1.0
        return Estimate(share, float(low), float(high))


@dataclass(frozen=True, eq=False)
class AreaVerdict:
    """An area without a requirement of its own is measured against the floor's, with no verdict."""

    name: str
    requirement: Requirement | None
    coverage: Estimate | None
    measured: Sample
    predicted: Sample

    @property
    def passed(self) -> bool | None:
        """By the measured share. None without a requirement, or without a test point."""
        if self.requirement is None or self.coverage is None:
            return None
        return self.coverage.value >= self.requirement.coverage - SHARE_SLACK

    @property
    def sure(self) -> bool:
        """Whether the whole interval lies on one side of the requirement."""
        if self.requirement is None or self.coverage is None:
            return False
        return not self.coverage.low < self.requirement.coverage <= self.coverage.high


def verdicts_of(
    plan: Plan, seen: Observations, measured: Sample, predicted: Sample
) -> tuple[AreaVerdict, ...]:
    """The whole floor, each zone that has points or a requirement, and then the weak points."""
    kinds = np.array([point.kind for point in seen.points])
    places = shapely.points(seen.spot_places[:, :2])
    areas = [(WHOLE_FLOOR, plan.requirement, kinds == "even")]
    for zone in judged_zones(plan):
        inside = shapely.intersects(zone_shape(zone), places) & (kinds != "weak")
        areas += [(zone.name, zone.requirement, inside)] * bool(zone.requirement or inside.any())
    areas += [(WEAK_POINTS, None, kinds == "weak")] * ("weak" in kinds)

    def verdict(name: str, own: Requirement | None, spots: np.ndarray) -> AreaVerdict:
        sample, asked = measured.at(spots), own or plan.requirement
        coverage = sample.coverage(asked.peb_m) if asked and sample.spots else None
        return AreaVerdict(name, own, coverage, sample, predicted.at(spots))

    return tuple(verdict(*area) for area in areas)
