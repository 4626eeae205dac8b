"""Floor that the walls do not quite close off: behind door gaps, and in open outlines."""

import shapely
from shapely import Geometry, Polygon

from anchorplan.geometry.enclosures import Enclosures
from anchorplan.geometry.shapes import grown, grown_together, polygons_in, valid_area, without_holes

_WIDEST_DOOR_M = 2.5
_NARROWEST_FLOOR_M = 0.48
_ELBOW_M = _NARROWEST_FLOOR_M / 2
_THICKEST_WALL_M = 0.7
_SKIN_M = 0.002


def open_areas(closed: Enclosures) -> list[Polygon]:
    shells = without_holes(shapely.union_all([*closed.rooms, *closed.solids]))
    shapely.prepare(shells)
    loose = closed.loose[~shapely.covers(shells, closed.loose)]
    if len(closed.rooms) == 1 and not len(loose) and _is_whole(closed.rooms[0], shells):
        return []
    outlines = [shells, *shapely.get_parts(shapely.line_merge(shapely.multilinestrings(loose)))]
    hull = shapely.GeometryCollection(outlines).convex_hull
    if not isinstance(hull, Polygon):
        return []
    barrier = grown_together(outlines, _SKIN_M)
    # Growing closes the slots between walls, which is slow, so it is done once.
    cramped = grown_together(outlines, _SKIN_M + _ELBOW_M)
    reach_m = _WIDEST_DOOR_M / 2
    swollen = grown(cramped, reach_m - _SKIN_M - _ELBOW_M)
    envelope = grown(without_holes(swollen), _SKIN_M / 2 - reach_m)
    walls = grown(barrier, _SKIN_M)
    found = [
        piece
        for piece in _roomy_pieces(envelope & hull, barrier, cramped)
        if _open_share(piece, walls) < 0.25 and not _is_recess(piece, walls, closed.rooms)
    ]
    pockets = _roomy_pieces(hull - shapely.union_all(found), barrier, cramped)
    for pocket in pockets:
        if _is_open_room(pocket, walls, closed.rooms + found):
            found.append(pocket)
    if not found and not closed.rooms:
        found = pockets
    joined = polygons_in(grown_together(found, _SKIN_M / 4))
    return [part for piece in joined for part in polygons_in(grown(piece, 0.75 * _SKIN_M) & hull)]


def _is_whole(room: Polygon, shells: Geometry) -> bool:
    return Polygon(room.exterior).area > 0.999 * shells.area


def _roomy_pieces(shape: Geometry, barrier: Geometry, cramped: Geometry) -> list[Polygon]:
    """The parts of `shape` beside the barrier that are wider than a wall, largest first."""
    middles = grown(shape, -_ELBOW_M) - cramped
    pieces = polygons_in(valid_area(grown(middles, _ELBOW_M) & shape) - barrier)
    roomy = [piece for piece in pieces if piece.area > _NARROWEST_FLOOR_M**2]
    return sorted(roomy, key=lambda piece: -piece.area)


def _open_share(piece: Polygon, walls: Geometry) -> float:
    return (piece.boundary - walls).length / piece.length


def _is_recess(piece: Polygon, walls: Geometry, rooms: list[Polygon]) -> bool:
    """Whether the piece is only a dent in the outline of one closed room."""
    contact = piece.exterior & walls
    touching = (room for room in rooms if shapely.dwithin(room, piece, 3 * _SKIN_M))
    return any(
        (contact & grown(room, 3 * _SKIN_M)).length > 0.85 * contact.length for room in touching
    )


def _is_open_room(pocket: Polygon, walls: Geometry, rooms: list[Polygon]) -> bool:
    """A yard is bounded by the backs of rooms; an open room has walls of its own."""
    open_share = _open_share(pocket, walls)
    if open_share > 0.5:
        return False
    if open_share < 0.08:
        return not _is_recess(pocket, walls, rooms)
    contact = pocket.boundary & walls
    near = [room for room in rooms if shapely.dwithin(room, pocket, _THICKEST_WALL_M)]
    backs = grown_together(near, _THICKEST_WALL_M)
    return (contact - backs).length > 0.35 * contact.length
