"""Adding, copying, reordering, aligning and deleting floors."""

import cmath
import math
import re
from collections.abc import Sequence
from dataclasses import replace

from anchorplan.errors import InputError
from anchorplan.plan import edits
from anchorplan.plan.acceptance import Acceptance
from anchorplan.plan.building.floors import (
    alone,
    floors_of,
    on_every_floor,
    on_floor,
    put_aside,
    showing,
    storeys_of,
    with_other_floors,
)
from anchorplan.plan.building.joining import with_floors, with_heights
from anchorplan.plan.building.storey import OtherFloor
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.reframing import floor_reframed
from anchorplan.plan.items import Node
from anchorplan.plan.names import fresh_names
from anchorplan.plan.values import Point


def add_floor(plan: Plan) -> Plan:
    """An empty one on top, which is then on show."""
    own = put_aside(with_heights(plan))
    empty = OtherFloor(storey=own.storey, ceiling_m=own.ceiling_m, anchor_m=own.anchor_m)
    return _with_on_top(plan, empty)


def copy_floor(plan: Plan) -> Plan:
    """A copy on top, which is then on show. Its devices are others, and nothing is measured yet."""

    def planned(node: Node) -> Node:
        own = node.name, node.position, node.height_m, node.enabled, node.locked, node.gain_dbi
        return Node(*own, node.antenna, mount=node.mount)

    own = put_aside(with_heights(plan))
    anchors, agents = (tuple(map(planned, nodes)) for nodes in (own.anchors, own.agents))
    copy = replace(own, layouts=(), sinr_table=None, acceptance=Acceptance())
    return _with_on_top(plan, replace(copy, anchors=anchors, agents=agents))


def delete_floor(plan: Plan) -> Plan:
    """The others keep their elevations, and the nearest is then on show."""
    if not plan.other_floors:
        raise InputError("A plan keeps at least one floor.")
    plan = edits.with_switch_names(plan, {switch.name: "" for switch in plan.switches})
    nearest = min(
        plan.other_floors, key=lambda other: abs(other.storey.elevation_m - plan.storey.elevation_m)
    )
    rest = (other for other in plan.other_floors if other is not nearest)
    return with_other_floors(showing(plan, nearest), rest)


def move_floor(plan: Plan, step: int) -> Plan:
    """It changes places with the floor above (1) or below (-1). Each keeps its own height."""
    storeys = storeys_of(plan)
    number = storeys.index(plan.storey) + min(step, 0)
    if not 0 <= number < len(storeys) - 1:
        return plan
    lower, upper, *above = storeys[number:]
    # The top floor has no height to keep, and the ground stays at 0.
    next_m = upper.elevation_m
    if above and upper.elevation_m:
        next_m = round(lower.elevation_m + above[0].elevation_m - upper.elevation_m, 6)
    elevations_m = {upper: lower.elevation_m, lower: next_m}

    def moved(floor: Plan) -> Plan:
        elevation_m = elevations_m.get(floor.storey, floor.storey.elevation_m)
        return edits.with_path(floor, "storey.elevation_m", elevation_m)

    return on_every_floor(plan, moved)


def rename_floor(plan: Plan, name: str) -> Plan:
    if not name.strip():
        raise InputError("A floor needs a name.")
    return edits.with_path(plan, "storey.name", name.strip())


def align_floor(plan: Plan, own: Sequence[Point], there: Sequence[Point], scale: bool) -> Plan:
    """Move it so that its first point lies at the first of `there`. A second pair turns it."""
    first, target, turn = complex(*own[0]), complex(*there[0]), 1 + 0j
    if own[1:] and there[1:]:
        if own[1] == own[0] or there[1] == there[0]:
            raise InputError("The two points of a floor lie on one spot.")
        turn = (complex(*there[1]) - target) / (complex(*own[1]) - first)
        turn = turn if scale else turn / abs(turn)
    origin = first - target / turn
    return floor_reframed(
        plan,
        scale=abs(turn) if scale else 1.0,
        origin=(origin.real, origin.imag),
        rotation_deg=math.degrees(cmath.phase(turn)),
    )


def neighbour_of(plan: Plan) -> OtherFloor | None:
    """The floor below, and for the lowest the one above."""
    elevation_m = plan.storey.elevation_m
    below = [other for other in plan.other_floors if other.storey.elevation_m < elevation_m]
    return below[-1] if below else next(iter(plan.other_floors), None)


def _with_on_top(plan: Plan, floor: OtherFloor) -> Plan:
    storeys = storeys_of(plan)
    top, taken = storeys[-1], {storey.name for storey in storeys}
    numbered = re.fullmatch(r"(.*?)(\d+)(\D*)", top.name)
    name = f"{numbered[1]}{int(numbered[2]) + 1}{numbered[3]}" if numbered else ""
    name = name if name and name not in taken else next(fresh_names("Floor ", taken))
    storey = replace(floor.storey, name=name, elevation_m=top.elevation_m)
    building = with_floors(
        plan, [showing(alone(with_heights(plan)), replace(floor, storey=storey))]
    )
    return on_floor(building, floors_of(building)[-1].storey.name)
