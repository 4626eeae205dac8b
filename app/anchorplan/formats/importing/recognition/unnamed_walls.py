"""Finds walls where no name tells: two faces a wall's thickness apart, joined to other walls."""

import contextlib

import numpy as np
import shapely

from anchorplan.formats.importing.cleanup import Lines, merge_collinear
from anchorplan.formats.importing.recognition.linework import TOUCH_M, Linework, Role
from anchorplan.formats.importing.recognition.named_roles import LIGHT_PEN_SHARE
from anchorplan.formats.importing.recognition.parallels import THINNEST_M, Strips, find_strips
from anchorplan.formats.importing.recognition.solids import (
    MOST_CROSSINGS,
    crossings,
    joined,
    wall_bodies,
)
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
from anchorplan.geometry.shapes import polygons_in
from anchorplan.jobs import Job

_SHORTEST_FACE_M = 0.05
_MOST_FACES = 40_000
_MOST_STRIPS = 15_000
_SURE_LENGTH_M = 2.2
_WIDEST_OPENING_M = 3.5
_PARTITION_M = 0.42
_SHORTEST_SINGLE_M = 1.5
_FILL_AS_PEN_MM = 0.35
_DETAIL_M = 0.012
_PANE_M = (0.004, THINNEST_M)
_SHORTEST_GLAZING_M = 3.0


def find_unnamed_walls(lines: Linework, hinges: np.ndarray, job: Job) -> bool:
    """Gives unknown lines the role of wall. False if the walls are not drawn with two faces."""
    named = lines.having(Role.WALL)
    pieces = lines.having(Role.UNKNOWN)
    pieces = pieces[lines.length[pieces] > _SHORTEST_FACE_M]
    pieces = pieces[np.argsort(-lines.length[pieces], kind="stable")[:_MOST_FACES]]
    found, panes = {}, {}
    styles = np.unique(lines.style[pieces])
    for count, style in enumerate(styles):
        job.report(count / len(styles))
        own = pieces[lines.style[pieces] == style]
        with contextlib.suppress(TooDenseError):
            if lines.length[own].max() > 1:
                found[style], panes[style] = _faces(lines, own, job)
    with_doors = [s for s in found if _carry_doors(lines, np.append(found[s], panes[s]), hinges)]
    found = {style: walls for style, walls in found.items() if len(walls)}
    chosen = _likely_styles(lines, found, named, with_doors, job)
    if not len(named) and not _is_building(lines, chosen):
        chosen = _faces(lines, pieces, job)[0] if len(styles) > 1 else chosen
        if not _is_building(lines, chosen):
            return False
    lines.role[chosen] = Role.WALL
    for style in {*with_doors, *lines.style[chosen].tolist()} & set(panes):
        drawn_m = lines.length[(lines.style == style) & (lines.role > Role.WINDOW)].sum()
        # Tiles with their joints are close lines too.
        if (
            not lines.length[(lines.style == style) & (lines.role == Role.TILES)].sum()
            > 0.3 * drawn_m
        ):
            lines.role[panes[style]] = Role.WINDOW
    return True


def _carry_doors(lines: Linework, pieces: np.ndarray, hinges: np.ndarray) -> bool:
    """Whether several doors hang on these lines, and few on named walls."""

    def hanging(on: np.ndarray) -> np.ndarray:
        tree = shapely.STRtree(shapely.linestrings(lines.ends[on]))
        return np.unique(tree.query(shapely.points(hinges), "dwithin", 0.25)[0])

    return len(np.setdiff1d(hanging(pieces), hanging(lines.having(Role.WALL)))) >= max(
        3, 0.05 * len(hinges)
    )


def _is_building(lines: Linework, walls: np.ndarray) -> bool:
    hull = lines.hull(walls)
    return bool(hull.area > 9 and lines.length[walls].sum() > 1.1 * hull.length)


def _likely_styles(
    lines: Linework,
    found: dict[int, np.ndarray],
    named: np.ndarray,
    with_doors: list[int],
    job: Job,
) -> np.ndarray:
    """Furniture has parallel edges too, but few among its lines, and a finer pen."""
    unknown = lines.having(Role.UNKNOWN, Role.TILES)
    drawn_m = np.bincount(lines.style[unknown], lines.length[unknown])
    found_m = {style: lines.length[walls].sum() for style, walls in found.items()}
    share = {style: found_m[style] / drawn_m[style] for style in found}
    pen = {
        s: _FILL_AS_PEN_MM if lines.filled[w[0]] else lines.pen_mm[w[0]] or 0.1
        for s, w in found.items()
    }
    if len(named):
        main, main_pen, least = named, np.median(lines.pen_mm[named]), 0.7
    elif found:
        best = max(found, key=lambda style: found_m[style] * share[style] * pen[style])
        main, main_pen, least = found[best], pen[best], min(0.5, 0.7 * share[best])
    else:
        return named
    walls = [main]
    for style in sorted(set(found) - set(lines.style[main[:1]]), key=lambda style: -found_m[style]):
        is_light = pen[style] < LIGHT_PEN_SHARE * main_pen
        if style in with_doors and share[style] > (0.5 if is_light else 0.15):
            walls.append(found[style])
        elif share[style] >= (max(least, 0.6) if is_light else least):
            others = np.concatenate(walls)
            needs_contact = is_light or len(named) > 0
            walls.append(
                _meeting(lines, found[style], others, job) if needs_contact else found[style]
            )
    return np.unique(np.concatenate(walls))


def _meeting(lines: Linework, pieces: np.ndarray, walls: np.ndarray, job: Job) -> np.ndarray:
    """The connected runs of `pieces` that meet the walls at two places well apart."""
    tree = shapely.STRtree(shapely.linestrings(lines.ends[walls]))
    kept = [pieces[:0]]
    for group in lines.touching_groups(pieces, job):
        pairs = tree.query(shapely.linestrings(lines.ends[group]), "dwithin", 0.12)
        links = shapely.shortest_line(
            tree.geometries[pairs[1]], shapely.linestrings(lines.ends[group[pairs[0]]])
        )
        spots = shapely.get_coordinates(links)
        if len(spots) and (np.ptp(spots, axis=0).max() > 2 or lines.length[group].max() > 2.5):
            kept.append(group)
    return np.concatenate(kept)


def _faces(lines: Linework, pieces: np.ndarray, job: Job) -> tuple[np.ndarray, np.ndarray]:
    """The unknown pieces, of the styles of these, that bound walls, and those that bound panes."""
    plain = np.zeros(len(pieces), int)
    merged = merge_collinear(Lines(lines.ends[pieces], plain), 0.005, job).ends
    plain, is_filled = plain[: len(merged)], bool(lines.filled[pieces].all())
    strips = _connected(find_strips(merged, plain, job), lengths(merged), is_filled, job)
    own = lines.having(Role.UNKNOWN)
    own = own[np.isin(lines.style[own], lines.style[pieces]) & (lines.length[own] > _DETAIL_M)]
    bodies = np.append(strips.shapes(0.02, strips.width + 0.02), _thick_walls(merged, strips, job))
    is_face = _lie_in(lines, own, bodies)
    # An outline that is mostly wall is wall at its corners and niches too.
    stroke, size = np.unique(lines.stroke[own], return_inverse=True)[1], lines.length[own]
    drawn_m = np.bincount(stroke, size)
    is_face |= (np.bincount(stroke, size * is_face) > np.where(drawn_m > 20, 0.3, 0.7) * drawn_m)[
        stroke
    ]
    long = merged[lengths(merged) > 0.5]
    thin = find_strips(long, plain[: len(long)], job, _PANE_M).shapes(0.08, 0.1)
    run = linked_groups(len(thin), *pairs_within(thin, thin, 0.0, job))
    boxes = shapely.bounds(thin)
    low, high = np.full((len(thin), 2), np.inf), np.full((len(thin), 2), -np.inf)
    np.minimum.at(low, run, boxes[:, :2])
    np.maximum.at(high, run, boxes[:, 2:])
    thin = thin[np.hypot(*(high[run] - low[run]).T) > _SHORTEST_GLAZING_M]
    rest = own[~is_face & (size > 0.3)]
    return own[is_face], rest[_lie_in(lines, rest, thin)]


def _lie_in(lines: Linework, pieces: np.ndarray, areas: np.ndarray) -> np.ndarray:
    points, piece = points_along(lines.ends[pieces], 0.25, most=40)
    area = joined(areas)
    shapely.prepare(area)
    inside = np.bincount(piece, shapely.contains_xy(area, *points.T), len(pieces))
    return inside >= 0.6 * np.bincount(piece, minlength=len(pieces))


def _thick_walls(ends: np.ndarray, strips: Strips, job: Job) -> np.ndarray:
    if len(ends) > _MOST_FACES / 5 or crossings(ends, job).shape[1] > 2 * MOST_CROSSINGS:
        return np.empty(0, object)
    bodies = np.array(polygons_in(joined(wall_bodies(ends, np.empty(0, object)))), object)
    bodies = bodies[2 * shapely.area(bodies) > 0.3 * shapely.length(bodies)]
    area = shapely.area(bodies)
    winds = (area < 0.5 * shapely.area(shapely.convex_hull(bodies))) & (area > 8)
    # An outline that runs on into a thin wall is wall throughout.
    middles = shapely.STRtree(shapely.points(strips.middles.mean(axis=1)))
    winds[middles.query(bodies, "contains")[0]] = True
    # The piers between windows stand along the same outer edge.
    edge = shapely.GeometryCollection(list(bodies[winds])).convex_hull.boundary
    is_pier = shapely.dwithin(bodies, edge, 0.05)
    return shapely.buffer(bodies[winds | is_pier], 0.02, join_style="mitre")


def _connected(strips: Strips, face_m: np.ndarray, is_filled: bool, job: Job) -> Strips:
    """Long strips are walls, and so is a short one that continues a wall or ends on it."""
    strips = strips[np.sort(np.argsort(-strips.length, kind="stable")[:_MOST_STRIPS])]
    size, width, way = strips.length, strips.width, directions(strips.middles)
    kept = size > (np.maximum(1, 3 * width) if is_filled else np.maximum(_SURE_LENGTH_M, 5 * width))
    if size.sum() < _SURE_LENGTH_M:
        return strips[np.zeros(len(strips), bool)]
    onward = strips.shapes(-0.02, _WIDEST_OPENING_M)
    one, other = pairs_within(onward, strips.shapes(0.06, 0.06), 0.0, job)
    aside = np.abs(seen_from(strips.middles[one], strips.middles[other])[1]).max(axis=1)
    alike = np.abs(width[one] - width[other]) < 0.01 + 0.15 * width[one]
    in_line = alike & (aside < 0.03)
    middles = shapely.linestrings(strips.middles)
    touch = shapely.distance(middles[one], middles[other]) < width[one] + width[other] + 0.05
    turns = touch & (np.abs(cross(way[one], way[other])) > 0.04)
    # A wall of panels is many short strips in a row.
    row = linked_groups(len(strips), one[in_line & touch], other[in_line & touch])
    kept |= (np.bincount(row, size)[row] > 2 * _SURE_LENGTH_M) & (width < 0.2) & (size > 0.6)
    is_slim = ((width <= _PARTITION_M) & (size > 2 * width)) | is_filled
    # A short edge beside the face of a wall is furniture.
    is_slim &= ~np.isin(strips.faces, strips.faces[kept]).any(axis=1)
    is_matched = size > 0.85 * face_m[strips.faces].min(axis=1)
    gap = np.hypot(*(strips.middles[one, :, None] - strips.middles[other, None]).T).min(axis=(0, 1))
    turns &= (np.abs(cross(way[one], way[other])) > 0.95) | (gap < width[one] + width[other])
    one, other = np.concatenate([one, other]), np.concatenate([other, one])
    in_line, turns, alike = np.tile(in_line, 2), np.tile(turns, 2), np.tile(alike, 2)
    leads = (in_line & (is_matched[other] | (size[other] > 1))) | (
        turns & is_matched[other] & (is_slim[other] | (alike & (size[other] > width[other])))
    )
    one, other = one[leads], other[leads]
    while len(new := other[kept[one] & ~kept[other]]):
        kept[new] = True
    group = linked_groups(len(strips), one[kept[one]], other[kept[one]])
    total = np.bincount(group, size * kept, len(strips))[group]
    # A deep strip that stands alone is a bench or a cupboard.
    return strips[kept & (is_filled | (total > np.where(width > _PARTITION_M, 12, 3)))]


def add_single_lines(lines: Linework, job: Job) -> None:
    """Among walls with two faces, long lines in the walls' own pen may be walls too.

    Within the building it is enough that they meet a wall; around it, walls must end on them.
    """
    walls, pieces = lines.having(Role.WALL), lines.having(Role.UNKNOWN)
    pieces = pieces[np.isin(lines.style[pieces], lines.style[walls])]
    pieces = pieces[lines.length[pieces] > _DETAIL_M]
    hull, angle = lines.hull(walls).buffer(0.05), np.arctan2(*directions(lines.ends).T)
    long = walls[lines.length[walls] > _SURE_LENGTH_M]
    usual = np.unique(angle[long].round(2))
    tips = shapely.STRtree(shapely.points(lines.ends[long].reshape(-1, 2)))
    for group in lines.touching_groups(pieces if len(usual) else pieces[:0], job):
        size, own = lines.length[group], lines.hull(group)
        if size.max() < _SURE_LENGTH_M or size[size > _SHORTEST_SINGLE_M].sum() < 0.7 * size.sum():
            continue
        if not hull.covers(own):
            line, tip = tips.query(shapely.linestrings(lines.ends[group]), "dwithin", TOUCH_M)
            ends_on = np.abs(np.sin(angle[group[line]] - angle[long[tip // 2]])) > 0.5
            goes_round = (own & hull).area > 0.8 * hull.area and own.area < 6 * hull.area
            corners = shapely.multipoints(lines.ends[group].reshape(-1, 2))
            ends_on &= ~shapely.dwithin(corners, tips.geometries[tip], 0.3)
            lines.role[group] = Role.WALL if ends_on.sum() > 1 and goes_round else Role.UNKNOWN
        elif len(group) == 1 or shapely.minimum_clearance(own) > 0.9:
            skew = np.abs(np.sin(2 * (angle[group, None] - usual))).min(axis=1)
            if skew.max() < 0.05:
                lines.role[_meeting(lines, group, walls, job)] = Role.WALL


def take_single_lines(lines: Linework, job: Job) -> None:
    """Where every wall is one line: rooms' outlines, or the heaviest pens and what joins them."""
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
    walls = pieces[pen >= 0.7 * heaviest]
    lighter = pieces[(pen < 0.7 * heaviest) & (size > 0.9)]
    within = shapely.covers(
        lines.hull(walls).buffer(0.05), shapely.linestrings(lines.ends[lighter])
    )
    lines.role[np.append(walls, _meeting(lines, lighter[within], walls, job))] = Role.WALL
