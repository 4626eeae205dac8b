"""The gaps in walls: from the end of a wall straight on to whatever stands next."""

from dataclasses import dataclass

import numpy as np
import shapely

from anchorplan.formats.importing.recognition.parallels import Strips
from anchorplan.formats.importing.segments import cross, directions, lengths
from anchorplan.geometry.shapes import polygons_in

WIDEST_DOORWAY_M = 2.6
_WIDEST_GATE_M = 16.0
_WIDEST_AT_CORNER_M = 6.0
_THICKEST_END_M = 1.95
_LARGEST_PIER_M = 1.3


@dataclass(frozen=True)
class _Edges:
    """The edges of solid shapes, each with the solid on its left."""

    ends: np.ndarray
    before: np.ndarray
    after: np.ndarray
    of_pier: np.ndarray


def find_gaps(barrier: shapely.Geometry) -> tuple[Strips, np.ndarray]:
    """The gaps, and whether each lies between two wall ends that face each other."""
    edges = _edges(barrier)
    way, size = directions(edges.ends), lengths(edges.ends)
    come, go = way[edges.before], way[edges.after]
    depth = np.maximum(size[edges.before], size[edges.after])
    is_end = (cross(come, way) > 0.3) & (cross(way, go) > 0.3) & ((come * go).sum(axis=1) < -0.94)
    is_end &= (size < _THICKEST_END_M) & ((size < 0.7) | (depth > 0.6 * size))
    end = np.flatnonzero(is_end)
    onward = np.where((size[edges.before] > size[edges.after])[end, None], come[end], -go[end])
    distance, met = _first_met(edges.ends, end, onward)
    facing = is_end[met] & ((way[met] * way[end]).sum(axis=1) < -0.9)
    is_wall = (depth > np.maximum(1.0, size)) & ~edges.of_pier
    limit = np.where(is_wall[end], _WIDEST_AT_CORNER_M, WIDEST_DOORWAY_M)
    alike = np.abs(np.log(size[end] / size[met])) < 1
    limit = np.where(facing & alike & (is_wall[end] | is_wall[met]), _WIDEST_GATE_M, limit)
    limit = np.where(edges.of_pier[end] & edges.of_pier[met], 3.5 * facing, limit)
    kept = (distance <= limit) & (distance > 0.01)
    start = edges.ends[end].mean(axis=1)
    middles = np.stack([start, start + onward * np.minimum(distance, limit)[:, None]], axis=1)
    width = np.where(facing, np.minimum(size[end], size[met]), size[end])
    # Of two ends that see each other, the thinner one gives the gap.
    sees = np.full(len(size), -1)
    sees[end[kept]] = met[kept]
    rank = size.round(2) + np.arange(len(size)) * 1e-9
    kept &= (sees[met] != end) | (rank[end] < rank[met])
    return Strips(middles, width, np.column_stack([end, met]))[kept], facing[kept]


def _edges(barrier: shapely.Geometry) -> _Edges:
    shapes = shapely.orient_polygons(np.array(polygons_in(barrier.simplify(0.012)), object))
    rings, shape = shapely.get_rings(shapes, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    within = ring[:-1] == ring[1:]
    ends, ring = np.stack([points[:-1], points[1:]], axis=1)[within], ring[:-1][within]
    first, count = np.searchsorted(ring, ring), np.bincount(ring)[ring]
    place = np.arange(len(ring)) - first
    is_pier = 2 * shapely.minimum_bounding_radius(shapes) < _LARGEST_PIER_M
    return _Edges(
        ends, first + (place - 1) % count, first + (place + 1) % count, is_pier[shape[ring]]
    )


def _first_met(
    edges: np.ndarray, end: np.ndarray, onward: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """How far it is from each end to the next edge, and which edge that is."""
    tree = shapely.STRtree(shapely.linestrings(edges))
    distance, met = np.full(len(end), np.inf), end.copy()
    for share in (0.5, 0.12, 0.88):
        feet = edges[end, 0] + share * (edges[end, 1] - edges[end, 0])
        rays = np.stack([feet + 0.002 * onward, feet + _WIDEST_GATE_M * onward], axis=1)
        ray, edge = tree.query(shapely.linestrings(rays), "intersects")
        step = edges[edge, 1] - edges[edge, 0]
        closing = cross(onward[ray], step)
        run = cross(edges[edge, 0] - feet[ray], step) / np.where(closing == 0, 1e-12, closing)
        order = np.argsort(-run, kind="stable")
        order = order[(run[order] < distance[ray[order]] - 0.05) & (run[order] > 0)]
        distance[ray[order]], met[ray[order]] = run[order], edge[order]
    return distance, met
