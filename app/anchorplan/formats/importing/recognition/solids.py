"""The bodies of walls and pillars, among the areas that lines close off."""

import numpy as np
import shapely

from anchorplan.formats.importing.segments import TooDenseError, directions, lengths, pairs_within
from anchorplan.geometry.shapes import valid_area
from anchorplan.jobs import Job

_SNAP_M = 1e-4
_THIN_M = 0.4
_THICK_M = 0.82
_THICKEST_M = 1.9
# Each crossing makes another face, at about 0.1 ms, and that work cannot be cancelled.
MOST_CROSSINGS = 20_000
_MESH_LINES = 50


def crossings(ends: np.ndarray, job: Job) -> np.ndarray:
    """(2, pair) of the lines that cross well away from their ends, each pair both ways round."""
    trim = np.minimum(0.02, lengths(ends) / 3)[:, None, None] * directions(ends)[:, None]
    inner = shapely.linestrings(ends + trim * np.array([[1], [-1]]))
    one, other = pairs_within(inner, inner, 0.0, job)
    way = directions(ends)
    return np.stack([one, other])[:, np.abs((way[one] * way[other]).sum(axis=1)) < 0.99]


def are_cross_hatching(ends: np.ndarray, job: Job) -> np.ndarray:
    """Among very many crossings: lines that cross others densely, as many in their direction do."""
    one, other = crossings(ends, job)
    if len(one) < 2 * MOST_CROSSINGS:
        return np.zeros(len(ends), bool)
    is_dense = np.bincount(one, minlength=len(ends)) > np.maximum(4, 3 * lengths(ends))
    heading = np.round(np.degrees(np.arctan2(*directions(ends).T))).astype(int) % 180
    is_mesh = is_dense & (np.bincount(heading, is_dense)[heading] >= _MESH_LINES)
    if (~is_mesh[one] & ~is_mesh[other]).sum() > 10 * MOST_CROSSINGS:
        raise TooDenseError
    return is_mesh


def faces_between(ends: np.ndarray) -> np.ndarray:
    noded = shapely.union_all(shapely.linestrings(ends), grid_size=_SNAP_M)
    return shapely.get_parts(shapely.polygonize(shapely.get_parts(noded)))


def wall_bodies(ends: np.ndarray, lived_in: np.ndarray) -> np.ndarray:
    """`lived_in` are shapes that only a room has beside it or in it: doors and room names."""
    faces = faces_between(ends)
    width = 2 * shapely.area(faces) / np.maximum(shapely.length(faces), _SNAP_M)
    solid = width < _THIN_M
    wider = np.flatnonzero(~solid & (width < _THICKEST_M))
    tree, marks = shapely.STRtree(faces), shapely.STRtree(lived_in)
    for index in wider:
        inside = faces[index].buffer(-0.1)
        if not len(marks.query(inside, "intersects")):
            solid[index] = _is_narrower(faces[index], _THICK_M)
        else:
            wider = wider[wider != index]
    thick = [i for i in wider if not solid[i] and _is_thick_wall(int(i), tree, solid)]
    solid[thick] = True
    return shapely.get_parts(shapely.coverage_union_all(faces[solid])) if solid.any() else faces[:0]


def _is_narrower(face: shapely.Polygon, width_m: float) -> bool:
    return bool(face.buffer(-width_m / 2).area < 0.03 * face.area)


def _is_thick_wall(index: int, tree: shapely.STRtree, solid: np.ndarray) -> bool:
    """A corridor as narrow has walls along it; a thick wall has only open space."""
    face = tree.geometries[index]
    if not _is_narrower(face, _THICKEST_M):
        return False
    others = np.setdiff1d(tree.query(face, "intersects"), index)
    shared = shapely.length(
        shapely.intersection(face.boundary, shapely.boundary(tree.geometries[others]))
    )
    if shared[solid[others]].sum() > 0.2 * face.length:
        return False
    open_air = 1 - shared.sum() / face.length
    winds = face.area < 0.5 * face.convex_hull.area
    stands_free = max(open_air, shared.max(initial=0) / face.length) > 0.9
    return bool((winds and open_air > 0.3) or (stands_free and len(tree) > 1))


def joined(bodies: np.ndarray) -> shapely.Geometry:
    """On a grid, as shapes that share an edge but for rounding can defeat an exact union."""
    return valid_area(shapely.union_all(shapely.buffer(bodies, 0), grid_size=_SNAP_M / 10))


def are_buried(ends: np.ndarray, solid: shapely.Geometry) -> np.ndarray:
    """Lines with wall on both sides all along: hatching, seams and the layers of a wall."""
    shares = np.array([0.06, 0.27, 0.5, 0.73, 0.94])[:, None, None]
    points = ends[:, 0] + shares * (ends[:, 1] - ends[:, 0])
    across = directions(ends)[:, ::-1] * (-1, 1) * 5 * _SNAP_M
    both = np.concatenate([points + across, points - across])
    shapely.prepare(solid)
    return shapely.contains_xy(solid, both[..., 0], both[..., 1]).all(axis=0)
