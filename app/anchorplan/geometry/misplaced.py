"""Anchors that cannot be where the plan has them."""

import math

import numpy as np
import shapely

from anchorplan.geometry.floor import floor_of, zone_shape
from anchorplan.geometry.racks import rack_area, rack_walls
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node

_SAME_SPOT_M = 0.05
_PLACES = {"solid": "inside a wall or solid", "outside": "outside the building"}


def misplaced(plan: Plan, nodes: tuple[Node, ...]) -> dict[str, str]:
    """By name, what is wrong with each, in words that follow "is"."""
    if not nodes:
        return {}
    points = np.array([(*node.position, plan.height_of(node)) for node in nodes])
    gaps = points[:, None] - points
    same = (np.hypot(gaps[..., 0], gaps[..., 1]) < _SAME_SPOT_M) & (
        abs(gaps[..., 2]) < _SAME_SPOT_M
    )
    found = {
        nodes[later].name: f"on the same spot as {nodes[earlier].name}"
        for later, earlier in np.argwhere(np.tril(same, -1))[::-1]
    }
    floor = floor_of(plan)
    for number in () if floor.area.is_empty else np.flatnonzero(~floor.contains(*points.T[:2])):
        node = nodes[number]
        if not (
            floor.holds(node.position) or _is_above_obstacle(plan, node) or _in_void(plan, node)
        ):
            found[node.name] = _PLACES[floor.place_of(node.position)]
    return found


def _in_void(plan: Plan, node: Node) -> bool:
    """On the wall of an atrium, or on the ceiling over it."""
    voids = (zone_shape(zone) for zone in plan.zones if zone.kind == "void")
    return any(void.intersects(shapely.Point(node.position)) for void in voids)


def _is_above_obstacle(plan: Plan, node: Node) -> bool:
    """On top of a rack or a low block, or on the ceiling over it."""
    spot = shapely.Point(node.position)
    if plan.heights is None or all(wall.height_m is None for wall in plan.walls):
        return False
    if any(zone.kind == "exclude" and zone_shape(zone).intersects(spot) for zone in plan.zones):
        return False
    nearest = plan.walls[
        shapely.distance(shapely.linestrings(wall_ends(plan.walls)), spot).argmin()
    ]
    top_m = math.inf if nearest.height_m is None else nearest.height_m
    return top_m <= plan.height_of(node) and (
        rack_area(rack_walls(plan)).intersects(spot)
        or floor_of(plan).enclosure_at(node.position) is not None
    )
