"""What straight links lose and gain in the walls that they cross, for many links at once."""

import math
from typing import NamedTuple

import numpy as np

from anchorplan.compiled import kernel
from anchorplan.geometry.scene import Scene
from anchorplan.geometry.tree import STACK_DEPTH, misses_box
from anchorplan.radio.materials import Surfaces

# The columns of a link's sums. MARGIN is its power over the least that works.
MARGIN, CROSSED, VARIANCE, DELAY, OBSTACLES = range(5)


class _Tables(NamedTuple):
    """Those of `Surfaces`, and of each face its sides that count and its top."""

    kind: np.ndarray
    passed: np.ndarray
    variance_m2: np.ndarray
    delay_m: np.ndarray
    obstacles: np.ndarray
    rack_sides: np.ndarray
    tops_m: np.ndarray
    bottom_m: float


def clear_sums(margins: np.ndarray) -> np.ndarray:
    """(link, column) before anything is crossed."""
    sums = np.zeros((len(margins), OBSTACLES + 1))
    sums[:, MARGIN] = margins
    return sums


def cross_walls(
    scene: Scene,
    surfaces: Surfaces,
    ends: np.ndarray,
    sums: np.ndarray,
    passes_walls: bool,
    heights_m: tuple[float, np.ndarray] | None = None,
) -> None:
    """Add to `sums` what each link crosses, until its margin is under 1.

    `ends` is (link, end, local x, y or z). `heights_m` are the faces' bottom and their tops.
    """
    bottom_m, tops_m = heights_m or (-math.inf, scene.faces["height"].copy())
    tables = _Tables(
        surfaces.kind,
        surfaces.transmitted * ~surfaces.opaque[:, None] * passes_walls,
        surfaces.variance_m2,
        surfaces.delay_m,
        surfaces.obstacles,
        scene.rack_sides,
        tops_m,
        float(bottom_m),
    )
    _cross_faces(scene.faces, scene.boxes, np.empty(STACK_DEPTH, np.int64), tables, ends, sums)


@kernel
def _cross_faces(
    faces: np.ndarray,
    boxes: np.ndarray,
    stack: np.ndarray,
    tables: _Tables,
    ends: np.ndarray,
    sums: np.ndarray,
) -> None:
    """As `paths_between` and `link_between` do."""
    passed, obstacles = tables.passed, tables.obstacles
    for link in range(len(ends)):
        x0, y0, z0 = ends[link, 0, 0], ends[link, 0, 1], ends[link, 0, 2]
        dx, dy, dz = ends[link, 1, 0] - x0, ends[link, 1, 1] - y0, ends[link, 1, 2] - z0
        stack[0], depth = 0, 1
        while depth and sums[link, MARGIN] >= 1:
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
                across = face.nx * dx + face.ny * dy
                left0 = (face.x0 - x0) * dy > (face.y0 - y0) * dx
                left1 = (face.x1 - x0) * dy > (face.y1 - y0) * dx
                if before * (before + across) >= 0 or left0 == left1:
                    continue
                counted = tables.rack_sides[0 if (before > 0) == (dz <= 0) else 1, member]
                if counted and tables.bottom_m <= z0 - before / across * dz < tables.tops_m[member]:
                    cosine = abs(across) / math.sqrt(dx * dx + dy * dy + dz * dz)
                    place = min(cosine, 1 - 1e-12) * (passed.shape[1] - 1)
                    k, kind = int(place), tables.kind[member]
                    low, high = k + 1 - place, place - k
                    sums[link, MARGIN] *= low * passed[kind, k] + high * passed[kind, k + 1]
                    sums[link, OBSTACLES] += (
                        low * obstacles[kind, k] + high * obstacles[kind, k + 1]
                    )
                    sums[link, CROSSED] += 1
                    sums[link, VARIANCE] += tables.variance_m2[kind]
                    sums[link, DELAY] += tables.delay_m[kind]
