"""Walls out of a clean picture: thick strokes give their two faces, thin ones their middle."""

import itertools
from dataclasses import replace

import numpy as np
import shapely
from scipy import ndimage
from skimage import filters, measure, morphology

from anchorplan.errors import InputError
from anchorplan.formats.drawings.sketch import Layer, Sketch
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.jobs import Job

_WORKING_SIDE = 3000
_TOLERANCE_PX = 1.5
_THINNEST_WITH_FACES_PX = 4.5
_LONGEST_SPUR_PX = 5
# Marks smaller than this share of the picture are letters, symbols or dirt.
_SMALLEST_MARK = 0.03
_MOST_INK = 0.35
_EIGHT = np.ones((3, 3), bool)


def traced(sketch: Sketch, job: Job) -> Sketch:
    """The sketch with layers traced from its picture."""
    picture = sketch.picture
    if picture is None:
        raise InputError(f"{sketch.name} is not a picture, so there is nothing to trace.")
    job.report(0, "Tracing")
    shrink = -(-max(picture.image.size) // _WORKING_SIDE)
    ink = _ink(np.asarray(picture.image.convert("L").reduce(shrink)), sketch.name)
    job.report(0.3, "Tracing")
    thick = _thick_strokes(ink)
    job.report(0.6, "Tracing")
    thin = _large_marks(ink & ~ndimage.binary_dilation(thick, _EIGHT))
    found = {"traced thick lines": outlines(thick), "traced thin lines": _middle_lines(thin)}
    scale = picture.units_per_pixel * shrink
    layers = [
        Layer(
            name, Strokes.of_shapes(lines).placed(scale, picture.rotation_deg, picture.lower_left)
        )
        for name, lines in found.items()
        if lines
    ]
    if not layers:
        raise InputError(f"No lines were found in {sketch.name}. Draw the walls over it instead.")
    layers = [replace(layer, is_wall=layer is layers[0]) for layer in layers]
    return replace(sketch, layers=(*layers, *sketch.layers))


def _ink(grey: np.ndarray, name: str) -> np.ndarray:
    dark = grey <= filters.threshold_otsu(grey)
    ink = ~dark if dark.mean() > 0.5 else dark  # a blueprint is light on dark
    if ink.mean() > _MOST_INK:
        raise InputError(f"{name} is not a clean line drawing. Draw the walls over it instead.")
    return ink


def _large_marks(ink: np.ndarray, share: float = _SMALLEST_MARK) -> np.ndarray:
    labels, _ = ndimage.label(ink, _EIGHT)
    sizes = [max(side.stop - side.start for side in box) for box in ndimage.find_objects(labels)]
    return (np.array([0, *sizes]) > share * max(ink.shape))[labels]


def _thick_strokes(ink: np.ndarray) -> np.ndarray:
    """Strokes at least half as wide as the drawing's wide ones, if those have two faces."""
    depth = ndimage.distance_transform_edt(np.pad(ink, 1))[1:-1, 1:-1]
    widths = 2 * depth[morphology.skeletonize(_large_marks(ink))] - 1
    wide = np.percentile(widths, 85) if len(widths) else 0
    if wide < _THINNEST_WITH_FACES_PX:
        return np.zeros_like(ink)
    side = max(3, round(0.35 * wide)) | 1
    thick = ndimage.maximum_filter(ndimage.minimum_filter(ink, side), side)
    # A pillar is small, but unlike a letter it is solid.
    labels, _ = ndimage.label(thick, _EIGHT)
    pillars = np.isin(labels, labels[thick & (depth >= max(wide / 2, 4))])
    return _large_marks(thick) | pillars


def outlines(mask: np.ndarray) -> list[shapely.LineString]:
    """Closed, straightened outlines of a mask, in pixels from its lower left corner."""
    contours = measure.find_contours(np.pad(mask[::-1], 1), 0.5)
    rings = (_straightened(contour[:, ::-1] - 0.5) for contour in contours)
    return [shapely.LineString(ring) for ring in rings if len(ring) > 3]


def _middle_lines(mask: np.ndarray) -> list[shapely.LineString]:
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
        return []
    chains = _chained(_without_spurs(_chained(shapely.linestrings(np.concatenate(links)))))
    return [shapely.LineString(_straightened(shapely.get_coordinates(line))) for line in chains]


def _chained(lines: np.ndarray) -> np.ndarray:
    return shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(lines))))


def _without_spurs(chains: np.ndarray) -> np.ndarray:
    """Thinning leaves short twigs and loops at corners."""
    ends = shapely.get_coordinates(shapely.get_point(chains[:, None], [0, -1]))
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
