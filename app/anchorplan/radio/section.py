"""A building in section: what a direct path meets on its way from one floor to another.

Heights are the building's, unless they belong to a node, which counts from the floor on show.
"""

import bisect
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from anchorplan.geometry.paths import SHORTEST_PATH_M, Contact, End, Path, faces_between
from anchorplan.geometry.scene import Scene, scene_of
from anchorplan.plan.building.floors import alone, put_aside, showing
from anchorplan.plan.building.storey import OtherFloor, OtherFloorAnchor, Storey
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.radio import crossings
from anchorplan.radio.materials import COSINES, Surfaces, surfaces_of
from anchorplan.radio.slabs import HALL_M, Slab, slab_under, wall_tops_m
from anchorplan.recent import by_identity, by_value, make_room

_UNDER_THE_SLAB_M = 1e-3


@dataclass(frozen=True, eq=False)
class Level:
    """A floor's walls, which stand from `bottom_m` to their `tops_m`."""

    name: str
    scene: Scene
    surfaces: Surfaces
    bottom_m: float
    tops_m: np.ndarray


@dataclass(frozen=True, eq=False)
class Stack:
    """The floors and slabs that a link can meet. The same ones always make the same object."""

    levels: tuple[Level, ...]
    slabs: tuple[Slab, ...]

    @cached_property
    def surfaces(self) -> Surfaces:
        """The faces of each level in turn, and then each slab as one more face."""
        own = [level.surfaces for level in self.levels]
        firsts = np.cumsum([0, *(len(each.opaque) for each in own)])
        kinds = [each.kind + first for each, first in zip(own, firsts, strict=False)]

        def joined(key: str, of_slabs: list[Any]) -> np.ndarray:
            return np.array([*(row for each in own for row in getattr(each, key)), *of_slabs])

        slabs = self.slabs
        return Surfaces(
            kind=np.concatenate([*kinds, firsts[-1] + np.arange(len(slabs))]),
            reflected=joined("reflected", [0 * COSINES] * len(slabs)),
            opaque=joined("opaque", [not slab.transmitted.any() for slab in slabs]),
            **{
                key: joined(key, [getattr(slab, key) for slab in slabs])
                for key in ("transmitted", "variance_m2", "delay_m", "obstacles")
            },
        )

    def direct_paths(self, plan: Plan, source: End, receiver: End) -> list[Path]:
        """For ends on the floor on show. Its crossings index `surfaces`."""
        elevation_m = plan.storey.elevation_m
        start, end = (np.array([*e.position, e.height_m + elevation_m]) for e in (source, receiver))
        dx, dy, dz = (end - start).tolist()
        length_m = math.hypot(dx, dy, dz)
        if length_m < SHORTEST_PATH_M or not plan.scenario.line_of_sight:
            return []
        met, first = [], 0
        for level in self.levels:
            on = "" if level.name == plan.storey.name else f" on {level.name}"
            for wall in faces_between(level.scene, source, receiver):
                if level.bottom_m <= start[2] + wall.share * dz < level.tops_m[wall.face]:
                    met.append(wall._replace(name=wall.name + on, face=first + wall.face))
            first += len(level.tops_m)
        for number, slab in enumerate(self.slabs):
            if slab.is_crossed(np.array([[start, end]]))[0]:
                share = float(slab.shares(start[2], end[2])[0])
                met.append(Contact(share, slab.name, first + number, abs(dz) / length_m))
        path = Path(
            bounces=(),
            crossings=tuple(sorted(met)),
            length_m=length_m,
            gradient=(dx / length_m, dy / length_m, dz / length_m),
            source_gradient=(-dx / length_m, -dy / length_m),
            virtual_anchor=source.position,
            ray=(source.position, receiver.position),
            departure_rad=math.atan2(dy, dx),
            arrival_rad=math.atan2(-dy, -dx),
        )
        return [path] if plan.scenario.through_walls or not met else []

    def cross_slabs(self, ends: np.ndarray, sums: np.ndarray, passes: bool = True) -> None:
        """For (link, end, x, y or z), add to the `sums` of `radio.crossings`."""
        steps = ends[:, 1] - ends[:, 0]
        cosines = abs(steps[:, 2]) / np.maximum(np.linalg.norm(steps, axis=1), SHORTEST_PATH_M)
        # The slabs nearest to the first end stop most links, which spares the others.
        for slab in sorted(self.slabs, key=lambda slab: abs(slab.top_m - ends[:1, 0, 2]).sum()):
            working = sums[:, crossings.MARGIN] >= 1
            which = np.flatnonzero(working & slab.parts(ends[:, 0, 2], ends[:, 1, 2]))
            if not len(which):
                continue
            which = which[slab.is_crossed(ends[which])]
            passed = np.interp(cosines[which], COSINES, slab.transmitted) * passes
            sums[which, crossings.MARGIN] *= passed
            sums[which, crossings.OBSTACLES] += np.interp(cosines[which], COSINES, slab.obstacles)
            sums[which, crossings.CROSSED] += 1
            sums[which, crossings.VARIANCE] += slab.variance_m2
            sums[which, crossings.DELAY] += slab.delay_m


class Section:
    """Floors are numbered from the lowest, and `own` is the one on show.

    Only what a link can reach is ever worked out.
    """

    def __init__(self, project: Plan, floors: tuple[OtherFloor, ...]) -> None:
        make_room(len(floors))
        self._project = project
        self.floors = sorted(floors, key=lambda floor: floor.storey.elevation_m)
        self.own = next(n for n, floor in enumerate(self.floors) if floor is floors[0])
        self.elevations_m = [floor.storey.elevation_m for floor in self.floors]
        self._slabs: dict[int, Slab] = {}
        self._levels: dict[int, Level] = {}
        self._stacks: dict[tuple[int, int], Stack] = {}

    def plan(self, number: int) -> Plan:
        """The floor alone, and the one on show without its anchors."""
        return showing(self._project, self.floors[number])

    def floor_at(self, height_m: float) -> int:
        return max(bisect.bisect_right(self.elevations_m, height_m) - 1, 0)

    def top_of(self, number: int) -> int:
        """The highest floor that this one reaches up to: itself, unless it is a hall."""
        roof_m = self.elevations_m[number] + self.floors[number].ceiling_m
        return max(self.floor_at(roof_m - HALL_M), number)

    def height_m(self, number: int, above_m: float) -> float:
        """In the building, of something on a floor. It stays under the slab over it."""
        slab_m = [*self.elevations_m, math.inf][self.top_of(number) + 1]
        above_m = max(above_m, _UNDER_THE_SLAB_M)
        return min(self.elevations_m[number] + above_m, slab_m - _UNDER_THE_SLAB_M)

    def slab(self, number: int) -> Slab:
        if number not in self._slabs:
            halls = [self.plan(n) for n in range(number) if self.top_of(n) >= number]
            self._slabs[number] = slab_under(self.plan(number), halls)
        return self._slabs[number]

    def level(self, number: int) -> Level:
        if number not in self._levels:
            within = [self.slab(n) for n in range(number + 1, self.top_of(number) + 1)]
            floor, top_m = self.plan(number), [*self.elevations_m, math.inf][number + 1]
            top_m = floor.storey.elevation_m + floor.ceiling_m if within else top_m
            walls = scene_of(floor), surfaces_of(floor)
            self._levels[number] = _level(*walls, floor.storey, top_m, within)
        return self._levels[number]

    def own_stack(self, one_m: float, other_m: float) -> Stack:
        """For links between two heights over the floor on show."""
        elevation_m = self.elevations_m[self.own]
        return self.stack(elevation_m + one_m, elevation_m + other_m)

    def stack(self, one_m: float, other_m: float) -> Stack:
        """For links between two heights."""
        low, high = self.floor_at(min(one_m, other_m)), self.floor_at(max(one_m, other_m))
        if (low, high) not in self._stacks:
            levels = tuple(self.level(n) for n in range(high + 1) if self.top_of(n) >= low)
            self._stacks[low, high] = _stack(
                levels, tuple(map(self.slab, range(low + 1, high + 1)))
            )
        return self._stacks[low, high]


def section_of(plan: Plan) -> Section:
    """It stays the same while anchors of the floor on show move."""
    last, section = _last()[0]
    if last is plan:
        return section
    own = replace(put_aside(plan), anchors=(), agents=(), switches=(), trays=(), routes=())
    project = showing(alone(plan), OtherFloor(storey=plan.storey))
    section = _section(project, own, plan.other_floors)
    _last()[0] = plan, section
    return section


@by_value(1)
def _last() -> list[Any]:
    """The plan and section last asked for. In a drag, comparing plans would cost too much."""
    return [(None, None)]


def stack_from(plan: Plan, source: Node) -> Stack | None:
    """None for a link to a tag that stays within the floor on show."""
    if not plan.other_floors:
        return None
    height_m, elevation_m = plan.height_of(source), plan.storey.elevation_m
    if not isinstance(source, OtherFloorAnchor):
        top_m = elevation_m + min(height_m, plan.ceiling_m - HALL_M)
        if not any(elevation_m < o.storey.elevation_m <= top_m for o in plan.other_floors):
            return None
    return section_of(plan).own_stack(height_m, plan.tag_height_m)


@by_identity
def _section(project: Plan, own: OtherFloor, others: tuple[OtherFloor, ...]) -> Section:
    return Section(project, (own, *others))


@by_value(512)
def _stack(levels: tuple[Level, ...], slabs: tuple[Slab, ...]) -> Stack:
    return Stack(levels, slabs)


@by_identity
def _level(
    scene: Scene, surfaces: Surfaces, storey: Storey, top_m: float, within: list[Slab]
) -> Level:
    tops_m = wall_tops_m(scene, storey.elevation_m, top_m, within)
    return Level(storey.name, scene, surfaces, storey.elevation_m, tops_m)
