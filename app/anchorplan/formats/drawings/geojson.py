"""GeoJSON, with the indoor tags of OpenStreetMap or a plain `level` or `floor` property."""

import json
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from anchorplan.errors import InputError
from anchorplan.formats import earth
from anchorplan.formats.drawings.drawing_limits import refuse_too_many
from anchorplan.formats.drawings.sketch import Layer, Sketch, choose_page
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.text import decode_text
from anchorplan.jobs import Job
from anchorplan.plan.values import Point

_LEVEL_KEYS = ("level", "floor", "storey", "level_id", "ordinal")
_NAMING_KEYS = ("indoor", "layer", "category", "feature_type", "type", "kind", "class", "barrier")
_FLAG_KEYS = ("building", "building:part", "highway")
_WALLED = ("room", "wall", "column", "unit")
_WALKABLE = ("room", "corridor", "area")
# No building is this many degrees wide; such coordinates are lengths.
_WIDEST_DEG = 0.5


@dataclass(frozen=True)
class _Feature:
    geometry: shapely.Geometry
    layer: str
    levels: tuple[str, ...]


def read(path: Path, content: bytes, page: str | None, job: Job) -> Sketch:
    document = _parse(content)
    features = _features(document, job)
    if not features:
        return Sketch(path.name)
    features, lon_lat = _in_metres(features, json.dumps(document.get("crs", "")))
    uses = Counter(level for feature in features for level in feature.levels)
    levels = tuple(sorted(uses, key=_level_order))
    level = choose_page(levels, page, "0" if "0" in uses else next(iter(levels), ""), "level")
    by_layer = defaultdict(list)
    for feature in features:
        if level in feature.levels or not feature.levels:
            by_layer[feature.layer].append(feature.geometry)
    indoor = any(name in _WALLED for name in by_layer)
    layers = tuple(
        Layer(
            name, Strokes.of_shapes(shapes), is_wall=(name in _WALLED or None) if indoor else None
        )
        for name, shapes in by_layer.items()
    )
    walkable = [area for name in _WALKABLE for area in by_layer.get(name, []) if area.area > 0]
    return Sketch(
        path.name,
        layers,
        1.0 if lon_lat else None,
        unit_is_certain=lon_lat is not None,
        floor=shapely.union_all(shapely.make_valid(walkable)) if walkable else None,
        floor_is_partial=True,
        lon_lat=lon_lat,
        page_kind="level",
        pages=levels,
        page=level,
        notes=(_projection_note(lon_lat),),
    )


def _projection_note(lon_lat: Point | None) -> str:
    if lon_lat is None:
        return "The coordinates are not longitude and latitude, so they were read as lengths."
    return f"Metres count east and north from longitude {lon_lat[0]}, latitude {lon_lat[1]}."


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
        if geometry.length > 0:
            features.append(_Feature(geometry, _layer_name(tags, geometry), _levels(tags)))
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
    return float(level) if re.fullmatch(r"-?\d+(\.\d+)?", level) else np.inf, level


def _in_metres(features: list[_Feature], crs: str) -> tuple[list[_Feature], Point | None]:
    """All levels share one zero, so that their plans lie over each other."""
    shapes = np.array([feature.geometry for feature in features], object)
    if re.search(r"\b(3857|900913)\b", crs):
        shapes = shapely.transform(shapes, earth.from_web_mercator)
    points = shapely.get_coordinates(shapes)
    if (np.abs(points) > (180, 90)).any() or np.ptp(points, axis=0).max() > _WIDEST_DEG:
        return features, None
    lon, lat = points.min(axis=0).round(7).tolist()
    shapes = shapely.transform(shapes, lambda degrees: earth.to_metres(degrees, (lon, lat)))
    pairs = zip(features, shapes, strict=True)
    return [replace(feature, geometry=metres) for feature, metres in pairs], (lon, lat)
