"""Which face a beam meets first, in each of its directions.

A beam has an apex and an axis. A point's depth is measured along the axis, and its slope is its
sideways distance over its depth. In these terms a face is a straight line,
1 / depth = a + b · slope, and what the beam sees is the upper envelope of those lines.
"""

from typing import Any

import numpy as np

from anchorplan.compiled import inlined, step

# One stretch of the envelope. It starts at the slope where the one before it ends.
STRETCH = np.dtype([("end", "f8"), ("a", "f8"), ("b", "f8"), ("face", "i8")])
_ON_WINDOW_M = 3e-7


@inlined
def depth_and_side(beam: Any, x: float, y: float) -> tuple[float, float]:
    dx, dy = x - beam.x, y - beam.y
    return dx * beam.nx + dy * beam.ny, dy * beam.nx - dx * beam.ny


@step
def nearest_faces(
    faces: np.ndarray,
    boxes: np.ndarray,
    beam: Any,
    ignore_below_m: float,
    stack: np.ndarray,
    view: np.ndarray,
) -> int:
    """Fill `view` with the beam's stretches and count them. Its upper half is scratch."""
    _put(view, 0, beam.high, 0.0, 0.0, -1)
    count = 1
    middle = (beam.low + beam.high) / 2
    eye_x = beam.x + beam.near * (beam.nx - middle * beam.ny)
    eye_y = beam.y + beam.near * (beam.ny + middle * beam.nx)
    stack[0], depth = 0, 1
    while depth:
        depth -= 1
        index = stack[depth]
        box = boxes[index]
        if index and _is_hidden(box, beam, view, count):
            continue
        if box.second:
            # The nearer child goes first, so that it can hide the other.
            near, far = index + 1, np.int64(box.second)
            if _distance(boxes[near], eye_x, eye_y) > _distance(boxes[far], eye_x, eye_y):
                near, far = far, near
            stack[depth], stack[depth + 1] = far, near
            depth += 2
            continue
        for member in range(box.first, box.last):
            if faces[member].height > ignore_below_m:
                count = _add_face(faces[member], member, beam, view, count)
    return count


@inlined
def _distance(box: Any, x: float, y: float) -> float:
    return max(abs(box.x - x) - box.half_width, abs(box.y - y) - box.half_height)


@inlined
def _is_hidden(box: Any, beam: Any, view: np.ndarray, count: int) -> bool:
    depth, side = depth_and_side(beam, box.x, box.y)
    half_depth = box.half_width * abs(beam.nx) + box.half_height * abs(beam.ny)
    half_side = box.half_width * abs(beam.ny) + box.half_height * abs(beam.nx)
    nearest, farthest = max(depth - half_depth, beam.near), depth + half_depth
    if farthest <= beam.near:
        return True
    to_near, to_far = 1 / nearest, 1 / farthest
    low = min((side - half_side) * to_near, (side - half_side) * to_far)
    high = max((side + half_side) * to_near, (side + half_side) * to_far)
    start = beam.low
    for index in range(count):
        stretch = view[index]
        first, last = max(start, low), min(stretch.end, high)
        if first < last and stretch.a + min(stretch.b * first, stretch.b * last) < to_near:
            return False
        start = stretch.end
    return True


@inlined
def _add_face(face: Any, number: int, beam: Any, view: np.ndarray, count: int) -> int:
    depth0, side0 = depth_and_side(beam, face.x0, face.y0)
    depth1, side1 = depth_and_side(beam, face.x1, face.y1)
    if depth0 > depth1:
        depth0, side0, depth1, side1 = depth1, side1, depth0, side0
    if depth1 <= beam.near + _ON_WINDOW_M:
        return count
    if depth0 < beam.near:
        side0 += (side1 - side0) * (beam.near - depth0) / (depth1 - depth0)
        depth0 = beam.near
    slope0, slope1 = side0 / depth0, side1 / depth1
    low, high = max(min(slope0, slope1), beam.low), min(max(slope0, slope1), beam.high)
    distance = face.offset - face.nx * beam.x - face.ny * beam.y
    if low >= high or abs(distance) < 1e-12:
        return count
    a = (face.nx * beam.nx + face.ny * beam.ny) / distance
    b = (face.ny * beam.nx - face.nx * beam.ny) / distance
    return _raise_envelope(view, count, beam.low, (low, high), (a, b), number)


@step
def _raise_envelope(
    view: np.ndarray,
    count: int,
    start: float,
    slopes: tuple[float, float],
    line: tuple[float, float],
    face: int,
) -> int:
    (low, high), (a, b) = slopes, line
    spare = len(view) // 2
    size, changed = spare, False
    for index in range(count):
        old = view[index]
        first, last = _where_nearer(old, max(start, low), min(old.end, high), a, b)
        if first < last and size + 3 + count - index < len(view):
            changed = True
            if first > start:
                size = _put(view, size, first, old.a, old.b, old.face)
            if size > spare and view[size - 1].face == face:
                size -= 1
            size = _put(view, size, last, a, b, face)
            if last < old.end:
                size = _put(view, size, old.end, old.a, old.b, old.face)
        else:
            size = _put(view, size, old.end, old.a, old.b, old.face)
        start = old.end
    if not changed:
        return count
    for index in range(size - spare):
        new = view[spare + index]
        _put(view, index, new.end, new.a, new.b, new.face)
    return size - spare


@inlined
def _where_nearer(old: Any, first: float, last: float, a: float, b: float) -> tuple[float, float]:
    """The slopes from `first` to `last` at which the line lies in front of the old stretch."""
    if first >= last:
        return 0.0, 0.0
    lead_first = a - old.a + (b - old.b) * first
    lead_last = a - old.a + (b - old.b) * last
    # Faces that share a corner tie there; rounding must not cut a sliver out of either.
    rounding = 1e-12 * (abs(a) + abs(old.a) + abs(b) + abs(old.b))
    if lead_first * lead_last >= 0 or min(abs(lead_first), abs(lead_last)) < rounding:
        return (first, last) if lead_first + lead_last > 0 else (0.0, 0.0)
    crossing = min(max((old.a - a) / (b - old.b), first), last)
    return (first, crossing) if lead_first > 0 else (crossing, last)


@inlined
def _put(view: np.ndarray, index: int, end: float, a: float, b: float, face: int) -> int:
    stretch = view[index]
    stretch.end, stretch.a, stretch.b, stretch.face = end, a, b, face
    return index + 1
