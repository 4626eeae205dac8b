"""The floors of a Wi-Fi plan, whichever program drew it, and their sketches."""

import statistics
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from PIL import Image

from anchorplan.errors import InputError
from anchorplan.formats.drawings.pictures import MAX_UNDERLAY_SIDE, decode_picture
from anchorplan.formats.drawings.sketch import Layer, Level, Pages, Picture, Sketch, Traits
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.drawings.zones import zone_of, zones_of
from anchorplan.formats.exchange.directory import Directory, Entry
from anchorplan.formats.exchange.wifi_materials import Attenuator, assumptions, quoted
from anchorplan.formats.importing.choices import refuse_past
from anchorplan.formats.importing.contents import UNDER_CEILING_M
from anchorplan.geometry.shapes import grown, polygons_in, without_holes
from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import as_point
from anchorplan.plan.items import Zone
from anchorplan.plan.lengths import counted
from anchorplan.plan.placement import Placement
from anchorplan.plan.values import MAX_WALLS, Point

Ring = Sequence[Point]

_USUAL_SHEET_M = (4.0, 1500.0)
_HALF_DOORWAY_M = 1.25
_SLIVER_M = 0.15


@dataclass(eq=False)
class WifiFloor:
    """Points have y up. They are in metres if `is_scaled`, and else in the plan's own units.

    `walls` holds each one's type, ends and perhaps name, and `access_points` each one's place and
    perhaps height. `image` gives the file of the picture that covers `size` from `lower_left`.
    """

    level: Level
    building: str
    size: tuple[float, float]
    is_scaled: bool
    lower_left: Point = (0.0, 0.0)
    image: Callable[[], bytes] | None = None
    walls: list[tuple[Attenuator, Point, Point, str]] = field(default_factory=list)
    areas: list[tuple[Attenuator, Ring]] = field(default_factory=list)
    coverage: list[tuple[str, Ring]] = field(default_factory=list)
    exclusions: list[Ring] = field(default_factory=list)
    voids: list[shapely.Geometry] = field(default_factory=list)
    access_points: list[tuple[Point, float | None]] = field(default_factory=list)
    contents: Plan = field(default_factory=Plan)
    is_own: bool = False
    warnings: list[str] = field(default_factory=list)

    @property
    def sheet(self) -> shapely.Polygon:
        return shapely.box(*self.lower_left, *np.add(self.lower_left, self.size))


def pages_of(file_name: str, floors: Sequence[WifiFloor]) -> Pages:
    directory = Directory([Entry(x.building, x.level, len(x.walls)) for x in floors])

    def read(page: str | None, job: Job) -> Sketch:
        index, sketch = directory.choose(file_name, page)
        job.report(0.5, "Reading")
        return _sketch(floors[index], sketch)

    return read


def area_of(ring: Ring) -> shapely.Geometry:
    """Valid, though the ring may cross itself or have too few corners."""
    shape = shapely.Polygon(ring if len(ring) > 2 else ())
    return shapely.MultiPolygon(polygons_in(shapely.make_valid(shape)))


def _sketch(floor: WifiFloor, sketch: Sketch) -> Sketch:
    refuse_past(len(floor.walls), MAX_WALLS, "walls")
    notes, warnings = list[str](), [*sketch.warnings, *floor.warnings]
    layers = _layers(floor, notes, warnings)
    picture = _picture(floor, warnings)
    known_floor = None if floor.is_own else _floor_without_walls(floor, picture, warnings)
    has_walls = any(layer.is_wall for layer in layers)
    zones = zones_of(polygons_in(known_floor), "Floor", "floor") if known_floor else ()
    if not (has_walls or picture):
        layers += (Layer("sheet", Strokes.of_shapes(floor.sheet), is_wall=False),)
    if floor.is_scaled and not floor.is_own:
        smallest_m, largest_m = _USUAL_SHEET_M
        if not smallest_m <= max(floor.size) <= largest_m:
            warnings.append(f"The plan is {max(floor.size):,.1f} m across. Check its scale.")
    points = tuple(dict.fromkeys(as_point(point) for point, _ in floor.access_points))
    if points:
        notes.append(
            f"Found {counted(len(floor.access_points), 'access point')}: each is a listed point, "
            "where placement may put an anchor. None is assumed to be one, or to have a cable."
        )
    return replace(
        sketch,
        layers=layers,
        metres_per_unit=1.0 if floor.is_scaled else None,
        unit_is_certain=floor.is_scaled,
        printed=not floor.is_scaled,
        picture=picture,
        floor=known_floor if has_walls else None,
        notes=tuple(notes),
        warnings=tuple(warnings),
        level=replace(floor.level, anchor_m=floor.level.anchor_m or _usual_height_m(floor)),
        walls_are_final=True,
        zones_are_final=floor.is_own,
        contents=replace(
            floor.contents,
            zones=floor.contents.zones
            if floor.is_own
            else (*zones * (not has_walls), *_zones(floor)),
            placement=Placement(points=points + floor.contents.placement.points),
        ),
    )


def _usual_height_m(floor: WifiFloor) -> float | None:
    heights_m = [height_m for _, height_m in floor.access_points if height_m and 0 < height_m < 100]
    highest_m = (floor.level.ceiling_m or 100) - UNDER_CEILING_M
    return round(min(statistics.median_low(heights_m), highest_m), 2) if heights_m else None


def _layers(floor: WifiFloor, notes: list[str], warnings: list[str]) -> tuple[Layer, ...]:
    """One for each type, so that its material can be chosen."""
    ceiling_m = floor.level.ceiling_m
    lines: dict[str, dict[Traits, list[shapely.Geometry]]] = defaultdict(lambda: defaultdict(list))
    walls = {kind: kind.as_wall(ceiling_m) for kind, *_ in floor.walls}
    areas = {kind: kind.as_obstacle(ceiling_m) for kind, _ in floor.areas}
    left_out = [kind for kind in (*walls, *areas) if kind.is_overhead]
    cables = [kind for kind in walls if kind.is_cable]
    for kind, start, end, name in floor.walls:
        layer = "walls" if kind.stated else kind.name
        if kind not in left_out:
            lines[layer][replace(walls[kind], name=name)].append(shapely.LineString([start, end]))
    drawn = shapely.STRtree(
        [x for parts in lines.values() for each in parts.values() for x in each]
    )
    for kind, ring in floor.areas:
        if (traits := areas[kind]) and kind not in left_out:
            is_pillar = traits.kind == "column" and floor.is_scaled
            area = _flush_with(area_of(ring), drawn) if is_pillar else area_of(ring)
            lines[kind.name][traits] += polygons_in(area)
    built = [kind for kind in walls if kind not in (*left_out, *cables)]
    notes += assumptions(built, [kind for kind in areas if kind not in left_out], ceiling_m)
    notes += [f"Assumed to be cables, not walls: {quoted(cables)}."] * bool(cables)
    if left_out:
        warnings.append(f"Left out, as they hang overhead: {quoted(left_out)}.")
    if raised := [kind for kind in built if kind.bottom_m > 0.3]:
        warnings.append(f"These start above the floor, but now reach down to it: {quoted(raised)}.")
    if odd := [kind for kind in built if not kind.stated and kind.contradicts_name]:
        warnings.append(f"The loss of {quoted(odd)} is too high for the name, and was believed.")
    return tuple(
        Layer.of(
            name,
            {traits: Strokes.of_shapes(shapes) for traits, shapes in parts.items()},
            is_wall=all(kind.name != name for kind in cables),
        )
        for name, parts in lines.items()
    )


def _flush_with(pillar: shapely.Geometry, walls: shapely.STRtree) -> shapely.Geometry:
    """A pillar's side that runs close to a wall is put on it.

    The sliver between the two would pass for that wall's whole thickness.
    """
    near = shapely.union_all(walls.geometries[walls.query(pillar, "dwithin", _SLIVER_M)])
    if near.is_empty:
        return pillar
    around = grown(pillar, _SLIVER_M)
    closed = grown(grown(pillar | (grown(near, 1e-4) & around), _SLIVER_M / 2), -_SLIVER_M / 2)
    parts = shapely.get_parts(shapely.polygonize(shapely.get_parts(near | closed.boundary)))
    wide = [
        x
        for x in parts
        if closed.contains(x.point_on_surface()) and not grown(x, -_SLIVER_M / 2).is_empty
    ]
    body = grown(grown(shapely.union_all(wide or [pillar]), -0.01), 0.01)
    return body.simplify(1e-3)


def _picture(floor: WifiFloor, warnings: list[str]) -> Picture | None:
    if floor.image is None:
        return None
    content = floor.image()
    try:
        image = decode_picture(content)
    except InputError as error:
        cause = "It is an SVG drawing." if b"<svg" in content[:2000] else str(error)
        warnings.append(f"The floor's picture was left out. {cause}")
        return None
    longest = min(max(image.size), MAX_UNDERLAY_SIDE)
    width, height = (max(round(side / max(floor.size) * longest), 1) for side in floor.size)
    if abs(width - image.width) + abs(height - image.height) > 1:
        image = image.resize((width, height), Image.Resampling.LANCZOS)
    return Picture(image, floor.size[0] / image.width, floor.lower_left)


def _floor_without_walls(
    floor: WifiFloor, picture: Picture | None, warnings: list[str]
) -> shapely.Geometry | None:
    """Wi-Fi planners often leave out the outer walls, or all of them."""
    wanted = shapely.union_all([area_of(ring) for _, ring in floor.coverage])
    if not (floor.walls or picture or wanted.area):
        warnings.append("The file has no walls, so the whole sheet was taken as open floor.")
        return floor.sheet
    lines = shapely.multilinestrings(np.reshape([wall[1:3] for wall in floor.walls], (-1, 2, 2)))
    reach = _HALF_DOORWAY_M if floor.is_scaled else max(floor.size) / 50
    swollen = shapely.union_all(shapely.buffer(shapely.get_parts(lines), reach, quad_segs=2))
    enclosed = without_holes(swollen)
    inside = [enclosed.contains(shapely.Point(point)) for point, _ in floor.access_points]
    # A coverage area may also be drawn loosely around a whole building.
    least = 0.5 if inside and np.mean(inside) < 0.7 else 0.0 if inside else 0.1
    if grown(enclosed, -reach).area >= least * wanted.area and (floor.walls or not wanted.area):
        return None
    warnings.append("The walls enclose little, so the coverage areas were taken as floor.")
    return wanted


def _zones(floor: WifiFloor) -> list[Zone]:
    named = [(name, part) for name, ring in floor.coverage for part in polygons_in(area_of(ring))]
    cluttered = [
        replace(zone_of(part, kind.name or "Clutter", "area"), clutter=kind.clutter)
        for kind, ring in floor.areas
        if not (kind.as_obstacle(None) or kind.is_overhead)
        for part in polygons_in(area_of(ring))
    ]
    excluded = [part for ring in floor.exclusions for part in polygons_in(area_of(ring))]
    return [
        *(zone_of(part, name or "Coverage area", "area") for name, part in named),
        *cluttered,
        *zones_of(excluded, "Excluded", "exclude"),
        *zones_of([part for void in floor.voids for part in polygons_in(void)], "Void", "void"),
    ]
