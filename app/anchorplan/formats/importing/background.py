"""The backdrop and the underlay of an imported plan, in the drawing's frame in metres."""

import numpy as np
import shapely

from anchorplan.errors import InputError
from anchorplan.formats.drawings.sketch import Picture
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.plan.cells import Bounds
from anchorplan.plan.drawing import Backdrop, Underlay, as_point, box_around, turned

MAX_BACKDROP_POINTS = 600_000
_TOLERANCE_M = 0.01


def backdrop_of(
    others: Strokes, crop: Bounds | None, unit_m: float, around: Bounds
) -> Backdrop | None:
    """The lines that are not walls, near the box `around`; the smallest lines go first."""
    lines = others.flattened(_TOLERANCE_M / unit_m).lines()
    left, bottom, right, top = around
    margin = max(right - left, top - bottom)
    box = crop or (left - margin, bottom - margin, right + margin, top + margin)
    lines = shapely.simplify(lines, _TOLERANCE_M / unit_m / 2, preserve_topology=False)
    lines = shapely.get_parts(shapely.clip_by_rect(lines[shapely.length(lines) > 0], *box))
    by_size = np.argsort(-shapely.length(lines), kind="stable")
    fits = np.cumsum(shapely.get_num_coordinates(lines[by_size]) + 1) <= MAX_BACKDROP_POINTS
    strokes = Strokes.of_shapes(lines[np.sort(by_size[fits])])
    return Backdrop.of(strokes.separated() * unit_m) if len(strokes) else None


def underlay_of(picture: Picture, crop: Bounds | None, unit_m: float) -> Underlay:
    from anchorplan.formats.drawings.pictures import encode_picture

    image, lower_left = picture.image, np.array(picture.lower_left, float)
    if crop:
        corners = shapely.get_coordinates(shapely.box(*crop)) - lower_left
        pixels = turned(corners, -picture.rotation_deg) / picture.units_per_pixel
        left, bottom, right, top = map(round, box_around(pixels.clip(0, image.size)))
        if left == right or bottom == top:
            raise InputError("The crop box lies outside the picture.")
        image = image.crop((left, image.height - top, right, image.height - bottom))
        lower_left += turned((left, bottom), picture.rotation_deg) * picture.units_per_pixel
    metres_per_pixel = picture.units_per_pixel * unit_m
    place = as_point(lower_left * unit_m)
    return Underlay(encode_picture(image), place, metres_per_pixel, picture.rotation_deg)
