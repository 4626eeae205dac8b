"""The error of one range:

    common offset + N(0, link² + noise²) + Σ wall delays + k · 0.21 m · exp(0.85 z),  z ~ N(0, 1)

k counts obstacles: those that the plan shows, and a Poisson number for those that it does not.
"""

import math
from typing import NamedTuple

import numpy as np

from anchorplan.plan.settings import Site
from anchorplan.recent import by_value

OBSTACLE_MEDIAN_M = 0.21
OBSTACLE_LOG_SIGMA = 0.85
OBSTACLE_MEAN_M = OBSTACLE_MEDIAN_M * math.exp(OBSTACLE_LOG_SIGMA**2 / 2)
OBSTACLE_SQUARE_M2 = OBSTACLE_MEDIAN_M**2 * math.exp(2 * OBSTACLE_LOG_SIGMA**2)
MOST_UNSEEN = 200
# Korobov's multiplier, chosen for its low discrepancy at 1,024, 2,048 and 16,384 points.
_LATTICE = 7235


class Sigmas(NamedTuple):
    link_m: float
    common_m: float
    noise_m: float


INSTALLATIONS = {"calibrated": Sigmas(0.05, 0.06, 0.025), "rough": Sigmas(0.20, 0.19, 0.10)}


def sigmas_of(site: Site, tdoa: bool) -> Sigmas:
    """An anchor's synchronisation error acts as one more error of its link."""
    if site.fitted:  # measured with the synchronisation as it is
        return Sigmas(site.fitted.link_m, site.fitted.common_m, site.fitted.noise_m)
    own = INSTALLATIONS[site.installation]
    return own._replace(link_m=math.hypot(own.link_m, site.sync_sigma_m * tdoa))


class RangeErrors(NamedTuple):
    """Each field is (link,). `common_m` is the σ of the one offset that the links share.

    `obstacles` are those drawn, and `unseen` is the mean number of the others.
    """

    common_m: np.ndarray
    link_m: np.ndarray
    noise_m: np.ndarray
    delay_m: np.ndarray
    obstacles: np.ndarray
    unseen: np.ndarray

    @property
    def variance_m2(self) -> np.ndarray:
        """Without the common offset."""
        own_m2 = self.link_m**2 + self.noise_m**2
        return own_m2 + obstacle_variance_m2(self.obstacles + self.unseen, self.unseen)

    def drawn(self, count: int) -> np.ndarray:
        """(link, draw) in metres. The draws are always the same, so a result never flickers."""
        common = variates(-1, count)[2]
        errors = np.empty((len(self.link_m), count), np.float32)
        for link, figures in enumerate(zip(*map(np.ndarray.tolist, self), strict=True)):
            common_m, link_m, noise_m, delay_m, obstacles, unseen = figures
            size_m, uniform, normal = variates(link, count)
            errors[link] = common_m * common + math.hypot(link_m, noise_m) * normal + delay_m
            if obstacles or unseen:
                errors[link] += (obstacles + _poisson(unseen, uniform)) * size_m
        return errors


def obstacle_variance_m2(mean_count: np.ndarray, unseen: np.ndarray) -> np.ndarray:
    return (OBSTACLE_SQUARE_M2 - OBSTACLE_MEAN_M**2) * mean_count**2 + OBSTACLE_SQUARE_M2 * unseen


@by_value(256)
def variates(link: int, count: int) -> np.ndarray:
    """(3, draw): an obstacle's delay, a uniform and a normal variate. `count` is a power of two.

    Over all links the draws form a shifted lattice, which fills the space more evenly than chance.
    """
    from scipy.special import ndtri

    steps = [[pow(_LATTICE, 3 * link + axis, count)] for axis in (1, 2, 3)]
    shifts = np.random.default_rng(link + 1).integers(count, size=(3, 1))
    first, uniform, third = ((np.arange(count) * steps + shifts) % count + 0.5) / count
    delay_m = OBSTACLE_MEDIAN_M * np.exp(OBSTACLE_LOG_SIGMA * ndtri(first))
    return np.array([delay_m, uniform, ndtri(third)], np.float32)


def _poisson(mean: float, uniform: np.ndarray) -> np.ndarray:
    mean = min(mean, MOST_UNSEEN)
    counts = np.arange(1, 8 + int(mean + 6 * math.sqrt(mean)))
    cumulative = math.exp(-mean) * np.cumsum(np.cumprod(np.r_[1, mean / counts]))
    return np.searchsorted(cumulative.astype(np.float32), uniform).astype(np.float32)
