"""Tells floor tiles and ceiling grids from walls, where no name does."""

import numpy as np
import shapely

from anchorplan.formats.drawings.sketch import Layer

_FEWEST_TILES = 150
_MOST_LINES_TRIED = 20_000


def is_paving(layer: Layer) -> bool:
    """Whether most of what the lines enclose is very many cells of one size."""
    segments = layer.strokes.rough.segments()
    if not 20 <= len(segments) <= _MOST_LINES_TRIED:
        return False
    points = segments.reshape(-1, 2)
    unit_square = (segments - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1.0)
    noded = shapely.union_all(shapely.linestrings(unit_square), grid_size=1e-6)
    areas = np.sort(shapely.area(shapely.get_parts(shapely.polygonize([noded]))))
    first, last = np.searchsorted(areas, 0.97 * areas), np.searchsorted(areas, 1.03 * areas)
    covered = np.concatenate([[0], np.cumsum(areas)])
    tiles = (last - first >= _FEWEST_TILES) & (covered[last] - covered[first] > 0.4 * covered[-1])
    return bool(tiles.any())
