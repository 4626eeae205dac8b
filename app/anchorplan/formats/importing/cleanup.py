"""Turns drawn lines into few, clean walls. Lengths are in metres, near the origin."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely

from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.importing.segments import (
    cross,
    directions,
    lengths,
    linked_groups,
    near_pairs,
    seen_from,
)
from anchorplan.jobs import Job

SAME_POINT_M = 2e-4
_SAME_LINE_M = 1e-3
_CORNER_COSINE = np.cos(np.radians(25))
_CROSSING_SINE = 0.15


@dataclass(frozen=True)
class Lines:
    """`ends` is (line, start or end, x or y). Only lines with the same label are ever joined."""

    ends: np.ndarray
    labels: np.ndarray

    def __len__(self) -> int:
        return len(self.labels)

    def __getitem__(self, which: np.ndarray) -> "Lines":
        return Lines(self.ends[which], self.labels[which])

    @classmethod
    def joined(cls, parts: Iterable["Lines"]) -> "Lines":
        return cls(*map(np.concatenate, zip(*((x.ends, x.labels) for x in parts), strict=True)))

    def with_length(self) -> "Lines":
        return self[lengths(self.ends) > SAME_POINT_M]


def clean(lines: Lines, tolerance_m: float, job: Job) -> tuple[Lines, Counter[str]]:
    """The cleaned lines, and how many repairs of each kind were made."""
    repairs: Counter[str] = Counter()
    steps = (
        ("lines without length dropped", _welded),
        ("duplicates dropped", _without_duplicates),
        ("collinear pieces merged", lambda some: merge_collinear(some, SAME_POINT_M, job)),
        ("pieces of curves saved", lambda some: _simplified(some, tolerance_m)),
        ("hairline gaps closed", lambda some: merge_collinear(some, tolerance_m, job)),
    )
    for index, (repair, step) in enumerate(steps):
        job.report(index / (len(steps) + 1), "Cleaning up")
        before = len(lines)
        lines = step(lines) if before else lines
        repairs[repair] += before - len(lines)
    ends, closed = close_gaps(lines.ends, np.full(len(lines), tolerance_m), job)
    repairs["hairline gaps closed"] += closed
    return Lines(ends, lines.labels).with_length(), +repairs


def _welded(lines: Lines) -> Lines:
    """Ends that all but coincide become one point."""
    from scipy.spatial import KDTree

    points = lines.ends.reshape(-1, 2)
    _, first, which = np.unique(
        np.round(points / SAME_POINT_M * 4), axis=0, return_index=True, return_inverse=True
    )
    pairs = KDTree(points[first]).query_pairs(SAME_POINT_M, output_type="ndarray")
    welded = points[first[linked_groups(len(first), *pairs.T)]][which]
    return Lines(welded.reshape(-1, 2, 2), lines.labels).with_length()


def _without_duplicates(lines: Lines) -> Lines:
    either_way = np.sort(lines.ends[..., 0] + 1j * lines.ends[..., 1], axis=1)
    return lines[np.sort(np.unique(either_way.view(float), axis=0, return_index=True)[1])]


def merge_collinear(lines: Lines, gap_m: float, job: Job) -> Lines:
    """Pieces of one straight line that overlap, touch or leave at most `gap_m` become one."""
    size = lengths(lines.ends)
    long, short = near_pairs(shapely.linestrings(lines.ends), lines.ends, gap_m, job)
    alike = (lines.labels[long] == lines.labels[short]) & (size[long] >= size[short])
    long, short = long[alike], short[alike]
    aside = seen_from(lines.ends[long], lines.ends[short])[1]
    in_line = (np.abs(aside).max(axis=1) <= _SAME_LINE_M) & (
        np.ptp(aside, axis=1) < size[short] / 9
    )
    group = linked_groups(len(lines), long[in_line], short[in_line])
    ends, kept = lines.ends.copy(), np.ones(len(lines), bool)
    order = np.argsort(group, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(group[order])) + 1):
        if len(members) > 1 and (whole := _spanning(lines.ends[members])) is not None:
            ends[members[0]], kept[members[1:]] = whole, False
    return Lines(ends, lines.labels)[kept]


def _spanning(pieces: np.ndarray) -> np.ndarray | None:
    """The one line that covers the pieces; None if they bend away from it, as a fine curve does."""
    points = pieces.reshape(-1, 2)
    along = points @ directions(pieces)[lengths(pieces).argmax()]
    whole = points[[along.argmin(), along.argmax()]]
    aside = seen_from(whole[None], points[None])[1]
    return whole if np.abs(aside).max() <= 2 * _SAME_LINE_M else None


def _simplified(lines: Lines, tolerance_m: float) -> Lines:
    """Fewer pieces in gently bending runs. Corners and junctions stay where they are."""
    points = lines.ends.reshape(-1, 2)
    _, spot, uses = np.unique(points, axis=0, return_inverse=True, return_counts=True)
    paired = np.flatnonzero(uses[spot] == 2)
    one, other = paired[np.argsort(spot[paired], kind="stable")].reshape(-1, 2).T
    outward = (directions(lines.ends)[:, None] * np.array([[-1], [1]])).reshape(-1, 2)
    gentle = -(outward[one] * outward[other]).sum(axis=1) > _CORNER_COSINE
    gentle &= lines.labels[one // 2] == lines.labels[other // 2]
    run = linked_groups(len(lines), one[gentle] // 2, other[gentle] // 2)
    order = np.argsort(run, kind="stable")
    firsts, number = np.unique(run[order], return_inverse=True)
    runs = shapely.multilinestrings(shapely.linestrings(lines.ends[order]), indices=number)
    simple = shapely.simplify(shapely.line_merge(runs), tolerance_m)
    parts, source = shapely.get_parts(simple, return_index=True)
    strokes = Strokes.of_shapes(parts)
    return Lines(strokes.segments(), np.repeat(lines.labels[firsts][source], strokes.counts - 1))


def close_gaps(ends: np.ndarray, reach_m: np.ndarray, job: Job) -> tuple[np.ndarray, int]:
    """Loose ends run on to the line that they nearly meet. Also gives the number of gaps.

    An end moves only along its own line, so no wall turns, unless all it can meet is the end of
    a wall that runs the same way.
    """
    if not len(ends):
        return ends, 0
    points = ends.reshape(-1, 2).copy()
    end, other = near_pairs(shapely.points(points), ends, 1.5 * reach_m.max(), job)
    end, other = end[end // 2 != other], other[end // 2 != other]
    reach = np.maximum(reach_m[end // 2], reach_m[other])
    along, aside = (part[:, 0] for part in seen_from(ends[other], points[end, None]))
    size = lengths(ends)
    touching = np.hypot(aside, along - along.clip(0, size[other])) < 1e-7
    loose = ~np.isin(end, end[touching])
    outward = directions(ends)[end // 2] * np.where(end % 2, 1, -1)[:, None]
    sine = cross(directions(ends)[other], outward)
    crossing = np.abs(sine) > _CROSSING_SINE
    run_on = -aside / np.where(crossing, sine, 1)
    meeting = points[end] + run_on[:, None] * outward
    at = seen_from(ends[other], meeting[:, None])[0][:, 0]
    meets = crossing & (np.abs(run_on) <= reach) & (np.abs(at - at.clip(0, size[other])) <= reach)
    meets &= run_on > -size[end // 2] / 2
    facing = 2 * other + (along > size[other] / 2)
    step = points[facing] - points[end]
    joins = ~crossing & (np.hypot(*step.T) <= reach) & np.isin(facing, end[loose]) & (facing < end)
    joins &= (outward * (points[facing ^ 1] - points[facing])).sum(axis=1) > 0
    joins &= ~np.isin(facing, end[loose & meets])
    options = np.flatnonzero(loose & (meets | joins))
    options = options[np.argsort(np.where(meets, np.abs(run_on), 2 * reach)[options])]
    best = options[np.unique(end[options], return_index=True)[1]]
    points[end[best]] = np.where(meets[best, None], meeting[best], points[facing[best]])
    return points.reshape(-1, 2, 2), len(np.unique(points[end[best]].round(6), axis=0))
