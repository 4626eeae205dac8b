"""When ranges give no fix: too few of them, or another spot that fits as well."""

import math

import numpy as np

from anchorplan.bound.unknowns import Unknowns
from anchorplan.plan.document import Plan

# An image nearer than this is an error, not another spot.
APART_M = 1.0
# Ranges that differ by less put one fix in twenty or more on the wrong spot: Φ(−√χ² / 2) = 5 %.
TELLING_CHI_SQUARE = 10.8
# On one slope with the spot, an image has 4 times the χ² of the point halfway. It is then just a
# large error, which sampling covers; under this ratio it lies in a hollow of its own.
HALFWAY_RATIO = 2.0
# With a larger dilution of precision, the anchors are all in one line with the spot.
LARGEST_DOP = 100.0
# Turns a tie between two best lines the same way everywhere.
TIE_M2 = 1e-6


def least_links(plan: Plan, in_aisle: bool = False) -> float:
    """Free-running anchors give a first-path receiver no fix, however many they are."""
    unknowns = Unknowns.of(plan)
    if unknowns.offset_per_link:
        return math.inf
    return (2 if in_aisle else 3 + unknowns.offset) + unknowns.height


def mirror_image(anchors: np.ndarray, at: np.ndarray) -> np.ndarray:
    """The spot mirrored in the line that best fits `anchors`, which is (anchor, x or y)."""
    centre = anchors.mean(axis=0)
    scatter = (anchors - centre).T @ (anchors - centre) + np.diag([TIE_M2, 0])
    normal = np.linalg.eigh(scatter)[1][:, 0]
    return at - 2 * normal * (normal @ (at - centre))


def chi_square(differences_m: np.ndarray, variance_m2: np.ndarray, common_m: float) -> float:
    """How well two sets of ranges can be told apart, given an offset with the σ `common_m`."""
    weights = 1 / variance_m2
    shared = (weights @ differences_m) ** 2 / (weights.sum() + common_m**-2)
    return float(weights @ differences_m**2 - shared)
