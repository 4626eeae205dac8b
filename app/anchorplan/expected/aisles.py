"""Aisles and corridors, where only the position along them is wanted."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from anchorplan.geometry.floor import zone_shape
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Zone
from anchorplan.recent import by_identity, by_value

# The engine knows that the tag is in the aisle. That enters as one more range with this σ.
PRIOR_SIGMA_M = 0.05
_NARROWEST_M = 0.2


class Aisle(NamedTuple):
    """`prior_gradient` scales that range, so that it tells as much as the aisle's width does."""

    along_x: float
    along_y: float
    prior_gradient: float


def aisle_zones(plan: Plan) -> tuple[Zone, ...]:
    return _aisles_among(plan.zones)


@by_identity
def _aisles_among(zones: tuple[Zone, ...]) -> tuple[Zone, ...]:
    return tuple(z for z in zones if z.kind == "aisle" and not zone_shape(z).is_empty)


@by_value(1024)
def aisle_of(zone: Zone) -> Aisle:
    """It runs along the longer side of the smallest rectangle around the zone."""
    corners = shapely.get_coordinates(shapely.oriented_envelope(zone_shape(zone)))
    across, along = sorted(np.diff(corners[:3], axis=0).tolist(), key=lambda s: math.hypot(*s))
    sigma_m = max(math.hypot(*across), _NARROWEST_M) / math.sqrt(12)
    length_m = math.hypot(*along)
    return Aisle(along[0] / length_m, along[1] / length_m, PRIOR_SIGMA_M / sigma_m)
