"""Well-known text. A polygon is the walkable area: its outline and its holes are the walls."""

import itertools
import re
from pathlib import Path

import numpy as np
import shapely

from anchorplan.errors import InputError
from anchorplan.formats.drawings.drawing_limits import refuse_too_deep, refuse_too_many
from anchorplan.formats.drawings.sketch import Layer, Sketch
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.text import decode_text
from anchorplan.jobs import Job

# Reference systems, comments, and lines that hold an empty geometry.
_IGNORED = r"(?im)SRID=\d+;|^[ \t]*(#.*|[a-z]+( ZM?| M)? EMPTY\s*$)"


def read(path: Path, content: bytes, page: str | None, job: Job) -> Sketch:
    refuse_too_many(content.count(b"("), content.count(b","))
    text = re.sub(_IGNORED, "", decode_text(content)[0].replace("\u2212", "-"))
    try:
        with np.errstate(invalid="ignore"):
            shapes = shapely.force_2d(shapely.from_wkt(_statements(text)))
    except (shapely.errors.ShapelyError, NotImplementedError) as error:
        cause = re.sub(r"^\w+Exception: ", "", str(error)).strip()[:100]
        raise InputError(f"The text is not valid WKT ({cause}).") from error
    if not (np.abs(shapely.get_coordinates(shapes)) < 1e15).all():
        raise InputError("A coordinate is not a finite number.")
    parts = shapely.get_parts(shapely.get_parts(shapes))
    areas = parts[shapely.get_dimensions(parts) == 2]
    floor = shapely.union_all(shapely.make_valid(areas)) if len(areas) else None
    # Polygons as thin as this are the walls themselves.
    if floor is not None and floor.area < 0.15 * floor.convex_hull.area:
        floor = None
    return Sketch(
        path.name, (Layer("walls", Strokes.of_shapes(shapes), is_wall=True),), floor=floor
    )


def _statements(text: str) -> list[str]:
    """A file may hold several geometries, one after the other."""
    depth, ends = 0, [0]
    for bracket in re.finditer("[()]", text):
        depth += 1 if bracket[0] == "(" else -1
        refuse_too_deep(depth, "Geometries")
        if depth == 0:
            ends.append(bracket.end())
    if depth > 0:
        raise InputError("The WKT is cut off: a bracket is left open.")
    pieces = (text[start:end] for start, end in itertools.pairwise([*ends, len(text)]))
    return list(filter(None, (piece.strip(' \t\r\n,;"') for piece in pieces)))
