"""Doors and windows: each symbol becomes one line that closes its opening."""

from dataclasses import dataclass

import numpy as np
import shapely

from anchorplan.formats.importing.cleanup import Lines, merge_collinear
from anchorplan.formats.importing.recognition.curves import Arcs, find_swings
from anchorplan.formats.importing.recognition.linework import Linework, Role
from anchorplan.formats.importing.recognition.parallels import Strips
from anchorplan.formats.importing.segments import (
    cross,
    directions,
    lengths,
    pairs_within,
    seen_from,
)
from anchorplan.geometry.shapes import grown
from anchorplan.jobs import Job

_LEAF_M = (0.3, 2.1)
_NARROWEST_DOOR_M = 0.5
_JAMB_REACH_M = 0.35
_DEEPEST_REVEAL_M = 0.55
_SHORTEST_PANE_M = 0.3
_THICKEST_WINDOW_M = 0.095
_WIDEST_BARE_WINDOW_M = 3.0


@dataclass(frozen=True)
class Swings:
    """`source` is a piece of each arc; `has_leaf` is (swing, tip)."""

    arcs: Arcs
    has_leaf: np.ndarray
    source: np.ndarray
    symbols: np.ndarray


def mark_swings(lines: Linework, job: Job) -> Swings:
    """Gives arcs with a leaf the role of door, on whatever layer that may hold doors."""
    pieces = lines.having(Role.WALL, Role.UNKNOWN, Role.DOOR, Role.WINDOW, Role.DASHED)
    arcs, has_leaf = find_swings(lines.ends[pieces])
    source = pieces[arcs.span[:, 0]]
    is_named = np.isin(lines.role[source], (Role.DOOR, Role.WINDOW))
    # A room with a round corner has a line at both tips, and at neither does the wall go on.
    likely = is_named | (has_leaf.any(axis=1) & (arcs.radius > _NARROWEST_DOOR_M))
    likely &= (arcs.radius > _LEAF_M[0]) & (arcs.radius < _LEAF_M[1])
    arcs, has_leaf, source = arcs[likely], has_leaf[likely], source[likely]
    radii = np.stack([np.repeat(arcs.centre, 2, axis=0), arcs.tips.reshape(-1, 2)], axis=1)
    radii = radii[has_leaf.ravel()]
    radius, met = pairs_within(
        shapely.linestrings(radii), shapely.linestrings(lines.ends[pieces]), 0.1, job
    )
    along, aside = seen_from(radii[radius], lines.ends[pieces[met]])
    size = lengths(radii)[radius]
    within = (np.abs(aside).max(axis=1) < 0.09) & (np.abs(along / size[:, None] - 0.5) < 0.62).all(
        axis=1
    )
    leaves = pieces[met[within & (np.ptp(along, axis=1) > 0.7 * size)]]
    beside = pieces[met[within]]
    edges = beside[np.isin(lines.stroke[beside], lines.stroke[leaves])]
    symbols = np.union1d(pieces[arcs.pieces()], edges)
    lines.role[symbols] = Role.DOOR
    return Swings(arcs, has_leaf, source, symbols)


def closed_doors(swings: Swings, walls: shapely.STRtree) -> Lines:
    """Each leaf as it lies when shut, labelled with a piece of its swing."""
    arcs = swings.arcs
    hinges, tips = np.repeat(arcs.centre, 2, axis=0), arcs.tips.reshape(-1, 2)
    radii, way = np.stack([hinges, tips], axis=1), tips - hinges
    way /= np.hypot(*way.T)[:, None]
    reach = _distance(walls, tips)
    # The two leaves of a double door meet in the middle.
    one, other = shapely.STRtree(shapely.points(tips)).query(shapely.points(tips), "dwithin", 0.12)
    facing = (way[one] * way[other]).sum(axis=1) < -0.98
    reach[one[facing]], radii[one[facing], 1] = 0, hinges[other[facing]]
    runs_along_wall = _distance(walls, (hinges + tips) / 2) < 0.2
    cost = np.minimum(reach, 0.5) + 0.3 * swings.has_leaf.ravel() + 0.2 * runs_along_wall
    shut = 2 * np.arange(len(arcs)) + cost.reshape(-1, 2).argmin(axis=1)
    fits = (reach[shut] < _JAMB_REACH_M) & (_distance(walls, arcs.centre) < _JAMB_REACH_M)
    fits &= lengths(radii[shut]) > _NARROWEST_DOOR_M
    return Lines(radii[shut], swings.source)[fits]


def _distance(tree: shapely.STRtree, points: np.ndarray) -> np.ndarray:
    found = np.full(len(points), np.inf)
    pairs, distance = tree.query_nearest(shapely.points(points), 1.0, return_distance=True)
    found[pairs[0]] = distance
    return found


def between_jambs(leaves: Lines, walls: shapely.STRtree) -> Lines:
    """The lines of door symbols that reach from wall to wall."""
    reach = _distance(walls, leaves.ends.reshape(-1, 2)).reshape(-1, 2).max(axis=1)
    return leaves[(reach < _JAMB_REACH_M) & (lengths(leaves.ends) > _NARROWEST_DOOR_M)]


def one_line_each(drawn: Lines, before: np.ndarray, job: Job) -> Lines:
    """The longest of the lines that run side by side, without frames, sills and reveals.

    What lies beside a line of `before` is dropped too.
    """
    drawn = drawn[np.argsort(-lengths(drawn.ends).round(2), kind="stable")]
    ends = np.concatenate([before, drawn.ends])
    size, way, shapes = lengths(ends), directions(ends), shapely.linestrings(ends)
    long = np.flatnonzero(size > _SHORTEST_PANE_M / 2)
    own, other = long[pairs_within(shapes[long], shapes[long], _DEEPEST_REVEAL_M, job)]
    along, aside = seen_from(ends[other], ends[own])
    sine = np.abs(cross(way[own], way[other]))
    shared = np.ptp(along.clip(0, size[other, None]), axis=1) / size[own]
    is_reveal = (sine > 0.7) & (np.abs(aside).max(axis=1) < _DEEPEST_REVEAL_M) & (size[own] < 0.7)
    covered = np.where(is_reveal, 1, np.where(sine < 0.7, shared, 0)) * (other < own)
    kept, bounds = (
        np.arange(len(ends)) < len(before),
        np.searchsorted(own, np.arange(len(ends) + 1)),
    )
    for line in long[long >= len(before)]:
        near = slice(bounds[line], bounds[line + 1])
        kept[line] = covered[near][kept[other[near]]].sum() < 0.6
    return drawn[kept[len(before) :]]


def panes(drawn: Lines, doors: np.ndarray, job: Job) -> Lines:
    found = one_line_each(drawn, doors, job)
    if not len(found):
        return found
    merged = merge_collinear(Lines(found.ends, np.zeros(len(found), int)), 0.2, job).ends
    shapes = shapely.linestrings(merged)
    one, other = pairs_within(shapes, shapes, 0.02, job)
    merged = merged[np.bincount(one, lengths(merged)[other]) > _SHORTEST_PANE_M]
    nearest = shapely.STRtree(shapely.linestrings(found.ends)).nearest(shapely.points(merged[:, 0]))
    return Lines(merged, found.labels[nearest])


def run_to_jambs(openings: np.ndarray, walls: np.ndarray) -> np.ndarray:
    """Ends move along their line to the next wall, or else a little aside."""
    targets = shapely.linestrings(np.concatenate([openings, walls]))
    tree, points = shapely.STRtree(targets), openings.reshape(-1, 2).copy()
    outward = (directions(openings)[:, None] * np.array([[-1], [1]])).reshape(-1, 2)
    spots = shapely.points(points)
    end, met = tree.query(spots, "dwithin", _JAMB_REACH_M)
    end, met = end[end // 2 != met], met[end // 2 != met]
    rays = shapely.linestrings(np.stack([points, points + _JAMB_REACH_M * outward], axis=1))
    hits = shapely.intersection(rays[end], targets[met])
    ahead = ~shapely.is_empty(hits)
    links = shapely.shortest_line(np.where(ahead, hits, targets[met]), spots[end])
    goals = shapely.get_coordinates(links)[::2]
    aside = np.abs(cross(outward[end], goals - points[end]))
    cost = shapely.length(links) + 4 * aside
    order = np.argsort(-cost, kind="stable")
    order = order[aside[order] < 0.15]
    points[end[order]] = goals[order]
    moved = points.reshape(-1, 2, 2)
    return np.where((lengths(moved) > lengths(openings) / 2)[:, None, None], moved, openings)


def cut_through(walls: Lines, openings: np.ndarray, job: Job) -> tuple[Lines, np.ndarray]:
    """Walls that run on through an opening are cut and given jambs. Also the areas cut out."""
    ends, labels, holes = list(walls.ends), list(walls.labels), []
    pieces = {index: [index] for index in range(len(walls))}
    shapes = shapely.linestrings(openings), shapely.linestrings(walls.ends)
    opening, wall = pairs_within(*shapes, _DEEPEST_REVEAL_M, job)
    along, aside = seen_from(openings[opening], walls.ends[wall])
    size = lengths(openings)[opening]
    through = np.ptp(along.clip(0, size[:, None]), axis=1) > 0.7 * size
    through &= np.ptp(aside, axis=1) < 0.03 * np.ptp(along, axis=1)
    for index in np.unique(opening[through]):
        line, faces = openings[index], through & (opening == index)
        middle = shapely.points(line.mean(axis=0))
        links = shapely.get_coordinates(shapely.shortest_line(shapes[1][wall[faces]], middle))[::2]
        offsets = seen_from(line[None], links[None])[1][0]
        if np.abs(offsets).min() > 0.12 and offsets.min() * offsets.max() > 0:
            continue
        for face in wall[faces]:
            rests = [(piece, rest) for piece in pieces[face] for rest in _beyond(ends[piece], line)]
            pieces[face] = list(range(len(ends), len(ends) + len(rests)))
            ends += [rest for _, rest in rests]
            labels += [labels[piece] for piece, _ in rests]
        across = directions(line[None])[0, ::-1] * (-1, 1)
        if np.ptp(offsets) > 0.02:
            pieces[-index - 1] = [len(ends), len(ends) + 1]
            ends += [end + np.outer([offsets.min(), offsets.max()], across) for end in line]
            labels += [walls.labels[wall[faces][0]]] * 2
        centre = line + across * (offsets.min() + offsets.max()) / 2
        holes += [*Strips(centre[None], np.ptp(offsets)[None], np.zeros((1, 2))).shapes(0.01)]
    kept = [piece for each in pieces.values() for piece in each]
    return Lines(np.reshape(ends, (-1, 2, 2)), np.array(labels, int))[
        np.array(kept, int)
    ], np.array(holes, object)


def _beyond(wall: np.ndarray, opening: np.ndarray) -> list[np.ndarray]:
    """What is left of a wall before and after the opening."""
    shares = np.sort(seen_from(wall[None], opening[None])[0][0] / lengths(wall[None])[0]).clip(0, 1)
    spans = np.array([[0, shares[0]], [shares[1], 1]])
    rests = wall[0] + spans[..., None] * (wall[1] - wall[0])
    return list(rests[lengths(rests) > 0.005])


def mark_windows_in_walls(
    lines: Linework, barrier: shapely.Geometry, outline: shapely.Geometry, job: Job
) -> bool:
    """Where no layer holds the windows, they are lines along an outer wall, between two jambs."""
    pieces = lines.having(Role.HATCHING, Role.UNKNOWN, Role.WALL)
    pieces = pieces[(lines.length[pieces] > 0.04) & ~lines.fixed[pieces]]
    middles, edge = lines.ends[pieces].mean(axis=1), outline.boundary
    core = grown(barrier, -0.045)
    shapely.prepare([core, edge])
    pieces = pieces[shapely.contains_xy(core, *middles.T)]
    pieces = pieces[
        shapely.dwithin(edge, shapely.points(lines.ends[pieces].mean(axis=1)), _DEEPEST_REVEAL_M)
    ]
    ends, size = lines.ends[pieces], lines.length[pieces]
    way, shapes = directions(ends), shapely.linestrings(ends)
    long = np.flatnonzero((size > 0.55) & (size < 4) & ~lines.filled[pieces])
    end, met = pairs_within(shapely.points(ends[long].reshape(-1, 2)), shapes, 0.08, job)
    square = (np.abs(cross(way[long[end // 2]], way[met])) > 0.99) & (size[met] < 0.8)
    long = long[np.bincount(np.unique(end[square]) // 2, minlength=len(long)) == 2]
    # The layers of a wall are hatched; a pane is not.
    line, met = pairs_within(shapely.points(ends[long].mean(axis=1)), shapes, 0.2, job)
    slants = np.abs(np.abs(cross(way[long[line]], way[met])) - 0.6) < 0.35
    long = np.delete(long, line[slants | lines.filled[pieces[met]]])
    lines.role[pieces[long]] = Role.WINDOW
    return len(long) > 0


def mark_panes_between_jambs(lines: Linework, outline: shapely.Geometry, job: Job) -> bool:
    """Close lines among the walls that run from the middle of one jamb to that of the next."""
    pieces, edge = lines.undecided(), outline.boundary
    shapely.prepare(edge)
    pieces = pieces[(lines.role[pieces] == Role.WALL) & ~lines.filled[pieces]]
    pieces = pieces[shapely.dwithin(edge, shapely.points(lines.ends[pieces].mean(axis=1)), 1.0)]
    ends, size = lines.ends[pieces], lines.length[pieces]
    long = np.flatnonzero(size > _NARROWEST_DOOR_M)
    tips = ends[long].reshape(-1, 2)
    tip, jamb = pairs_within(shapely.points(tips), shapely.linestrings(ends), 0.01, job)
    along = seen_from(ends[jamb], tips[tip, None])[0][:, 0]
    butts = (along > 0.03) & (along < size[jamb] - 0.03) & (size[jamb] < 1.6)
    butts &= np.abs(cross(directions(ends)[jamb], directions(ends)[long[tip // 2]])) > 0.95
    long = long[np.bincount(np.unique(tip[butts]) // 2, minlength=len(long)) == 2]
    middles = shapely.points(ends[long].mean(axis=1))
    one, other = pairs_within(middles, middles, _THICKEST_WINDOW_M, job)
    lines.role[pieces[long[one[one != other]]]] = Role.WINDOW
    return bool((one != other).any())


def drawn_across(gaps: Strips, drawn: Lines, job: Job) -> np.ndarray:
    """For each gap in a wall, the label of a line among those that span it; else -1."""
    gap, met = pairs_within(gaps.shapes(0.1), shapely.linestrings(drawn.ends), 0.0, job)
    along, aside = seen_from(gaps.middles[gap], drawn.ends[met])
    size = gaps.length[gap]
    fits = np.abs(aside).max(axis=1) < gaps.width[gap] / 2 + 0.1
    covered = np.ptp(along.clip(0, size[:, None]), axis=1) / size * fits
    label = np.full(len(gaps), -1)
    order = np.argsort(covered, kind="stable")
    label[gap[order]] = drawn.labels[met[order]]
    # One line across a wide gap is as likely a step or the edge of a roof.
    needed = np.where(gaps.length < _WIDEST_BARE_WINDOW_M, 0.75, 1.6)
    return np.where(np.bincount(gap, covered, len(gaps)) > needed, label, -1)
