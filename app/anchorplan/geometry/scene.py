"""A plan's walls, made ready for tracing.

Grids and symmetric rooms put rays exactly through corners and seams all the time. Visibility is
therefore decided with source and receiver nudged by a micrometre, in two unrelated directions:
every tie then falls one way, and each physical path counts once. Lengths use the true points.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from anchorplan.geometry.faces import faces_of
from anchorplan.geometry.floor import Floor, floor_of
from anchorplan.geometry.racks import rack_sides, rack_walls
from anchorplan.geometry.thickness import two_face_thickness
from anchorplan.geometry.tree import build_tree
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Wall
from anchorplan.plan.values import Point
from anchorplan.recent import by_identity

_SOURCE_NUDGE_M = complex(0.8316e-6, 0.5554e-6)
_RECEIVER_NUDGE_M = complex(-0.4733e-6, 1.2791e-6)
_ON_WALL_M = 5e-6
_OFF_WALL_M = 3e-5


@dataclass(frozen=True, eq=False)
class Scene:
    """Faces and nudges are in local coordinates, which count from `origin`."""

    walls: tuple[Wall, ...]
    floor: Floor
    origin: Point
    faces: np.ndarray
    boxes: np.ndarray
    source_nudge: Point
    receiver_nudge: Point
    racks: tuple[Wall, ...]

    def local(self, point: Point) -> Point:
        return float(point[0] - self.origin[0]), float(point[1] - self.origin[1])

    def placed(self, point: Point) -> Point:
        return float(point[0] + self.origin[0]), float(point[1] + self.origin[1])

    @cached_property
    def thickness_m(self) -> np.ndarray:
        """For each face, the thickness of the wall that it is one side of; 0 for a single line."""
        return two_face_thickness(self.faces, self.origin, self.floor)

    @cached_property
    def rack_sides(self) -> np.ndarray:
        return rack_sides(self.faces, self.origin, self.walls, self.racks)

    def counted_faces(self, source: Point, rise_m: float) -> np.ndarray:
        """Which faces a direct path from the local point pays for crossing.

        Of a rack's two, that is the one where the path is lower: it is below the top there if
        anywhere.
        """
        faces = self.faces
        ahead = faces["nx"] * source[0] + faces["ny"] * source[1] > faces["offset"]
        return np.where(ahead == (rise_m <= 0), *self.rack_sides)

    def as_source(self, point: Point) -> Point:
        """The local point, nudged. One on a wall steps to the floor's side, or else to the left."""
        x, y = self.local(point)
        faces = self.faces
        touching = faces[abs(faces["nx"] * x + faces["ny"] * y - faces["offset"]) < _ON_WALL_M]
        away_x, away_y = self._step_off(touching, complex(x, y)) if len(touching) else (0.0, 0.0)
        return x + away_x + self.source_nudge[0], y + away_y + self.source_nudge[1]

    def as_receiver(self, point: Point) -> Point:
        """Nudged as a grid cell is, unless that would push it off the floor."""
        x, y = self.local(point)
        nudged = x + self.receiver_nudge[0], y + self.receiver_nudge[1]
        if self.floor.contains(*self.placed(nudged)):
            return nudged
        x, y = self.as_source(point)
        return x + self.receiver_nudge[0], y + self.receiver_nudge[1]

    def _step_off(self, faces: np.ndarray, point: complex) -> Point:
        angles: list[float] = []
        for face in np.sort(faces, order="wall"):
            wall = self.walls[face["wall"]]
            heading = complex(*wall.end) - complex(*wall.start)
            ends = (complex(face["x0"], face["y0"]), complex(face["x1"], face["y1"]))
            behind, ahead = sorted(((end - point) / heading * abs(heading)).real for end in ends)
            if behind < _ON_WALL_M and ahead > -_ON_WALL_M:
                angles += [float(np.angle(heading))] * (ahead > _ON_WALL_M)
                angles += [float(np.angle(-heading))] * (behind < -_ON_WALL_M)
        if not angles:
            return 0.0, 0.0
        turns = np.array([*sorted((angle - angles[0]) % math.tau for angle in angles), math.tau])
        halves = np.diff(turns) / 2
        bisectors = np.exp(1j * (angles[0] + turns[:-1] + halves))[halves > 1e-3]
        tried = point + complex(*self.origin) + 0.01 * bisectors
        choice = self.floor.contains(tried.real, tried.imag).argmax()
        away = bisectors[choice] * _OFF_WALL_M / math.sin(min(halves[halves > 1e-3][choice], 1.5))
        return float(away.real), float(away.imag)


def scene_of(plan: Plan) -> Scene:
    ceiling_m = plan.heights.ceiling_m if plan.heights else 0.0
    min_mirror_m = plan.scenario.min_mirror_length_m
    return _scene(floor_of(plan), plan.walls, rack_walls(plan), ceiling_m, min_mirror_m)


@by_identity
def _scene(
    floor: Floor,
    walls: tuple[Wall, ...],
    racks: tuple[Wall, ...],
    ceiling_m: float,
    min_mirror_m: float,
) -> Scene:
    origin = walls[0].start if walls else (0.0, 0.0)
    heights_m = np.array(
        [math.inf if wall.height_m is None else wall.height_m for wall in walls], float
    )
    heights_m[heights_m >= ceiling_m] = math.inf
    faces, boxes = build_tree(faces_of(walls, wall_ends(walls) - origin, heights_m, min_mirror_m))
    # The nudges turn with the plan, so that ties fall the same way however it lies.
    heading = (complex(*walls[0].end) - complex(*origin) if walls else 0) or 1 + 0j
    source, receiver = (n * heading / abs(heading) for n in (_SOURCE_NUDGE_M, _RECEIVER_NUDGE_M))
    nudges = (source.real, source.imag), (receiver.real, receiver.imag)
    return Scene(walls, floor, origin, faces, boxes, *nudges, racks)
