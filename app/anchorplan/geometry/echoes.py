"""The paths from a point back to itself, each path and its reverse taken once."""

import math
from typing import Any

import numpy as np

from anchorplan.compiled import inlined, kernel, step
from anchorplan.geometry.beams import (
    FULL,
    Obstacles,
    Workspace,
    continue_beam,
    holds_direction,
    trace,
)
from anchorplan.geometry.tree import is_blocked

ECHO = np.dtype([("beam", "i4"), ("own_reverse", "?")], align=True)
# Rounded coordinates must not turn a corner reflector into none, or into two paths.
_RIGHT_ANGLE_COSINE = 2e-4
_CORNER_M = 1e-4

_Point = tuple[float, float]


@kernel
def find_echoes(
    obstacles: Obstacles,
    point: _Point,
    nudged: tuple[_Point, _Point],
    max_order: int,
    work: Workspace,
    echoes: np.ndarray,
    stop_flag: np.ndarray,
) -> int:
    """The count of `echoes`, or FULL. `nudged` is the point as a source and as a receiver.

    Beams are traced two bounces short. The last bounce lies on a face that the point sees,
    which leaves one leg to test. The first echo has no wall: it serves floor and ceiling.
    """
    depth = max(max_order - 2, 0)
    beam_count, wedge_count = trace(obstacles, point, nudged[0], depth, math.inf, work, stop_flag)
    if beam_count == FULL:
        return FULL
    beams, wedges, faces = work.beams, work.wedges, obstacles.faces
    seen = 0
    while seen < wedge_count and wedges[seen].beam < 4:
        seen += 1
    echoes[0].beam, echoes[0].own_reverse = 0, True
    count = 1
    for index in range(wedge_count if max_order else 0):
        wedge = wedges[index]
        if wedge.face < 0 or not faces[wedge.face].mirrors:
            continue
        if beam_count + seen + 1 > len(beams) or count + seen + 1 > len(echoes):
            return FULL
        bounced, before = beam_count, count
        continue_beam(beams, wedge.beam, faces, wedge.face, False, beams[bounced])
        beam_count += 1
        if index < seen and holds_direction(
            beams[wedge.beam], wedge, beams[bounced].x, beams[bounced].y
        ):
            echoes[count].beam, echoes[count].own_reverse = bounced, True
            count += 1
        first_wall = faces[_first_face(beams, bounced)].wall
        for last in range(seen if max_order > 1 else 0):
            number = wedges[last].face
            if number < 0 or faces[number].wall < first_wall or not faces[number].mirrors:
                continue
            skew = faces[number].nx * beams[bounced].nx + faces[number].ny * beams[bounced].ny
            corner = index < seen and abs(skew) < _RIGHT_ANGLE_COSINE
            if corner:
                adjacent = (index - last) % seen == 1 or (last - index) % seen == 1
                if not (adjacent and _meet_in_corner(obstacles, beams, wedge, wedges[last])):
                    continue
            elif not _returns(obstacles, work, wedge, bounced, wedges[last], nudged[1]):
                continue
            continue_beam(beams, bounced, faces, number, False, beams[beam_count])
            turn = _turn(beams[beam_count], point) if faces[number].wall == first_wall else 1.0
            if turn > -1e-9:
                echoes[count].beam, echoes[count].own_reverse = beam_count, corner or turn < 1e-9
                count += 1
                beam_count += 1
        if count == before:
            beam_count -= 1
    return count


@inlined
def _first_face(beams: np.ndarray, index: int) -> int:
    while beams[index].parent >= 4:
        index = beams[index].parent
    return beams[index].face


@inlined
def _turn(beam: Any, point: _Point) -> float:
    """The sine between leaving and coming back: zero if the path retraces itself."""
    ex, ey = point[0] - beam.image_x, point[1] - beam.image_y
    ux, uy = beam.rxx * ex + beam.ryx * ey, beam.rxy * ex + beam.ryy * ey
    return (ux * ey - uy * ex) / (ex * ex + ey * ey)


@step
def _meet_in_corner(obstacles: Obstacles, beams: np.ndarray, one: Any, other: Any) -> bool:
    """Whether two neighbouring wedges end in a shared corner that opens towards the apex."""
    for first, second in ((one, other), (other, one)):
        x0, y0 = _far_point(beams[first.beam], first, first.high)
        x1, y1 = _far_point(beams[second.beam], second, second.low)
        if abs(x0 - x1) + abs(y0 - y1) < _CORNER_M:
            face, apex = obstacles.faces[second.face], beams[first.beam]
            apex_side = face.nx * apex.x + face.ny * apex.y - face.offset
            x, y = _far_point(apex, first, first.low)
            return (
                _is_wide(first)
                and apex_side * (face.nx * (x - x0) + face.ny * (y - y0)) > 0
                and _is_wide(second)
            )
    return False


@inlined
def _is_wide(wedge: Any) -> bool:
    return wedge.high - wedge.low > 1e-9


@inlined
def _far_point(beam: Any, wedge: Any, slope: float) -> _Point:
    depth = 1 / (wedge.a + wedge.b * slope)
    return beam.x + depth * (beam.nx - slope * beam.ny), beam.y + depth * (
        beam.ny + slope * beam.nx
    )


@inlined
def _returns(
    obstacles: Obstacles, work: Workspace, wedge: Any, bounced: int, last: Any, receiver: _Point
) -> bool:
    """Whether a ray off the wedge's face reaches the receiver by way of the last wedge's face."""
    beam, face = work.beams[bounced], obstacles.faces[last.face]
    receiver_side = face.nx * receiver[0] + face.ny * receiver[1] - face.offset
    apex_side = face.nx * beam.x + face.ny * beam.y - face.offset
    dx = receiver[0] - 2 * receiver_side * face.nx - beam.x
    dy = receiver[1] - 2 * receiver_side * face.ny - beam.y
    depth = dx * beam.nx + dy * beam.ny
    if apex_side * receiver_side <= 0 or depth <= beam.near:
        return False
    leaves, lands = beam.near / depth, apex_side / (apex_side + receiver_side)
    leg = (beam.x + leaves * dx, beam.y + leaves * dy, beam.x + lands * dx, beam.y + lands * dy)
    return (
        leaves < lands
        and holds_direction(work.beams[wedge.beam], wedge, leg[0], leg[1])
        and holds_direction(work.beams[last.beam], last, leg[2], leg[3])
        and not is_blocked(
            obstacles.faces, obstacles.boxes, work.stack, leg, obstacles.ignore_below_m
        )
    )
