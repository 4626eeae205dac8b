"""The anchors, zones and walls of every floor as GeoJSON (RFC 7946)."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from shapely.geometry import mapping

from anchorplan.formats import earth
from anchorplan.geometry.floor import zone_shape
from anchorplan.plan.building.floors import floors_of, on_ground_floor, storeys_of
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import Frame, Georeference
from anchorplan.storage import PathLike, atomic_path


def write_geojson(plan: Plan, path: PathLike, place: Georeference | Frame) -> None:
    """In longitude and latitude. In a frame it is in metres, which the standard does not allow."""

    def placed(points: np.ndarray) -> np.ndarray:
        if isinstance(place, Frame):
            return place.to_drawing_m(points).round(4)
        return earth.lon_lat_of(points, place).round(9)

    ground, features = storeys_of(plan).index(on_ground_floor(plan).storey), []
    for index, floor in enumerate(floors_of(plan)):
        storey = floor.storey
        where = {"floor": storey.name, "level": index - ground, "elevation_m": storey.elevation_m}
        for shape, own in _things(floor):
            geometry = mapping(shapely.orient_polygons(shapely.transform(shape, placed)))
            stated = {key: value for key, value in (own | where).items() if value not in (None, "")}
            features.append({"type": "Feature", "geometry": geometry, "properties": stated})
    rows = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    with atomic_path(path) as scratch:
        text = f'{{"type": "FeatureCollection", "features": [\n{rows}\n]}}\n'
        scratch.write_text(text, encoding="utf-8")


def _things(floor: Plan) -> Iterator[tuple[shapely.Geometry, dict[str, Any]]]:
    for anchor in floor.active_anchors:
        own: dict[str, Any] = {"type": "anchor", "name": anchor.name, "status": anchor.status}
        own["height_m"] = floor.height_of(anchor) if floor.heights else anchor.height_m
        yield shapely.Point(anchor.position), own | {"device_id": anchor.device_id}
    for zone in floor.zones:
        own = {"type": "zone", "name": zone.name, "kind": zone.kind}
        if parts := list(zone_shape(zone).geoms):
            yield parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts), own
    for wall in floor.walls:
        own = {"type": wall.kind, "name": wall.name, "material": wall.material}
        own |= {"thickness_m": wall.thickness_m, "height_m": wall.height_m}
        yield shapely.LineString([wall.start, wall.end]), own
