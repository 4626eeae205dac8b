"""What lies under the mouse, or in a box. No Qt."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from anchorplan.plan import edits
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import Item, Kind, Ref, segments
from anchorplan.plan.items import Route, Wall, Zone
from anchorplan.plan.values import Point

_POINTS: tuple[Kind, ...] = ("anchors", "agents", "switches")


@dataclass(frozen=True)
class Hit:
    """`corner` is set where the mouse is on one of the item's corners."""

    ref: Ref
    item: Item
    corner: Point | None = None


def pick(
    plan: Plan, point: Point, reach_m: float, kinds: Collection[Kind], selected: Collection[Ref]
) -> Hit | None:
    """Nodes and switches come first, then what is selected, then lines and zones."""
    hits = [
        hit
        for kind in (*_POINTS, "trays", "walls", "routes", "zones")
        if kind in kinds
        for hit in _hits(plan, kind, point, reach_m)
    ]
    nodes = [hit for hit in hits if hit.ref.kind in _POINTS]
    return next(iter(nodes or [hit for hit in hits if hit.ref in selected] or hits), None)


def boxed(plan: Plan, first: Point, second: Point, kinds: Collection[Kind]) -> set[Ref]:
    """The items that lie wholly in the box."""
    (left, right), (bottom, top) = map(sorted, zip(first, second, strict=True))
    return {
        Ref(kind, item.name)
        for kind in kinds
        for item in getattr(plan, kind)
        if all(left <= x <= right and bottom <= y <= top for x, y in edits.points_of(item))
    }


def _hits(plan: Plan, kind: Kind, point: Point, reach_m: float) -> list[Hit]:
    items = getattr(plan, kind)
    if kind in _POINTS:
        near = [node for node in items if math.dist(node.position, point) < 1.3 * reach_m]
        near.sort(key=lambda node: math.dist(node.position, point))
        return [Hit(Ref(kind, node.name), node) for node in near]
    if kind == "walls":
        near = [items[index] for index in segments.within(wall_ends(items), point, reach_m)]
        near.sort(key=lambda wall: wall.kind == "wall")
    else:
        near = [item for item in items if _touches_outline(item, point, reach_m)]
    return [Hit(Ref(kind, item.name), item, _corner(item, point, reach_m)) for item in near]


def _touches_outline(item: Zone | Route, point: Point, reach_m: float) -> bool:
    xs, ys = zip(*edits.points_of(item), strict=True)
    if (
        max(min(xs) - point[0], point[0] - max(xs), min(ys) - point[1], point[1] - max(ys))
        > reach_m
    ):
        return False
    if isinstance(item, Route):
        lines = [item.points]
    else:
        lines = [(*ring, ring[0]) for ring in (item.outline, *item.holes)]
    sides = np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in lines])
    return bool(segments.distances(sides, point).min() < reach_m)


def _corner(item: Item, point: Point, reach_m: float) -> Point | None:
    if isinstance(item, Wall):
        # The middle of a wall that is short on screen must still grab the whole wall.
        reach_m = min(reach_m, math.dist(item.start, item.end) / 3)
    corner = min(edits.points_of(item), key=lambda corner: math.dist(corner, point))
    return corner if math.dist(corner, point) < reach_m else None
