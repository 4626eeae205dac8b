"""The parts of the floor that are judged: all of it, and each named zone."""

from dataclasses import dataclass

import numpy as np

from anchorplan.geometry.floor import zone_shape
from anchorplan.plan.cells import Cells
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Zone
from anchorplan.plan.settings import Requirement
from anchorplan.solver.accuracy_map import AccuracyMap
from anchorplan.solver.expected.expected_map import chance_within
from anchorplan.solver.scheduling.tiling import cells_inside, tiling_of

WHOLE_FLOOR = "Whole floor"


@dataclass(frozen=True, eq=False)
class Area:
    """`members` are flat indices of the area's floor cells. The whole floor has no `zone`."""

    zone: Zone | None
    requirement: Requirement | None
    members: np.ndarray

    @property
    def name(self) -> str:
        return self.zone.name if self.zone else WHOLE_FLOOR


def judged_zones(plan: Plan) -> list[Zone]:
    """Named areas, and any other zone that can hold floor and has a requirement or a weight."""
    return [
        zone
        for zone in plan.zones
        if zone.kind == "area"
        or (zone.kind not in ("exclude", "void") and (zone.requirement or zone.weight != 1))
    ]


def areas_of(plan: Plan, cells: Cells) -> list[Area]:
    """The whole floor first, then the zones in the plan's order."""
    floor = tiling_of(plan, cells).floor
    areas = [Area(None, plan.requirement, np.flatnonzero(floor))]
    for zone in judged_zones(plan):
        inside = cells_inside(plan, zone_shape(zone), cells) & floor
        areas.append(Area(zone, zone.requirement, np.flatnonzero(inside)))
    return areas


def has_requirements(plan: Plan) -> bool:
    return bool(plan.requirement) or any(zone.requirement for zone in judged_zones(plan))


def needs_losses(plan: Plan) -> bool:
    """Whether the verdict depends on losing each anchor."""
    stated = (plan.requirement, *(zone.requirement for zone in judged_zones(plan)))
    return any(requirement and requirement.survive_anchor_loss for requirement in stated)


def chances_within(accuracy: AccuracyMap, area: Area, distance_m: float) -> np.ndarray:
    """For each cell, the share of its fixes within the distance; by the bound, all or none."""
    if accuracy.expected:
        return chance_within(accuracy.expected.percentiles_at(area.members), distance_m)
    return accuracy.peb.ravel()[area.members] < distance_m
