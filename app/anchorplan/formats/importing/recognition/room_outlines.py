"""Outlines drawn around rooms to measure them. They are no walls, but they tell of the floor."""

import numpy as np
import shapely

from anchorplan.formats.importing.recognition.linework import Linework, Role
from anchorplan.formats.importing.recognition.rooms import is_wider
from anchorplan.geometry.shapes import grown, polygons_in, valid_area, without_holes

_FEWEST_ROOMS = 4
_SMALLEST_VOID_M2 = 15.0
_LARGEST_DOOR_M2, _DEEPEST_DOOR_M = 5.0, 1.5
_CORRIDOR_M = 2.6
# An outline reaches a hole by a slit of about this width.
_SLIT_M = 0.04


def mark_room_outlines(lines: Linework) -> None:
    """A pen that draws only roomy closed shapes, most of them with a text inside."""
    unknown = lines.having(Role.UNKNOWN)
    texts = shapely.STRtree([shapely.Point(text.position) for text in lines.texts])
    for style in np.unique(lines.style[unknown]) if lines.texts else ():
        pieces = unknown[lines.style[unknown] == style]
        if lines.length[pieces].mean() < 0.2:
            continue
        rings = lines.outlines(pieces)
        rings = rings[shapely.length(rings) > 3]
        if (
            len(rings) < _FEWEST_ROOMS
            or shapely.length(rings).sum() < 0.8 * lines.length[pieces].sum()
        ):
            continue
        areas = _areas(rings)
        labelled = len(np.unique(texts.query(areas, "contains")[0]))
        # The outer face of a wall goes round all the rooms.
        is_wall = shapely.union_all(areas).area < 0.7 * shapely.area(areas).sum()
        is_roomy = shapely.area(areas).sum() > 0.5 * shapely.length(rings).sum()
        if is_roomy and not is_wall and labelled >= max(_FEWEST_ROOMS, 0.7 * len(areas)):
            lines.role[pieces] = Role.ROOM_OUTLINE


def mark_outlines_on_door_layers(lines: Linework) -> np.ndarray:
    """No door's symbol encloses as much as a room. Gives the pieces of those that do."""
    # A dashed box is a gate that swings up under the ceiling.
    is_stated = np.array([x.traits.kind == "door" or x.traits.dashed for x in lines.parts], bool)
    pieces = np.flatnonzero((lines.role == Role.DOOR) & ~is_stated[lines.part])
    pieces = pieces[lines.length[pieces] > _SLIT_M]
    if not len(pieces):
        return pieces
    areas = _areas(lines.outlines(pieces))
    rooms = [
        x.boundary for x in areas if x.area > _LARGEST_DOOR_M2 and is_wider(x, _DEEPEST_DOOR_M)
    ]
    edges = shapely.STRtree(shapely.buffer(np.array(rooms, object), 1e-3))
    pieces = pieces[np.unique(edges.query(shapely.linestrings(lines.ends[pieces]), "within")[0])]
    lines.role[pieces] = Role.ROOM_OUTLINE
    return pieces


def _areas(rings: np.ndarray) -> np.ndarray:
    shapes = (shapely.make_valid(shapely.Polygon(ring.coords)) for ring in rings)
    return np.array([valid_area(shape) for shape in shapes], object)


def outlined_rooms(lines: Linework, barrier: shapely.Geometry) -> shapely.Geometry:
    """The rooms whose outlines follow the walls."""
    areas = _areas(lines.outlines(lines.having(Role.ROOM_OUTLINE)))
    shapely.prepare(barrier)
    rooms = []
    for area in areas[shapely.area(areas) > 1]:
        edge = without_holes(grown(area, _SLIT_M)).boundary
        spots = shapely.line_interpolate_point(edge, np.arange(24) / 24, normalized=True)
        if shapely.dwithin(barrier, spots, 0.6).mean() > 0.5:
            rooms.append(grown(area, _SLIT_M))
    return shapely.union_all(rooms)


def voids_among(
    rooms: shapely.Geometry, floor: shapely.Geometry, signs_of_use: shapely.Geometry
) -> list[shapely.Polygon]:
    """Where nearly all the floor is outlined, a wide area with no sign of use is a void."""
    if rooms.area < 0.85 * floor.area:
        return []
    voids = polygons_in(grown(grown(floor - rooms, -_CORRIDOR_M / 2), _CORRIDOR_M / 2))
    return [x for x in voids if x.area > _SMALLEST_VOID_M2 and not x.dwithin(signs_of_use, 0.3)]
