"""The paths between two points, or from a point back to itself, with their gradients."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from anchorplan.geometry.beams import FULL, workspace
from anchorplan.geometry.echoes import ECHO, find_echoes
from anchorplan.geometry.heights import CEILING, FLOOR, Vertical, folded, height_range, verticals
from anchorplan.geometry.regions import MAX_BEAMS, obstacles_of, too_many_beams, whole_fan
from anchorplan.geometry.scene import Scene, scene_of
from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.plan.values import Point

# A shorter path has no direction, and so tells nothing.
SHORTEST_PATH_M = 1e-6


class End(NamedTuple):
    position: Point
    height_m: float


class Contact(NamedTuple):
    """Where a path meets a surface: a face, or the floor or ceiling (`face` is -1).

    `share` is how far along the path that is, and `cosine` that of the angle of incidence.
    `lengthening` is the gradient of the path's length by a shift of the face along its normal.
    """

    share: float
    name: str
    face: int
    cosine: float
    lengthening: float = 0.0


@dataclass(frozen=True)
class Path:
    """Gradients are of the length: by the receiver's x, y and z, and by the source's x and y.

    In an echo, `gradient` holds the movement of both ends. `amplitude` is 2 for an echo merged
    with its reverse. `ray` runs from the source to the receiver, as seen from above.
    """

    bounces: tuple[Contact, ...]
    crossings: tuple[Contact, ...]
    length_m: float
    gradient: tuple[float, float, float]
    source_gradient: Point
    virtual_anchor: Point
    ray: tuple[Point, ...]
    departure_rad: float
    arrival_rad: float
    amplitude: int = 1

    @property
    def walls(self) -> tuple[str, ...]:
        return tuple(bounce.name for bounce in self.bounces)


def paths_between(plan: Plan, source: End, receiver: End) -> list[Path]:
    """With `through_walls`, the direct path is there whatever it crosses."""
    scene, order, scenario = scene_of(plan), plan.reflection_order, plan.scenario
    ends_m = source.height_m, receiver.height_m
    fan = whole_fan(scene, source.position, order, height_range(plan.heights, ends_m, order))
    direct, *bounced = verticals(plan.heights, ends_m, order)
    tracer = _Tracer(plan, scene, fan.beams, source, receiver, echo=False)
    found = []
    if scenario.line_of_sight and scenario.through_walls:
        found.append(tracer.path(0, direct, _crossings(scene, source, receiver)))
    for beam in fan.beams_at(scene.as_receiver(receiver.position)):
        left = order - fan.beams["order"][beam]
        if left < order or (scenario.line_of_sight and not scenario.through_walls):
            found.append(tracer.path(beam, direct))
        found += [
            tracer.path(beam, vertical) for vertical in bounced if len(vertical.surfaces) <= left
        ]
    return _in_order(found)


def echo_paths(plan: Plan, end: End) -> list[Path]:
    scene, order = scene_of(plan), plan.reflection_order
    beams, echoes = _echo_beams(scene, end, order)
    tracer = _Tracer(plan, scene, beams, end, end, echo=True)
    return _in_order(
        [
            tracer.path(beam, vertical, amplitude=vertical.echo_amplitude(own_reverse))
            for beam, own_reverse in echoes.tolist()
            for vertical in verticals(
                plan.heights, (end.height_m,) * 2, order - beams["order"][beam]
            )
        ]
    )


def _echo_beams(scene: Scene, end: End, order: int) -> tuple[np.ndarray, np.ndarray]:
    obstacles = obstacles_of(scene, (end.height_m, -math.inf))
    x, y = apex = scene.as_receiver(end.position)
    nudged = apex, (x + scene.source_nudge[0], y + scene.source_nudge[1])
    for capacity in (MAX_BEAMS // 64, MAX_BEAMS):
        work, echoes = workspace(len(scene.faces), capacity), np.empty(capacity, ECHO)
        point = scene.local(end.position)
        count = find_echoes(obstacles, point, nudged, order, work, echoes, Job().stop_flag)
        if count != FULL:
            return work.beams, echoes[:count]
    raise too_many_beams(order)


def _in_order(paths: list[Path | None]) -> list[Path]:
    return sorted(filter(None, paths), key=lambda path: (len(path.bounces), path.length_m))


def _crossings(scene: Scene, source: End, receiver: End) -> tuple[Contact, ...]:
    rise_m, tops_m = receiver.height_m - source.height_m, scene.faces["height"]
    met = faces_between(scene, source, receiver)
    return tuple(each for each in met if source.height_m + each.share * rise_m < tops_m[each.face])


def faces_between(scene: Scene, source: End, receiver: End) -> list[Contact]:
    """Those that the straight line meets as seen from above, in order."""
    (x0, y0), (x1, y1) = scene.as_source(source.position), scene.as_receiver(receiver.position)
    faces, rise_m = scene.faces, receiver.height_m - source.height_m
    before = faces["nx"] * x0 + faces["ny"] * y0 - faces["offset"]
    after = faces["nx"] * x1 + faces["ny"] * y1 - faces["offset"]
    left0 = (faces["x0"] - x0) * (y1 - y0) > (faces["y0"] - y0) * (x1 - x0)
    left1 = (faces["x1"] - x0) * (y1 - y0) > (faces["y1"] - y0) * (x1 - x0)
    found = []
    counted = scene.counted_faces((x0, y0), rise_m)
    for face in np.flatnonzero((before * after < 0) & (left0 != left1) & counted).tolist():
        share = float(before[face] / (before[face] - after[face]))
        cosine = float(abs(before[face] - after[face])) / math.hypot(x1 - x0, y1 - y0, rise_m)
        found.append(Contact(share, scene.walls[faces["wall"][face]].name, face, cosine))
    return sorted(found)


@dataclass(frozen=True)
class _Tracer:
    plan: Plan
    scene: Scene
    beams: np.ndarray
    source: End
    receiver: End
    echo: bool

    def path(
        self,
        index: int,
        vertical: Vertical,
        crossings: tuple[Contact, ...] = (),
        amplitude: int = 1,
    ) -> Path | None:
        """The path by this beam and this vertical part, unless a low obstacle rules it out."""
        beam = self.beams[index]
        image = np.array([beam["image_x"], beam["image_y"]])
        arriving = self.scene.local(self.receiver.position) - image
        reflections = np.array([[beam["rxx"], beam["rxy"]], [beam["ryx"], beam["ryy"]]])
        leaving = reflections.T @ arriving
        length_m = math.hypot(*arriving, vertical.rise_m)
        if length_m < SHORTEST_PATH_M or not amplitude:
            return None
        bounces, ray = list(self._vertical_bounces(vertical, length_m)), [self.receiver.position]
        for gate in self._gates(index):
            across = max(abs(leaving @ (gate["gate_x"], gate["gate_y"])), 1e-12)
            share, face = float(gate["near"] / across), self.scene.faces[gate["face"]]
            if (
                not self.echo
                and (self._height(vertical, share) >= face["height"]) != gate["passes"]
            ):
                return None
            if not gate["passes"]:
                name = self.plan.walls[face["wall"]].name
                cosine = float(across / length_m)
                behind = -gate["nx"] * face["nx"] - gate["ny"] * face["ny"]
                lengthening = math.copysign(2 * cosine, behind)
                bounces.append(Contact(share, name, int(gate["face"]), cosine, lengthening))
                ray.append(self._point_on(gate, leaving * share))
        bounces.reverse()
        moving = (arriving - self.echo * leaving) / length_m
        climbing = vertical.height_gradient(self.echo) * vertical.rise_m / length_m
        return Path(
            # A stable sort keeps the order of two bounces in one corner.
            bounces=tuple(sorted(bounces, key=lambda bounce: round(bounce.share, 4))),
            crossings=crossings,
            length_m=length_m,
            gradient=(float(moving[0]), float(moving[1]), climbing),
            source_gradient=(float(-leaving[0] / length_m), float(-leaving[1] / length_m)),
            virtual_anchor=self.scene.placed((image[0], image[1])),
            ray=(self.source.position, *ray[::-1]),
            departure_rad=math.atan2(leaving[1], leaving[0]),
            arrival_rad=math.atan2(-arriving[1], -arriving[0]),
            amplitude=amplitude,
        )

    def _gates(self, index: int) -> Iterator[Any]:
        """The beams of the path, from the receiver back to the first bounce."""
        while self.beams[index]["parent"] >= 0:
            yield self.beams[index]
            index = self.beams[index]["parent"]

    def _point_on(self, gate: Any, unfolded: np.ndarray) -> Point:
        x = gate["image_x"] + gate["rxx"] * unfolded[0] + gate["rxy"] * unfolded[1]
        y = gate["image_y"] + gate["ryx"] * unfolded[0] + gate["ryy"] * unfolded[1]
        return self.scene.placed((x, y))

    def _height(self, vertical: Vertical, share: float) -> float:
        return folded(self.source.height_m + share * vertical.rise_m, self.plan.ceiling_m)

    def _vertical_bounces(self, vertical: Vertical, length_m: float) -> Iterator[Contact]:
        for count, surface in reversed(list(enumerate(vertical.surfaces))):
            storey = {FLOOR: -count, CEILING: count + 1}[vertical.surfaces[0]]
            climb_m = storey * self.plan.ceiling_m - self.source.height_m
            yield Contact(
                climb_m / (vertical.rise_m or 1), surface, -1, abs(vertical.rise_m) / length_m
            )
