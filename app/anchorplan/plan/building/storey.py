"""A floor's place in the building, and what a plan keeps of the floors that it does not show."""

from dataclasses import dataclass, field
from typing import Annotated

from pydantic import Field

from anchorplan.plan.acceptance import Acceptance
from anchorplan.plan.drawing import Drawing
from anchorplan.plan.items import Node, Route, Switch, Tray, Wall, Zone
from anchorplan.plan.placement import Layout
from anchorplan.plan.settings import Heights
from anchorplan.plan.sinr_table import SinrTable
from anchorplan.plan.values import (
    MAX_AGENTS,
    MAX_ANCHORS,
    MAX_SWITCHES,
    MAX_WALLS,
    Height,
    Number,
    Point,
    Thickness,
    Value,
)


@dataclass(frozen=True)
class Storey(Value):
    """`elevation_m` is that of the top of the slab, which lies under the floor.

    The ground floor is the one nearest to 0 m. A floor that is not `judged` has no requirement.
    """

    name: Annotated[str, Field(min_length=1)] = "Ground floor"
    elevation_m: Annotated[Number, Field(ge=-10_000, le=10_000)] = 0.0
    slab_thickness_m: Thickness = 0.25
    slab_material: str = "concrete"
    judged: bool = True


@dataclass(frozen=True, kw_only=True)
class OtherFloor(Value):
    """The keys mean what they do in a plan, its `heights` and its `placement`."""

    storey: Storey
    ceiling_m: Height = Heights.ceiling_m
    anchor_m: Height = Heights.anchor_m
    floor_material: str | None = None
    ceiling_material: str | None = None
    walls: Annotated[tuple[Wall, ...], Field(max_length=MAX_WALLS)] = ()
    anchors: Annotated[tuple[Node, ...], Field(max_length=MAX_ANCHORS)] = ()
    agents: Annotated[tuple[Node, ...], Field(max_length=MAX_AGENTS)] = ()
    zones: tuple[Zone, ...] = ()
    routes: tuple[Route, ...] = ()
    switches: Annotated[tuple[Switch, ...], Field(max_length=MAX_SWITCHES)] = ()
    trays: tuple[Tray, ...] = ()
    points: tuple[Point, ...] = ()
    layouts: tuple[Layout, ...] = ()
    sinr_table: SinrTable | None = None
    drawing: Drawing | None = None
    acceptance: Acceptance = field(default_factory=Acceptance)


@dataclass(frozen=True)
class OtherFloorAnchor(Node):
    """As the floor on show sees it, and never saved. `height_m` counts from the floor on show."""

    floor: str = ""
