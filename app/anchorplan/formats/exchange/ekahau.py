"""Ekahau projects (.esx). They have no published specification; this follows real files."""

import cmath
import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, TypeVar

import numpy as np
from pydantic import ConfigDict, Field
from pydantic.alias_generators import to_camel

from anchorplan.formats.archives import Archive
from anchorplan.formats.drawings.sketch import Level
from anchorplan.formats.exchange.records import Coordinate, Metres, Record, Size, checked, parsed
from anchorplan.formats.exchange.wifi_materials import Attenuator
from anchorplan.formats.exchange.wifi_plan import WifiFloor
from anchorplan.formats.importing.alignment import Move, fitted_move
from anchorplan.formats.storeys import storey_number
from anchorplan.plan.lengths import counted
from anchorplan.plan.values import Point

_WORST_FIT_M = 0.5


class _Item(Record):
    model_config = ConfigDict(alias_generator=to_camel)

    id: str = ""
    name: str = ""
    status: str = ""


class _Point(Record):
    x: Coordinate
    y: Coordinate


class _Location(_Item):
    floor_plan_id: str = ""
    coord: _Point | None = None


class _FloorPlan(_Item):
    width: Annotated[Size, Field(gt=0)]
    height: Annotated[Size, Field(gt=0)]
    meters_per_unit: Annotated[float, Field(le=1e4)] = 0.0
    image_id: str = ""
    bitmap_image_id: str = ""


class _BuildingFloor(_Item):
    floor_plan_id: str = ""
    building_id: str = ""
    floor_number: Metres | None = None
    height: Metres = 0.0
    thickness: Metres = 0.0


class _ReferencePoint(_Item):
    projections: tuple[_Location, ...] = ()


class _Placed(_Item):
    location: _Location = _Location()
    mine: bool = True


class _Radio(_Item):
    access_point_id: str = ""
    antenna_height: Metres | None = None


class _Segment(_Item):
    wall_type_id: str = ""
    point1_id: str = ""
    point2_id: str = ""
    wall_points: tuple[str, ...] = ()


class _Band(_Item):
    band: str = ""
    attenuation_factor: float | None = None


class _Type(_Item):
    key: str = ""
    thickness: Metres | None = None
    lower_edge: Metres = 0.0
    upper_edge: Metres | None = None
    propagation_properties: tuple[_Band, ...] = ()
    # Up to schema 1.4: a wall's loss, and an area's loss a metre.
    total_attenuation: float | None = None
    attenuation: float | None = None

    def attenuator(self, is_wall: bool) -> Attenuator:
        factors = {x.band: x.attenuation_factor for x in self.propagation_properties}
        given = (factors.get(band) for band in ("FIVE", "SIX", "TWO"))
        loss = next((factor for factor in given if factor is not None), self.attenuation)
        if is_wall:
            has_both = loss is not None and self.thickness
            loss = (loss or 0) * (self.thickness or 0) if has_both else self.total_attenuation
        name = self.name or self.key or "unnamed type"
        return Attenuator(name, self.key, loss, self.thickness, self.lower_edge, self.upper_edge)


class _Area(_Item):
    floor_plan_id: str = ""
    attenuation_area_type_id: str = ""
    area: tuple[_Point, ...] = ()


_I = TypeVar("_I", bound=_Item)


@dataclass(eq=False)
class _Sheet:
    plan: _FloorPlan
    metres_per_unit: float
    move: Move | None = None
    warning: str = ""

    def point(self, given: _Point) -> Point:
        """Ekahau counts from the top left corner, with y down."""
        scale = self.metres_per_unit or 1.0
        return given.x * scale, (self.plan.height - given.y) * scale


def floors(archive: Archive) -> list[WifiFloor]:
    plans = _members(archive, "floorPlans", _FloorPlan)
    sheets = {x.id: _Sheet(x, max(x.meters_per_unit, 0.0)) for x in plans}
    stacked = {x.floor_plan_id: x for x in _members(archive, "buildingFloors", _BuildingFloor)}
    buildings = {x.id: x.name for x in _members(archive, "buildings", _Item)}
    _align(sheets, _members(archive, "referencePoints", _ReferencePoint))
    found = {
        key: _floor(archive, sheet, stacked.get(key, _BuildingFloor()), buildings)
        for key, sheet in sheets.items()
    }
    _add_walls(archive, sheets, found)
    _add_areas(archive, sheets, found)
    _add_access_points(archive, sheets, found)
    return list(found.values())


def _members(archive: Archive, key: str, kind: type[_I]) -> list[_I]:
    """A member with nothing in it is left out of the archive."""
    if (name := archive.find(f"{key}.json")) is None:
        return []
    document = parsed(name, archive.read(name))
    listed = document.get(key) or [] if isinstance(document, dict) else document
    items: list[_I] = checked(name, listed, list[kind])  # type: ignore[valid-type]
    return [item for item in items if item.status != "DELETED"]


def _floor(
    archive: Archive, sheet: _Sheet, stacked: _BuildingFloor, buildings: dict[str, str]
) -> WifiFloor:
    plan, move, scale = sheet.plan, sheet.move or Move(), sheet.metres_per_unit or 1.0
    level = Level(
        plan.name.strip() or "Floor",
        storey_number(plan.name) if stacked.floor_number is None else stacked.floor_number,
        ceiling_m=stacked.height if stacked.height > 0 else None,
        slab_m=stacked.thickness if stacked.thickness > 0 else None,
        is_aligned=sheet.move is not None,
        rotation_deg=math.degrees(cmath.phase(move.factor)),
        shift_m=(move.shift.real, move.shift.imag),
    )
    building = buildings.get(stacked.building_id) or stacked.building_id
    size = plan.width * scale, plan.height * scale
    floor = WifiFloor(level, building, size, bool(sheet.metres_per_unit))
    floor.warnings += filter(None, [sheet.warning])
    images = (archive.find(f"image-{key}") for key in (plan.bitmap_image_id, plan.image_id))
    if image := next(filter(None, images), None):
        floor.image = functools.partial(archive.read, image)
    else:
        floor.warnings.append("The project lacks this floor's picture.")
    return floor


def _align(sheets: dict[str, _Sheet], references: list[_ReferencePoint]) -> None:
    """Floors share neither origin nor scale. Each is fitted to those that are placed already."""
    spots = [
        {
            x.floor_plan_id: x.coord
            for x in each.projections
            if x.coord and x.floor_plan_id in sheets
        }
        for each in references
    ]
    waiting = [key for key in sheets if any(key in spot and len(spot) > 1 for spot in spots)]
    while waiting:
        pairs = {key: list(_pairs(key, sheets, spots)) for key in waiting}
        key = max(waiting, key=lambda key: (len(pairs[key]), bool(sheets[key].metres_per_unit)))
        waiting.remove(key)
        if pairs[key]:
            _fit(sheets[key], *np.array(pairs[key]).swapaxes(0, 1))
        elif sheets[key].metres_per_unit:
            sheets[key].move = Move()


def _pairs(
    key: str, sheets: dict[str, _Sheet], spots: list[dict[str, _Point]]
) -> Iterator[tuple[Point, np.ndarray]]:
    for spot in (spot for spot in spots if key in spot):
        for other, given in spot.items():
            if move := sheets[other].move:
                yield sheets[key].point(spot[key]), move(np.array(sheets[other].point(given)))
                break


def _fit(sheet: _Sheet, own: np.ndarray, wanted: np.ndarray) -> None:
    if not sheet.metres_per_unit:
        if not (np.ptp(own, axis=0).any() and np.ptp(wanted, axis=0).any()):
            return
        sheet.metres_per_unit = abs(fitted_move(own, wanted, may_scale=True).factor)
        sheet.warning = "This floor has no scale of its own; it follows from the reference points."
        own = own * sheet.metres_per_unit
    sheet.move = fitted_move(own, wanted)
    if (worst_m := np.hypot(*(sheet.move(own) - wanted).T).max()) > _WORST_FIT_M:
        sheet.warning = (
            f"The reference points miss those of the other floors by up to {worst_m:.1f} m. "
            "Check the floors' scales."
        )


def _add_walls(archive: Archive, sheets: dict[str, _Sheet], found: dict[str, WifiFloor]) -> None:
    types = {x.id: x.attenuator(True) for x in _members(archive, "wallTypes", _Type)}
    places = {x.id: x.location for x in _members(archive, "wallPoints", _Placed)}
    broken, untyped = 0, Attenuator("no type")
    for segment in _members(archive, "wallSegments", _Segment):
        keys = segment.wall_points or (segment.point1_id, segment.point2_id)
        ends = [places.get(key, _Location()) for key in keys]
        for start, end in itertools.pairwise(ends):
            sheet = sheets.get(start.floor_plan_id)
            if sheet and start.coord and end.coord and start.floor_plan_id == end.floor_plan_id:
                kind = types.get(segment.wall_type_id, untyped)
                wall = kind, sheet.point(start.coord), sheet.point(end.coord), ""
                found[start.floor_plan_id].walls.append(wall)
            else:
                broken += 1
        broken += len(ends) < 2
    for floor in found.values() if broken else ():
        floor.warnings.append(f"Left out {counted(broken, 'wall')} whose ends the project lacks.")


def _add_areas(archive: Archive, sheets: dict[str, _Sheet], found: dict[str, WifiFloor]) -> None:
    def rings(key: str) -> Iterator[tuple[WifiFloor, _Area, list[Point]]]:
        for each in _members(archive, key, _Area):
            if sheet := sheets.get(each.floor_plan_id):
                yield found[each.floor_plan_id], each, list(map(sheet.point, each.area))

    types = {x.id: x.attenuator(False) for x in _members(archive, "attenuationAreaTypes", _Type)}
    for floor, area, ring in rings("attenuationAreas"):
        floor.areas.append((types.get(area.attenuation_area_type_id, Attenuator("no type")), ring))
    for floor, area, ring in rings("areas"):
        floor.coverage.append((area.name, ring))
    for floor, _, ring in rings("exclusionAreas"):
        floor.exclusions.append(ring)


def _add_access_points(
    archive: Archive, sheets: dict[str, _Sheet], found: dict[str, WifiFloor]
) -> None:
    """Those that are not `mine` are the neighbours', heard in a survey."""
    radios = _members(archive, "simulatedRadios", _Radio)
    heights_m = {x.access_point_id: x.antenna_height for x in radios if x.antenna_height}
    for each in _members(archive, "accessPoints", _Placed):
        key, spot = each.location.floor_plan_id, each.location.coord
        if each.mine and spot and key in sheets:
            found[key].access_points.append((sheets[key].point(spot), heights_m.get(each.id)))
