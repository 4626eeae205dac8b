"""What each anchor hangs on, and in which room."""

import math

import numpy as np
import shapely

from anchorplan.geometry.floor import floor_of, zone_shape
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Mount

_BRACKET_M = 0.5
_WIDEST_COLUMN_M = 1.5
_BY_A_ROOM_M = 1.0


def mounts_of(plan: Plan) -> dict[str, Mount]:
    """By name. Unless it is given: a wall or column within a bracket's length, else the ceiling."""
    if not plan.anchors:
        return {}
    spots = shapely.points([anchor.position for anchor in plan.anchors])
    lines = shapely.linestrings(wall_ends(plan.walls))
    tops_m = np.array([(plan.heights and wall.height_m) or math.inf for wall in plan.walls])
    anchor_of, walls = shapely.STRtree(lines).query(spots, "dwithin", _BRACKET_M)
    faces = column_faces(plan, lines)

    def mount(number: int) -> Mount:
        near = walls[anchor_of == number]
        near = near[tops_m[near] >= plan.height_of(plan.anchors[number])]
        if not len(near):
            return "ceiling"
        nearest = near[shapely.distance(lines[near], spots[number]).argmin()]
        return "column" if nearest in faces else "wall"

    return {anchor.name: anchor.mount or mount(n) for n, anchor in enumerate(plan.anchors)}


def rooms_of(plan: Plan) -> dict[str, str]:
    """By name: the smallest named area that holds the anchor, or else one just beside it."""
    zones = [zone for zone in plan.zones if zone.kind in ("area", "aisle")]
    shapes = np.array([zone_shape(zone) for zone in zones], object)

    def room(position: tuple[float, float]) -> str:
        gaps_m = np.nan_to_num(shapely.distance(shapes, shapely.Point(position)), nan=math.inf)
        best = np.lexsort((shapely.area(shapes), gaps_m))[0]
        if gaps_m[best] > _BY_A_ROOM_M:
            return ""
        return f"near {zones[best].name}" if gaps_m[best] > 0.01 else zones[best].name

    return {anchor.name: room(anchor.position) if zones else "" for anchor in plan.anchors}


def column_faces(plan: Plan, lines: np.ndarray) -> np.ndarray:
    """The numbers of the lines that lie wholly on a column, unlike a wall that one stands at."""
    columns = [area.buffer(0.01) for area in floor_of(plan).enclosures if _is_column(area)]
    return shapely.STRtree(columns).query(lines, "within")[0]


def _is_column(area: shapely.Polygon) -> bool:
    left, bottom, right, top = area.bounds
    return max(right - left, top - bottom) <= _WIDEST_COLUMN_M
