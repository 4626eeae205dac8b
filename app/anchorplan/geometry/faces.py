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
        # Collinear faces that touch are one run, which mirrors and shifts as one wall.
        ("run_length", "f8"),
        ("run", "i4"),
        ("wall", "i4"),
        ("mirrors", "?"),
    ],
    align=True,
)

_SAME_ANGLE = 1e-6
_SAME_PLACE_M = 2e-7
# Angles are cut here, where no drawn wall is likely to point.
_ANGLE_CUT = 0.123456789

# A curve mirrors as it would if it were cut at the import's usual tolerance.
_FLAT_WITHIN_M = 0.02
_SHARPEST_CURVE_TURN = math.radians(15)
_FEWEST_CURVE_PIECES = 5

_Piece = tuple[float, float, int]


def faces_of(
    walls: tuple[Wall, ...], ends: np.ndarray, heights_m: np.ndarray, min_mirror_m: float
) -> np.ndarray:
    """`ends` is (wall, start or end, x or y); `heights_m` is inf for a full wall."""
    rows: list[tuple[float, ...]] = []
    points = ends.tolist()
    # Of walls on the same stretch, the taller wins, then a door or window, then the earlier.
    ranks = [(-heights_m[i], wall.kind == "wall", i) for i, wall in enumerate(walls)]
    for members, (ux, uy), offset in _lines(ends):
        at = {x * ux + y * uy: (x, y) for i in members for x, y in points[i]}
        spans = [(*sorted(x * ux + y * uy for x, y in points[i]), i) for i in members]
        for run in _runs(_without_overlaps(spans, ranks)):  # type: ignore[arg-type]
            length = run[-1][1] - run[0][0]
            mirrors = length >= min_mirror_m - _SAME_PLACE_M
            line, whole = (-uy, ux, offset), (length, len(rows))
            rows += [
                (*at[start], *at[end], *line, heights_m[wall], *whole, wall, mirrors)
                for start, end, wall in run
            ]
    faces = np.array(rows, FACE)
    if not faces["mirrors"].all():
        faces["mirrors"] |= _flat_length_on_curves(faces) >= min_mirror_m
    return faces


def _flat_length_on_curves(faces: np.ndarray) -> np.ndarray:
    """For each piece of a smooth curve, how far the curve stays flat around it; else 0."""
    ends = np.stack([faces["x0"] + 1j * faces["y0"], faces["x1"] + 1j * faces["y1"]], axis=1)
    _, spot, uses = np.unique(ends.ravel().round(5), return_inverse=True, return_counts=True)
    paired = np.flatnonzero(uses[spot] == 2)
    one, other = paired[np.argsort(spot[paired], kind="stable")].reshape(-1, 2).T
    outward = (ends - ends[:, ::-1]).ravel()
    turn = np.abs(np.angle(-outward[one] / outward[other]))
    smooth = (turn > _SAME_ANGLE) & (turn < _SHARPEST_CURVE_TURN)
    first, second, count = one[smooth] // 2, other[smooth] // 2, len(faces)
    if len(first) < _FEWEST_CURVE_PIECES - 1:
        return np.zeros(count)
    # Slow to import, and most plans have no curves.
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    curve = connected_components(links, directed=False)[1]
    length_m = np.bincount(curve, np.abs(outward[::2]))
    radius_m = length_m / np.maximum(np.bincount(curve[first], turn[smooth], len(length_m)), 1e-9)
    flat_m = np.minimum(length_m, np.sqrt(8 * _FLAT_WITHIN_M * radius_m))
    return np.where(np.bincount(curve) >= _FEWEST_CURVE_PIECES, flat_m, 0)[curve]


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
