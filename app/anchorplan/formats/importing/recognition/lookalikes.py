"""What passes for something else: glazed fronts and railings for walls, and courts for rooms."""

import numpy as np
import shapely

from anchorplan.formats.importing.layer_names import kind_of, names_void
from anchorplan.formats.importing.recognition.linework import Linework, Role
from anchorplan.formats.importing.recognition.parallels import THINNEST_M, find_strips
from anchorplan.formats.importing.recognition.rooms import Space, is_wider
from anchorplan.formats.importing.segments import cross, directions, pairs_within, points_along
from anchorplan.jobs import Job

RAILING_HEIGHT_M = 1.1
_FRONT_DEPTH_M = 0.9
_PANE_GAP_M = (0.004, THINNEST_M)
_PANE_LENGTH_M = (0.3, 3.2)
_MULLION_M = 0.2
_SHORTEST_FRONT_M = 6.0
_RAILING_DEPTH_M = 0.3
_SMALLEST_ATRIUM_M2 = 15.0
_SMALLEST_COURT_M2 = 16.0
_NARROWEST_COURT_M = 3.0


def _unnamed_layers(lines: Linework) -> np.ndarray:
    """For each piece a number for its layer, or -1 if a name or the user has told what it is."""
    numbers = {part.layer.name: number for number, part in enumerate(lines.parts)}
    own = [-1 if kind_of(x.layer, x.traits) else numbers[x.layer.name] for x in lines.parts]
    return np.where(lines.fixed, -1, np.array(own, int)[lines.part])


def _share_near(ends: np.ndarray, others: shapely.STRtree, reach_m: float) -> np.ndarray:
    points, own = points_along(ends, 0.25, most=80)
    near = np.unique(others.query(shapely.points(points), "dwithin", reach_m)[0])
    return np.bincount(own[near], minlength=len(ends)) / np.bincount(own, minlength=len(ends))


def mark_glazed_fronts(lines: Linework, outline: shapely.Geometry, job: Job) -> np.ndarray:
    """A layer that lies along the outer edge, and holds panes between mullions. Gives its walls."""
    layer, edge, found = _unnamed_layers(lines), outline.boundary, [np.empty(0, int)]
    shapely.prepare(edge)
    for number in np.setdiff1d(layer[lines.role == Role.WALL], -1):
        own = np.flatnonzero(layer == number)
        size, middles = lines.length[own], shapely.points(lines.ends[own].mean(axis=1))
        is_outer = shapely.dwithin(edge, middles, _FRONT_DEPTH_M)
        if lines.filled[own].mean() > 0.1 or np.average(is_outer, weights=size) < 0.8:
            continue
        ends = lines.ends[own[(size > _PANE_LENGTH_M[0]) & (size < _PANE_LENGTH_M[1])]]
        panes = find_strips(ends, np.zeros(len(ends), int), job, _PANE_GAP_M).middles
        short = lines.ends[own[size < _MULLION_M]]
        tip, met = pairs_within(
            shapely.points(panes.reshape(-1, 2)), shapely.linestrings(short), 0.08, job
        )
        square = np.abs(cross(directions(panes)[tip // 2], directions(short)[met])) > 0.99
        panes = panes[np.bincount(np.unique(tip[square]) // 2, minlength=len(panes)) == 2]
        long = own[(size > _PANE_LENGTH_M[0]) & is_outer]
        glazed = _share_near(lines.ends[long], shapely.STRtree(shapely.linestrings(panes)), 0.5)
        wall_m = lines.length[long] * np.isin(lines.role[long], (Role.WALL, Role.HATCHING))
        if (glazed * wall_m).sum() > max(0.7 * wall_m.sum(), _SHORTEST_FRONT_M):
            long = long[(wall_m > 0) | ((glazed > 0.7) & (lines.role[long] == Role.UNKNOWN))]
            lines.role[own[lines.role[own] == Role.WALL]] = Role.HATCHING
            lines.role[long] = Role.WINDOW
            found.append(long)
    return np.concatenate(found)


def along_voids(lines: Linework, walls: np.ndarray, spaces: list[Space]) -> np.ndarray:
    """Which of the thin `walls` are railings: those at a void, and the rest of their layer."""
    voids = [
        space.area.boundary
        for space in spaces
        if space.area.area > _SMALLEST_ATRIUM_M2
        and (space.reason == "void" or (space.reason == "named" and names_void(space.name)))
    ]
    if not (voids and len(walls)):
        return np.zeros(len(walls), bool)
    edges, layer, drawn = shapely.STRtree(voids), _unnamed_layers(lines), lines.having(Role.WALL)
    near = _share_near(lines.ends[drawn], edges, _RAILING_DEPTH_M)
    size, number = lines.length[drawn], layer[drawn] + 1
    is_railing = (np.bincount(number, near * size) > 0.6 * np.bincount(number, size))[number]
    railings = lines.ends[drawn[(is_railing | (near > 0.8)) & (number > 0)]]
    return _share_near(walls, shapely.STRtree(shapely.linestrings(railings)), 0.02) > 0.8


def likely_courts(
    spaces: list[Space],
    outline: shapely.Geometry,
    outer_like: np.ndarray,
    barrier: shapely.Geometry,
) -> list[shapely.Geometry]:
    """Unnamed rooms in the middle, with windows and masonry all round or with no way in.

    `outer_like` holds the lines that an outer wall could be made of. `barrier` has no doors.
    """
    tree, courts, edge = shapely.STRtree(shapely.linestrings(outer_like)), [], outline.boundary
    shapely.prepare([barrier, edge])
    for area in (x.area for x in spaces if not (x.name or x.reason)):
        if area.area < max(_SMALLEST_COURT_M2, 0.7 * area.convex_hull.area):
            continue
        if edge.dwithin(area, 2.0) or not is_wider(area, _NARROWEST_COURT_M):
            continue
        spots = shapely.points(shapely.get_coordinates(area.exterior.segmentize(0.2)))
        is_walled_like_outside = len(np.unique(tree.query(spots, "dwithin", 0.06)[0])) > 0.8 * len(
            spots
        )
        is_shut = shapely.dwithin(barrier, spots, 0.06).all() and area.area > 0.04 * outline.area
        if is_walled_like_outside or is_shut:
            courts.append(area)
    return courts
