"""A tree of boxes over the faces, so that a beam meets only the faces near it."""

from typing import Any

import numpy as np

from anchorplan.compiled import inlined, step

# A leaf holds the faces `first` to `last`. Another box's children are the next box and `second`.
BOX = np.dtype(
    [
        *((name, "f8") for name in ("x", "y", "half_width", "half_height")),
        *((name, "i4") for name in ("first", "last", "second")),
    ],
    align=True,
)
STACK_DEPTH = 64
_LEAF_FACES = 8
_CLEAR_M = 1e-9


def build_tree(faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The faces in the tree's order, and its boxes."""
    if not len(faces):
        return faces, np.zeros(1, BOX)
    ends = np.array([[faces["x0"], faces["y0"]], [faces["x1"], faces["y1"]]])
    low, high, centres = ends.min(axis=0), ends.max(axis=0), ends.mean(axis=0)
    order = np.arange(len(faces))
    boxes: list[list[float]] = []

    def add(first: int, last: int) -> None:
        members = order[first:last]
        corner, far = low[:, members].min(axis=1), high[:, members].max(axis=1)
        box = [*(corner + far) / 2, *(far - corner) / 2 + _CLEAR_M, first, last, 0]
        boxes.append(box)
        if last - first > _LEAF_FACES:
            axis = np.ptp(centres[:, members], axis=1).argmax()
            order[first:last] = members[np.argsort(centres[axis, members], kind="stable")]
            add(first, (first + last) // 2)
            box[-1] = len(boxes)
            add((first + last) // 2, last)

    add(0, len(faces))
    return faces[order], np.array([tuple(box) for box in boxes], BOX)


@step
def is_blocked(
    faces: np.ndarray,
    boxes: np.ndarray,
    stack: np.ndarray,
    leg: tuple[float, float, float, float],
    ignore_below_m: float,
) -> bool:
    """Whether a face cuts the leg (x0, y0, x1, y1) between its ends."""
    x0, y0, x1, y1 = leg
    dx, dy = x1 - x0, y1 - y0
    stack[0], depth = 0, 1
    while depth:
        depth -= 1
        index = stack[depth]
        box = boxes[index]
        if misses_box(box, x0, y0, dx, dy):
            continue
        if box.second:
            stack[depth], stack[depth + 1] = index + 1, box.second
            depth += 2
            continue
        for member in range(box.first, box.last):
            face = faces[member]
            before = face.nx * x0 + face.ny * y0 - face.offset
            after = face.nx * x1 + face.ny * y1 - face.offset
            if min(before, after) < -_CLEAR_M and max(before, after) > _CLEAR_M:
                left0 = (face.x0 - x0) * dy > (face.y0 - y0) * dx
                left1 = (face.x1 - x0) * dy > (face.y1 - y0) * dx
                if left0 != left1 and face.height > ignore_below_m:
                    return True
    return False


@inlined
def misses_box(box: Any, x0: float, y0: float, dx: float, dy: float) -> bool:
    """Whether the leg that runs (dx, dy) from (x0, y0) stays outside the box."""
    mx, my = box.x - x0 - dx / 2, box.y - y0 - dy / 2
    return (
        abs(mx) > box.half_width + abs(dx) / 2
        or abs(my) > box.half_height + abs(dy) / 2
        or abs(mx * dy - my * dx) > box.half_width * abs(dy) + box.half_height * abs(dx)
    )
