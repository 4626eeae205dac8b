"""Edges that neighbours repeat, not always exactly. All are (edge, start or end, x or y), in m."""

from collections.abc import Sequence

import numpy as np
import shapely

from anchorplan.formats.importing.cleanup import Lines, close_gaps, merge_collinear
from anchorplan.formats.importing.segments import cross, directions, lengths, near_pairs, seen_from
from anchorplan.jobs import Job

SAME_EDGE_M = 0.1
_PARALLEL_SINE = 0.35
_SHORTEST_M = 0.02


def each_once(groups: Sequence[np.ndarray], job: Job) -> list[np.ndarray]:
    """Of edges that lie along each other, that of the earlier group stays, or else the longer."""
    ends = np.concatenate([np.empty((0, 2, 2)), *groups])
    group = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    order = np.lexsort((-lengths(ends), group))
    ends, group = ends[order], group[order]
    own, other = near_pairs(shapely.linestrings(ends), ends, SAME_EDGE_M, job)
    kept: list[np.ndarray] = []
    for index, near in enumerate(np.split(other, np.flatnonzero(np.diff(own)) + 1)[: len(ends)]):
        job.check()
        earlier = np.concatenate([ends[:0], *(kept[n] for n in near if n < index)])
        kept.append(_split(ends[index], earlier, SAME_EDGE_M)[0])
    lines = Lines(np.concatenate([ends[:0], *kept]), np.repeat(group, list(map(len, kept))))
    if len(lines):
        lines = merge_collinear(lines, _SHORTEST_M, job)
        closed = close_gaps(lines.ends, np.full(len(lines), 1.5 * SAME_EDGE_M), job)[0]
        lines = Lines(closed, lines.labels).with_length()
    return [lines.ends[lines.labels == number] for number in range(len(groups))]


def split_by(
    edges: np.ndarray, others: np.ndarray, reach_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """The stretches that none of the others lies along, and those that one does."""
    tree = shapely.STRtree(shapely.linestrings(others))
    near = (tree.query(line, "dwithin", reach_m) for line in shapely.linestrings(edges))
    parts = [_split(edge, others[own], reach_m) for edge, own in zip(edges, near, strict=True)]
    free, taken = (np.concatenate([edges[:0], *(part[n] for part in parts)]) for n in (0, 1))
    return free, taken


def _split(edge: np.ndarray, others: np.ndarray, reach_m: float) -> tuple[np.ndarray, np.ndarray]:
    base, size = edge[None], float(lengths(edge[None])[0])
    others = others[np.abs(cross(directions(others), directions(base))) < _PARALLEL_SINE]
    if not len(others):
        return base, base[:0]
    along, aside = (x.reshape(-1, 2) for x in seen_from(base, others.reshape(1, -1, 2)))
    # The part of each that is within reach; an edge that slants away is only near in part.
    slope = np.diff(aside, axis=1)
    shares = ((-reach_m, reach_m) - aside[:, :1]) / np.where(np.abs(slope) < 1e-12, 1e-12, slope)
    spans = np.sort(along[:, :1] + shares.clip(0, 1) * np.diff(along, axis=1)).clip(0, size)
    marks = [0.0]
    for start, end in sorted(spans[np.ptp(spans, axis=1) > _SHORTEST_M].tolist()):
        if len(marks) > 1 and start < marks[-1] + _SHORTEST_M:
            marks[-1] = max(marks[-1], end)
        else:
            marks += [start if start > _SHORTEST_M else 0.0, end]
    if len(marks) > 1 and marks[-1] > size - _SHORTEST_M:
        marks[-1] = size
    points = edge[0] + np.array([*marks, size])[:, None] * directions(base)
    pieces = np.stack([points[:-1], points[1:]], axis=1)
    free, taken = (x[lengths(x) > 1e-6] for x in (pieces[::2], pieces[1::2]))
    return free, taken
