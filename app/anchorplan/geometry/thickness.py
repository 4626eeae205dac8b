"""Recognises walls that are drawn as two faces, so that a path through one pays once."""

import numpy as np
import shapely

from anchorplan.geometry.floor import Floor
from anchorplan.plan.values import Point

_THICKEST_M = 1.5
_START_M = 1e-3


def two_face_thickness(faces: np.ndarray, origin: Point, floor: Floor) -> np.ndarray:
    """For each face, the depth of the solid behind it, or 0 where there is no thin solid."""
    start = np.stack([faces["x0"], faces["y0"]], axis=-1)
    vector = np.stack([faces["x1"], faces["y1"]], axis=-1) - start
    normal = np.stack([faces["nx"], faces["ny"]], axis=-1)
    tree = shapely.STRtree(shapely.linestrings(np.stack([start, start + vector], axis=1)))
    thickness = np.full(len(faces), np.inf)
    backed = np.zeros(len(faces), bool)
    # Several soundings, because one may run down the inside of a joining wall.
    for share in (0.23, 0.51, 0.79):
        for direction in (normal, -normal):
            feet = start + share * vector
            depth = _depth(faces, tree, feet, direction)
            behind = feet + direction * np.minimum(depth / 2, 0.01)[:, None] + origin
            solid = ~floor.contains(*behind.T)
            thickness = np.where(solid, np.minimum(thickness, depth), thickness)
            backed |= solid
    # The end of a wall is as wide as that wall is thick.
    is_end = backed & (faces["run_length"] < 0.6) & (faces["run_length"] < thickness)
    is_end &= np.isfinite(thickness) | _between_two_face_walls(tree, np.isfinite(thickness))
    thickness = np.where(is_end, faces["run_length"], thickness)
    return np.where(np.isfinite(thickness), np.maximum(thickness.round(3), 0.001), 0.0)


def _depth(
    faces: np.ndarray, tree: shapely.STRtree, feet: np.ndarray, direction: np.ndarray
) -> np.ndarray:
    """How far the next face is, from each foot along its direction; inf past the thickest wall."""
    soundings = np.stack([feet + _START_M * direction, feet + _THICKEST_M * direction], axis=1)
    own, met = tree.query(shapely.linestrings(soundings), "intersects")
    normal = np.stack([faces["nx"][met], faces["ny"][met]], axis=-1)
    closing = (normal * direction[own]).sum(axis=1)
    gap = faces["offset"][met] - (normal * feet[own]).sum(axis=1)
    facing = abs(closing) > 0.5
    depth = np.full(len(faces), np.inf)
    np.minimum.at(depth, own[facing], gap[facing] / closing[facing])
    return depth


def _between_two_face_walls(tree: shapely.STRtree, is_two_face: np.ndarray) -> np.ndarray:
    own, met = tree.query(tree.geometries, "dwithin", _START_M)
    return np.bincount(own, is_two_face[met] & (own != met), len(is_two_face)) >= 2
