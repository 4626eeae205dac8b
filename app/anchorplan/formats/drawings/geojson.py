"""GeoJSON, with the indoor tags of OpenStreetMap or a plain `level` or `floor` property."""

import contextlib
import functools
import json
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely
from shapely.geometry import shape
from shapely.ops import substring

from anchorplan.errors import InputError
from anchorplan.formats import earth
from anchorplan.formats.drawings.drawing_limits import refuse_too_many
from anchorplan.formats.drawings.sketch import (
    ElementKind,
    Layer,
    Level,
    Pages,
    Room,
    Sketch,
    Traits,
    choose_page,
)
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.storeys import ground_floor, storey_number
from anchorplan.formats.text import decode_text
from anchorplan.jobs import Job

_LEVEL_KEYS = ("level", "floor", "storey", "level_id", "ordinal")
_NAMING_KEYS = ("indoor", "layer", "category", "feature_type", "type", "kind", "class", "barrier")
_FLAG_KEYS = ("building", "building:part", "highway")
_WALLED = ("room", "wall", "column", "unit")
_WALKABLE = ("room", "corridor", "area")
_KINDS: dict[str, ElementKind] = {"door": "door", "window": "window", "column": "column"}
# No building is this many degrees wide; such coordinates are lengths.
_WIDEST_DEG = 0.5
# Of the fullest level's lines: a level with less only holds a stair or a path.
_LEAST_SHARE = 0.1
_DOOR_WIDTH_M = 0.9
_DOOR_REACH_M = 0.3


@dataclass(frozen=True)
class _Feature:
    geometry: shapely.Geometry
    layer: str
    levels: tuple[str, ...]
    tags: dict[str, Any]

    def text(self, *keys: str) -> str:
        values = (self.tags.get(key) for key in keys)
        return " ".join(dict.fromkeys(str(v) for v in values if isinstance(v, str | int) and v))

    @property
    def is_door(self) -> bool:
        return self.layer == "door" or self.text("door").lower() not in ("", "no", "false")


def pages(path: Path, content: bytes, job: Job) -> Pages:
    document = _parse(content)
    features = _features(document, job)
    if not any(feature.geometry.length for feature in features):
        return lambda *_: Sketch(path.name)
    return functools.partial(_read, *_placed(features, document.get("crs"), Sketch(path.name)))


def _read(features: list[_Feature], sketch: Sketch, page: str | None, job: Job) -> Sketch:
    levels, floors, ground = _levels_of(features)
    level = choose_page(levels, page, ground, "level")
    shown = [feature for feature in features if level in feature.levels or not feature.levels]
    areas = [f for f in shown if f.layer in (*_WALKABLE, "unit") and f.geometry.area > 0]
    walkable = shapely.make_valid([f.geometry for f in areas if f.layer in _WALKABLE])
    rooms = (Room(f.text("ref", "name"), shapely.make_valid(f.geometry)) for f in areas)
    return replace(
        sketch,
        layers=_layers(shown, sketch.metres_per_unit),
        floor=shapely.union_all(walkable) if len(walkable) else None,
        floor_is_partial=True,
        page_kind="level",
        pages=levels,
        page=level,
        rooms=tuple(room for room in rooms if room.name),
        level=Level(level, storey_number(level)) if level else None,
        floors=floors,
    )


def _levels_of(features: list[_Feature]) -> tuple[tuple[str, ...], tuple[str, ...], str]:
    """All of them, those that have walls, and the ground floor."""
    indoor = any(feature.layer in _WALLED for feature in features)
    lengths: dict[str, float] = defaultdict(float)
    for feature in (feature for feature in features if feature.geometry.length):
        for level in feature.levels:
            lengths[level] += feature.geometry.length * (feature.layer in _WALLED or not indoor)
    levels = tuple(sorted(lengths, key=_level_order))
    least = _LEAST_SHARE * max(lengths.values(), default=0)
    ground = ground_floor([level for level in levels if lengths[level] >= least])
    return levels, tuple(level for level in levels if lengths[level]), ground


def _layers(features: list[_Feature], unit_m: float | None) -> tuple[Layer, ...]:
    indoor = any(feature.layer in _WALLED for feature in features)
    found: dict[str, dict[Traits, list[shapely.Geometry]]] = defaultdict(lambda: defaultdict(list))
    for feature in (feature for feature in features if feature.geometry.length):
        material = feature.text("material") if feature.layer in ("wall", "column") else ""
        traits = Traits(_KINDS.get(feature.layer), material)
        found[feature.layer][traits].append(feature.geometry)
    if unit_m and (doors := _doors_at_points(features, unit_m)):
        found["door"][Traits("door")] += doors
    return tuple(
        Layer.of(
            name,
            {traits: Strokes.of_shapes(shapes) for traits, shapes in parts.items()},
            is_wall=(name in _WALLED or None) if indoor else None,
        )
        for name, parts in found.items()
    )


def _doors_at_points(features: list[_Feature], unit_m: float) -> list[shapely.Geometry]:
    """Each as a stretch of the wall that it stands on."""
    points = [f.geometry for f in features if f.is_door and f.geometry.geom_type == "Point"]
    walled = [feature.geometry for feature in features if feature.layer in _WALLED]
    if not (points and walled):
        return []
    walls = shapely.linestrings(Strokes.of_shapes(walled).segments())
    near = shapely.STRtree(walls).query_nearest(points, _DOOR_REACH_M / unit_m, all_matches=False)
    half = _DOOR_WIDTH_M / 2 / unit_m
    places = ((walls[wall], walls[wall].project(points[point])) for point, wall in near.T)
    return [substring(wall, max(along - half, 0), along + half) for wall, along in places]


def _parse(content: bytes) -> dict[str, Any]:
    try:
        document = json.loads(decode_text(content)[0])
    except (ValueError, RecursionError) as error:
        where = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(f"The file is cut off or is not valid JSON{where}.") from error
    if not isinstance(document, dict) or not isinstance(document.get("type"), str):
        raise InputError('The file is JSON, but not GeoJSON: it lacks "type".')
    return document


def _features(document: dict[str, Any], job: Job) -> list[_Feature]:
    single = document if document["type"] == "Feature" else {"geometry": document}
    entries = document.get("features", [single])
    if not isinstance(entries, list):
        raise InputError('"features" must be a list.')
    refuse_too_many(len(entries))
    features = []
    for index, entry in enumerate(entries):
        if not index % 256:
            job.report(index / len(entries), "Reading")
        try:
            if entry.get("geometry") is None:
                continue
            geometry = shapely.force_2d(shape(entry["geometry"]))
            tags = {key.lower(): value for key, value in (entry.get("properties") or {}).items()}
            if not (np.abs(shapely.get_coordinates(geometry)) < 1e15).all():
                raise ValueError("a coordinate is no number")
        except Exception as error:  # any shape of JSON may stand here
            raise InputError(f"Feature {index + 1} is not valid GeoJSON.") from error
        feature = _Feature(geometry, _layer_name(tags, geometry), _levels(tags), tags)
        if geometry.length > 0 or (feature.is_door and not geometry.is_empty):
            features.append(feature)
    return features


def _layer_name(tags: dict[str, Any], geometry: shapely.Geometry) -> str:
    values = (tags.get(key) for key in _NAMING_KEYS)
    names = [value for value in values if isinstance(value, str) and re.search(r"[^\W\d]", value)]
    flags = [key for key in _FLAG_KEYS if key in tags]
    return next(iter(names + flags), "outlines" if geometry.area else "lines")


def _levels(tags: dict[str, Any]) -> tuple[str, ...]:
    """A feature may lie on several levels, written "0;1" or "0-2"."""
    given = next((tags[key] for key in _LEVEL_KEYS if tags.get(key) is not None), "")
    parts = [*(given if isinstance(given, list) else [given]), tags.get("repeat_on") or ""]
    levels: list[str] = []
    for part in re.split("[;,]", ";".join(map(str, parts)).replace("\u2212", "-")):
        span = re.fullmatch(r"(-?\d{1,3})-(-?\d{1,3})", part.strip())
        steps = range(int(span[1]), int(span[2]) + 1) if span else [part.strip().removesuffix(".0")]
        levels += map(str, steps)
    return tuple(filter(None, levels))


def _level_order(level: str) -> tuple[float, str]:
    number = storey_number(level)
    return np.inf if number is None else number, level


def _placed(features: list[_Feature], crs: Any, sketch: Sketch) -> tuple[list[_Feature], Sketch]:
    """The features in lengths, and the sketch with their unit. All levels share one zero."""
    shapes = np.array([feature.geometry for feature in features], object)
    code, system = _named_system(crs)
    projected = system is not None and system.is_projected
    if projected and re.search(
        r"Pseudo.Mercator|^Mercator", system.coordinate_operation.method_name
    ):
        # Its lengths are stretched away from the equator.
        to_degrees = pyproj.Transformer.from_crs(system, system.geodetic_crs, always_xy=True)
        shapes = shapely.transform(shapes, to_degrees.transform, interleaved=False)
    points = shapely.get_coordinates(shapes)
    if (np.abs(points) > (180, 90)).any() or np.ptp(points, axis=0).max() > _WIDEST_DEG:
        if not projected:
            note = "The coordinates are not longitude and latitude, so they were read as lengths."
            return features, replace(sketch, notes=(note,), warnings=_doubts(code, points))
        unit = system.axis_info[0]
        note = f"The coordinates are in {code}, {system.name}, whose unit is the {unit.unit_name}."
        return features, replace(sketch, metres_per_unit=unit.unit_conversion_factor, notes=(note,))
    lon, lat = points.min(axis=0).round(7).tolist()
    shapes = shapely.transform(shapes, lambda degrees: earth.to_metres(degrees, (lon, lat)))
    pairs = zip(features, shapes, strict=True)
    return [replace(feature, geometry=metres) for feature, metres in pairs], replace(
        sketch,
        metres_per_unit=1.0,
        unit_is_certain=True,
        lon_lat=(lon, lat),
        notes=(f"Metres count east and north from longitude {lon}, latitude {lat}.",),
    )


def _named_system(crs: Any) -> tuple[str, Any]:
    """The code in a `crs` member, and its coordinate system if that is known."""
    text = json.dumps(crs)
    if not (number := re.search(r"(?<![\d.])\d{4,6}(?![\d.])", text)):
        return "", None
    for authority in ("EPSG", "ESRI"):
        with contextlib.suppress(pyproj.exceptions.CRSError):
            return f"{authority} {number[0]}", pyproj.CRS.from_authority(
                authority, number[0]
            ).to_2d()
    return number[0], None


def _doubts(code: str, points: np.ndarray) -> tuple[str, ...]:
    """Numbers alone cannot tell Web Mercator from a national grid."""
    if code:
        return (f"The coordinate system {code} is not known, or does not fit. Check the size.",)
    lon, lat = earth.from_web_mercator(np.clip(points[:1], -1e8, 1e8))[0]
    factor = np.cos(np.radians(lat))
    if abs(lon) > 180 or not 0.2 < factor < 0.99:
        return ()
    width, height = np.ptp(points, axis=0) * factor
    return (
        "The map names no coordinate system. If it is in Web Mercator, as web maps are, it lies at "
        f"latitude {lat:.1f}°, longitude {lon:.1f}° and measures {width:,.1f} × {height:,.1f} m: "
        f"then set the scale to {factor:.4f} m a unit.",
    )
