"""Recognises two parallel faces as one wall with a thickness."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import shapely

from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.importing.cleanup import Lines, close_gaps, merge_collinear
from anchorplan.formats.importing.segments import directions, lengths, near_pairs, seen_from
from anchorplan.jobs import Job

THICKEST_M = 0.65
_THINNEST_M = 0.005
_SKEW = 0.02
_SKIN_M = 0.004

Span = tuple[float, float]


@dataclass(frozen=True)
class ThickWalls:
    """Centre lines; a thickness of 0 marks a line that has no second face."""

    lines: Lines
    thickness_m: np.ndarray


def find_two_faces(lines: Lines, job: Job) -> ThickWalls:
    """The stretches where two faces run side by side. The closest faces pair first."""
    ends, size = lines.ends, lengths(lines.ends)
    one, other = near_pairs(shapely.linestrings(ends), ends, THICKEST_M, job)
    alike = (one < other) & (lines.labels[one] == lines.labels[other])
    one, other = one[alike], other[alike]
    along, aside = seen_from(ends[one], ends[other])
    first, last = along.min(axis=1).clip(0), np.minimum(along.max(axis=1), size[one])
    gap = aside.mean(axis=1)
    fits = np.ptp(aside, axis=1) <= _SKEW * np.minimum(size[other], 1)
    fits &= (np.abs(gap) >= _THINNEST_M) & (np.abs(gap) <= THICKEST_M)
    # The sides of a pillar are no longer than it is wide.
    fits &= (last - first > np.abs(gap) / 2) & (
        np.maximum(size[one], size[other]) > 2 * np.abs(gap)
    )
    taken: dict[int, list[Span]] = defaultdict(list)
    ways, found = directions(ends), []
    for pair in np.flatnonzero(fits)[np.argsort(np.abs(gap[fits]), kind="stable")]:
        job.check()
        base, mate, way = one[pair], other[pair], ways[one[pair]]
        sign, zero = np.sign(along[pair, 1] - along[pair, 0]), along[pair, 0]
        used = taken[base] + [_ordered(zero + sign * a, zero + sign * b) for a, b in taken[mate]]
        for start, end in _free((first[pair], last[pair]), used, abs(gap[pair]) / 2):
            taken[base].append((start, end))
            taken[mate].append(_ordered(sign * (start - zero), sign * (end - zero)))
            middle = ends[base, 0] + np.array([-way[1], way[0]]) * gap[pair] / 2
            found.append((*(middle + start * way), *(middle + end * way), base, abs(gap[pair])))
    rows = np.reshape(found, (-1, 6))
    centres = Lines(rows[:, :4].reshape(-1, 2, 2), lines.labels[rows[:, 4].astype(int)])
    return ThickWalls(centres, rows[:, 5].round(3))


def _ordered(a: float, b: float) -> Span:
    return min(a, b), max(a, b)


def _free(span: Span, used: list[Span], shortest: float) -> list[Span]:
    start, free = span[0], []
    for low, high in [*sorted(used), (span[1], span[1])]:
        if min(low, span[1]) - start > shortest:
            free.append((start, min(low, span[1])))
        start = max(start, high)
    return free


def centre_lines(lines: Lines, pairs: ThickWalls, job: Job) -> ThickWalls:
    """Each pair of faces as its centre line, joined up at corners, and the unpaired lines."""
    if not len(pairs.lines):
        return ThickWalls(lines, np.zeros(len(lines)))
    joined = _joined(pairs, job)
    single = _outside(lines, joined)
    both = Lines.joined([joined.lines, single])
    return _joined(ThickWalls(both, np.pad(joined.thickness_m, (0, len(single)))), job)


def _joined(walls: ThickWalls, job: Job) -> ThickWalls:
    # Half the thickness at a right angle; more where walls meet at a slant.
    ends = close_gaps(walls.lines.ends, 1.05 * walls.thickness_m + _SKIN_M, job)[0]
    described = np.column_stack([walls.lines.labels, walls.thickness_m])
    kinds, kind = np.unique(described, axis=0, return_inverse=True)
    merged = merge_collinear(Lines(ends, kind).with_length(), _SKIN_M, job)
    labels, thickness_m = kinds[merged.labels].T
    return ThickWalls(Lines(merged.ends, labels.astype(int)), thickness_m)


def _outside(lines: Lines, walls: ThickWalls) -> Lines:
    """What the walls' bodies do not cover: end caps and the outsides of corners go too."""
    axes, half_m = shapely.linestrings(walls.lines.ends), walls.thickness_m / 2
    bodies = shapely.buffer(axes, half_m * (1 + _SKEW) + 3 * _SKIN_M, cap_style="square")
    faces = shapely.linestrings(lines.ends)
    for face, body in shapely.STRtree(bodies).query(faces, "intersects").T:
        faces[face] = faces[face] - bodies[body]
    parts, source = shapely.get_parts(faces, return_index=True)
    kept = shapely.length(parts) > np.minimum(0.99 * lengths(lines.ends)[source], 0.1)
    strokes = Strokes.of_shapes(parts[kept])
    return Lines(strokes.segments(), np.repeat(lines.labels[source[kept]], strokes.counts - 1))
