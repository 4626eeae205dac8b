"""Zones that name rooms, and that correct the floor where the plan's walls alone would mislead."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import shapely

from anchorplan.formats.drawings.sketch import Layer, Sketch
from anchorplan.formats.drawings.zones import zone_of, zones_of
from anchorplan.formats.importing.choices import Choices
from anchorplan.formats.importing.layer_names import is_obstacle_layer, is_walkable_layer
from anchorplan.geometry.floor import floor_of
from anchorplan.geometry.shapes import grown, polygons_in
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Zone
from anchorplan.plan.names import unique_name

# Half the width, in m, and the area, in m², below which a difference is only the slack between a
# drawn edge and its cleaned wall, or the depth of a doorway.
_DRAWN, _RECOGNISED = (0.06, 0.2), (0.035, 0.8)


def drawn_floor(
    sketch: Sketch, choices: Choices, unit_m: float
) -> tuple[shapely.Geometry | None, shapely.Geometry | None]:
    """What the drawing says is walkable, and what it says are obstacles, in its own units."""
    layers, tolerance = choices.wall_layers(sketch), choices.tolerance_m / unit_m
    floor = sketch.floor or _enclosed_by(list(filter(is_walkable_layer, layers)), tolerance)
    if choices.crop and floor:
        floor &= shapely.box(*choices.crop)
    return floor, _enclosed_by(list(filter(is_obstacle_layer, layers)), tolerance)


def _enclosed_by(layers: Sequence[Layer], tolerance: float) -> shapely.Geometry | None:
    """The area inside the layers' closed lines; None without such layers."""
    if not layers:
        return None
    lines = np.concatenate([layer.strokes.flattened(tolerance).lines() for layer in layers])
    noded = shapely.get_parts(shapely.union_all(lines))
    return shapely.union_all(shapely.get_parts(shapely.polygonize(noded)))


def correcting_zones(plan: Plan, floor: shapely.Geometry, is_drawn: bool) -> tuple[Zone, ...]:
    """No zone is added where the floor found from the walls is right already."""
    found, (slack_m, least_m2) = floor_of(plan).area, _DRAWN if is_drawn else _RECOGNISED

    def notable(area: shapely.Geometry) -> list[shapely.Polygon]:
        wide = polygons_in(grown(grown(area, -slack_m), slack_m) & area)
        return [part for part in wide if part.area >= least_m2]

    missing = zones_of(notable(floor - found), "Floor", "floor")
    return (*missing, *zones_of(notable(found - floor), "No floor", "exclude"))


def is_correcting(zone: Zone) -> bool:
    """Whether an import made the zone; earlier versions called theirs "Solid"."""
    is_named_so = re.fullmatch(r"(Floor|No floor|Solid) \d+", zone.name)
    return bool(is_named_so) and zone.kind in ("floor", "exclude") and not zone.requirement


def room_zones(rooms: Iterable[tuple[str, shapely.Polygon]], taken: set[str]) -> Iterator[Zone]:
    for name, area in rooms:
        taken.add(name := unique_name(name, taken))
        yield zone_of(shapely.Polygon(area.exterior).simplify(0.05), name, "area")
