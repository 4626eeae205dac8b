"""The building's outline and its rooms, each floor or not, and named by the text in it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from anchorplan.formats.drawings.sketch import Text
from anchorplan.formats.importing.layer_names import names_no_floor
from anchorplan.formats.importing.recognition.parallels import Strips
from anchorplan.geometry.shapes import grown, grown_together, polygons_in, valid_area, without_holes

# Lines are this much wider on each side, so that hairline gaps close.
SKIN_M = 0.015
_GAP_REACHES_M = (0.3, 1.25)
_SMALLEST_ROOM_M2 = 0.5
_LARGEST_REVEAL_M2 = 6.0
_WIDEST_BLOCK_M = 4.0
# Machines and shelves have names too.
_NARROWEST_NAMED_M = 2.8
_NARROWEST_ROOM_M = 0.55
_LONGEST_NAME = 40
_MEASURE = re.compile(
    r"(?i)[=±%]|\d\s*(m[²2]?|qm|sq|sf|ft|cm|mm|㎡)\b|\d\s*['\"]|\d\s*[x×/]\s*\d|:"
)


@dataclass(frozen=True, eq=False)
class Space:
    """A room, or an area beside the building. `reason` says why it is no floor, if it is not."""

    area: shapely.Geometry
    name: str = ""
    reason: str = ""


def barrier_of(ends: np.ndarray, solid: shapely.Geometry) -> shapely.Geometry:
    lines = shapely.buffer(shapely.linestrings(ends), SKIN_M, cap_style="square")
    return valid_area(shapely.union_all([solid, *lines]))


def outline_of(barrier: shapely.Geometry, gaps: Strips) -> shapely.Geometry:
    """All that the walls enclose once their gaps are closed, the walls included."""
    solid = without_holes(barrier)
    outline = without_holes(shapely.union_all([solid, *gaps.shapes(0, 0.05)]))
    # A gap with open air on both sides closes nothing.
    sides = shapely.get_coordinates(gaps.shapes(0.2)).reshape(-1, 5, 2)[:, :4]
    sides = sides.reshape(-1, 2, 2, 2).mean(axis=2)
    closing = shapely.intersects_xy(outline, sides[..., 0], sides[..., 1]).any(axis=1)
    if not closing.all():
        outline = without_holes(shapely.union_all([solid, *gaps[closing].shapes(0, 0.05)]))
    # Not every gap lies straight ahead of a wall's end.
    for reach_m in _GAP_REACHES_M:
        swollen = grown(outline, reach_m)
        filled = without_holes(swollen)
        holes = filled - swollen
        if holes.area > 0:
            pockets = polygons_in(grown(filled, -reach_m - SKIN_M) - outline)
            rooms = [grown(pocket, 2 * SKIN_M) for pocket in pockets if pocket.intersects(holes)]
            outline = without_holes(shapely.union_all([outline, *rooms]))
    return valid_area(outline)


def without_reveals(outline: shapely.Geometry, barrier: shapely.Geometry) -> shapely.Geometry:
    """The recess in front of a window or a door is outdoors."""
    edge = outline.boundary
    shapely.prepare(edge)
    open_to_air = (x for x in polygons_in(outline - barrier) if edge.dwithin(x, 1e-3))
    reveals = [x for x in open_to_air if x.area < _LARGEST_REVEAL_M2 and not is_wider(x, 1.6)]
    return valid_area(shapely.union(outline - grown_together(reveals, 1e-3), barrier))


def rooms_of(
    outline: shapely.Geometry,
    barrier: shapely.Geometry,
    doorways: Strips,
    doors: np.ndarray,
    texts: Sequence[Text],
) -> list[Space]:
    divided = outline - shapely.union_all([barrier, *doorways.shapes(0, 0.05)])
    areas = [area for area in polygons_in(divided) if area.area > _SMALLEST_ROOM_M2]
    rooms = [Space(area, name) for area, name in zip(areas, _names(areas, texts), strict=True)]
    tree = shapely.STRtree([area.point_on_surface() for area in areas])
    for block in _closed_blocks(outline, barrier, doors):
        inside = tree.query(block, "contains")
        if not any(rooms[i].name and is_wider(areas[i], _NARROWEST_NAMED_M) for i in inside):
            for index in inside:
                rooms[index] = replace(rooms[index], reason="closed in")
    # A hall may hold the label of a shaft among many others.
    labels = shapely.STRtree([shapely.Point(text.position) for text in texts if name_in(text)])
    for index, room in enumerate(rooms):
        if names_no_floor(room.name):
            is_sure = (
                len(labels.query(room.area, "contains")) <= 2
                and room.area.area < 0.5 * divided.area
            )
            rooms[index] = replace(room, reason="named") if is_sure else replace(room, name="")
        elif not is_wider(room.area, _NARROWEST_ROOM_M):  # such as between a sill and its pane
            rooms[index] = replace(room, reason="narrow")
    return rooms


def is_wider(area: shapely.Geometry, width_m: float) -> bool:
    return not area.buffer(-width_m / 2).is_empty


def _closed_blocks(
    outline: shapely.Geometry, barrier: shapely.Geometry, doors: np.ndarray
) -> list[shapely.Polygon]:
    """What stands free within the building and has no way in: obstacles, shafts and courts."""
    inner, ways_in = grown(outline, -0.3), shapely.STRtree(shapely.linestrings(doors))
    shapely.prepare(inner)
    blocks = []
    for part in polygons_in(barrier):
        cells = [
            cell for cell in map(shapely.Polygon, part.interiors) if cell.area > _SMALLEST_ROOM_M2
        ]
        whole = shapely.Polygon(part.exterior)
        if cells and inner.contains(whole) and not len(ways_in.query(whole, "intersects")):
            is_slim = not any(is_wider(cell, _WIDEST_BLOCK_M) for cell in cells)
            single_lines = part.area < 3 * SKIN_M * part.length
            if len(cells) == 1 or (is_slim and single_lines):
                blocks.append(whole)
    return blocks


def is_room_name(words: str) -> bool:
    has_word = re.search(r"[^\W\d_]{2}|[^\W\d_]\W?\d{2}|^\d{1,2}[.-]?\d{2}[a-zA-Z]$", words)
    return bool(has_word) and len(words) <= _LONGEST_NAME and not _MEASURE.search(words)


def name_in(text: Text) -> str:
    """The first line of a text that could name a room."""
    rows = (" ".join(row.split()) for row in text.words.splitlines())
    return next((row for row in rows if row.isprintable() and is_room_name(row)), "")


def is_used_room(text: Text) -> bool:
    return bool(name := name_in(text)) and not names_no_floor(name)


def _names(areas: list[shapely.Polygon], texts: Sequence[Text]) -> list[str]:
    """The largest lettering in each room; of several, the nearest to its middle."""
    named = [text for text in texts if name_in(text)]
    spots = shapely.points(np.reshape([text.position for text in named], (-1, 2)))
    tree, names = shapely.STRtree(spots), []
    for area in areas:
        inside = tree.query(area, "contains")
        off_centre = shapely.distance(spots[inside], area.centroid)
        ranks = [
            (-round(named[i].height, 2), d, i) for i, d in zip(inside, off_centre, strict=True)
        ]
        names.append(name_in(named[min(ranks)[2]]) if ranks else "")
    return names


def yards_of(outline: shapely.Geometry) -> list[Space]:
    """The open areas between a building's wings, which the user may want as floor."""
    pockets = grown(grown(outline.convex_hull - outline, -0.4), 0.4) - outline
    return [Space(area, reason="outdoors") for area in polygons_in(pockets) if area.area > 4]
