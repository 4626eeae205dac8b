"""Areas that walls close off, sorted into rooms and solids."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Polygon

SNAP_M = 1e-7
_WALL_WIDTH_M = 0.55
_WALL_WIDTH_WITH_DOOR_M = 0.4
_THICK_WALL_M = 0.82
_RING_WALL_WIDTH_M = 1.2
_CAVITY_WIDTH_M = 0.45
_PARALLEL_SINE = 0.03


@dataclass(frozen=True)
class Enclosures:
    """`loose` are the lines that have the same area on both sides."""

    rooms: list[Polygon]
    solids: list[Polygon]
    loose: np.ndarray


def enclose(ends: np.ndarray, doors: shapely.STRtree) -> Enclosures:
    """`ends` is (wall, start or end, x or y)."""
    noded = shapely.union_all(shapely.linestrings(ends), grid_size=SNAP_M)
    areas, cuts, dangles, _ = shapely.polygonize_full(shapely.get_parts(noded))
    rooms, solids = rooms_and_solids(shapely.get_parts(areas), doors)
    return Enclosures(rooms, solids, shapely.get_parts([cuts, dangles]))


def rooms_and_solids(
    areas: Iterable[Polygon], doors: shapely.STRtree
) -> tuple[list[Polygon], list[Polygon]]:
    rooms: list[Polygon] = []
    solids: list[Polygon] = []
    for area in areas:
        (solids if _is_wall_or_pillar(area, doors) else rooms).append(area)
    return rooms, solids


def islands(rooms: list[Polygon], doors: shapely.STRtree) -> set[int]:
    """The rooms that stand free inside a larger one and have no door: obstacles."""
    shells = [Polygon(room.exterior) for room in rooms]
    tree = shapely.STRtree(shells)
    found: set[int] = set()
    for index in sorted(range(len(rooms)), key=lambda index: -shells[index].area):
        if index in found:
            continue
        for hole in map(Polygon, rooms[index].interiors):
            found.update(
                int(inner)
                for inner in tree.query(hole.point_on_surface(), "within")
                if 0.95 * hole.area < shells[inner].area < min(1.01 * hole.area, rooms[index].area)
                and not _has_door(rooms[inner], doors)
            )
    return found


def cavities(loose: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The strips between the two lines of walls whose ends are not capped."""
    if not len(loose):
        return loose
    pairs = shapely.STRtree(shapely.linestrings(ends)).query(loose, "dwithin", _CAVITY_WIDTH_M)
    start, end = (shapely.get_coordinates(shapely.get_point(loose, i))[pairs[0]] for i in (0, -1))
    length = np.hypot(*(end - start).T)
    along = (end - start) / length[:, None]
    across = along[:, ::-1] * (-1, 1)
    other = ends[pairs[1]] - start[:, None]
    run, gap = np.einsum("pex,px->pe", other, along), np.einsum("pex,px->pe", other, across)
    first, last = np.maximum(run.min(axis=1), 0), np.minimum(run.max(axis=1), length)
    width = gap.mean(axis=1)
    parallel = np.ptp(gap, axis=1) < _PARALLEL_SINE * np.ptp(run, axis=1)
    keep = parallel & (abs(width) > 1e-3) & (last - first > abs(width))
    corners = [
        start + along * distance[:, None] + across * (width * side)[:, None]
        for distance, side in ((first, 0), (last, 0), (last, 1), (first, 1))
    ]
    return shapely.polygons(np.stack(corners, axis=1)[keep])


def _is_wall_or_pillar(area: Polygon, doors: shapely.STRtree) -> bool:
    mean_width_m = 2 * area.area / area.length
    if mean_width_m < _WALL_WIDTH_M:
        return mean_width_m < _WALL_WIDTH_WITH_DOOR_M or not _has_door(area, doors)
    if mean_width_m < _THICK_WALL_M and area.buffer(-_THICK_WALL_M / 2).area < 0.02 * area.area:
        return not _has_door(area, doors)
    return mean_width_m < _RING_WALL_WIDTH_M and Polygon(area.exterior).area > 2.5 * area.area


def _has_door(area: Polygon, doors: shapely.STRtree) -> bool:
    """`doors` holds the midpoints of doors."""
    return len(doors.query(area.exterior, "dwithin", 1e-3)) > 0
