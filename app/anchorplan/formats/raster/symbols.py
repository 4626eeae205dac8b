"""Finds dimension lines, door swings and windows among the middle lines of thin strokes.

Lengths are pixels, and `size` is the picture's longer side.
"""

import itertools
from collections.abc import Iterator

import numpy as np
import shapely
from scipy.spatial import KDTree

from anchorplan.formats.raster.vectors import ends_of

_LONGEST_TICK = 0.02
_SWING_RADII = (0.008, 0.12)


def dimension_lines(lines: np.ndarray, size: float) -> np.ndarray:
    """Lines that end at a tick: a knot of three or more short strokes with loose ends."""
    ends = ends_of(lines)
    tree = KDTree(ends.reshape(-1, 2))
    loose = (tree.query_ball_point(ends, 3, return_length=True) == 1).any(axis=1)
    twigs = loose & (shapely.length(lines) < _LONGEST_TICK * size)
    knots = KDTree(ends[twigs].mean(axis=1))
    return (knots.query_ball_point(ends, 0.6 * _LONGEST_TICK * size, return_length=True) > 2).any(1)


def outside(lines: np.ndarray, walls: list[shapely.LineString], size: float) -> np.ndarray:
    """Lines that lie mostly outside the building, whose plain walls have the given outlines."""
    drawn = shapely.MultiLineString(walls)
    body, reach = drawn.convex_hull, 0.06 * size
    closed = shapely.get_exterior_ring(
        shapely.get_parts(drawn.simplify(3).buffer(reach, quad_segs=2))
    )
    snug = shapely.union_all(shapely.polygons(closed)).buffer(-0.9 * reach, quad_segs=2) & body
    # Where the plain walls do not go all round, a thin line may be the outer wall.
    building = (snug if snug.area > 0.55 * body.area else body).buffer(0.004 * size)
    return shapely.length(lines - building) > 0.5 * shapely.length(lines)


def door_swings(lines: np.ndarray, size: float) -> tuple[list[list[np.ndarray]], shapely.Geometry]:
    """A line across each doorway, and the area that the swings and their leaves cover."""
    doors, covered = [], []
    near = shapely.STRtree(lines)
    for line in lines[(shapely.get_num_coordinates(lines) > 3) & ~shapely.is_closed(lines)]:
        for arc, hinge, radius in _arcs(shapely.get_coordinates(line), size):
            close = lines[near.query(shapely.Point(hinge), "dwithin", radius)]
            drawn, slack = shapely.union_all(close), 0.08 * radius + 2
            if not len(corners := shapely.get_coordinates(close)):
                continue
            # A short arc tells its centre badly; the leaf's own end is better.
            misses = np.linalg.norm(corners - hinge, axis=1)
            hinge = corners[misses.argmin()] if misses.min() < 0.35 * radius else hinge
            spokes = shapely.linestrings([[hinge, arc[0]], [hinge, arc[-1]]])
            inked = shapely.length(shapely.buffer(spokes, slack, cap_style="flat") & drawn)
            if inked.max() > 0.7 * radius:
                opened, shut = arc[[0, -1] if inked.argmax() == 0 else [-1, 0]] - hinge
                across = opened[::-1] * (1, -1)
                square = abs(across @ shut) > 0.85 * np.hypot(*across) * np.hypot(*shut)
                doors.append([hinge, hinge + (across * np.sign(across @ shut) if square else shut)])
                covered += [
                    shapely.LineString(arc).buffer(slack),
                    spokes[inked.argmax()].buffer(slack),
                ]
    return doors, shapely.union_all(covered)


def _arcs(points: np.ndarray, size: float) -> Iterator[tuple[np.ndarray, np.ndarray, float]]:
    """Runs of short chords that make about a quarter circle, with its centre and radius."""
    steps = np.diff(points, axis=0) @ (1, 1j)
    turns = np.abs(np.angle(steps[1:] * steps[:-1].conj(), deg=True))
    longer = np.maximum(abs(steps[1:]), abs(steps[:-1]))
    uneven = longer > 5 * np.minimum(abs(steps[1:]), abs(steps[:-1]))
    breaks = [0, *(np.flatnonzero((turns > 50) | uneven) + 1), len(steps)]
    for arc in (points[start : end + 1] for start, end in itertools.pairwise(breaks)):
        if len(arc) < 4:
            continue
        middle = arc.mean(axis=0)
        terms = np.column_stack([2 * (arc - middle), np.ones(len(arc))])
        hinge = middle + np.linalg.lstsq(terms, ((arc - middle) ** 2).sum(axis=1))[0][:2]
        radii = np.linalg.norm(arc - hinge, axis=1)
        radius, chord = float(radii.mean()), np.linalg.norm(arc[-1] - arc[0])
        fits = np.ptp(radii) < 0.08 * radius + 1 and 0.9 < chord / radius < 1.65
        if fits and _SWING_RADII[0] < radius / size < _SWING_RADII[1]:
            yield arc, hinge, radius


def windows(lines: np.ndarray, solid: shapely.Geometry, wide: float) -> np.ndarray:
    """Straight lines that bridge a gap in a solid wall, which runs on beyond both their ends."""
    ends = ends_of(lines)
    spans = ends[:, 1] - ends[:, 0]
    lengths = np.linalg.norm(spans, axis=1).clip(1e-9)
    beyond = (spans / lengths[:, None])[:, None] * [[-1], [1]]
    probes = shapely.points([ends + beyond * (wide * far + 3) for far in (0.3, 1.6)])
    straight = (lengths > 0.98 * shapely.length(lines)) & (lengths > wide)
    return straight & shapely.dwithin(solid, probes, 2.5).all(axis=(0, 2))
