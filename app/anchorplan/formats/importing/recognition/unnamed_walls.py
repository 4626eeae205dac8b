"""Finds walls where no name tells: two faces a wall's thickness apart, joined to other walls."""

import contextlib

import numpy as np
import shapely

from anchorplan.formats.importing.cleanup import Lines, merge_collinear
from anchorplan.formats.importing.recognition.linework import Linework, Role
from anchorplan.formats.importing.recognition.named_roles import LIGHT_PEN_SHARE
from anchorplan.formats.importing.recognition.parallels import Strips, find_strips
from anchorplan.formats.importing.recognition.solids import joined, wall_bodies
from anchorplan.formats.importing.segments import (
    TooDenseError,
    cross,
    directions,
    lengths,
    linked_groups,
    pairs_within,
    points_along,
    seen_from,
)
from anchorplan.jobs import Job

_SHORTEST_FACE_M = 0.08
_MOST_FACES = 40_000
_SURE_LENGTH_M = 2.2
_WIDEST_OPENING_M = 3.5
_PARTITION_M = 0.42
_SHORTEST_SINGLE_M = 1.5


def find_unnamed_walls(lines: Linework, job: Job) -> bool:
    """Gives unknown lines the role of wall. False if the walls are not drawn with two faces."""
    named = lines.having(Role.WALL)
    pieces = lines.having(Role.UNKNOWN)
    pieces = pieces[lines.length[pieces] > _SHORTEST_FACE_M]
    pieces = pieces[np.argsort(-lines.length[pieces], kind="stable")[:_MOST_FACES]]
    found = {}
    styles = np.unique(lines.style[pieces])
    for count, style in enumerate(styles):
        job.report(count / len(styles))
        own = pieces[lines.style[pieces] == style]
        with contextlib.suppress(TooDenseError):
            if lines.length[own].max() > 1 and len(walls := _faces(lines, own, job)):
                found[style] = walls
    chosen = _likely_styles(lines, found, named, job)
    if not len(named) and not _is_building(lines, chosen):
        chosen = _faces(lines, pieces, job) if len(styles) > 1 else chosen
        if not _is_building(lines, chosen):
            return False
    lines.role[chosen] = Role.WALL
    return True


def _is_building(lines: Linework, walls: np.ndarray) -> bool:
    hull = lines.hull(walls)
    return bool(hull.area > 9 and lines.length[walls].sum() > 1.1 * hull.length)


def _likely_styles(
    lines: Linework, found: dict[int, np.ndarray], named: np.ndarray, job: Job
) -> np.ndarray:
    """Furniture has parallel edges too, but few among its lines, and a finer pen."""
    unknown = lines.having(Role.UNKNOWN)
    drawn_m = np.bincount(lines.style[unknown], lines.length[unknown])
    found_m = {style: lines.length[walls].sum() for style, walls in found.items()}
    share = {style: found_m[style] / drawn_m[style] for style in found}
    pen = {s: 0.5 if lines.filled[w[0]] else lines.pen_mm[w[0]] or 0.1 for s, w in found.items()}
    if len(named):
        main, main_pen, least = named, np.median(lines.pen_mm[named]), 0.7
    elif found:
        best = max(found, key=lambda style: found_m[style] * share[style] * pen[style])
        main, main_pen, least = found[best], pen[best], min(0.5, 0.7 * share[best])
    else:
        return named
    walls = [main]
    for style in sorted(found, key=lambda style: -found_m[style]):
        is_light = pen[style] < LIGHT_PEN_SHARE * main_pen
        if share[style] >= (max(least, 0.6) if is_light else least):
            others = np.concatenate(walls)
            needs_contact = is_light or len(named) > 0
            walls.append(
                _meeting(lines, found[style], others, job) if needs_contact else found[style]
            )
    return np.concatenate(walls)


def _meeting(lines: Linework, pieces: np.ndarray, walls: np.ndarray, job: Job) -> np.ndarray:
    """The connected runs of `pieces` that meet the walls at two places well apart."""
    tree = shapely.STRtree(shapely.linestrings(lines.ends[walls]))
    kept = [pieces[:0]]
    for group in lines.touching_groups(pieces, job):
        pairs = tree.query(shapely.linestrings(lines.ends[group]), "dwithin", 0.05)
        links = shapely.shortest_line(
            tree.geometries[pairs[1]], shapely.linestrings(lines.ends[group[pairs[0]]])
        )
        spots = shapely.get_coordinates(links)
        if len(spots) and (np.ptp(spots, axis=0).max() > 2 or lines.length[group].max() > 2.5):
            kept.append(group)
    return np.concatenate(kept)


def _faces(lines: Linework, pieces: np.ndarray, job: Job) -> np.ndarray:
    """The unknown pieces, of the styles of these, that bound walls."""
    plain = np.zeros(len(pieces), int)
    merged = merge_collinear(Lines(lines.ends[pieces], plain), 0.005, job).ends
    is_filled = bool(lines.filled[pieces].all())
    strips = _connected(find_strips(merged, plain[: len(merged)], job), is_filled, job)
    own = lines.having(Role.UNKNOWN)
    own = own[np.isin(lines.style[own], lines.style[pieces])]
    bodies = [
        strips.shapes(0.02, strips.width + 0.02),
        _thick_walls(merged[lengths(merged) > 0.09]),
    ]
    body = joined(np.concatenate(bodies))
    points, piece = points_along(lines.ends[own], 0.25, most=40)
    shapely.prepare(body)
    inside = np.bincount(piece, shapely.contains_xy(body, *points.T), len(own))
    is_face = inside >= 0.6 * np.bincount(piece, minlength=len(own))
    # An outline that is mostly wall is wall at its corners and niches too.
    stroke = np.unique(lines.stroke[own], return_inverse=True)[1]
    size = lines.length[own]
    is_face |= (np.bincount(stroke, size * is_face) > 0.7 * np.bincount(stroke, size))[stroke]
    return own[is_face]


def _thick_walls(ends: np.ndarray) -> np.ndarray:
    if len(ends) > _MOST_FACES / 8:
        return np.empty(0, object)
    bodies = wall_bodies(ends, np.empty(0, object))
    area = shapely.area(bodies)
    winds = (area < 0.5 * shapely.area(shapely.convex_hull(bodies))) & (area > 8)
    thick = bodies[winds & (2 * area > 0.5 * shapely.length(bodies))]
    return shapely.buffer(thick, 0.02, join_style="mitre")


def _connected(strips: Strips, is_filled: bool, job: Job) -> Strips:
    """Long strips are walls, and so is a short one that continues a wall or ends on it."""
    size, width, way = strips.length, strips.width, directions(strips.middles)
    kept = size > (np.maximum(1, 3 * width) if is_filled else np.maximum(_SURE_LENGTH_M, 5 * width))
    if not kept.any():
        return strips[kept]
    onward = strips.shapes(-0.02, _WIDEST_OPENING_M)
    one, other = pairs_within(onward, strips.shapes(0.06, 0.06), 0.0, job)
    aside = np.abs(seen_from(strips.middles[one], strips.middles[other])[1]).max(axis=1)
    alike = np.abs(width[one] - width[other]) < 0.02 + 0.15 * width[one]
    in_line = alike & (aside < 0.05)
    middles = shapely.linestrings(strips.middles)
    touch = shapely.distance(middles[one], middles[other]) < width[one] + width[other] + 0.05
    turns = touch & (np.abs(cross(way[one], way[other])) > 0.04)
    is_slim = ((width <= _PARTITION_M) & (size > 2 * width)) | is_filled
    one, other = np.concatenate([one, other]), np.concatenate([other, one])
    in_line, turns, alike = np.tile(in_line, 2), np.tile(turns, 2), np.tile(alike, 2)
    leads = in_line | (turns & (is_slim[other] | (alike & (size[other] > width[other]))))
    one, other = one[leads], other[leads]
    while len(new := other[kept[one] & ~kept[other]]):
        kept[new] = True
    group = linked_groups(len(strips), one[kept[one]], other[kept[one]])
    total = np.bincount(group, size * kept, len(strips))[group]
    # A deep strip that stands alone is a bench or a cupboard.
    return strips[kept & (is_filled | (total > np.where(width > _PARTITION_M, 12, 3)))]


def add_single_lines(lines: Linework, job: Job) -> None:
    """Among walls with two faces, a long line in the walls' own pen may be a partition."""
    walls, pieces = lines.having(Role.WALL), lines.having(Role.UNKNOWN)
    hull = lines.hull(walls).buffer(0.05)
    pieces = pieces[np.isin(lines.style[pieces], lines.style[walls])]
    pieces = pieces[shapely.covers(hull, shapely.linestrings(lines.ends[pieces]))]
    for group in lines.touching_groups(pieces, job):
        size = lines.length[group]
        is_plain = size[size > _SHORTEST_SINGLE_M].sum() > 0.7 * size.sum()
        is_roomy = len(group) == 1 or shapely.minimum_clearance(lines.hull(group)) > 0.9
        if is_plain and is_roomy and size.max() > _SURE_LENGTH_M:
            lines.role[_meeting(lines, group, walls, job)] = Role.WALL


def take_single_lines(lines: Linework) -> None:
    """Where every wall is one line: the outlines of rooms, or else the heaviest pens."""
    if len(rooms := lines.having(Role.ROOM_OUTLINE)):
        lines.role[rooms] = Role.WALL
        return
    pieces = lines.having(Role.UNKNOWN)
    if not len(pieces):
        pieces = lines.having(Role.TILES, Role.STAIRS, Role.HATCHING)
    size, style = lines.length[pieces], lines.style[pieces]
    long_m = np.bincount(style, size * (size > size.max(initial=0) / 20))[style]
    pen = lines.pen_mm[pieces]
    heaviest = pen[long_m >= 0.15 * long_m.max(initial=0)].max(initial=0)
    lines.role[pieces[pen >= 0.7 * heaviest]] = Role.WALL
