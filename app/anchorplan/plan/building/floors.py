"""A plan shows one floor and carries the others. Here it is turned from one to another."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import fields, replace

from anchorplan.errors import InputError, did_you_mean
from anchorplan.plan.building.storey import OtherFloor, Storey
from anchorplan.plan.document import Plan
from anchorplan.plan.settings import Heights
from anchorplan.recent import make_room

_HEIGHTS = ("ceiling_m", "anchor_m", "floor_material", "ceiling_material")
_OWN = tuple(key.name for key in fields(OtherFloor) if key.name not in (*_HEIGHTS, "points"))


def storeys_of(plan: Plan) -> list[Storey]:
    """From the lowest up."""
    storeys = (plan.storey, *(other.storey for other in plan.other_floors))
    return sorted(storeys, key=lambda storey: storey.elevation_m)


def floors_of(plan: Plan) -> list[Plan]:
    """The plan turned to each floor, from the lowest up."""
    make_room(len(plan.other_floors) + 1)
    return [on_floor(plan, storey.name) for storey in storeys_of(plan)]


def on_floor(plan: Plan, name: str) -> Plan:
    """The same building, showing another floor."""
    if name == plan.storey.name:
        return plan
    wanted = next((other for other in plan.other_floors if other.storey.name == name), None)
    if wanted is None:
        return on_floor(plan, _spelt(plan, name))
    others = (other for other in plan.other_floors if other is not wanted)
    return with_other_floors(showing(plan, wanted), (*others, put_aside(plan)))


def on_ground_floor(plan: Plan) -> Plan:
    ground = min(reversed(storeys_of(plan)), key=lambda storey: abs(storey.elevation_m))
    return on_floor(plan, ground.name)


def alone(plan: Plan) -> Plan:
    """The floor on show, without the rest of the building."""
    return replace(plan, other_floors=()) if plan.other_floors else plan


def on_every_floor(plan: Plan, edit: Callable[[Plan], Plan]) -> Plan:
    """`edit` gets each floor alone. The project's settings are those it gives the one on show."""
    if not plan.other_floors:
        return edit(plan)
    others = (put_aside(edit(showing(alone(plan), other))) for other in plan.other_floors)
    return with_other_floors(edit(alone(plan)), others)


def with_other_floors(plan: Plan, others: Iterable[OtherFloor]) -> Plan:
    ordered = sorted(others, key=lambda other: other.storey.elevation_m)
    return replace(plan, other_floors=tuple(ordered))


def with_others_off(plan: Plan, names: Collection[str]) -> Plan:
    """These anchors of the other floors switched off."""

    def switched(floor: OtherFloor) -> OtherFloor:
        anchors = (replace(a, enabled=False) if a.name in names else a for a in floor.anchors)
        return replace(floor, anchors=tuple(anchors))

    return with_other_floors(plan, map(switched, plan.other_floors))


def put_aside(plan: Plan) -> OtherFloor:
    """What belongs to the floor on show, and not to the project."""
    heights = plan.heights or Heights()
    return OtherFloor(
        **{key: getattr(plan, key) for key in _OWN},
        **{key: getattr(heights, key) for key in _HEIGHTS},
        points=plan.placement.points,
    )


def showing(plan: Plan, floor: OtherFloor) -> Plan:
    """The project with `floor` in place of the one on show, which is dropped."""
    heights = {key: getattr(floor, key) for key in _HEIGHTS}
    return replace(
        plan,
        **{key: getattr(floor, key) for key in _OWN},
        heights=replace(plan.heights or Heights(), **heights),
        placement=replace(plan.placement, points=floor.points),
    )


def _spelt(plan: Plan, name: str) -> str:
    names = [storey.name for storey in storeys_of(plan)]
    for known in names:
        if known.strip().casefold() == name.strip().casefold():
            return known
    listed = ", ".join(f'"{known}"' for known in names)
    raise InputError(
        f'There is no floor "{name}".{did_you_mean(name, names)} The plan has {listed}.'
    )
