"""Faces: the walls as the rays meet them, with every stretch of a line taken once."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from anchorplan.plan.items import Wall

FACE = np.dtype(
    [
        *((name, "f8") for name in ("x0", "y0", "x1", "y1")),
        # The line is normal · point = offset. Collinear faces share it, and so share their images.
        *((name, "f8") for name in ("nx", "ny", "offset")),
        ("height", "f8"),
        ("run_length", "f8"),
        ("wall", "i4"),
        ("mirrors", "?"),
    ],
    align=True,
)

_SAME_ANGLE = 1e-6
_SAME_PLACE_M = 2e-7
# Angles are cut here, where no drawn wall is likely to point.
_ANGLE_CUT = 0.123456789

_Piece = tuple[float, float, int]


def faces_of(
    walls: tuple[Wall, ...], ends: np.ndarray, heights_m: np.ndarray, min_mirror_m: float
) -> np.ndarray:
    """`ends` is (wall, start or end, x or y); `heights_m` is inf for a full wall."""
    rows = []
    points = ends.tolist()
    # Of walls on the same stretch, the taller wins, then a door or window, then the earlier.
    ranks = [(-heights_m[i], wall.kind == "wall", i) for i, wall in enumerate(walls)]
    for members, (ux, uy), offset in _lines(ends):
        at = {x * ux + y * uy: (x, y) for i in members for x, y in points[i]}
        spans = [(*sorted(x * ux + y * uy for x, y in points[i]), i) for i in members]
        for run in _runs(_without_overlaps(spans, ranks)):  # type: ignore[arg-type]
            length = run[-1][1] - run[0][0]
            mirrors = length >= min_mirror_m - _SAME_PLACE_M
            rows += [
                (*at[start], *at[end], -uy, ux, offset, heights_m[wall], length, wall, mirrors)
                for start, end, wall in run
            ]
    return np.array(rows, FACE)


def _lines(ends: np.ndarray) -> Iterator[tuple[list[int], tuple[float, float], float]]:
    """The walls on each line, with its direction and offset."""
    vectors = ends[:, 1] - ends[:, 0]
    lengths = np.hypot(*vectors.T)
    angles = (np.arctan2(vectors[:, 1], vectors[:, 0]) - _ANGLE_CUT) % math.pi
    for parallel in _clusters(np.flatnonzero(lengths > 1e-6), angles, _SAME_ANGLE):
        longest = parallel[np.argmax(lengths[parallel])]
        ux, uy = (vectors[longest] / lengths[longest]).tolist()
        offsets = ends[parallel] @ (-uy, ux)
        fits = np.ptp(offsets, axis=1) < _SAME_PLACE_M
        for line in _clusters(np.flatnonzero(fits), offsets[:, 0], _SAME_PLACE_M):
            yield parallel[line].tolist(), (ux, uy), float(offsets[line[0], 0])
        for wall in parallel[~fits].tolist():
            vx, vy = (vectors[wall] / lengths[wall]).tolist()
            yield [wall], (vx, vy), float(ends[wall, 0] @ (-vy, vx))


def _clusters(indices: np.ndarray, values: np.ndarray, gap: float) -> list[np.ndarray]:
    ordered = indices[np.argsort(values[indices], kind="stable")]
    cuts = np.flatnonzero(np.diff(values[ordered]) > gap) + 1
    return np.split(ordered, cuts) if len(ordered) else []


def _without_overlaps(spans: list[_Piece], ranks: list[tuple[float, bool, int]]) -> list[_Piece]:
    waiting = sorted(spans, reverse=True)
    active: list[_Piece] = []
    pieces: list[_Piece] = []
    for start, end in itertools.pairwise(sorted({cut for span in spans for cut in span[:2]})):
        while waiting and waiting[-1][0] <= start:
            active.append(waiting.pop())
        active = [span for span in active if span[1] > start]
        if active:
            wall = min(ranks[span[2]] for span in active)[2]
            continues = pieces and pieces[-1][1:] == (start, wall)
            pieces.append((pieces.pop()[0] if continues else start, end, wall))
    return pieces


def _runs(pieces: list[_Piece]) -> list[list[_Piece]]:
    """Pieces that touch, so that splitting a wall does not make it too short to mirror."""
    runs: list[list[_Piece]] = []
    for piece in pieces:
        if runs and piece[0] - runs[-1][-1][1] < 1e-3:
            runs[-1].append(piece)
        else:
            runs.append([piece])
    return runs
