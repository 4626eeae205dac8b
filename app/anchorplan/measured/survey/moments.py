"""A path's SINR from how its power varies between places near one another."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from anchorplan.radio.pulse import to_db

PATCH_RADIUS_M = 1.0
LEAST_PATCH_SPOTS = 5
LEAST_SPOTS = 10


class Moments(NamedTuple):
    """`spread` is m₂/m₁², with its standard error, from `records` at `spots`."""

    spread: float
    error: float
    records: int
    spots: int

    def sinr_db(self) -> tuple[float, float, float]:
        """The estimate, then the two ends of its 95 % confidence interval."""
        factor = math.exp(stdtrit(self.spots - 1, 0.975) * self.error / max(self.spread, 1e-30))
        best, low, high = (to_db(sinr_of(self.spread * by)) for by in (1, factor, 1 / factor))
        return best, low, high


def sinr_of(spread: float) -> float:
    """1/(m₁/√(m₁² − m₂) − 1), or 0 where m₂ ≥ m₁²."""
    steady = math.sqrt(max(1 - spread, 0))
    return steady / max(1 - steady, 1e-15)


def patches_of(positions: np.ndarray) -> np.ndarray:
    """Numbers the positions (record, x or y) by patches of places near one another."""
    patches = np.full(len(positions), -1)
    while (free := np.flatnonzero(patches < 0)).size:
        near = np.linalg.norm(positions[free] - positions[free[0]], axis=1) <= PATCH_RADIUS_M
        centre = positions[free[near]].mean(axis=0)
        near = np.linalg.norm(positions[free] - centre, axis=1) <= PATCH_RADIUS_M + 1e-9
        patches[free[near]] = free[0]
        patches[free[0]] = free[0]
    return patches


def moments_of(powers: np.ndarray, patches: np.ndarray, spots: Sequence[int]) -> Moments | None:
    """Pooled over the patches, each against its own mean. None if there are too few spots.

    Records from one spot share their diffuse multipath, so they count as one for the error.
    """
    spot_of = np.asarray(spots, int)
    deviations, kept = np.zeros(len(powers)), np.zeros(len(powers), bool)
    squares = np.zeros(len(powers))
    for patch in np.unique(patches):
        inside = patches == patch
        count = len(np.unique(spot_of[inside]))
        if count >= LEAST_PATCH_SPOTS and powers[inside].any():
            deviations[inside] = powers[inside] / powers[inside].mean() - 1
            squares[inside] = deviations[inside] ** 2 * count / (count - 1)
            kept |= inside
    distinct, spot_of = np.unique(spot_of[kept], return_inverse=True)
    if len(distinct) < LEAST_SPOTS:
        return None
    spread = float(squares[kept].mean())
    influence = squares[kept] - spread - 2 * spread * deviations[kept]
    error = np.linalg.norm(np.bincount(spot_of, influence)) / kept.sum()
    return Moments(spread, float(error), int(kept.sum()), len(distinct))
