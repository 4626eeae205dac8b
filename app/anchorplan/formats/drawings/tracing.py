"""Walls out of a clean picture: solid strokes give their two faces, thin ones their middle."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy import ndimage
from skimage import filters

from anchorplan.errors import InputError
from anchorplan.formats.drawings.sketch import Layer, Sketch, Traits
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.raster import ink as marks
from anchorplan.formats.raster import symbols
from anchorplan.formats.raster.vectors import ends_of, middle_lines, outlines
from anchorplan.jobs import Job
from anchorplan.plan.lengths import counted

_WORKING_SIDE = 3000
_MOST_INK = 0.35
_MOST_LINES = 20_000
# A stroke less than this much wider than the annotations' is drawn with their pen.
_SAME_PEN = 1.3


@dataclass
class _ThinLines:
    walls: np.ndarray
    windows: np.ndarray
    doors: np.ndarray
    others: np.ndarray
    doubtful: int = 0


def traced(sketch: Sketch, job: Job) -> Sketch:
    """The sketch with layers traced from its picture."""
    picture = sketch.picture
    if picture is None:
        raise InputError(f"{sketch.name} is not a picture, so there is nothing to trace.")
    job.report(0, "Tracing")
    shrink = -(-max(picture.image.size) // _WORKING_SIDE)
    ink = _ink(np.asarray(picture.image.convert("L").reduce(shrink)), sketch.name)
    ink &= ~(marks.lettering(ink) | marks.sheet_frame(ink))
    job.report(0.2, "Tracing")
    solid, heavy, wide = marks.solid_strokes(ink)
    thin = ink & ~ndimage.binary_dilation(heavy, marks.EIGHT)
    job.report(0.5, "Tracing")
    faces = outlines(solid)
    lines = _sorted_out(thin, solid, faces, wide, job)
    placement = picture.units_per_pixel * shrink, picture.rotation_deg, picture.lower_left
    found = (
        ("traced thick lines", faces, Traits(filled=True), True),
        ("traced thin lines", lines.walls, Traits(), True),
        ("traced windows", lines.windows, Traits("window"), True),
        ("traced doors", lines.doors, Traits("door"), True),
        ("traced annotation", lines.others, Traits(), False),
    )
    layers = [
        Layer.of(name, {traits: Strokes.of_shapes(shapes).placed(*placement)}, is_wall=is_wall)
        for name, shapes, traits, is_wall in found
        if len(shapes)
    ]
    if not any(layer.is_wall for layer in layers):
        raise InputError(f"No lines were found in {sketch.name}. Draw the walls over it instead.")
    doubt = (
        f"Tracing left out {counted(lines.doubtful, 'long, fine line')} inside the building as "
        "furniture or annotation. Compare the walls with the picture."
    )
    warnings = (*sketch.warnings, doubt) if lines.doubtful else sketch.warnings
    return replace(sketch, layers=(*layers, *sketch.layers), warnings=warnings)


def _ink(grey: np.ndarray, name: str) -> np.ndarray:
    dark = grey <= filters.threshold_otsu(grey)
    ink = ~dark if dark.mean() > 0.5 else dark  # a blueprint is light on dark
    if ink.mean() > _MOST_INK:
        raise InputError(f"{name} is not a clean line drawing. Draw the walls over it instead.")
    return ink


def _sorted_out(
    thin: np.ndarray, solid: np.ndarray, faces: list[shapely.LineString], wide: float, job: Job
) -> _ThinLines:
    size, none = max(thin.shape), np.empty(0, object)
    # Small strokes count where they touch a wall: a window, or the stub beside a door.
    touching = ndimage.binary_dilation(solid, marks.EIGHT, 2) & thin
    attached = ndimage.binary_propagation(touching, marks.EIGHT, thin)
    lines, widths = middle_lines(marks.large_marks(thin) | marks.hollow_pillars(thin) | attached)
    if len(lines) > _MOST_LINES:
        raise InputError("The picture has too many lines to trace. Draw the walls over it instead.")
    if not len(lines):
        return _ThinLines(none, none, none, none)
    job.report(0.8, "Tracing")
    lengths = shapely.length(lines)
    body = shapely.build_area(shapely.MultiLineString(faces))
    has_solid_walls = body.length > 0.2 * lengths.sum() and body.length > size
    plain = faces if has_solid_walls else [*faces, *outlines(marks.doubled_strokes(thin))]
    annotation = symbols.dimension_lines(lines, size)
    if shapely.MultiLineString(plain).convex_hull.area > 0.35 * _hull(lines[~annotation]).area:
        # Beside solid walls, a stout line outside them is the lighter wall of an annex.
        stout = has_solid_walls & (widths > max(0.3 * wide, 2.6)) & (lengths > 0.02 * size)
        annotation |= symbols.outside(lines, plain, size) & ~stout
    doors, swings = symbols.door_swings(lines[~annotation], size)
    windows = symbols.windows(lines, body, wide) & ~annotation & (widths < 0.25 * wide)
    fine = np.zeros_like(annotation)
    if has_solid_walls:
        samples = annotation | (shapely.length(lines & swings) > 0.8 * lengths)
        pen = _typical(widths[samples], lengths[samples]) * _SAME_PEN if samples.any() else 0
        fine = (widths < (pen or 0.18 * wide)) | _afloat(lines, body, wide, 0.07 * size)
    rest = shapely.difference(lines, swings) if doors else lines
    is_wall = ~(annotation | windows | fine)
    walls = shapely.get_parts(rest[is_wall])
    walls = walls[shapely.length(walls) > 0]
    if has_solid_walls:
        walls = _run_on(walls, body, wide)
    elif len(walls):  # signs that hung on a swing or a dimension line
        walls = walls[shapely.is_closed(walls) | ~_afloat(walls, body, wide, 0.03 * size)]
    long = shapely.length(rest) > 0.05 * size
    return _ThinLines(
        walls,
        _run_on(lines[windows], body, wide),
        shapely.linestrings(doors) if doors else none,
        np.append(lines[~is_wall & ~windows], lines[is_wall] & swings if doors else none),
        int((fine & long & ~annotation & ~windows).sum()),
    )


def _hull(lines: np.ndarray) -> shapely.Geometry:
    return shapely.MultiLineString(list(lines)).convex_hull


def _typical(widths: np.ndarray, lengths: np.ndarray) -> float:
    return float(np.quantile(widths, 0.5, weights=lengths + 1e-9, method="inverted_cdf"))


def _afloat(lines: np.ndarray, body: shapely.Geometry, wide: float, largest: float) -> np.ndarray:
    """Lines of a small figure that touches no solid wall: furniture, or underlined words."""
    figures = shapely.get_parts(shapely.union_all(shapely.buffer(lines, 2, quad_segs=1)))
    small = np.ptp(shapely.bounds(figures).reshape(-1, 2, 2), axis=1).max(axis=1) < largest
    return shapely.intersects(
        shapely.multipolygons(figures[small & ~shapely.dwithin(body, figures, wide / 2 + 2)]), lines
    )


def _run_on(lines: np.ndarray, body: shapely.Geometry, wide: float) -> np.ndarray:
    """Thinning stops short of the solid wall that a stroke meets. Specks on that wall go."""
    longer, faces = [], body.boundary
    for line, ends in zip(lines, ends_of(lines), strict=True):
        points = shapely.get_coordinates(line)
        for end, before in ((0, 1), (-1, -2)):
            way = (ends[end] - points[before]) / max(np.hypot(*ends[end] - points[before]), 1e-9)
            met = shapely.LineString([ends[end], ends[end] + way * (wide / 2 + 4)]) & faces
            if not met.is_empty:
                points[end] = shapely.shortest_line(met, shapely.Point(ends[end])).coords[0]
        if line.length > wide / 2:
            longer.append(shapely.LineString(points))
    return np.array(longer, object)
