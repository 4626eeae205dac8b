"""Draws a plan's own things on paper: the customer's drawing, walls, zones and named marks."""

import base64
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike

from anchorplan.geometry.floor import zone_shape
from anchorplan.plan.cells import Bounds, wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import Backdrop, Underlay, box_around, turned
from anchorplan.plan.values import Point
from anchorplan.presentation.plan_colours import (
    AGENT_COLOUR,
    ANCHOR_COLOUR,
    WALL_COLOURS,
    ZONE_COLOURS,
    wall_style,
)
from anchorplan.report.page.fonts import width_of, wrapped
from anchorplan.report.page.label_placement import place_names
from anchorplan.report.page.legends import MARK_RADIUS, SIZE, Symbol, draw_mark, draw_strokes
from anchorplan.report.page.sheet import INK, MUTED, Box, Sheet

_WALL_SYMBOLS = {
    "obstacle": Symbol("Low obstacle", WALL_COLOURS["obstacle"]),
    "wall": Symbol("Wall", INK),
    "window": Symbol("Window", WALL_COLOURS["window"]),
    "door": Symbol("Door", WALL_COLOURS["door"]),
}
_ANCHOR = Symbol("Anchor", ANCHOR_COLOUR, "disc")
_ANCHOR_OFF = Symbol("Anchor, switched off", MUTED, "ring")
_AGENT = Symbol("Resting tag", AGENT_COLOUR, "diamond")
_ZONE = Symbol("Zone", ZONE_COLOURS["area"], "dashed")
_VOID = Symbol("Void", ZONE_COLOURS["void"], "dotted")
_WIDEST_NAME = 110.0
_MANY_NAMES = 40
_UNDERLAY_PX = 2400


@dataclass(frozen=True)
class Spot:
    """A named point. Without a symbol it is a name alone, which may lie right on the point."""

    name: str
    at: Point
    symbol: Symbol | None = None
    colour: str = INK


@dataclass(frozen=True)
class Projection:
    """From plan metres to the sheet's points, which is also what keeps far-off plans exact."""

    bounds: Bounds
    box: Box

    @property
    def points_per_m(self) -> float:
        return self.box.width / (self.bounds[2] - self.bounds[0])

    def __call__(self, points: ArrayLike) -> np.ndarray:
        local = (np.asarray(points, float) - self.bounds[:2]) * self.points_per_m
        return local * (1, -1) + (self.box.left, self.box.bottom)

    def box_of(self, bounds: Bounds) -> Box:
        (left, bottom), (right, top) = self(np.reshape(bounds, (2, 2))).tolist()
        return Box(left, top, right, bottom)


def rings_of(shape: shapely.Geometry) -> list[np.ndarray]:
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
    return [shapely.get_coordinates(ring) for ring in rings]


def node_spots(plan: Plan) -> list[Spot]:
    spots = [Spot(n.name, n.position, _ANCHOR if n.enabled else _ANCHOR_OFF) for n in plan.anchors]
    return spots + [Spot(agent.name, agent.position, _AGENT) for agent in plan.active_agents]


def zone_spots(plan: Plan) -> list[Spot]:
    shapes = {zone.name: zone_shape(zone) for zone in plan.zones if zone.kind == "area"}
    return [
        Spot(name, shape.representative_point().coords[0], colour=_ZONE.colour)
        for name, shape in shapes.items()
        if not shape.is_empty
    ]


def plan_symbols(plan: Plan) -> list[Symbol]:
    styles = set(map(wall_style, plan.walls)) - {"wall"}
    symbols = [symbol for style, symbol in _WALL_SYMBOLS.items() if style in styles]
    kinds = {zone.kind for zone in plan.zones}
    return symbols + [_ZONE] * ("area" in kinds) + [_VOID] * ("void" in kinds)


def draw_underlay(sheet: Sheet, project: Projection, underlay: Underlay) -> None:
    from anchorplan.formats.drawings.pictures import decode_picture

    picture = decode_picture(base64.b64decode(underlay.image_base64)).convert("RGBA")
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * picture.size * underlay.metres_per_pixel
    bounds = box_around(turned(corners, underlay.rotation_deg) + underlay.lower_left)
    picture.thumbnail((_UNDERLAY_PX, _UNDERLAY_PX))
    pixels = np.array(picture.rotate(underlay.rotation_deg, expand=True))[::-1]
    pixels[..., 3] //= 2
    sheet.image(project.box_of(bounds), pixels, smooth=True)


def draw_backdrop(sheet: Sheet, project: Projection, backdrop: Backdrop) -> None:
    sheet.lines([project(backdrop.points())], "#4b5563", 0.2, alpha=0.45)


def draw_walls(sheet: Sheet, project: Projection, plan: Plan) -> None:
    ends = project(wall_ends(plan.walls))
    styles = np.array([wall_style(wall) for wall in plan.walls])
    # Thin enough that the two faces of a wall stay apart on a large building.
    width = float(np.clip(project.points_per_m * 0.06, 0.55, 1.4))
    sheet.lines(ends, "white", width + 0.7, alpha=0.55)
    for style, symbol in _WALL_SYMBOLS.items():
        if style in ("door", "window"):
            draw_strokes(sheet, ends[styles == style], symbol, width + 0.9)
        else:
            sheet.lines(ends[styles == style], symbol.colour, width)


def draw_zones(sheet: Sheet, project: Projection, plan: Plan) -> None:
    for kind, symbol, width in (("area", _ZONE, 0.8), ("void", _VOID, 1.2)):
        zones = (zone for zone in plan.zones if zone.kind == kind)
        rings = [project(ring) for zone in zones for ring in rings_of(zone_shape(zone))]
        sheet.lines(rings, "white", 1.5, alpha=0.7)
        draw_strokes(sheet, rings, symbol, width)


def draw_spots(
    sheet: Sheet, project: Callable[[ArrayLike], np.ndarray], spots: Sequence[Spot], room: Box
) -> int:
    """Returns how many marks are left without their name, for want of room."""
    spots = [spot for spot in spots if _holds(room, project(spot.at))]
    if not spots:
        return 0
    size = SIZE - (sum(1 for spot in spots if spot.name) > _MANY_NAMES)
    names = [wrapped(spot.name, _WIDEST_NAME, size) for spot in spots]
    sizes = [
        (max(width_of(t, size) for t in lines) + 3, len(lines) * size * 1.2 + 1) for lines in names
    ]
    marks = project([spot.at for spot in spots])
    radii = np.array([MARK_RADIUS if spot.symbol else 0.0 for spot in spots])
    named = np.array([[bool(spot.name)] for spot in spots])
    places = place_names(marks, np.array(sizes) * named, radii, room)
    for spot, mark, place in zip(spots, marks, places, strict=True):
        if place and spot.name:
            _draw_leader(sheet, mark, place)
    for spot, mark in zip(spots, marks, strict=True):
        if spot.symbol:
            draw_mark(sheet, mark, spot.symbol)
    for spot, lines, place in zip(spots, names, places, strict=True):
        if place and spot.name:
            sheet.fill([place.corners], "white", alpha=0.88)
            for number, line in enumerate(lines):
                y = place.top + 0.5 + (number + 0.5) * size * 1.2
                sheet.text(place.left + place.width / 2, y, line, size, spot.colour, ha="center")
    pairs = zip(spots, places, strict=True)
    return sum(1 for spot, place in pairs if spot.symbol and spot.name and not place)


def _draw_leader(sheet: Sheet, mark: np.ndarray, place: Box) -> None:
    nearest = np.clip(mark, (place.left, place.top), (place.right, place.bottom))
    if math.dist(mark, nearest) > MARK_RADIUS + 3:
        sheet.lines([[mark, nearest]], "white", 1.3)
        sheet.lines([[mark, nearest]], INK, 0.45)


def _holds(box: Box, point: np.ndarray) -> bool:
    return box.left <= point[0] <= box.right and box.top <= point[1] <= box.bottom
