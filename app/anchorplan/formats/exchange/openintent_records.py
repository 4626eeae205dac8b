"""The keys of OpenIntent that are read. Those that start with `anchorplan_` are our own."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from anchorplan.formats.exchange.records import Coordinate, Metres, Record, Size

_SPELLINGS = {"metres": "meters", "meter": "meters", "m": "meters", "px": "pixels", "ft": "feet"}

_Unit = Annotated[
    Literal["pixels", "meters", "feet"],
    BeforeValidator(lambda unit: _SPELLINGS.get(str(unit).lower(), str(unit).lower())),
]


class Xyz(Record):
    x: Coordinate
    y: Coordinate
    z: Coordinate | None = None
    unit: _Unit | None = None


class LatLong(Record):
    latitude: Annotated[float, Field(ge=-90, le=90)]
    longitude: Annotated[float, Field(ge=-180, le=180)]


class Place(Record):
    coordinate_xyz: Xyz | None = None
    coordinate_lat_long: LatLong | None = None


class Placed(Record):
    coordinates: tuple[Place, ...] = ()


class Device(Placed):
    name: str = ""
    floorplan_name: str = ""
    copper_port_count: Size = 0
    poe_budget: Size | None = None
    anchorplan_anchor: dict[str, Any] | None = None


class Losses(Record):
    attenuation_flat: float | None = None
    attenuation_per_m: float | None = None


class OwnWall(Record):
    kind: Literal["wall", "door", "window"]
    material: str
    thickness_m: Metres | None = None


class WifiMaterial(Record):
    name: str = ""
    itu_material_type: str = ""
    rf_properties: Losses = Losses()
    thickness_m: Metres | None = None
    bottom_height: Metres | None = None
    top_height: Metres | None = None
    anchorplan_wall: OwnWall | None = None


class Segment(Record):
    wall_type: str = ""
    start_point: Xyz
    end_point: Xyz
    thickness: Metres | None = None
    height: Metres | None = None
    bottom_height: Metres | None = None
    anchorplan_name: str = ""


class Area(Record):
    area: Placed
    name: str = ""
    area_material: WifiMaterial = WifiMaterial()
    exclusion: bool = False
    inverted: bool = False


class Marker(Record):
    coordinate: Place = Place()


class Dimension(Record):
    width: Size
    length: Size
    height: Size = 0.0
    unit: _Unit


class OwnFloor(Record):
    """`plan` holds keys of a plan file, in that plan's coordinates."""

    lower_left: tuple[Coordinate, Coordinate]
    has_underlay: bool
    plan: dict[str, Any]


class Floorplan(Record):
    name: str = ""
    floor_id: str = ""
    building_name: str = ""
    map_uri: str = ""
    rotation: float = 0.0
    dimensions: tuple[Dimension, ...] = ()
    wall_segments: tuple[Segment, ...] = ()
    attenuation_areas: tuple[Area, ...] = ()
    coverage_areas: tuple[Area, ...] = ()
    holes_in_floor: tuple[Area, ...] = ()
    reference_markers: tuple[Marker, ...] = ()
    anchorplan_floor: OwnFloor | None = None


class Offset(Record):
    value: Coordinate = 0.0
    unit: _Unit = "meters"


class Transform(Record):
    scale_x: float = 1.0
    scale_y: float = 1.0
    rotation: float = 0.0
    x_offset: Offset = Offset()
    y_offset: Offset = Offset()


class BuildingFloor(Record):
    floorplan_name: str = ""
    floor_level: Metres | None = None
    transform: Transform | None = None


class Building(Record):
    name: str = ""
    floors: tuple[BuildingFloor, ...] = ()


class Document(Record):
    floorplans: tuple[Floorplan, ...] = ()
    wall_materials: tuple[WifiMaterial, ...] = ()
    area_materials: tuple[WifiMaterial, ...] = ()
    accesspoints: tuple[Device, ...] = ()
    switches: tuple[Device, ...] = ()
    building: Building = Building()
