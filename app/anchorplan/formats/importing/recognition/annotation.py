"""Finds what belongs to the sheet or lies flat: dimensions, axes, frames, stairs and tiles."""

import numpy as np
import shapely

from anchorplan.formats.importing.recognition.curves import find_arcs
from anchorplan.formats.importing.recognition.linework import Linework, Role
from anchorplan.formats.importing.recognition.parallels import find_series, find_strips
from anchorplan.formats.importing.recognition.solids import faces_between
from anchorplan.formats.importing.segments import (
    cross,
    directions,
    lengths,
    pairs_within,
    seen_from,
)
from anchorplan.jobs import Job

_LONGEST_TICK_M = 1.0
_ON_LINE_M = 0.006
_LONGEST_OVERSHOOT_M = 1.0
_WALL_M = (0.055, 1.55)
_TREAD_M = (0.2, 0.42)
_LARGEST_TILE_M = 1.3
_SMALLEST_BUILDING_M2 = 15.0


def mark_dimensions(lines: Linework, job: Job) -> None:
    """A dimension line has a tick or an arrowhead at two places, where extension lines cross."""
    pieces = lines.undecided()
    ends, size = lines.ends[pieces], lines.length[pieces]
    way, shapes = directions(ends), shapely.linestrings(ends)
    short = np.flatnonzero(
        (size < _LONGEST_TICK_M) & (size > 0.04) & _is_in_short_stroke(lines, pieces)
    )
    spots = np.concatenate([ends[short].mean(axis=1), ends[short, 0], ends[short, 1]])
    spot, met = pairs_within(shapely.points(spots), shapes, _ON_LINE_M, job)
    mark = np.tile(short, 3)[spot]
    sine = cross(way[met], way[mark]) * np.sign((way[met] * way[mark]).sum(axis=1))
    longer = size[met] > 1.5 * size[mark]
    is_tick = (spot < len(short)) & (np.abs(np.abs(sine) - 0.72) < 0.2) & longer
    is_barb = (spot >= len(short)) & (np.abs(sine) > 0.08) & (np.abs(sine) < 0.55) & longer
    place = np.unique(spots.round(2), axis=0, return_inverse=True)[1][spot] * len(ends) + met
    is_barb &= np.isin(
        place, np.intersect1d(place[is_barb & (sine > 0)], place[is_barb & (sine < 0)])
    )
    # Hatching also crosses lines at a slant, but not where two of them meet.
    is_tick &= np.bincount(spot, is_tick, len(spots))[spot] >= 2
    marked = is_tick | is_barb
    places = np.bincount(np.unique(place[marked]) % max(len(ends), 1), minlength=len(ends))
    measuring = marked & (places[met] >= 2)
    crossing = np.isin(spot, spot[measuring])
    heading = np.zeros((len(spots), 2))
    heading[spot[measuring]] = way[met[measuring]]
    overshoot = np.hypot(*(ends[met] - spots[spot, None]).T).min(axis=0)
    extension = crossing & (np.abs(cross(heading[spot], way[met])) > 0.95)
    extension &= (overshoot < _LONGEST_OVERSHOOT_M) & (is_tick | (overshoot > _ON_LINE_M))
    lines.role[pieces[met[measuring | extension]]] = Role.DIMENSION
    marks = np.isin(lines.stroke, lines.stroke[pieces[mark[measuring]]])
    lines.role[marks] = Role.DIMENSION


def _is_in_short_stroke(lines: Linework, pieces: np.ndarray) -> np.ndarray:
    _, which, counts = np.unique(lines.stroke[pieces], return_inverse=True, return_counts=True)
    return counts[which] <= 4


def mark_axes(lines: Linework, job: Job) -> None:
    """A grid axis ends at a circle, and points at its centre."""
    pieces = np.union1d(lines.undecided(), lines.having(Role.DASHED))
    arcs = find_arcs(lines.ends[pieces], widest_turn_deg=46)
    arcs = arcs[(arcs.sweep_deg > 350) & (arcs.radius > 0.15) & (arcs.radius < 1.6)]
    long = pieces[lines.length[pieces] > 4]
    tips = lines.ends[long].reshape(-1, 2)
    tip, arc = pairs_within(shapely.points(tips), shapely.points(arcs.centre), 2.0, job)
    along, aside = seen_from(lines.ends[long[tip // 2]], arcs.centre[arc, None])
    beyond = np.where(tip % 2, along[:, 0] - lines.length[long[tip // 2]], -along[:, 0])
    meets = (np.abs(aside[:, 0]) < 0.02) & (np.abs(beyond / arcs.radius[arc] - 0.6) < 0.65)
    if len(np.unique(arc[meets])) >= 2:
        lines.role[long[tip[meets] // 2]] = Role.AXIS
        lines.role[pieces[arcs[arc[meets]].pieces()]] = Role.AXIS


def mark_series(lines: Linework, job: Job) -> None:
    pieces = lines.undecided()
    pieces = pieces[(lines.length[pieces] > 0.55) & ~lines.filled[pieces]]
    bounding = np.isin(lines.stroke[pieces], lines.stroke[1:][np.diff(lines.stroke) == 0])
    bounding &= lines.length[pieces] > 3
    spacing = find_series(lines.ends[pieces], lines.style[pieces], bounding, _LARGEST_TILE_M, job)
    treads = (spacing > _TREAD_M[0]) & (spacing < _TREAD_M[1]) & (lines.length[pieces] < 6)
    unnamed = (spacing > 0) & (lines.role[pieces] == Role.UNKNOWN)
    lines.role[pieces[unnamed]] = np.where(
        spacing[unnamed] > _TREAD_M[0], Role.TILES, Role.HATCHING
    )
    lines.role[pieces[treads]] = Role.STAIRS


def mark_frames(lines: Linework, job: Job) -> bool:
    """Leaves out the rectangles around the building. True if one might have been a wall."""
    pieces = lines.undecided()
    groups = list(lines.touching_groups(pieces[lines.length[pieces] > 0.1], job))
    groups = [group for group in groups if lines.length[group].sum() > 12]
    groups.sort(key=lambda group: -lines.hull(group).area)
    doubtful = False
    for index, group in enumerate(groups[:4]):
        hull = lines.hull(group)
        if not _is_bare_rectangle(lines, group, hull):
            break
        within = [x for x in groups[index + 1 : index + 40] if hull.contains(lines.hull(x))]
        rest = np.concatenate([pieces[:0], *within])
        core = hull.buffer(-max(_WALL_M[1], 0.04 * hull.area**0.5))
        is_inner = shapely.intersects_xy(core, *lines.ends[rest].mean(axis=1).T)
        apart = [x for x in within if lines.hull(x).area < 0.8 * hull.area]
        is_inner |= np.isin(rest, np.concatenate([rest[:0], *apart]))
        rim, inner = np.append(group, rest[~is_inner]), rest[is_inner]
        likely = [inner, inner[lines.role[inner] == Role.WALL], *apart[:3]]
        if not any(_surrounds_building(lines, rim, each, job) for each in likely):
            break
        is_apart = len(lines.having(Role.WALL)) and (lines.role[group] == Role.UNKNOWN).all()
        lines.role[group] = Role.FRAME
        doubtful |= len(group) < 7 and len(rim) < 12 and not is_apart
    return doubtful


def _is_bare_rectangle(lines: Linework, group: np.ndarray, hull: shapely.Geometry) -> bool:
    """A closed rectangle, mostly empty but for a title block."""
    if hull.area <= 0.95 * hull.minimum_rotated_rectangle.area or len(group) > 3000:
        return False
    areas = shapely.area(faces_between(lines.ends[group]))
    return bool(areas.sum() > 0.9 * hull.area and areas.max() > 0.6 * hull.area)


def _surrounds_building(lines: Linework, rim: np.ndarray, inner: np.ndarray, job: Job) -> bool:
    frame, building = lines.hull(rim), lines.hull(inner)
    if (
        building.area < max(0.02 * frame.area, _SMALLEST_BUILDING_M2)
        or building.buffer(-2).is_empty
    ):
        return False
    is_named = (lines.role[rim] == Role.WALL).any()
    own_pen = not is_named and not np.isin(lines.style[rim], lines.style[inner]).any()
    strips = find_strips(lines.ends[inner], lines.style[inner], job, _WALL_M)
    strips = strips[strips.length > 2 * strips.width]
    has_walls = strips.length.sum() > 0.7 * building.length and _is_walled_in(
        strips.middles, building
    )
    leaves = lines.ends[lines.having(Role.DOOR), 0]
    has_doors = shapely.contains_xy(building, *leaves.T).sum() > max(30, 0.95 * len(leaves))
    has_walls |= has_doors and strips.length.sum() > building.length
    if find_strips(lines.ends[rim], lines.style[rim], job).length.sum() > 0.8 * frame.length:
        # Two lines all round are a wall, unless what stands inside is plainly the building.
        return bool(
            has_walls
            and not is_named
            and building.area > 0.15 * frame.area
            and (own_pen or len(rim) > 9)
        )
    if has_walls or is_named:
        return has_walls
    rooms = faces_between(lines.ends[inner])
    is_whole = shapely.area(rooms).sum() > 0.6 * building.area > 0.05 * frame.area
    return bool(is_whole and (own_pen or len(rim) > 5 or len(rooms) > 2))


def _is_walled_in(middles: np.ndarray, hull: shapely.Geometry) -> bool:
    """Unlike a row of shelves, a building has walls along its edge in two directions."""
    edge = middles[shapely.dwithin(hull.exterior, shapely.points(middles.mean(axis=1)), 1.5)]
    if not len(edge):
        return False
    size, way = lengths(edge), directions(edge)
    across = np.abs(cross(way, way[size.argmax()])) > 0.5
    return bool(size.sum() > 0.4 * hull.length and size[across].sum() > 0.1 * size.sum())
