"""The plan: one immutable value. Change it with `dataclasses.replace`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated

from pydantic import Field

from anchorplan.plan.acceptance import Acceptance
from anchorplan.plan.building.storey import OtherFloor, Storey
from anchorplan.plan.drawing import Axes, Drawing, Georeference, TitleBlock
from anchorplan.plan.items import Node, Route, Switch, Tray, Wall, Zone
from anchorplan.plan.network import Network
from anchorplan.plan.placement import Layout, Placement
from anchorplan.plan.settings import (
    Diffuse,
    Grid,
    Heights,
    Material,
    Radio,
    Requirement,
    Scenario,
    Site,
)
from anchorplan.plan.sinr_table import SinrTable
from anchorplan.plan.values import (
    MAX_AGENTS,
    MAX_ANCHORS,
    MAX_FLOORS,
    MAX_SWITCHES,
    MAX_WALLS,
    Value,
)


@dataclass(frozen=True, kw_only=True)
class Plan(Value):
    """One floor and the project's settings. See `building/floors.py` for the other floors."""

    name: str = ""
    customer: str = ""
    notes: str = ""
    materials: Mapping[str, Material] = field(default_factory=dict)
    walls: Annotated[tuple[Wall, ...], Field(max_length=MAX_WALLS)] = ()
    anchors: Annotated[tuple[Node, ...], Field(max_length=MAX_ANCHORS)] = ()
    agents: Annotated[tuple[Node, ...], Field(max_length=MAX_AGENTS)] = ()
    zones: tuple[Zone, ...] = ()
    routes: tuple[Route, ...] = ()
    radio: Radio = field(default_factory=Radio)
    diffuse: Diffuse = field(default_factory=Diffuse)
    scenario: Scenario = field(default_factory=Scenario)
    heights: Heights | None = None
    grid: Grid = field(default_factory=Grid)
    requirement: Requirement | None = None
    sinr_table: SinrTable | None = None
    placement: Placement = field(default_factory=Placement)
    layouts: tuple[Layout, ...] = ()
    drawing: Drawing | None = None
    site: Site | None = None
    switches: Annotated[tuple[Switch, ...], Field(max_length=MAX_SWITCHES)] = ()
    trays: tuple[Tray, ...] = ()
    network: Network = field(default_factory=Network)
    axes: Axes | None = None
    title_block: TitleBlock = field(default_factory=TitleBlock)
    acceptance: Acceptance = field(default_factory=Acceptance)
    storey: Storey = field(default_factory=Storey)
    other_floors: Annotated[tuple[OtherFloor, ...], Field(max_length=MAX_FLOORS - 1)] = ()
    georeference: Georeference | None = None

    @property
    def building_anchors(self) -> tuple[Node, ...]:
        """Those of this floor, and then the others'."""
        return sum((other.anchors for other in self.other_floors), self.anchors)

    @property
    def building_switches(self) -> tuple[Switch, ...]:
        return sum((other.switches for other in self.other_floors), self.switches)

    @property
    def active_anchors(self) -> tuple[Node, ...]:
        return tuple(anchor for anchor in self.anchors if anchor.enabled)

    @property
    def active_agents(self) -> tuple[Node, ...]:
        """Resting agents take part only in the cooperative mode."""
        cooperating = self.scenario.mode == "coop"
        return tuple(agent for agent in self.agents if agent.enabled and cooperating)

    @property
    def active_site(self) -> Site | None:
        """The site, if an error is to be expected. A multipath receiver has only the bound."""
        return self.site if self.radio.receiver == "first-path" else None

    @property
    def measured_sinr(self) -> SinrTable | None:
        """The SINR table, if the map is to use it."""
        return self.sinr_table if self.sinr_table and self.sinr_table.enabled else None

    @property
    def paths_overlap(self) -> bool:
        return self.scenario.path_overlap and self.measured_sinr is None

    @property
    def wall_sigma_m(self) -> float:
        """The scenario's, if the receiver uses reflections."""
        return self.scenario.wall_sigma_m if self.reflection_order else 0.0

    @property
    def drawing_is_exact(self) -> bool:
        """Whether nothing that the receiver relies on may stand off its drawn place."""
        return not (self.wall_sigma_m or self.scenario.anchor_sigma_m)

    @property
    def reflection_order(self) -> int:
        """The highest order that the receiver uses."""
        return 0 if self.radio.receiver == "first-path" else self.scenario.max_order

    @property
    def tag_height_m(self) -> float:
        return self.heights.tag_m if self.heights else 0.0

    @property
    def ceiling_m(self) -> float:
        return self.heights.ceiling_m if self.heights else 0.0

    def height_of(self, node: Node) -> float:
        """The height of an anchor or of one of the plan's agents; 0 in a flat plan."""
        if self.heights is None:
            return 0.0
        if node.height_m is not None:
            return node.height_m
        return self.heights.tag_m if node in self.agents else self.heights.anchor_m
