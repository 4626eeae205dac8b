"""Polygon operations whose results are always valid, which the next operation relies on."""

import numpy as np
import shapely
from shapely import Geometry, MultiPolygon, Polygon


def polygons_in(shape: Geometry) -> list[Polygon]:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [part for part in parts if isinstance(part, Polygon) and not part.is_empty]


def valid_area(shape: Geometry) -> MultiPolygon:
    """The polygons of a shape, mended where rounding has made them cross themselves."""
    area = MultiPolygon(polygons_in(shape))
    if area.is_valid:
        return area
    mended = [piece for part in area.geoms for piece in polygons_in(shapely.make_valid(part))]
    joined = shapely.union_all(mended)
    # Mending itself can fail on a sliver, which a buffer swallows.
    return MultiPolygon(polygons_in(joined if joined.is_valid else joined.buffer(1e-8, 1)))


def grown(shape: Geometry, distance_m: float) -> MultiPolygon:
    """A buffer that keeps corners sharp."""
    style = {"cap_style": "square", "join_style": "mitre", "mitre_limit": 3}
    # GEOS divides by zero on degenerate corners, and copes.
    with np.errstate(invalid="ignore", divide="ignore"):
        return valid_area(shapely.buffer(shape, distance_m, **style))


def grown_together(shapes: list[Geometry], distance_m: float) -> Geometry:
    return shapely.union_all([grown(shape, distance_m) for shape in shapes] or [MultiPolygon()])


def without_holes(shape: Geometry) -> Geometry:
    return shapely.union_all([Polygon(part.exterior) for part in polygons_in(shape)])
