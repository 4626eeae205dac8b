"""A source's beams as arrays, and the regions that its virtual anchors are seen from."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from anchorplan.errors import InputError
from anchorplan.geometry.beams import FULL, Obstacles, trace, workspace
from anchorplan.geometry.heights import height_range
from anchorplan.geometry.scene import Scene, scene_of
from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.plan.values import Point
from anchorplan.recent import by_value

MAX_BEAMS = 1_000_000


@dataclass(frozen=True, eq=False)
class Fan:
    """All beams and wedges of one source."""

    beams: np.ndarray
    wedges: np.ndarray

    @cached_property
    def sides(self) -> np.ndarray:
        """(wedge, side, 3): a point is inside where (x, y, 1) · side ≥ 0 for all four."""
        beams, wedges = self.beams[["x", "y", "nx", "ny", "near"]][self.wedges["beam"]], self.wedges
        return wedge_sides(
            (beams["x"], beams["y"]),
            (beams["nx"], beams["ny"]),
            beams["near"],
            (wedges["low"], wedges["high"]),
            (wedges["a"], wedges["b"]),
        )

    def beams_at(self, point: Point) -> np.ndarray:
        inside = (self.sides.reshape(-1, 3) @ (*point, 1.0) >= 0).reshape(-1, 4).all(axis=1)
        return np.unique(self.wedges["beam"][inside])

    def bounced_faces(self) -> np.ndarray:
        """(beam, bounce): the faces from the source on, padded with -1."""
        beams = self.beams
        faces = np.full((len(beams), beams["order"].max()), -1)
        rows = current = np.arange(len(beams))
        while len(rows):
            bounces = (beams["face"][current] >= 0) & ~beams["passes"][current]
            faces[rows[bounces], beams["order"][current[bounces]] - 1] = beams["face"][
                current[bounces]
            ]
            parents = beams["parent"][current]
            rows, current = rows[parents >= 0], parents[parents >= 0]
        return faces


def wedge_sides(
    apex: tuple[np.ndarray, np.ndarray],
    axis: tuple[np.ndarray, np.ndarray],
    near: np.ndarray,
    slopes: tuple[np.ndarray, np.ndarray],
    far_line: tuple[np.ndarray, np.ndarray],
) -> np.ndarray:
    (x, y), (nx, ny), (low, high), (a, b) = apex, axis, slopes, far_line
    sides = np.empty((len(near), 4, 3))
    # Each side is depth · p + sideways · q + r.
    for side, (p, q, r) in enumerate(((1, 0, -near), (-a, -b, 1), (-low, 1, 0), (high, -1, 0))):
        along_x, along_y = p * nx - q * ny, p * ny + q * nx
        sides[:, side, 0], sides[:, side, 1] = along_x, along_y
        sides[:, side, 2] = r - along_x * x - along_y * y
    return sides


def obstacles_of(
    scene: Scene, range_m: tuple[float, float], carry: np.ndarray | None = None
) -> Obstacles:
    """`range_m` is the lowest and the highest that the paths get."""
    carry = np.ones(len(scene.faces)) if carry is None else carry
    return Obstacles(scene.faces, scene.boxes, carry, float(range_m[0]), float(range_m[1]))


def fan_of(
    scene: Scene,
    obstacles: Obstacles,
    source: Point,
    max_order: int,
    reach_m: float = math.inf,
    job: Job | None = None,
) -> Fan:
    job = job or Job()
    apex = scene.as_source(source)
    for capacity in (MAX_BEAMS // 64, MAX_BEAMS // 8, MAX_BEAMS):
        work = workspace(len(scene.faces), capacity)
        counts = trace(
            obstacles, scene.local(source), apex, max_order, reach_m, work, job.stop_flag
        )
        job.check()
        if counts[0] != FULL:
            return Fan(_trimmed(work.beams, counts[0]), _trimmed(work.wedges, counts[1]))
    raise too_many_beams(max_order)


def too_many_beams(max_order: int) -> InputError:
    return InputError(
        f"Reflections of order {max_order} among these walls are past the limit of {MAX_BEAMS:,} "
        "beams an anchor. Lower the order, or set a shortest face that mirrors."
    )


def _trimmed(records: np.ndarray, count: int) -> np.ndarray:
    # Copying as bytes is many times faster than field by field.
    return records[:count].view(np.uint8).copy().view(records.dtype)


@by_value(64)
def whole_fan(scene: Scene, source: Point, max_order: int, range_m: tuple[float, float]) -> Fan:
    return fan_of(scene, obstacles_of(scene, range_m), source, max_order)


@dataclass(frozen=True, eq=False)
class VirtualAnchor:
    """The image of a source in `walls`, which are named from the source on."""

    walls: tuple[str, ...]
    position: Point
    _scene: Scene
    _fan: Fan
    _beams: list[int]

    @cached_property
    def region(self) -> shapely.Geometry:
        """The part of the floor from which the path exists, as seen from above."""
        scene, area = self._scene, self._scene.floor.area
        if area.is_empty:
            return area
        corners = shapely.get_coordinates(area.envelope)[:-1] - scene.origin
        sides = self._fan.sides[np.isin(self._fan.wedges["beam"], self._beams)]
        outlines = (_clipped(corners, wedge) for wedge in sides)
        pieces = [shapely.MultiPoint(points + scene.origin).convex_hull for points in outlines]
        return shapely.union_all(shapely.buffer(pieces, 1e-5, join_style="bevel")) & area


def virtual_anchors(plan: Plan, source: Node) -> list[VirtualAnchor]:
    """The source itself and its images, by order; one for each sequence of walls."""
    scene, order = scene_of(plan), plan.reflection_order
    range_m = height_range(plan.heights, (plan.height_of(source), plan.tag_height_m), order)
    fan = whole_fan(scene, source.position, order, range_m)
    names = [plan.walls[wall].name for wall in scene.faces["wall"]]
    groups: dict[tuple[str, ...], list[int]] = {}
    for beam, faces in enumerate(fan.bounced_faces().tolist()):
        groups.setdefault(tuple(names[face] for face in faces if face >= 0), []).append(beam)
    images = fan.beams[["image_x", "image_y"]].tolist()
    return [
        VirtualAnchor(walls, scene.placed(images[beams[0]]), scene, fan, beams)
        for walls, beams in sorted(groups.items(), key=lambda group: len(group[0]))
    ]


def _clipped(corners: np.ndarray, sides: np.ndarray) -> np.ndarray:
    for side in sides:
        inside = corners @ side[:2] + side[2]
        kept = []
        for index, corner in enumerate(corners):
            if (inside[index - 1] < 0) != (inside[index] < 0):
                share = inside[index] / (inside[index] - inside[index - 1])
                kept.append(corner + share * (corners[index - 1] - corner))
            if inside[index] >= 0:
                kept.append(corner)
        corners = np.array(kept).reshape(-1, 2)
    return corners
