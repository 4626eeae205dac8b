"""Beam tracing: every virtual anchor of a source, with its exact visibility region.

A beam is the fan of rays from a virtual anchor through one window on a wall. The faces that it
meets cut it into convex wedges, and each wedge's far side is the window of the next beam.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from anchorplan.compiled import inlined, kernel, step
from anchorplan.geometry.tree import STACK_DEPTH
from anchorplan.geometry.visibility import STRETCH, depth_and_side, nearest_faces

BEAM = np.dtype(
    [
        # The apex (nudged, for visibility), the axis, the window's depth and its slopes.
        *((name, "f8") for name in ("x", "y", "nx", "ny", "near", "low", "high")),
        # The virtual anchor itself, and R, the product of the reflections.
        *((name, "f8") for name in ("image_x", "image_y", "rxx", "rxy", "ryx", "ryy")),
        # The window's normal as seen from the source, along the unfolded ray.
        *((name, "f8") for name in ("gate_x", "gate_y")),
        ("reach", "f8"),
        *((name, "i4") for name in ("parent", "face", "order")),
        # The rays go on over a low obstacle instead of bouncing off it.
        ("passes", "?"),
    ],
    align=True,
)
# The far side is the line 1 / depth = a + b · slope, on `face`; -1 where nothing is met.
WEDGE = np.dtype(
    [*((name, "f8") for name in ("low", "high", "a", "b")), ("beam", "i4"), ("face", "i4")]
)
FULL = -1
_THINNEST = 1e-12


class Obstacles(NamedTuple):
    """`carry` is, for each face, the most of a wave's amplitude that a bounce keeps.

    Faces no higher than `ignore_below_m` are not there; those under `clear_below_m` may be passed.
    """

    faces: np.ndarray
    boxes: np.ndarray
    carry: np.ndarray
    ignore_below_m: float
    clear_below_m: float


class Workspace(NamedTuple):
    beams: np.ndarray
    wedges: np.ndarray
    stretches: np.ndarray
    stack: np.ndarray


def workspace(face_count: int, capacity: int) -> Workspace:
    return Workspace(
        np.empty(capacity, BEAM),
        np.empty(2 * capacity, WEDGE),
        np.empty(16 * face_count + 64, STRETCH),
        np.empty(STACK_DEPTH, np.int64),
    )


@kernel
def trace(
    obstacles: Obstacles,
    source: tuple[float, float],
    apex: tuple[float, float],
    max_order: int,
    reach_m: float,
    work: Workspace,
    stop_flag: np.ndarray,
) -> tuple[int, int]:
    """The counts of beams and wedges written to `work`, or FULL if they do not fit."""
    beams, wedges, view = work.beams, work.wedges, work.stretches
    for quarter in range(4):
        _start(beams[quarter], source, apex, quarter, reach_m)
    beam_count, wedge_count, index = 4, 0, 0
    while index < beam_count and not stop_flag[0]:
        beam = beams[index]
        count = nearest_faces(
            obstacles.faces, obstacles.boxes, beam, obstacles.ignore_below_m, work.stack, view
        )
        if beam_count + 2 * count > len(beams) or wedge_count + count > len(wedges):
            return FULL, FULL
        for number in range(count):
            stretch, wedge = view[number], wedges[wedge_count]
            wedge.low, wedge.high = view[number - 1].end if number else beam.low, stretch.end
            wedge.a, wedge.b, wedge.beam, wedge.face = stretch.a, stretch.b, index, stretch.face
            wedge_count += 1
            if stretch.face >= 0 and wedge.high - wedge.low > _THINNEST:
                beam_count = _branch(obstacles, beams, beam_count, wedge, max_order)
        index += 1
    return beam_count, wedge_count


@inlined
def _start(
    beam: Any, source: tuple[float, float], apex: tuple[float, float], quarter: int, reach_m: float
) -> None:
    beam.x, beam.y = apex
    beam.image_x, beam.image_y = source
    beam.nx, beam.ny = (1.0, 0.0, -1.0, 0.0)[quarter], (0.0, 1.0, 0.0, -1.0)[quarter]
    beam.near, beam.low, beam.high = 1e-9, -1.0, 1.0
    beam.rxx, beam.rxy, beam.ryx, beam.ryy = 1.0, 0.0, 0.0, 1.0
    beam.gate_x, beam.gate_y, beam.reach = 0.0, 0.0, reach_m
    beam.parent, beam.face, beam.order, beam.passes = -1, -1, 0, False


@inlined
def _branch(obstacles: Obstacles, beams: np.ndarray, count: int, wedge: Any, max_order: int) -> int:
    face, parent = obstacles.faces[wedge.face], beams[wedge.beam]
    for passes in (False, True):
        bounces = face.mirrors and parent.order < max_order
        if face.height < obstacles.clear_below_m if passes else bounces:
            child = beams[count]
            continue_beam(beams, wedge.beam, obstacles.faces, wedge.face, passes, child)
            child.reach *= 1.0 if passes else obstacles.carry[wedge.face]
            count += _open_window(parent, wedge, child)
    return count


@step
def continue_beam(
    beams: np.ndarray, parent_index: int, faces: np.ndarray, number: int, passes: bool, child: Any
) -> None:
    """Make `child` the beam that goes on from a face; all but its slopes."""
    parent, face = beams[parent_index], faces[number]
    distance = face.offset - face.nx * parent.x - face.ny * parent.y
    sign = math.copysign(1.0, distance)
    nx, ny = sign * face.nx, sign * face.ny
    twice, turn = (0.0, 1.0) if passes else (2.0, -1.0)
    child.near, child.nx, child.ny = abs(distance), turn * nx, turn * ny
    child.x, child.y = parent.x + twice * child.near * nx, parent.y + twice * child.near * ny
    shift = twice * (face.offset - face.nx * parent.image_x - face.ny * parent.image_y)
    child.image_x, child.image_y = (
        parent.image_x + shift * face.nx,
        parent.image_y + shift * face.ny,
    )
    gate_x, gate_y = parent.rxx * nx + parent.ryx * ny, parent.rxy * nx + parent.ryy * ny
    child.rxx, child.rxy = parent.rxx - twice * nx * gate_x, parent.rxy - twice * nx * gate_y
    child.ryx, child.ryy = parent.ryx - twice * ny * gate_x, parent.ryy - twice * ny * gate_y
    child.gate_x, child.gate_y, child.reach = gate_x, gate_y, parent.reach
    child.parent, child.face, child.passes = parent_index, number, passes
    child.order = parent.order + (0 if passes else 1)


@inlined
def _open_window(parent: Any, wedge: Any, child: Any) -> bool:
    """Set the child's slopes to the wedge's far side; False if nothing of use gets through."""
    first, second = (
        _slope_beyond(parent, wedge.low, child),
        _slope_beyond(parent, wedge.high, child),
    )
    child.low, child.high = min(first, second), max(first, second)
    sideways = max(child.low, -child.high, 0.0)
    return child.low < child.high and child.near**2 * (1 + sideways**2) < child.reach**2


@inlined
def _slope_beyond(parent: Any, slope: float, child: Any) -> float:
    dx, dy = parent.nx - slope * parent.ny, parent.ny + slope * parent.nx
    return (dy * child.nx - dx * child.ny) / max(abs(dx * child.nx + dy * child.ny), 1e-30)


@inlined
def holds_direction(beam: Any, wedge: Any, x: float, y: float) -> bool:
    """Whether the ray from the apex through the point runs inside the wedge."""
    depth, side = depth_and_side(beam, x, y)
    return depth > 0 and wedge.low * depth <= side < wedge.high * depth
