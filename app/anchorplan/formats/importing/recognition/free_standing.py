"""Sorts the small shapes that stand free in a building into columns, blocks and furniture."""

import numpy as np
import shapely

from anchorplan.formats.importing.layer_names import names_rack
from anchorplan.formats.importing.recognition.linework import Linework, Role
from anchorplan.formats.importing.segments import lengths, pairs_within
from anchorplan.jobs import Job

_COLUMN_M = (0.15, 1.25)
_LARGEST_FURNITURE_M = 3.3
_SHORTEST_BLOCK_M = 4.5
_CHAIR_REACH_M = 0.5
_DEEPEST_RACK_M = 4.0
_CROWDED = 150_000
_MOST_PIECES = 12_000


def thin_out(lines: Linework) -> None:
    """In a crowded drawing, small unnamed shapes other than boxes are furniture at once."""
    pieces = lines.having(Role.UNKNOWN)
    if len(pieces) < _CROWDED:
        return
    first = np.flatnonzero(np.diff(lines.stroke[pieces], prepend=-1))
    starts, counts = lines.ends[pieces, 0], np.diff([*first, len(pieces)])
    size = (np.maximum.reduceat(starts, first) - np.minimum.reduceat(starts, first)).max(axis=1)
    is_box = (counts == 4) & (np.maximum.reduceat(lines.length[pieces], first) > 0.65 * size)
    is_symbol = (size < _COLUMN_M[1]) & (counts > 2) & ~is_box & ~lines.filled[pieces[first]]
    # So are the short straight lines that such a shape starts or ends on.
    tips = np.stack([starts[first], lines.ends[pieces[first + counts - 1], 1]]).round(4) @ (1, 1j)
    is_short = (counts == 1) & (lines.length[pieces[first]] < _COLUMN_M[1])
    is_symbol[is_short] = np.isin(tips[:, is_short], tips[:, is_symbol]).any(axis=0)
    lines.role[pieces[np.repeat(is_symbol, counts)]] = Role.FURNITURE


def sort_free_standing(lines: Linework, has_two_faces: bool, job: Job) -> None:
    walls = lines.having(Role.WALL)
    building = lines.hull(walls)
    pieces = lines.undecided()
    pieces = pieces[np.bincount(lines.style[pieces])[lines.style[pieces]] < _MOST_PIECES]
    if building.area < 25 or not len(pieces):
        return
    groups = [
        group
        for style in np.unique(lines.style[pieces])
        for group in lines.touching_groups(pieces[lines.style[pieces] == style], job)
    ]
    hulls = np.array([lines.hull(group) for group in groups], object)
    short, long = _sides(hulls)
    inside = shapely.contains(building, hulls)
    is_small = inside & (long < _LARGEST_FURNITURE_M) & (short > _COLUMN_M[0])
    one, other = pairs_within(hulls, hulls[is_small], _CHAIR_REACH_M, job)
    apart = ~shapely.contains(hulls[one], shapely.centroid(hulls[is_small][other]))
    apart &= ~shapely.contains(hulls[is_small][other], shapely.centroid(hulls[one]))
    has_company = np.isin(np.arange(len(groups)), one[apart])
    # Columns stand in pairs at a joint.
    unlike = np.abs(shapely.area(hulls[one]) - shapely.area(hulls[is_small][other])) > 0.01
    has_other_company = np.isin(np.arange(len(groups)), one[apart & unlike])
    drawn_m = np.array([lines.length[group].sum() for group in groups])
    is_closed = drawn_m > 0.97 * shapely.length(hulls)
    is_outline = is_closed & (drawn_m < 1.05 * shapely.length(hulls))
    texts = shapely.STRtree([shapely.Point(text.position) for text in lines.texts])
    is_label = np.isin(np.arange(len(groups)), texts.query(hulls, "contains")[0])
    first = np.array([group[0] for group in groups], int)
    is_filled, wall_pen = lines.filled[first], np.isin(lines.style[first], lines.style[walls])
    is_unknown = np.array([(lines.role[group] == Role.UNKNOWN).all() for group in groups], bool)
    is_column = is_small & is_closed & ~is_label & (long < _COLUMN_M[1]) & (long < 2.5 * short)
    is_column &= (shapely.area(hulls) > 0.7 * short * long) & (is_filled | ~has_other_company)
    in_grid = _stand_in_a_grid(hulls, is_column, job)
    style = lines.style[first]
    in_grid |= (np.bincount(style, in_grid) > 0.3 * np.bincount(style))[style]
    is_column &= (wall_pen & is_outline & (is_filled | ~has_company)) | in_grid
    is_block = inside & is_unknown & wall_pen & ~has_company & (long > _SHORTEST_BLOCK_M)
    is_block &= (short > 0.6) & (short < 5) & is_closed
    is_furniture = is_small & ~is_column & ~is_filled & (short > 0.42) & has_company
    if has_two_faces:
        # A short wall with a corner also has a wide hull, but no room inside.
        is_furniture &= is_closed
        likely = np.flatnonzero(is_furniture)
        is_furniture[likely] = [_is_hollow(lines, groups[index]) for index in likely]
    labels = [shapely.Point(text.position) for text in lines.texts if names_rack(text.words)]
    is_rack = inside & is_closed & (short > 0.35) & (short < _DEEPEST_RACK_M) & (long > 2 * short)
    is_rack &= np.isin(np.arange(len(groups)), shapely.STRtree(labels).query(hulls, "contains")[0])
    for role, which in (
        (Role.COLUMN, is_column),
        (Role.WALL, is_block),
        (Role.FURNITURE, is_furniture),
        (Role.RACK, is_rack),
    ):
        for index in np.flatnonzero(which):
            lines.role[groups[index]] = role


def _sides(hulls: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The short and the long side of the smallest box around each."""
    with np.errstate(invalid="ignore", divide="ignore"):
        boxes = shapely.minimum_rotated_rectangle(hulls)
    area, half = shapely.area(boxes), shapely.length(boxes) / 2
    spread = np.sqrt(np.maximum(half**2 - 4 * area, 0))
    return (half - spread) / 2, (half + spread) / 2


def _is_hollow(lines: Linework, group: np.ndarray) -> bool:
    return bool(lengths(lines.ends[group]).min() > _COLUMN_M[0] * 2 or len(group) > 12) and (
        shapely.build_area(shapely.union_all(shapely.linestrings(lines.ends[group]))).area
        > 0.45 * lines.hull(group).area
    )


def _stand_in_a_grid(hulls: np.ndarray, likely: np.ndarray, job: Job) -> np.ndarray:
    """Many of one size, none close to the next."""
    found, chosen = np.zeros(len(hulls), bool), np.flatnonzero(likely)
    size = np.round(np.sqrt(shapely.area(hulls[chosen])) / 0.02)
    centres = shapely.centroid(hulls[chosen])
    one, other = pairs_within(centres, centres, 3.5, job)
    crowded = one[
        (size[one] == size[other]) & (shapely.distance(centres[one], centres[other]) > 0.9)
    ]
    _, kind, counts = np.unique(size, return_inverse=True, return_counts=True)
    close = np.bincount(kind[np.unique(crowded)], minlength=len(counts))
    found[chosen] = ((counts >= 6) & (close < 0.35 * counts))[kind]
    return found
