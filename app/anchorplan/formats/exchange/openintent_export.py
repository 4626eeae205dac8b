"""A building as OpenIntent 2.0.1. Keys that start with `anchorplan_` bring it back whole."""

import base64
import io
import json
import math
import zipfile
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw

from anchorplan.errors import InputError
from anchorplan.formats import earth
from anchorplan.formats.drawings.pictures import decode_picture
from anchorplan.formats.drawings.sketch import Picture
from anchorplan.geometry.scene import scene_of
from anchorplan.jobs import Job
from anchorplan.plan.building.floors import alone, floors_of, on_ground_floor
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import Underlay, box_around, turned
from anchorplan.plan.items import Node, Wall, Zone
from anchorplan.plan.lengths import counted
from anchorplan.plan.names import unique_name
from anchorplan.plan.placement import Placement
from anchorplan.plan.settings import Heights
from anchorplan.plan.validation import plan_adapter
from anchorplan.plan.values import Point
from anchorplan.radio.materials import Band, tables_of
from anchorplan.storage import PathLike, atomic_path

_WIFI = Band(5.5, 0.7)
_MOST_LOSS_DB = 40.0
_MARGIN_M = 1.0
_FINEST_M, _LONGEST_PX = 0.02, 4000
_FOOT_M = 0.3048

_Json = dict[str, Any]


@dataclass(frozen=True)
class _Sheet:
    """One for all floors, so that they lie over each other. It leaves no coordinate negative."""

    lower_left: Point
    pixel_m: float
    size_px: tuple[int, int]

    @property
    def units_m(self) -> dict[str, float]:
        return {"pixels": self.pixel_m, "meters": 1.0, "feet": _FOOT_M}

    def xy(self, point: Point, unit: str = "pixels") -> _Json:
        x, y = (np.subtract(point, self.lower_left).clip(0) / self.units_m[unit]).round(8).tolist()
        return {"x": x, "y": y}

    def coordinate(self, point: Point, unit: str = "pixels", z_m: float | None = None) -> _Json:
        z = {} if z_m is None else {"z": round(z_m / self.units_m[unit], 8)}
        return {"coordinate_xyz": self.xy(point, unit) | z | {"unit": unit}}

    def in_each_unit(self, point: Point, z_m: float | None) -> list[_Json]:
        return [self.coordinate(point, unit, z_m) for unit in self.units_m]

    def area(self, zone: Zone) -> _Json:
        return {"area": {"coordinates": [self.coordinate(point) for point in zone.outline]}}


@dataclass
class _WallTypes:
    listed: dict[str, _Json] = field(default_factory=dict)
    _names: dict[tuple[Wall, float, float | None], str] = field(default_factory=dict)

    def name_of(self, wall: Wall, between_faces_m: float, plan: Plan) -> str:
        """Each of a wall's two faces takes half of its loss, and has no thickness of its own."""
        material = plan.materials[wall.material]
        thickness_m = round(between_faces_m, 2) or wall.thickness_m or material.thickness_m
        solid_m = min(thickness_m, material.thickness_m) if material.hollow else thickness_m
        is_face = bool(between_faces_m) or material.racking
        passed = tables_of(material, solid_m, 0.5 if is_face else 1.0, _WIFI, False)[1][-1]
        loss_db = min(-10 * math.log10(max(passed, 1e-30)), _MOST_LOSS_DB)
        unplaced = replace(wall, name="", start=(0, 0), end=(0, 0))
        key = (
            unplaced,
            round(loss_db, 1 if loss_db < 5 else 0) + 0.0,
            None if is_face else thickness_m,
        )
        if key not in self._names:
            self._names[key] = self._added(*key)
        return self._names[key]

    def _added(self, wall: Wall, loss_db: float, thickness_m: float | None) -> str:
        own = {"kind": wall.kind, "material": wall.material, "thickness_m": wall.thickness_m}
        name = unique_name(f"{wall.kind.title()}, {wall.material}, {loss_db:g} dB", self.listed)
        sizes = {"thickness_m": thickness_m, "top_height": wall.height_m}
        self.listed[name] = {
            "name": name,
            "rf_properties": {"attenuation_flat": loss_db},
            **{key: size_m for key, size_m in sizes.items() if size_m is not None},
            "anchorplan_wall": {key: value for key, value in own.items() if value},
        }
        return name


def write_openintent(plan: Plan, path: PathLike, job: Job) -> list[str]:
    """A ZIP archive with a picture of each floor, or to a .json path the JSON alone.

    Returns what the user must know of the file.
    """
    floors, types, is_archive = floors_of(plan), _WallTypes(), Path(path).suffix.lower() != ".json"
    pictures = [
        _picture_of(x.drawing.underlay) if x.drawing and x.drawing.underlay else None
        for x in floors
    ]
    sheet, members, floorplans = _sheet_around(floors, pictures), {}, []
    for index, (floor, picture) in enumerate(zip(floors, pictures, strict=True)):
        job.report(index / len(floors), "Writing")
        floorplans.append(_floorplan(floor, sheet, types, is_archive and picture is not None))
        if is_archive:
            members[name := f"images/floor-{index + 1}.png"] = _image(floor, picture, sheet)
            floorplans[-1]["map_uri"] = f"file://{name}"
    names = [floor.storey.name for floor in floors]
    ground = names.index(on_ground_floor(plan).storey.name)
    levels = [{"floorplan_name": x, "floor_level": n - ground} for n, x in enumerate(names)]
    lists = {
        "wall_materials": list(types.listed.values()),
        "accesspoints": [
            _access_point(x, floor, sheet) for floor in floors for x in floor.active_anchors
        ],
        "switches": [switch for floor in floors for switch in _switches(floor, sheet)],
    }
    document = {
        "openintent_version": "2.0.1",
        "building": {"name": plan.name or "Building", "floors": levels},
        "floorplans": floorplans,
        **{key: items for key, items in lists.items() if items},
    }
    text = json.dumps(document, indent=1).encode()
    with atomic_path(path) as scratch:
        scratch.write_bytes(_zipped({"openintent.json": text} | members) if is_archive else text)
    off = sum(not anchor.enabled for anchor in plan.building_anchors)
    return [f"Left out, as switched off: {counted(off, 'anchor')}."] * bool(off)


def _zipped(members: dict[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def _picture_of(underlay: Underlay) -> Picture:
    image = decode_picture(base64.b64decode(underlay.image_base64))
    return Picture(image, underlay.metres_per_pixel, underlay.lower_left, underlay.rotation_deg)


def _sheet_around(floors: list[Plan], pictures: list[Picture | None]) -> _Sheet:
    spots = [anchor.position for floor in floors for anchor in floor.anchors]
    spots += [switch.position for floor in floors for switch in floor.switches]
    spots += [point for floor in floors for zone in floor.zones for point in zone.outline]
    ends = (wall_ends(floor.walls).reshape(-1, 2) for floor in floors)
    shown = [picture for picture in pictures if picture]
    points = np.vstack([np.reshape(spots, (-1, 2)), *ends, *(x.corners() for x in shown)])
    if not len(points):
        raise InputError("The plan is empty.")
    left, bottom, right, top = box_around(points)
    margin_m = 0.0 if shown else _MARGIN_M
    size_m = np.array([right - left, top - bottom]) + 2 * margin_m
    finest_m = min((picture.units_per_pixel for picture in shown), default=_FINEST_M)
    pixel_m = max(finest_m, float(size_m.max()) / _LONGEST_PX)
    width, length = np.ceil(size_m / pixel_m - 1e-6).astype(int).clip(1).tolist()
    return _Sheet((left - margin_m, bottom - margin_m), pixel_m, (width, length))


def _floorplan(floor: Plan, sheet: _Sheet, types: _WallTypes, has_underlay: bool) -> _Json:
    width_m, length_m = (side * sheet.pixel_m for side in sheet.size_px)
    sizes_m = {"width": width_m, "length": length_m}
    sizes_m |= {"height": floor.ceiling_m} if floor.heights else {}
    scene = scene_of(alone(floor))
    between_m = dict(zip(scene.faces["wall"].tolist(), scene.thickness_m.tolist(), strict=True))
    between_m = {scene.walls[index].name: m for index, m in between_m.items()}
    lists = {
        "wall_segments": [
            {
                "wall_type": types.name_of(wall, between_m.get(wall.name, 0), floor),
                "start_point": sheet.xy(wall.start),
                "end_point": sheet.xy(wall.end),
                "anchorplan_name": wall.name,
            }
            for wall in floor.walls
        ],
        "coverage_areas": [
            sheet.area(zone) | {"exclusion": zone.kind == "exclude"}
            for zone in floor.zones
            if zone.kind == "exclude" and not zone.holes
        ],
        "holes_in_floor": [sheet.area(zone) for zone in floor.zones if zone.kind == "void"],
        "reference_markers": _markers(floor, sheet, (width_m, length_m)),
    }
    return {
        "name": floor.storey.name,
        "project_name": floor.name,
        "dimensions": [
            {key: round(m / unit_m, 9) for key, m in sizes_m.items()} | {"unit": unit}
            for unit, unit_m in sheet.units_m.items()
        ],
        **{key: items for key, items in lists.items() if items},
        "anchorplan_floor": {
            "lower_left": sheet.lower_left,
            "has_underlay": has_underlay,
            "plan": _keys_of(_own_part(floor)),
        },
    }


def _own_part(floor: Plan) -> Plan:
    """What OpenIntent has no keys for."""
    used = {floor.storey.slab_material, *(wall.material for wall in floor.walls)}
    heights = floor.heights
    return Plan(
        name=floor.name,
        materials={name: material for name, material in floor.materials.items() if name in used},
        zones=floor.zones,
        heights=Heights(0.0, heights.anchor_m, heights.ceiling_m) if heights else None,
        placement=Placement(points=floor.placement.points),
        storey=floor.storey,
        georeference=earth.georeference_of(floor),
    )


def _keys_of(plan: Plan) -> _Json:
    return plan_adapter().dump_python(plan, mode="json", exclude_defaults=True)


def _markers(floor: Plan, sheet: _Sheet, size_m: Point) -> list[_Json]:
    if (tie := earth.georeference_of(floor)) is None:
        return []
    corners = np.add(sheet.lower_left, [(0, 0), size_m])
    places = zip(corners.tolist(), earth.lon_lat_of(corners, tie).round(9).tolist(), strict=True)
    return [
        {
            "name": f"{floor.storey.name}, {corner}",
            "coordinate": sheet.coordinate(point)
            | {"coordinate_lat_long": {"latitude": lat, "longitude": lon}},
        }
        for corner, (point, (lon, lat)) in zip(("lower left", "upper right"), places, strict=True)
    ]


def _access_point(anchor: Node, floor: Plan, sheet: _Sheet) -> _Json:
    own = _keys_of(Plan(anchors=(anchor,)))["anchors"][0]
    height_m = floor.height_of(anchor) if floor.heights else anchor.height_m
    return {
        "name": own.pop("name"),
        "floorplan_name": floor.storey.name,
        "model": "UWB anchor",
        "coordinates": sheet.in_each_unit(own.pop("position"), height_m),
        **({"connected_switch": {"switch_name": anchor.switch}} if anchor.switch else {}),
        "anchorplan_anchor": own,
    }


def _switches(floor: Plan, sheet: _Sheet) -> list[_Json]:
    return [
        {
            "name": switch.name,
            "floorplan_name": floor.storey.name,
            "coordinates": sheet.in_each_unit(switch.position, switch.height_m),
            "copper_port_count": switch.ports,
            "poe_budget": switch.budget_w,
        }
        for switch in floor.switches
    ]


def _image(floor: Plan, picture: Picture | None, sheet: _Sheet) -> bytes:
    """The floor's own picture, or else its lines."""
    flip, top_left = (
        np.array([1, -1]),
        np.add(sheet.lower_left, (0, sheet.size_px[1] * sheet.pixel_m)),
    )
    if picture:
        # Where the sheet's top left pixel and its two neighbours lie in the picture.
        spots = top_left + np.array([(0, 0), (1, 0), (0, -1)]) * sheet.pixel_m - picture.lower_left
        pixels = turned(spots, -picture.rotation_deg) / picture.units_per_pixel * flip
        zero, right, down = pixels + np.array([0, picture.image.height])
        matrix = np.column_stack([right - zero, down - zero, zero]).ravel().tolist()
        smooth, affine = Image.Resampling.BICUBIC, Image.Transform.AFFINE
        image = picture.image.transform(sheet.size_px, affine, matrix, smooth, fillcolor="white")
    else:
        image = Image.new("L", sheet.size_px, "white")
        backdrop = floor.drawing.backdrop if floor.drawing else None
        faint = backdrop.points() if backdrop else np.empty((0, 2))
        faint = np.stack([faint[:-1], faint[1:]], axis=1)
        pen = ImageDraw.Draw(image)
        for ends, shade, width in ((faint, 190, 1), (wall_ends(floor.walls), 0, 2)):
            pixels = ((ends - top_left) / sheet.pixel_m * flip).reshape(-1, 4)
            for line in pixels[(np.abs(pixels) < 1e5).all(axis=1)].tolist():
                pen.line(line, shade, width)
    stream = io.BytesIO()
    image.save(stream, "PNG", compress_level=3)
    return stream.getvalue()
