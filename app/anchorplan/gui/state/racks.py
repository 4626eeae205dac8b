"""Racks as the window treats them: the walls of one outline are one thing."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from anchorplan.errors import InputError
from anchorplan.plan import edits
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import Ref
from anchorplan.plan.edits.renaming import rename
from anchorplan.plan.items import Wall
from anchorplan.plan.names import fresh_names
from anchorplan.plan.values import Point
from anchorplan.recent import by_identity

_SIDE = " side"


@dataclass(frozen=True, eq=False)
class Rack:
    """Walls "Rack A side", "Rack A side 2", … make "Rack A". Other racks are numbered."""

    name: str
    walls: tuple[Wall, ...]
    outline: tuple[Point, ...]

    @cached_property
    def refs(self) -> frozenset[Ref]:
        return frozenset(Ref("walls", wall.name) for wall in self.walls)

    @cached_property
    def axes(self) -> np.ndarray:
        """(along or across, x or y): unit vectors. It runs along its longest side."""
        sides = np.diff([*self.outline, self.outline[0]], axis=0)
        along = sides[np.hypot(*sides.T).argmax()]
        axes = np.array([along, (-along[1], along[0])]) / np.hypot(*along)
        return axes * np.sign(axes[(0, 1), abs(axes).argmax(axis=1)])[:, None]

    def size_m(self, axis: int) -> float:
        return round(float(np.ptp(self.outline @ self.axes[axis])), 6)

    def holds(self, point: Point) -> bool:
        import shapely

        return bool(shapely.contains_xy(shapely.Polygon(self.outline), *point))


def racks_of(plan: Plan) -> tuple[Rack, ...]:
    racking = frozenset(name for name, material in plan.materials.items() if material.racking)
    return _racks_among(plan.walls, racking)


def racks_in(plan: Plan, refs: Collection[Ref]) -> list[Rack]:
    """Those with all of their walls among the items."""
    return [rack for rack in racks_of(plan) if all(ref in refs for ref in rack.refs)]


def rack_at(plan: Plan, point: Point) -> Rack | None:
    racks = racks_of(plan)
    boxes = _boxes(racks)
    near = np.flatnonzero(((boxes[:, 0] <= point) & (point <= boxes[:, 1])).all(axis=1))
    return next((racks[index] for index in near if racks[index].holds(point)), None)


def with_whole_racks(plan: Plan, refs: Iterable[Ref]) -> set[Ref]:
    given = set(refs)
    return given.union(*(rack.refs for rack in racks_of(plan) if rack.refs & given))


def resized(plan: Plan, rack: Rack, axis: int, size_m: float) -> Plan:
    """Its left or lower end stays."""
    way, stretch = rack.axes[axis], size_m / rack.size_m(axis) - 1
    first_m = min(rack.outline @ way)

    def to(point: Point) -> Point:
        return edits.tidy(point + way * stretch * (point @ way - first_m))

    return edits.change(plan, rack.refs, lambda wall: edits.mapped(wall, to))


def renamed(plan: Plan, rack: Rack, name: str) -> tuple[Plan, list[Ref]]:
    """Also its walls under their new names."""
    if not name:
        raise InputError("A name cannot be empty.")
    if any(other.name == name and other.refs != rack.refs for other in racks_of(plan)):
        raise InputError(f'The name "{name}" is already in use.')
    sides = [name + _SIDE + f" {n}" * (n > 1) for n in range(1, len(rack.walls) + 1)]
    for wall, side in zip(rack.walls, sides, strict=True):
        plan = rename(plan, Ref("walls", wall.name), side)
    return plan, [Ref("walls", side) for side in sides]


@by_identity
def _racks_among(walls: tuple[Wall, ...], racking: frozenset[str]) -> tuple[Rack, ...]:
    sides = tuple(wall for wall in walls if wall.material in racking and wall.start != wall.end)
    if not sides:
        return ()
    import shapely

    from anchorplan.geometry.racks import outlines

    found = [(shape, own) for shape, own in outlines(sides) if own and not shape.is_empty]
    names = [own[0].name.removesuffix(_SIDE) * own[0].name.endswith(_SIDE) for _, own in found]
    numbered = fresh_names("Rack ", set(names))
    return tuple(
        Rack(name or next(numbered), own, tuple(shapely.get_parts(shape)[0].exterior.coords[:-1]))
        for name, (shape, own) in zip(names, found, strict=True)
    )


@by_identity
def _boxes(racks: tuple[Rack, ...]) -> np.ndarray:
    """(rack, low or high, x or y)"""
    corners = [(np.min(rack.outline, axis=0), np.max(rack.outline, axis=0)) for rack in racks]
    return np.reshape(corners, (-1, 2, 2))
