"""Requirements that are out of reach, lowered to what a layout does reach."""

from dataclasses import replace

from anchorplan.plan.document import Plan
from anchorplan.plan.settings import Requirement
from anchorplan.planning.areas import WHOLE_FLOOR
from anchorplan.planning.bound_search.selection import Selection

# Leeway, so that no anchor is spent on keeping a goal that is missed anyway.
_ERROR_LEEWAY, _COVERAGE_LEEWAY = 1.1, 0.05


def relaxed(plan: Plan, selection: Selection) -> Plan:
    """The error gives way if that is enough, or else the coverage. What is met stays."""
    standing = selection.goal_status()
    lowered: dict[tuple[str, Requirement | None], Requirement | None] = {}
    for number, goal in enumerate(selection.samples.goals):
        if not standing.shortfalls[number]:
            continue
        wanted, share = goal.requirement, float(standing.coverages[number]) - _COVERAGE_LEEWAY
        if standing.hopeless[number]:
            lowered[goal.name, wanted] = replace(wanted, coverage=share) if share > 0 else None
        else:
            reached_m = wanted.peb_m * float(standing.ratios[number])
            lowered[goal.name, wanted] = replace(wanted, peb_m=reached_m * _ERROR_LEEWAY)
    zones = tuple(
        replace(zone, requirement=lowered.get((zone.name, zone.requirement), zone.requirement))
        for zone in plan.zones
    )
    floor = lowered.get((WHOLE_FLOOR, plan.requirement), plan.requirement)
    return replace(plan, zones=zones, requirement=floor)
