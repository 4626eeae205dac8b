"""Sorts a picture's ink into solid strokes, thin strokes, and marks that are no walls."""

import numpy as np
from scipy import ndimage, sparse
from scipy.spatial import KDTree
from skimage import measure, morphology

_THINNEST_WITH_FACES_PX = 4.5
# Marks smaller than this share of the picture are letters, symbols or dirt.
_SMALLEST_MARK = 0.03
_LARGEST_LETTER = 0.12
EIGHT = np.ones((3, 3), bool)


def _marks(ink: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The connected marks, labelled from 1, and their boxes (mark, low or high, row or column)."""
    labels, _ = ndimage.label(ink, EIGHT)
    boxes = [[(r.start, c.start), (r.stop, c.stop)] for r, c in ndimage.find_objects(labels)]
    return labels, np.array(boxes, int).reshape(-1, 2, 2)


def _chosen(labels: np.ndarray, marks: np.ndarray) -> np.ndarray:
    return np.insert(marks, 0, False)[labels]


def large_marks(ink: np.ndarray) -> np.ndarray:
    labels, boxes = _marks(ink)
    return _chosen(labels, np.ptp(boxes, axis=1).max(axis=1) > _SMALLEST_MARK * max(ink.shape))


def _depth(ink: np.ndarray) -> np.ndarray:
    return ndimage.distance_transform_edt(np.pad(ink, 1))[1:-1, 1:-1]


def lettering(ink: np.ndarray) -> np.ndarray:
    """Large letters: marks of about one size, stout for that size, that stand close in a row."""
    labels, boxes = _marks(ink)
    sides = np.ptp(boxes, axis=1)
    sizes, areas = sides.max(axis=1), np.bincount(labels.ravel())[1:]
    filled = areas / sides.prod(axis=1)
    fitting = (sizes > 0.01 * max(ink.shape)) & (sizes < _LARGEST_LETTER * max(ink.shape))
    letters = np.flatnonzero(fitting & (filled > 0.15))
    is_letter = np.zeros(len(boxes), bool)
    middles = boxes[letters].mean(axis=1)
    for mark, near in zip(
        letters, KDTree(middles).query_ball_point(middles, 1.3 * sizes[letters]), strict=True
    ):
        others = letters[near]
        gaps = np.maximum(boxes[others, 0] - boxes[mark, 1], boxes[mark, 0] - boxes[others, 1])
        row = others[(gaps.max(axis=1) < 0.5 * sizes[mark]) & (sizes[others] > 0.6 * sizes[mark])]
        # Piers and pillars fill their boxes, and are mostly slender.
        shaped = (filled[row] < 0.8) & (sides[row].min(axis=1) > 0.4 * sizes[row])
        is_letter[row] |= shaped.sum() > 1
    return _chosen(labels, is_letter)


def solid_strokes(ink: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """Walls that are wide enough to have two faces; all such strokes; the wide ones' width."""
    depth = _depth(ink)
    depths = depth[morphology.skeletonize(large_marks(ink))]
    wide = float(2 * np.percentile(depths, 90) - 1) if len(depths) else 0
    if wide < _THINNEST_WITH_FACES_PX:
        return np.zeros_like(ink), np.zeros_like(ink), 0
    # Strokes near the dividing width would come out ragged, so divide where there are fewest.
    offers = np.arange(max(2, round(0.2 * wide)), max(2, round(0.35 * wide)) + 1) - 0.25
    least = min(offers, key=lambda offer: (np.abs(depths - offer) < 0.7).sum())
    solid = ndimage.maximum_filter(depth > least, 2 * int(least) + 1) & ink
    # A pillar is small, but unlike a letter it is solid.
    labels, _ = ndimage.label(solid, EIGHT)
    pillars = np.isin(labels, labels[solid & (depth >= max(wide / 2, 4))])
    kept = large_marks(solid) | pillars
    broken = _dashes(solid, wide)
    # Piers between windows look much alike, so a wall of two lines must run along the dashes.
    if broken.any() and _longest(doubled_strokes(ink & ~solid)) > 0.5 * _extent(broken):
        return kept & ~broken, kept | broken, wide
    return kept, kept, wide


def _longest(ink: np.ndarray) -> int:
    return np.ptp(_marks(ink)[1], axis=1).max(initial=0)


def _extent(ink: np.ndarray) -> int:
    return np.ptp(np.argwhere(ink), axis=0).max()


def _dashes(solid: np.ndarray, wide: float) -> np.ndarray:
    """A heavy broken line, such as a boundary: many pieces, with gaps too narrow for doors."""
    labels, count = ndimage.label(solid, EIGHT)
    rim = np.argwhere(solid & ~ndimage.binary_erosion(solid))[::3]
    if count < 8:
        return np.zeros_like(solid)
    pairs = labels[tuple(rim.T)][KDTree(rim).query_pairs(3 * wide, output_type="ndarray")] - 1
    links = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))
    line = sparse.csgraph.connected_components(links, directed=False)[1]
    areas = np.bincount(labels.ravel())[1:]
    even = areas < 0.35 * np.bincount(line, areas)[line]
    broken = (np.bincount(line) >= 8) & (np.bincount(line, ~even) == 0)
    return _chosen(labels, broken[line])


def sheet_frame(ink: np.ndarray) -> np.ndarray:
    """A mark along all edges of the picture, around a larger drawing than its own title block."""
    labels, boxes = _marks(ink)
    shares = np.ptp(boxes, axis=1) / ink.shape
    around = shares.min(axis=1) > 0.85
    frame = _chosen(labels, around)
    if around.any() and (shares[~around].max(axis=1) > 0.3).any():
        # Outer walls are wider than what they hold; a frame is not.
        depth = _depth(ink)
        if np.percentile(depth[frame], 95) <= np.percentile(depth[large_marks(ink & ~frame)], 95):
            return frame
    return np.zeros_like(ink)


def doubled_strokes(thin: np.ndarray) -> np.ndarray:
    """The bodies of walls that are drawn as two close lines."""
    gap = max(5, round(0.012 * max(thin.shape))) | 1
    closed = ndimage.minimum_filter(ndimage.maximum_filter(thin, gap), gap)
    return large_marks(ndimage.binary_dilation(closed & ~thin, EIGHT, 2) & closed)


def hollow_pillars(thin: np.ndarray) -> np.ndarray:
    """Small, empty circles and squares."""
    labels, boxes = _marks(thin)
    sides, found = np.ptp(boxes, axis=1), np.zeros(len(boxes), bool)
    sized = sides.min(axis=1) > np.maximum(0.85 * sides.max(axis=1), 0.012 * max(thin.shape))
    for mark in np.flatnonzero(sized & (sides.max(axis=1) < 2 * _SMALLEST_MARK * max(thin.shape))):
        box = tuple(map(slice, *boxes[mark]))
        inside = ndimage.binary_fill_holes(labels[box] == mark + 1) & ~thin[box]
        found[mark] = inside.mean() > 0.55 and measure.euler_number(inside) == 1
    return _chosen(labels, found)
