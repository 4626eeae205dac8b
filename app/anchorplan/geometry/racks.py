"""Racks: closed outlines of walls whose material is racking."""

import numpy as np
import shapely
from shapely import Geometry

from anchorplan.geometry.enclosures import SNAP_M
from anchorplan.geometry.shapes import valid_area
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Wall
from anchorplan.plan.values import Point
from anchorplan.recent import by_identity

_BESIDE_M = 1e-3


def rack_walls(plan: Plan) -> tuple[Wall, ...]:
    racking = frozenset(name for name, material in plan.materials.items() if material.racking)
    return _walls_of(plan.walls, racking)


@by_identity
def _walls_of(walls: tuple[Wall, ...], materials: frozenset[str]) -> tuple[Wall, ...]:
    return tuple(wall for wall in walls if wall.material in materials and wall.start != wall.end)


@by_identity
def outlines(racks: tuple[Wall, ...]) -> list[tuple[Geometry, tuple[Wall, ...]]]:
    """Each rack's shape and walls. Walls that follow one another in a loop are one rack.

    That tells racks that touch from the aisle between them. The rest is closed as it lies.
    """
    found: list[tuple[Geometry, tuple[Wall, ...]]] = []
    chain: list[Wall] = []
    loose: list[Wall] = []
    for wall in racks:
        if chain and chain[-1].end != wall.start:
            loose, chain = loose + chain, []
        chain.append(wall)
        if len(chain) > 2 and wall.end == chain[0].start:
            shape = shapely.make_valid(shapely.Polygon([side.start for side in chain]))
            found.append((valid_area(shape), tuple(chain)))
            chain = []
    if loose := loose + chain:
        lines = shapely.linestrings(wall_ends(tuple(loose)))
        noded = shapely.get_parts(shapely.union_all(lines, grid_size=SNAP_M))
        for shape in shapely.get_parts(shapely.polygonize(noded)):
            beside = shapely.dwithin(shapely.centroid(lines), shape, _BESIDE_M)
            found.append((shape, tuple(loose[n] for n in np.flatnonzero(beside))))
    return found


def rack_area(racks: tuple[Wall, ...]) -> Geometry:
    return valid_area(shapely.union_all([shape for shape, _ in outlines(racks)]))


def rack_sides(
    faces: np.ndarray, origin: Point, walls: tuple[Wall, ...], racks: tuple[Wall, ...]
) -> np.ndarray:
    """(ahead of the normal or behind it, face): False where a rack's face looks onto no rack.

    A line of racking that closes no outline counts from both sides, like a wall.
    """
    if not racks:
        return np.ones((2, len(faces)), bool)
    area, materials = rack_area(racks), {wall.material for wall in racks}
    x, y = ((faces[f"{axis}0"] + faces[f"{axis}1"]) / 2 for axis in "xy")
    away_m = np.array([[_BESIDE_M], [-_BESIDE_M]])
    inside = shapely.contains_xy(
        area, x + origin[0] + away_m * faces["nx"], y + origin[1] + away_m * faces["ny"]
    )
    racking = np.array([walls[wall].material in materials for wall in faces["wall"]], bool)
    return inside | ~(racking & inside.any(axis=0))
