"""The floor: where a tag can be."""

import threading
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
import shapely
from shapely import Geometry, Polygon

from anchorplan.geometry.enclosures import SNAP_M, cavities, enclose, islands, rooms_and_solids
from anchorplan.geometry.open_areas import open_areas
from anchorplan.geometry.racks import rack_area, rack_walls
from anchorplan.geometry.shapes import grown, polygons_in, valid_area
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Wall, Zone
from anchorplan.plan.values import Point
from anchorplan.recent import by_identity, recall

_WIDEST_SLOT_M = 0.7


@dataclass(frozen=True, eq=False)
class Floor:
    """`enclosures` are the areas between walls, be they floor or not."""

    area: Geometry
    enclosures: tuple[Polygon, ...]
    excluded: tuple[Geometry, ...] = ()
    voids: tuple[Geometry, ...] = ()
    # Queries prepare a geometry, and a prepared geometry is not thread-safe.
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @cached_property
    def solid(self) -> Geometry:
        """What is inside the building and yet no floor: walls, pillars and excluded zones."""
        with self._lock:
            building = shapely.union_all([self.area, *self.enclosures, *self.excluded, *self.voids])
            without_slots = grown(grown(building, _WIDEST_SLOT_M / 2), -_WIDEST_SLOT_M / 2)
            return valid_area(
                (building | without_slots) - shapely.union_all([self.area, *self.voids])
            )

    def contains(self, x: np.ndarray | float, y: np.ndarray | float) -> np.ndarray:
        with self._lock:
            shapely.prepare(self.area)
            return shapely.contains_xy(self.area, x, y)

    def holds(self, point: Point) -> bool:
        """A point on the floor's very edge is on the floor."""
        with self._lock:
            shapely.prepare(self.area)
            return bool(shapely.dwithin(self.area, shapely.Point(point), 1e-5))

    def place_of(self, point: Point) -> Literal["floor", "solid", "outside"]:
        if self.holds(point):
            return "floor"
        solid = self.solid
        with self._lock:
            return "solid" if solid.intersects(shapely.Point(point)) else "outside"

    def enclosure_at(self, point: Point) -> Polygon | None:
        spot = shapely.Point(point)
        with self._lock:
            return next((area for area in self.enclosures if area.intersects(spot)), None)


def floor_of(plan: Plan) -> Floor:
    return _floor_with_zones(plan.walls, rack_walls(plan), _overruling_zones(plan))


def known_floor(plan: Plan) -> Floor | None:
    """The floor if it has been found already, for callers that cannot wait."""
    return recall(_floor_with_zones, plan.walls, rack_walls(plan), _overruling_zones(plan))


def zone_shape(zone: Zone) -> Geometry:
    """The zone as valid polygons, even if its outline crosses itself."""
    return valid_area(shapely.make_valid(Polygon(zone.outline, zone.holes)))


def _overruling_zones(plan: Plan) -> tuple[Zone, ...]:
    return tuple(zone for zone in plan.zones if zone.kind in ("exclude", "floor", "void"))


@by_identity
def _floor_with_zones(
    walls: tuple[Wall, ...], racks: tuple[Wall, ...], zones: tuple[Zone, ...]
) -> Floor:
    # Racks close off no room, so an aisle that they wall in on all sides is still floor.
    racking = {wall.material for wall in racks}
    found = _floor_between(tuple(wall for wall in walls if wall.material not in racking) or walls)
    area, excluded = found.area, []
    for zone in zones:
        shape = zone_shape(zone)
        area = area | shape if zone.kind == "floor" else area - shape
        if zone.kind == "exclude":
            excluded.append(shape)
    if racks:
        excluded.append(rack_area(racks))
        area -= excluded[-1]
    voids = tuple(zone_shape(zone) for zone in zones if zone.kind == "void")
    return Floor(valid_area(area), found.enclosures, tuple(excluded), voids)


@by_identity
def _floor_between(walls: tuple[Wall, ...]) -> Floor:
    real = np.hypot(*np.diff(wall_ends(walls), axis=1)[:, 0].T) > 10 * SNAP_M
    if not real.any():
        return Floor(shapely.MultiPolygon(), ())
    # Snapping needs coordinates near the origin.
    origin = wall_ends(walls)[0, 0]
    ends = wall_ends(walls) - origin
    is_door = np.array([wall.kind == "door" for wall in walls])
    doors = shapely.STRtree(shapely.points(ends[is_door].mean(axis=1)))
    closed = enclose(ends[real], doors)
    # A thick wall whose outline has a gap looks like an open area.
    open_rooms, open_solids = rooms_and_solids(open_areas(closed), doors)
    rooms, solids = closed.rooms + open_rooms, closed.solids + open_solids
    obstacles = islands(rooms, doors)
    # With nothing wider, the thin areas are what the user means as floor.
    kept = [room for index, room in enumerate(rooms) if index not in obstacles] or solids
    area = shapely.union_all(kept)
    strips = cavities(closed.loose, ends[real])
    if kept and len(strips):
        area -= shapely.union_all(strips, grid_size=SNAP_M)
    moved = shapely.transform([valid_area(area), *rooms, *solids], lambda xy: xy + origin)
    area, *enclosures = map(valid_area, moved)
    return Floor(area, tuple(part for shape in enclosures for part in polygons_in(shape)))
