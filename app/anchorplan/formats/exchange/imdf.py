"""Indoor maps in IMDF. They have no walls: those follow from the edges of units and levels."""

import functools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from anchorplan.errors import InputError
from anchorplan.formats import earth
from anchorplan.formats.archives import Archive
from anchorplan.formats.drawings.drawing_limits import refuse_too_many
from anchorplan.formats.drawings.sketch import Layer, Level, Pages, Room, Sketch, Traits
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.drawings.zones import zones_of
from anchorplan.formats.exchange.directory import Directory, Entry
from anchorplan.formats.exchange.records import Metres, Record, checked, parsed
from anchorplan.formats.exchange.shared_edges import each_once, split_by
from anchorplan.formats.importing.segments import lengths
from anchorplan.geometry.shapes import grown, polygons_in, valid_area
from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.plan.lengths import counted
from anchorplan.plan.names import unique_name
from anchorplan.plan.values import Point

_UNWALLED = ("opentobelow", "unenclosedarea")
# Units that are solid, with their material if the category is one.
_SOLIDS = {
    **{name: name for name in ("brick", "concrete", "glass", "wood")},
    **{"drywall": "plasterboard", "column": "concrete", "structure": "concrete"},
}
_DOORS = {"glass": "glass", "metal": "metal", "wood": "wood"}
_OPENING_REACH_M = 0.35
_WIDEST_DOOR_M = 3.0
_SEAM_M = 0.06

_Labels = dict[str, str | None] | str


class _Door(Record):
    type: str = ""
    material: str = ""


class _Properties(Record):
    name: _Labels = ""
    short_name: _Labels = ""
    category: str = ""
    ordinal: Metres | None = None
    outdoor: bool = False
    building_ids: tuple[str, ...] = ()
    level_id: str = ""
    door: _Door | None = None


class _Feature(Record):
    id: str = ""
    geometry: dict[str, Any] | None = None
    properties: _Properties = _Properties()

    @property
    def name(self) -> str:
        """In English where there is one."""
        for labels in (self.properties.name, self.properties.short_name):
            texts = labels if isinstance(labels, dict) else {"": labels}
            for language in sorted(texts, key=lambda language: not language.startswith("en")):
                if name := (texts[language] or "").strip():
                    return name
        return ""

    @property
    def category(self) -> str:
        return self.properties.category.lower()

    @functools.cached_property
    def degrees(self) -> shapely.Geometry:
        try:
            geometry = shapely.force_2d(
                shape(self.geometry or {"type": "Polygon", "coordinates": []})
            )
        except Exception as error:  # any shape of JSON may stand here
            raise InputError(f'The geometry of "{self.id}" is not valid GeoJSON.') from error
        if not (np.abs(shapely.get_coordinates(geometry)) <= (180, 90)).all():
            raise InputError(f'The geometry of "{self.id}" is not in longitude and latitude.')
        return geometry


class _Collection(Record):
    features: tuple[_Feature, ...]


@dataclass(frozen=True)
class _Floor:
    """The levels of one building that have the same ordinal, and what lies on them."""

    building: str
    levels: list[_Feature]
    units: list[_Feature]
    openings: list[_Feature]


def pages(file_name: str, archive: Archive) -> Pages:
    floors = _floors(archive)
    entries = [
        Entry(
            x.building,
            Level(x.levels[0].name or "Level", x.levels[0].properties.ordinal),
            len(x.units),
        )
        for x in floors
    ]
    directory = Directory(entries)

    def read(page: str | None, job: Job) -> Sketch:
        index, sketch = directory.choose(file_name, page)
        floor = floors[index]
        shapes = [
            y.degrees for x in floors if x.building == floor.building for y in x.levels + x.units
        ]
        if not len(corners := shapely.get_coordinates(shapes)):
            return sketch
        lon, lat = corners.min(axis=0).round(7).tolist()
        return _sketch(floor, (lon, lat), sketch, job)

    return read


def _features(archive: Archive, kind: str) -> tuple[_Feature, ...]:
    if (name := archive.find(f"{kind}.geojson") or archive.find(f"{kind}.json")) is None:
        return ()
    features = checked(name, parsed(name, archive.read(name)), _Collection).features
    refuse_too_many(len(features))
    return features


def _floors(archive: Archive) -> list[_Floor]:
    names: dict[str, str] = {}
    for building in _features(archive, "building"):
        names[building.id] = unique_name(building.name or "Building", set(names.values()))
    floors: dict[tuple[str, float | str], _Floor] = {}
    by_level: dict[str, _Floor] = {}
    for level in _features(archive, "level"):
        key, ordinal = next(iter(level.properties.building_ids), ""), level.properties.ordinal
        empty = _Floor(names.get(key, key), [], [], [])
        by_level[level.id] = floors.setdefault(
            (key, level.id if ordinal is None else ordinal), empty
        )
        by_level[level.id].levels.append(level)
    for kind in ("unit", "opening"):
        for feature in _features(archive, kind):
            if floor := by_level.get(feature.properties.level_id):
                (floor.units if kind == "unit" else floor.openings).append(feature)
    return list(floors.values())


def _sketch(floor: _Floor, zero: Point, sketch: Sketch, job: Job) -> Sketch:
    def metres(feature: _Feature) -> shapely.Geometry:
        return shapely.transform(feature.degrees, lambda degrees: earth.to_metres(degrees, zero))

    def covered(units: Sequence[tuple[_Feature, shapely.Geometry]]) -> shapely.Geometry:
        # Mending also turns the "holes" that lie outside their polygon into parts of it.
        return shapely.union_all([valid_area(shapely.make_valid(area)) for _, area in units])

    units = [(unit, metres(unit)) for unit in floor.units]
    indoors = [(level, metres(level)) for level in floor.levels if not level.properties.outdoor]
    walled = [(unit, area) for unit, area in units if unit.category not in _UNWALLED]
    solid = covered([x for x in units if x[0].category in _SOLIDS])
    voids = covered([x for x in units if x[0].category == "opentobelow"])
    walkable = grown(grown(covered(units or indoors), _SEAM_M), -_SEAM_M) - solid
    layers, notes = _layers(walled + indoors, [(x, metres(x)) for x in floor.openings], job)
    level_area = covered(indoors)
    bare_m2 = (level_area - covered(units or indoors)).area
    doubt = f"{bare_m2:,.0f} m² of the level have no unit, and were left off the floor."
    return replace(
        sketch,
        warnings=(*sketch.warnings, *[doubt] * (bare_m2 > 0.2 * level_area.area)),
        layers=layers,
        metres_per_unit=1.0,
        unit_is_certain=True,
        floor=valid_area(walkable),
        lon_lat=zero,
        notes=(
            *notes,
            f"Metres count east and north from longitude {zero[0]}, latitude {zero[1]}.",
        ),
        rooms=tuple(Room(x[0].name, covered([x])) for x in walled if x[0].name and x[1].area),
        walls_are_final=True,
        contents=Plan(name=floor.building, zones=zones_of(polygons_in(voids), "Void", "void")),
    )


def _layers(
    walled: Sequence[tuple[_Feature, shapely.Geometry]],
    openings: Sequence[tuple[_Feature, shapely.Geometry]],
    job: Job,
) -> tuple[tuple[Layer, ...], list[str]]:
    def edges(geometry: shapely.Geometry) -> np.ndarray:
        ends = Strokes.of_shapes(geometry.simplify(0.01)).segments()
        return ends[lengths(ends) > 1e-3]

    by_material, by_door = defaultdict(list), defaultdict(list)
    for feature, area in walled:
        by_material[_SOLIDS.get(feature.category, "")].append(edges(area))
    for feature, line in openings:
        by_door[_door(feature, line.length)].append(edges(line))
    materials = sorted(by_material, reverse=True)
    groups = each_once([np.concatenate(by_material[material]) for material in materials], job)
    layers, doors = [], defaultdict(list)
    for material, walls in zip(materials, groups, strict=True):
        for door, lines in by_door.items():
            walls, opened = split_by(walls, np.concatenate(lines), _OPENING_REACH_M)
            if door is not None:
                doors[door or "wood"].append(opened)
        parts = {Traits("wall", material): Strokes.of_segments(walls)}
        layers.append(Layer.of(f"{material} walls".strip(), parts, is_wall=True))
    parts = {Traits("door", x): Strokes.of_segments(np.concatenate(doors[x])) for x in doors}
    layers.append(Layer.of("doors", parts, is_wall=True))
    notes = ["A wall is assumed on every edge of a unit or level, as IMDF has none of its own."]
    if count := len(by_door.get("", ())):
        notes.append(f"Wooden doors are assumed in {counted(count, 'opening')} that state no door.")
    return tuple(layers), notes


def _door(opening: _Feature, width_m: float) -> str | None:
    """Its material; empty if a door is only likely, and None for a wide, open passage."""
    door = opening.properties.door
    if door and door.type.lower() != "open":
        return _DOORS.get(door.material.lower(), "wood")
    return "" if width_m <= _WIDEST_DOOR_M else None
