"""The outlines and middle lines of a mask, in pixels from its lower left corner."""

import itertools

import numpy as np
import shapely
from scipy.spatial import KDTree
from skimage import measure, morphology

_TOLERANCE_PX = 1.5
_LONGEST_SPUR_PX = 5


def outlines(mask: np.ndarray) -> list[shapely.LineString]:
    """Closed and straightened."""
    contours = measure.find_contours(np.pad(mask[::-1], 1), 0.5)
    rings = (_straightened(contour[:, ::-1] - 0.5) for contour in contours)
    return [shapely.LineString(ring) for ring in rings if len(ring) > 3]


def middle_lines(mask: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lines from junction to junction, and the width of each one's stroke."""
    bones = np.pad(morphology.skeletonize(mask)[::-1], 1)
    rows, columns = np.nonzero(bones)
    links = []
    for down, right in ((0, 1), (1, 0), (1, 1), (1, -1)):
        linked = bones[rows + down, columns + right]
        if down and right:  # not where two straight steps already lead
            linked &= ~bones[rows + down, columns] & ~bones[rows, columns + right]
        starts = np.column_stack([columns[linked], rows[linked]]) - 0.5
        links.append(np.stack([starts, starts + np.array([right, down])], axis=1))
    if not sum(map(len, links)):
        return np.empty(0, object), np.empty(0)
    chains = _chained(_without_spurs(_chained(shapely.linestrings(np.concatenate(links)))))
    if not len(chains):
        return chains, np.empty(0)
    lines = [shapely.LineString(_straightened(shapely.get_coordinates(line))) for line in chains]
    points, chain = shapely.get_coordinates(chains, return_index=True)
    nearest = KDTree(points).query(np.argwhere(mask[::-1])[:, ::-1] + 0.5)[1]
    areas = np.bincount(chain[nearest], minlength=len(lines))
    return np.array(lines, object), areas / shapely.length(lines).clip(1)


def ends_of(lines: np.ndarray) -> np.ndarray:
    """(line, start or end, x or y)"""
    return shapely.get_coordinates(shapely.get_point(lines[:, None], [0, -1])).reshape(-1, 2, 2)


def _chained(lines: np.ndarray) -> np.ndarray:
    return shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(lines))))


def _without_spurs(chains: np.ndarray) -> np.ndarray:
    """Thinning leaves short twigs and loops at corners."""
    ends = ends_of(chains).reshape(-1, 2)
    _, spot, uses = np.unique(ends, axis=0, return_inverse=True, return_counts=True)
    loose = (uses[spot] == 1).reshape(-1, 2).any(axis=1) | shapely.is_closed(chains)
    return chains[~loose | (shapely.length(chains) > _LONGEST_SPUR_PX)]


def _straightened(points: np.ndarray) -> np.ndarray:
    """A staircase of pixels as a few lines, each fitted to its pixels, with sharp corners."""
    closed = len(points) > 3 and (points[0] == points[-1]).all()
    if closed:  # start at a corner
        first = np.linalg.norm(points - points.mean(axis=0), axis=1).argmax()
        points = np.vstack([points[first:-1], points[: first + 1]])
    numbered = shapely.LineString(np.column_stack([points, np.arange(len(points))]))
    kept = shapely.get_coordinates(numbered.simplify(_TOLERANCE_PX), include_z=True)[:, 2]
    breaks = kept.astype(int)
    lines = [_fitted(points[start : end + 1]) for start, end in itertools.pairwise(breaks)]
    corners = points[breaks].astype(float)
    for index in range(0 if closed else 1, len(lines)):
        corners[index] = _meeting(lines[index - 1], lines[index], corners[index])
    if closed:
        corners[-1] = corners[0]
    return corners


def _fitted(points: np.ndarray) -> np.ndarray:
    """The line n·p = d as (nx, ny, d), leaving out the rounded ends."""
    inner = points[2:-2] if len(points) > 8 else points
    middle = inner.mean(axis=0)
    normal = np.linalg.eigh((inner - middle).T @ (inner - middle))[1][:, 0]
    return np.array([*normal, normal @ middle])


def _meeting(first: np.ndarray, second: np.ndarray, near: np.ndarray) -> np.ndarray:
    """The point closest to both lines; a weak pull keeps it `near` where they are parallel."""
    normals, offsets = np.array([first[:2], second[:2]]), np.array([first[2], second[2]])
    pull = 0.02 * np.eye(2)
    return near + np.linalg.solve(
        normals.T @ normals + pull, normals.T @ (offsets - normals @ near)
    )
