"""The arrays that the kernels of the expected error share. Spots come in groups of eight."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from anchorplan.bound.unknowns import Unknowns
from anchorplan.expected.aisles import aisle_of
from anchorplan.expected.ambiguity import least_links
from anchorplan.expected.engine import HUBER_M
from anchorplan.expected.range_errors import sigmas_of
from anchorplan.geometry.scene import Scene, scene_of
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node, Zone
from anchorplan.plan.values import MAX_ANCHORS
from anchorplan.solver.kernels.lanes import WIDTH
from anchorplan.solver.scheduling.tiling import Tiling

# A spot: where it is, its `Aisle` (zeros outside one), and 1 if its strongest link is left out.
X, Y, ALONG_X, ALONG_Y, PRIOR, WITHOUT_STRONGEST = range(6)
SPOT_FIELDS = 6

# Its fix. It uses the links with a strength from WEAKEST to under STRONGER. SCALE is the RMS
# error of least squares, and SIGNATURE is equal where the same links cross about the same walls.
# SQUARE numbers the square of cells that the spot lies in.
# From INVERSE on lies (GᵀG)⁻¹, in rows of MOST_UNKNOWNS.
LINKS, LACKING, NO_FIX, WEAKEST, STRONGER, SCALE, SIGNATURE, SQUARE, INVERSE = range(9)
MOST_UNKNOWNS = 4
FIX_FIELDS = INVERSE + MOST_UNKNOWNS**2
# The values of NO_FIX; 0 is a fix.
TOO_FEW_LINKS, ONE_LINE, MIRROR = 1.0, 2.0, 3.0


class Setting(NamedTuple):
    """The unknowns are x, y, then the height and the clock offset where the plan has them.

    `floor` is (row, column), in cells of `step_m` from the local corner (`left`, `bottom`).
    """

    unknown_count: int
    height: bool
    offset: bool
    least_links: float
    least_in_aisle: float
    most_links: int
    link_variance: float
    noise_variance: float
    common_m: float
    huber_m: float
    floor: np.ndarray
    left: float
    bottom: float
    step_m: float
    patch_scale: float = 1.0


class Links(NamedTuple):
    """`values` is (entry, range plane, lane); `entries` (group, anchor) is -1 out of reach.

    `anchors` is (anchor, 3): local x and y, and the tag's height over it.
    """

    values: np.ndarray
    entries: np.ndarray
    anchors: np.ndarray


def setting_of(plan: Plan, tiling: Tiling) -> Setting:
    assert plan.site is not None
    unknowns = Unknowns.of(plan)
    sigmas = sigmas_of(plan.site, unknowns.offset)
    least, in_aisle = (
        float(min(least_links(plan, each), MAX_ANCHORS + 1)) for each in (False, True)
    )
    return Setting(
        unknowns.position_count + unknowns.offset,
        unknowns.height,
        unknowns.offset,
        least,
        in_aisle,
        min(plan.radio.max_anchors or MAX_ANCHORS, MAX_ANCHORS),
        sigmas.link_m**2,
        sigmas.noise_m**2,
        math.inf if unknowns.offset else sigmas.common_m,
        HUBER_M[plan.site.engine],
        tiling.floor,
        *scene_of(plan).local(tiling.cells.lower_left),
        float(tiling.cells.step_m),
    )


def anchor_row(plan: Plan, anchor: Node) -> tuple[float, float, float]:
    return *scene_of(plan).local(anchor.position), plan.tag_height_m - plan.height_of(anchor)


def spots_at(scene: Scene, zones: tuple[Zone, ...], x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """(group, field, lane), from local coordinates whose count is a multiple of the lanes.

    `zones` are the aisles.
    """
    spots = np.zeros((len(x) // WIDTH, SPOT_FIELDS, WIDTH))
    spots[:, X], spots[:, Y] = x.reshape(-1, WIDTH), y.reshape(-1, WIDTH)
    if zones:
        placed = np.array([x, y]) + np.add(scene.origin, scene.receiver_nudge)[:, None]
        low, high = placed.min(axis=1), placed.max(axis=1)
    for zone in zones:
        if (np.min(zone.outline, 0) <= high).all() and (np.max(zone.outline, 0) >= low).all():
            group, lane = np.divmod(np.flatnonzero(_inside(zone, *placed)), WIDTH)
            spots[group, ALONG_X : PRIOR + 1, lane] = aisle_of(zone)
    return spots


def _inside(zone: Zone, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """By the even-odd rule; for an aisle's few edges that is far faster than shapely."""
    inside = np.zeros(len(x), bool)
    for ring in (zone.outline, *zone.holes):
        for (x0, y0), (x1, y1) in itertools.pairwise((*ring, ring[0])):
            if y0 != y1:
                inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * ((x1 - x0) / (y1 - y0)))
    return inside
