"""Virtual anchors as people count them: "a > b" and "b > a" are one at a right angle."""

from dataclasses import dataclass
from functools import cached_property

import shapely

from anchorplan.geometry.heights import CEILING, FLOOR
from anchorplan.geometry.regions import VirtualAnchor, virtual_anchors
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.plan.values import Point
from anchorplan.plan.wall_orders import equal_orders, wall_directions


@dataclass(frozen=True)
class Bounces:
    """A path's bounces off `walls`, and off `levels`, which are the floor and the ceiling.

    `orders` are the orders of the walls that give the same virtual anchor.
    """

    walls: tuple[str, ...]
    levels: tuple[str, ...]
    orders: tuple[tuple[str, ...], ...]


def bounces_of(plan: Plan, path: tuple[str, ...]) -> Bounces:
    directions = wall_directions(plan.walls)
    levels = tuple(name for name in path if name in (FLOOR, CEILING) and name not in directions)
    walls = tuple(name for name in path if name not in levels)
    return Bounces(walls, levels, equal_orders(walls, directions))


@dataclass(frozen=True, eq=False)
class Image:
    """A virtual anchor of `source`, or with no walls the source itself."""

    source: str
    parts: tuple[VirtualAnchor, ...]

    @property
    def walls(self) -> tuple[str, ...]:
        return self.parts[0].walls

    @property
    def position(self) -> Point:
        return self.parts[0].position

    @cached_property
    def region(self) -> shapely.Geometry:
        return shapely.union_all([part.region for part in self.parts])


def images_of(plan: Plan, source: Node) -> list[Image]:
    """By order of reflection."""
    directions = wall_directions(plan.walls)
    groups: dict[tuple[str, ...], list[VirtualAnchor]] = {}
    for part in virtual_anchors(plan, source):
        groups.setdefault(min(equal_orders(part.walls, directions)), []).append(part)
    return [Image(source.name, tuple(parts)) for parts in groups.values()]


def image_of(plan: Plan, source: str, path: tuple[str, ...]) -> Image | None:
    """None if the plan has no such source or path; an echo has no fixed virtual anchor."""
    node, orders = source_named(plan, source), bounces_of(plan, path).orders
    parts = [part for part in virtual_anchors(plan, node) if part.walls in orders] if node else []
    return Image(source, tuple(parts)) if parts else None


def source_named(plan: Plan, name: str) -> Node | None:
    return next((n for n in plan.active_anchors + plan.active_agents if n.name == name), None)
