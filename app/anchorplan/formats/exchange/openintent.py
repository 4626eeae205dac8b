"""Reads OpenIntent 2: other programs' Wi-Fi plans, and what `openintent_export` wrote."""

import contextlib
import functools
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import unquote

import numpy as np
import shapely

from anchorplan.errors import InputError
from anchorplan.formats import earth
from anchorplan.formats.archives import Archive, leads_outside
from anchorplan.formats.drawings.pictures import decode_picture
from anchorplan.formats.drawings.sketch import Level, Traits
from anchorplan.formats.exchange.openintent_records import (
    Area,
    BuildingFloor,
    Device,
    Document,
    Floorplan,
    Placed,
    Segment,
    Transform,
    WifiMaterial,
    Xyz,
)
from anchorplan.formats.exchange.records import checked
from anchorplan.formats.exchange.wifi_materials import Attenuator
from anchorplan.formats.exchange.wifi_plan import WifiFloor, area_of
from anchorplan.formats.storeys import storey_number
from anchorplan.formats.text import folded
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import Georeference, as_point
from anchorplan.plan.items import Switch
from anchorplan.plan.lengths import counted
from anchorplan.plan.names import unique_name
from anchorplan.plan.validation import validate
from anchorplan.plan.values import Point

_METRES = {"meters": 1.0, "feet": 0.3048}


@dataclass(frozen=True)
class _Scales:
    """The size of each unit that can be converted: in metres, or without a scale in pixels."""

    sizes: dict[str, float]
    lower_left: Point = (0.0, 0.0)

    def point(self, given: Xyz, usual: str) -> Point:
        size, (left, bottom) = self.sizes.get(given.unit or "", self.sizes[usual]), self.lower_left
        return left + given.x * size, bottom + given.y * size

    def in_one_unit(self, listed: Placed) -> list[Xyz]:
        """A position may be listed once in each unit, and an area's corners all in one list."""
        points = [x.coordinate_xyz for x in listed.coordinates if x.coordinate_xyz]
        in_each = [[x for x in points if x.unit == unit] for unit in (*self.sizes, None)]
        return max(in_each, key=len)


def floors(archive: Archive, name: str, content: Any) -> list[WifiFloor]:
    document = checked(name, content, Document)
    found = [_floor(archive, document, plan) for plan in document.floorplans]
    names = {plan.name for plan in document.floorplans} | ({""} if len(found) == 1 else set())
    lost = [x for x in document.accesspoints if x.floorplan_name not in names or not x.coordinates]
    for floor in found if lost else ():
        floor.warnings.append(f"Left out {counted(len(lost), 'access point')} without a place.")
    return found


def _floor(archive: Archive, document: Document, plan: Floorplan) -> WifiFloor:
    own, warnings = plan.anchorplan_floor, list[str]()
    given = {x.unit: x for x in plan.dimensions if x.width and x.length}
    if not given:
        raise InputError(f'The floor "{plan.name}" has no dimensions.')
    real = given.get("meters") or given.get("feet")
    sheet, unit_m = real or given["pixels"], _METRES[real.unit] if real else 1.0
    size = sheet.width * unit_m, sheet.length * unit_m
    image = None if own and not own.has_underlay else _image(archive, plan.map_uri, warnings)
    sizes = dict(_METRES) if real else {}
    if pixels := given.get("pixels"):
        sizes["pixels"] = size[0] / pixels.width
        if abs(pixels.length * sizes["pixels"] / size[1] - 1) > 0.02:
            warnings.append("Its width and its length give different scales; the width's was used.")
            size = size[0], pixels.length * sizes["pixels"]
    elif image:
        with contextlib.suppress(InputError):
            sizes["pixels"] = size[0] / decode_picture(archive.read(image)).width
    scales = _Scales(sizes, own.lower_left if own else (0.0, 0.0))
    unit = _unit_of_walls(plan, "pixels" if pixels else sheet.unit, scales, size, warnings)
    ceilings_m = (x.height * sizes[x.unit] for x in (sheet, *given.values()) if real and x.height)
    stacked = next((x for x in document.building.floors if x.floorplan_name == plan.name), None)
    if stacked and any(x.transform for x in document.building.floors):
        stacked = stacked.model_copy(update={"transform": stacked.transform or Transform()})
    if plan.rotation % 360:
        warnings.append(f"The file shows this floor turned by {plan.rotation:g}°. Here it is not.")
    floor = WifiFloor(
        _level(plan, stacked or BuildingFloor(), next(ceilings_m, 0.0), scales, warnings),
        plan.building_name or document.building.name,
        size,
        bool(real),
        scales.lower_left,
        functools.partial(archive.read, image) if image else None,
        warnings=warnings,
    )
    materials = {folded(x.name): x for x in document.wall_materials}
    materials |= {x.name: x for x in document.wall_materials}
    for wall in plan.wall_segments:
        material = materials.get(wall.wall_type) or materials.get(folded(wall.wall_type) or "-")
        kind = _wall_type(material or WifiMaterial(name=wall.wall_type), wall)
        ends = scales.point(wall.start_point, unit), scales.point(wall.end_point, unit)
        floor.walls.append((kind, *ends, wall.anchorplan_name))
    _add_areas(floor, plan, document.area_materials, scales, unit)
    if own:
        _add_own(floor, validate(own.plan))
    elif real:
        floor.contents = Plan(georeference=_georeference(plan, scales, unit, warnings))
    _add_devices(floor, document, plan, scales, unit)
    return floor


def _image(archive: Archive, uri: str, warnings: list[str]) -> str | None:
    """Only a file that came with the plan is read. Nothing is ever fetched."""
    path = re.sub(r"(?i)^file:/*|^\./", "", uri)
    if re.match(r"\w{2,}:|//", path):
        warnings.append("The floor's picture is at a web address, and was not fetched.")
    elif leads_outside(unquote(path)):
        raise InputError(f"A map_uri names a path outside the archive: {uri[:200]!r}.")
    elif found := path and (archive.find(path) or archive.find(unquote(path))):
        return found
    elif uri:
        warnings.append(f"The floor's picture {path[:200]!r} is missing.")
    return None


def _unit_of_walls(
    plan: Floorplan, usual: str, scales: _Scales, size: tuple[float, float], warnings: list[str]
) -> str:
    """Wall points state no unit. The usual one holds unless the walls then miss the sheet."""
    ends = [(x.x, x.y) for wall in plan.wall_segments for x in (wall.start_point, wall.end_point)]
    if not ends or plan.anchorplan_floor:
        return usual
    reach = (np.percentile(np.abs(ends), 95, axis=0) / size).max()
    shares = {unit: reach * each for unit, each in scales.sizes.items()}
    fitting = [unit for unit, share in shares.items() if 0.4 < share <= 1.05]
    if 0.12 < shares[usual] < 1.3:
        return usual
    if not fitting:
        warnings.append(f"Read in {usual}, the walls do not fit the sheet. Check their size.")
        return usual
    unit = max(fitting, key=shares.__getitem__)
    warnings.append(f"The walls were read in {unit}, as they do not fit the sheet in {usual}.")
    return unit


def _level(
    plan: Floorplan,
    stacked: BuildingFloor,
    ceiling_m: float,
    scales: _Scales,
    warnings: list[str],
) -> Level:
    # A vendor's `floor_id` is as often a long identifier as a floor's number.
    numbers = stacked.floor_level, storey_number(plan.floor_id[:12] * (len(plan.floor_id) < 12))
    number = next((x for x in numbers if x is not None), storey_number(plan.name))
    is_ceiling = 1.8 <= ceiling_m <= 100
    level = Level(plan.name.strip() or "Floor", number, is_aligned=False)
    level = replace(level, ceiling_m=round(ceiling_m, 3) if is_ceiling else None)
    if (move := stacked.transform) is None:
        return level
    if max(abs(move.scale_x - 1), abs(move.scale_y - 1)) > 0.005:
        warnings.append("The building stretches this floor; it keeps its own scale here.")
    x, y = (each.value * scales.sizes.get(each.unit, 0) for each in (move.x_offset, move.y_offset))
    return replace(
        level, is_aligned="meters" in scales.sizes, rotation_deg=move.rotation, shift_m=(x, y)
    )


def _wall_type(material: WifiMaterial, wall: Segment) -> Attenuator:
    thickness_m, losses = wall.thickness or material.thickness_m, material.rf_properties
    loss_db, top_m = losses.attenuation_flat, wall.height or material.top_height
    if loss_db is None and losses.attenuation_per_m is not None and thickness_m:
        loss_db = losses.attenuation_per_m * thickness_m
    own = material.anchorplan_wall
    return Attenuator(
        material.name or "no type",
        material.itu_material_type,
        loss_db,
        thickness_m,
        wall.bottom_height or material.bottom_height or 0.0,
        top_m,
        Traits(own.kind, own.material, own.thickness_m, top_m) if own else None,
    )


def _add_areas(
    floor: WifiFloor, plan: Floorplan, listed: Sequence[WifiMaterial], scales: _Scales, unit: str
) -> None:
    def ring(area: Area) -> list[Point]:
        return [scales.point(corner, unit) for corner in scales.in_one_unit(area.area)]

    for area in plan.attenuation_areas:
        given = area.area_material
        shared = next((x for x in listed if x.name == given.name), given)
        material = shared.model_copy(
            update={key: getattr(given, key) for key in given.model_fields_set}
        )
        losses = material.rf_properties
        kind = Attenuator(
            material.name or "no type",
            material.itu_material_type,
            losses.attenuation_per_m or losses.attenuation_flat,
            bottom_m=material.bottom_height or 0.0,
            top_m=material.top_height,
        )
        floor.areas.append((kind, ring(area)))
    floor.coverage += [(x.name, ring(x)) for x in plan.coverage_areas if not x.exclusion]
    floor.exclusions += [ring(x) for x in plan.coverage_areas if x.exclusion]
    floor.voids += [area_of(ring(x)) for x in plan.holes_in_floor if not x.inverted]
    if slabs := [area_of(ring(x)) for x in plan.holes_in_floor if x.inverted]:
        floor.voids.append(floor.sheet - shapely.union_all(slabs))


def _add_own(floor: WifiFloor, plan: Plan) -> None:
    floor.contents, floor.is_own, storey = plan, True, plan.storey
    floor.level = Level(
        floor.level.name,
        floor.level.number,
        storey.elevation_m,
        floor.level.ceiling_m,
        plan.heights.anchor_m if plan.heights else None,
        storey.slab_thickness_m,
        storey.slab_material,
    )


def _georeference(
    plan: Floorplan, scales: _Scales, unit: str, warnings: list[str]
) -> Georeference | None:
    spots = (
        (x.coordinate.coordinate_xyz, x.coordinate.coordinate_lat_long)
        for x in plan.reference_markers
    )
    known = [(scales.point(a, unit), (b.longitude, b.latitude)) for a, b in spots if a and b]
    if len(known) < 2:
        return None
    try:
        tie, doubts = earth.tied(
            *max(itertools.combinations(known[:50], 2), key=lambda x: math.dist(x[0][0], x[1][0]))
        )
    except InputError as error:
        tie, doubts = None, [f"The reference markers were not used. {error}"]
    warnings += doubts
    return tie


def _add_devices(
    floor: WifiFloor, document: Document, plan: Floorplan, scales: _Scales, unit: str
) -> None:
    def placed(devices: Sequence[Device]) -> Iterator[tuple[Device, Point, float | None]]:
        taken = set[str]()
        for device in devices:
            is_here = device.floorplan_name in (plan.name, *[""] * (len(document.floorplans) == 1))
            for given in scales.in_one_unit(device)[:1] if is_here else ():
                size_m = scales.sizes[given.unit or unit] if floor.is_scaled else None
                height_m = round(given.z * size_m, 6) if given.z is not None and size_m else None
                taken.add(name := unique_name(device.name or "unnamed", taken))
                named = device.model_copy(update={"name": name})
                yield named, as_point(scales.point(given, unit)), height_m

    anchors, switches = [], []
    for device, point, height_m in placed(document.accesspoints):
        if device.anchorplan_anchor is None:
            floor.access_points.append((point, height_m))
            continue
        stated = device.anchorplan_anchor | {"name": device.name, "position": point}
        is_usual = "height_m" not in stated and height_m == floor.level.anchor_m
        anchors.append(stated if is_usual else stated | {"height_m": height_m})
    for device, point, height_m in placed(document.switches):
        ports = min(round(device.copper_port_count), 1000) or Switch.ports
        budget_w = Switch.budget_w if device.poe_budget is None else device.poe_budget
        switches.append(
            Switch(device.name, point, max(height_m or Switch.height_m, 0), ports, budget_w)
        )
    nodes = validate({"anchors": anchors}).anchors
    floor.contents = replace(floor.contents, anchors=nodes, switches=tuple(switches))
