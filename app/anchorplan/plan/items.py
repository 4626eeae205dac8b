"""The named things that lie on a plan."""

import re
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from anchorplan.plan.settings import Clutter, Diffuse, Requirement
from anchorplan.plan.values import Height, LossDb, NonNegative, Number, Point, Thickness, Value

ZoneKind = Literal["area", "exclude", "floor", "mount", "keep-out", "aisle", "void"]
Mount = Literal["wall", "ceiling", "column", "pole"]
Role = Literal["master", "relay", "follower"]
Status = Literal["planned", "mounted", "connected", "surveyed"]
Port = Annotated[int, Field(ge=1, le=1000)]


@dataclass(frozen=True)
class Wall(Value):
    """A straight wall, or one face of a wall drawn with two lines.

    `thickness_m` replaces the material's. With `height_m` it is an obstacle that paths may pass
    over. Where a door or window lies on a wall, it takes that stretch.
    """

    name: str
    start: Point
    end: Point
    material: str
    kind: Literal["wall", "door", "window"] = "wall"
    thickness_m: Thickness | None = None
    height_m: Height | None = None


@dataclass(frozen=True)
class Antenna(Value):
    """A directional pattern. The heading runs anticlockwise from the x axis."""

    heading_deg: Number = 0.0
    beamwidth_deg: Annotated[Number, Field(ge=5, le=360)] = 90.0
    front_to_back_db: LossDb = 20.0


@dataclass(frozen=True)
class Node(Value):
    """An anchor or a resting agent.

    `mount`, `role`, `switch` and `port` are worked out where they are not given. A `follower`
    passes no time on. `extra` holds the other columns of an imported list, as heading and text.
    """

    name: str
    position: Point
    height_m: Height | None = None
    enabled: bool = True
    locked: bool = False
    gain_dbi: Annotated[Number, Field(ge=-50, le=50)] = 0.0
    antenna: Antenna | None = None
    device_id: str = ""
    mount: Mount | None = None
    role: Role | None = None
    status: Status = "planned"
    switch: str = ""
    port: Port | None = None
    notes: str = ""
    extra: tuple[tuple[str, str], ...] = ()
    # Fitted on site, and taken off each range that this anchor measures.
    range_offset_m: Annotated[Number, Field(ge=-1000, le=1000)] = 0.0


def device_key(device_id: str) -> str:
    """Equal for the spellings of one ID: 0x0A1F, 0a1f, DW0A1F, 0A:1F and A1F."""
    text = device_id.strip().casefold()
    digits = re.sub(r"^0x|^dw(?=[0-9a-f]{4}$)|[-:. ]", "", text)
    return digits.lstrip("0") or "0" if re.fullmatch("[0-9a-f]+", digits) else text


@dataclass(frozen=True)
class Zone(Value):
    """An outline with a meaning.

    `area` only names a part of the floor. `exclude` is never floor and `floor` always is; where
    they overlap, the later one wins. `mount` and `keep-out` say where anchors may be placed. In an
    `aisle` only the position along its longer side is wanted. A `void` is a hole in this floor's
    slab: no tag stands there, and signals pass between floors.
    """

    name: str
    outline: Annotated[tuple[Point, ...], Field(min_length=3)]
    kind: ZoneKind = "area"
    holes: tuple[Annotated[tuple[Point, ...], Field(min_length=3)], ...] = ()
    diffuse: Diffuse | None = None
    requirement: Requirement | None = None
    weight: NonNegative = 1.0
    clutter: Clutter | None = None


@dataclass(frozen=True)
class Route(Value):
    """A way that a tag walks, for the tracker."""

    name: str
    points: Annotated[tuple[Point, ...], Field(min_length=2)]


@dataclass(frozen=True)
class Tray(Route):
    """A cable tray."""


@dataclass(frozen=True)
class Switch(Value):
    """A PoE switch. `budget_w` is the power that it can reserve for its ports."""

    name: str
    position: Point
    height_m: Height = 1.5
    ports: Port = 24
    budget_w: NonNegative = 120.0
