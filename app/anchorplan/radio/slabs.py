"""The slabs between floors, and the heights at which each floor's walls stand."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely import Geometry

from anchorplan.geometry.floor import floor_of, zone_shape
from anchorplan.geometry.scene import Scene
from anchorplan.geometry.shapes import grown, valid_area, without_holes
from anchorplan.plan.building.storey import Storey
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Zone
from anchorplan.plan.settings import Material
from anchorplan.radio.materials import Band, tables_of
from anchorplan.recent import by_value

# A ceiling this far above the next floor makes a hall. Less is taken for a slip.
HALL_M = 1.5
_BY_THE_EDGE_M = 0.3


@dataclass(frozen=True, eq=False)
class Slab:
    """The tables are those of `Surfaces`. Nothing passes where `transmitted` is 0."""

    name: str
    top_m: float
    thickness_m: float
    openings: Geometry
    transmitted: np.ndarray
    variance_m2: float
    delay_m: float
    obstacles: np.ndarray
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def parts(self, start_m: np.ndarray | float, end_m: np.ndarray | float) -> np.ndarray:
        """Whether it lies between two heights. What rests on it is above it."""
        return np.asarray((start_m < self.top_m) != (end_m < self.top_m))

    def shares(self, start_m: np.ndarray | float, end_m: np.ndarray | float) -> np.ndarray:
        """How far along a link its top and its underside are."""
        levels_m = self.top_m, self.top_m - self.thickness_m
        return np.clip([(level_m - start_m) / (end_m - start_m) for level_m in levels_m], 0, 1)

    def is_crossed(self, ends: np.ndarray) -> np.ndarray:
        """For (link, end, x, y or z). To pass free, a link must clear both edges of an opening."""
        crossed = self.parts(ends[:, 0, 2], ends[:, 1, 2])
        if not self.openings.is_empty:
            start, end = ends[crossed, 0], ends[crossed, 1]
            met = start + self.shares(start[:, 2], end[:, 2])[..., None] * (end - start)
            with self._lock:
                free = shapely.contains_xy(self.openings, met[..., 0], met[..., 1])
            crossed[crossed] = ~free.all(axis=0)
        return crossed


def slab_under(floor: Plan, halls: Sequence[Plan]) -> Slab:
    """It covers everything but the voids, and what the `halls` below have beside this floor."""
    beside = None
    if halls:
        beside = shapely.union_all([_footprint(hall) for hall in halls]) - _footprint(floor)
    fitted = floor.site and floor.site.fitted
    return _slab(
        floor.storey,
        floor.materials[floor.storey.slab_material],
        tuple(zone for zone in floor.zones if zone.kind == "void"),
        beside,
        Band(floor.radio.carrier_ghz, 1 / floor.radio.pulse_ns),
        floor.scenario.through_walls,
        fitted.obstacle_scale if fitted else 1.0,
    )


def wall_tops_m(
    scene: Scene, elevation_m: float, full_m: float, within: Sequence[Slab]
) -> np.ndarray:
    """Each face's top in the building. `within` are the slabs that a hall reaches above.

    A wall of full height ends at `full_m`, unless such a slab covers it.
    """
    faces = scene.faces
    tops_m = np.minimum(faces["height"] + elevation_m, full_m)
    for slab in within if len(faces) else ():
        ends = np.array([[faces["x0"], faces["y0"]], [faces["x1"], faces["y1"]]]).transpose(2, 0, 1)
        in_the_open = grown(slab.openings, -_BY_THE_EDGE_M)
        free = shapely.intersects(in_the_open, shapely.linestrings(ends + scene.origin))
        tops_m = np.minimum(tops_m, np.where(free, math.inf, slab.top_m))
    return tops_m


def _footprint(floor: Plan) -> Geometry:
    found = floor_of(floor)
    return without_holes(shapely.union_all([found.area, found.solid, *found.voids]))


@by_value(512)
def _slab(
    storey: Storey,
    material: Material,
    voids: tuple[Zone, ...],
    beside: Geometry | None,
    band: Band,
    passes: bool,
    obstacle_scale: float,
) -> Slab:
    thickness_m = storey.slab_thickness_m
    solid_m = min(thickness_m, material.thickness_m) if material.hollow else thickness_m
    _, transmitted, variance_m2, _, delay_m, obstacles = tables_of(
        material, solid_m, 1.0, band, True
    )
    return Slab(
        f"slab of {storey.name}",
        storey.elevation_m,
        thickness_m,
        valid_area(shapely.union_all([beside, *map(zone_shape, voids)])),
        transmitted * passes,
        variance_m2,
        delay_m,
        obstacles * obstacle_scale,
    )
