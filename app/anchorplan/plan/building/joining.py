"""Plans of one floor, joined into a building."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from anchorplan.plan import edits
from anchorplan.plan.building.floors import (
    floors_of,
    on_ground_floor,
    put_aside,
    storeys_of,
    with_other_floors,
)
from anchorplan.plan.building.storey import Storey
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import as_point
from anchorplan.plan.edits import renaming
from anchorplan.plan.edits.material_edits import material_names, with_material
from anchorplan.plan.edits.reframing import customer_frame, floor_reframed
from anchorplan.plan.names import fresh_names, unique_name
from anchorplan.plan.settings import Heights
from anchorplan.plan.validation import validate
from anchorplan.plan.values import LEAST_STOREY_M


def joined(floors: Sequence[Plan]) -> Plan:
    """A building with the settings of the first plan, showing its ground floor."""
    return on_ground_floor(with_floors(floors[0], floors[1:]))


def with_floors(building: Plan, floors: Iterable[Plan]) -> Plan:
    """Add floors as they lie. One whose elevation is taken goes on top.

    Floors, anchors and switches whose names are taken get new ones, and so do materials that
    differ from the project's of the same name.
    """
    for floor in (each for plan in floors for each in floors_of(plan)):
        building = with_heights(_with_slab_material(building))
        floor = with_heights(_with_slab_material(replace(floor, other_floors=())))
        floor = _with_free_names(_with_free_storey(floor, building), building)
        for name, material in floor.materials.items():
            if building.materials.get(name, material) != material:
                same = (key for key, known in building.materials.items() if known == material)
                free = unique_name(name, {*building.materials, *floor.materials})
                new = next((key for key in same if key not in floor.materials), free)
                floor = renaming.rename_material(floor, name, new)
        building = replace(building, materials={**building.materials, **floor.materials})
        building = with_other_floors(building, (*building.other_floors, put_aside(floor)))
    validate(building)
    return building


def in_frame_of(floor: Plan, other: Plan) -> Plan:
    """The floor moved so that its drawing's coordinates agree with those of the other's."""
    own, wanted = customer_frame(floor), customer_frame(other)
    origin = as_point(own.to_plan(wanted.origin))
    return floor_reframed(floor, origin=origin, rotation_deg=wanted.rotation_deg - own.rotation_deg)


def with_heights(plan: Plan) -> Plan:
    """A flat plan gets the usual heights, since a building cannot do without."""
    if plan.heights:
        return plan
    highest_m = max((node.height_m or 0.0 for node in plan.anchors + plan.agents), default=0.0)
    return replace(plan, heights=Heights(ceiling_m=max(Heights.ceiling_m, highest_m)))


def _with_slab_material(plan: Plan) -> Plan:
    """A lone floor may have lost its slab's material, which it does not use."""
    known = plan.storey.slab_material in material_names(plan)
    name = plan.storey.slab_material if known else Storey.slab_material
    return edits.with_path(with_material(plan, name), "storey.slab_material", name)


def _with_free_storey(floor: Plan, building: Plan) -> Plan:
    storey, storeys = floor.storey, storeys_of(building)
    name = storey.name
    taken = {known.name.casefold() for known in storeys}
    if name.casefold() in taken:
        name += unique_name(name.casefold(), taken).removeprefix(name.casefold())
    elevation_m = storey.elevation_m
    if any(abs(known.elevation_m - elevation_m) < LEAST_STOREY_M for known in storeys):
        roof_m = max(each.storey.elevation_m + each.ceiling_m for each in floors_of(building))
        elevation_m = round(roof_m + storey.slab_thickness_m, 6)
    return replace(floor, storey=replace(storey, name=name, elevation_m=elevation_m))


def _with_free_names(floor: Plan, building: Plan) -> Plan:
    for kind in ("anchors", "agents", "switches"):
        taken = edits.taken_names(building, kind)
        in_use = taken | edits.taken_names(floor, kind)
        for item in getattr(floor, kind):
            if item.name in taken:
                numbered = re.fullmatch(r"(\D+)\d+", item.name)
                name = unique_name(item.name, in_use)
                name = next(fresh_names(numbered[1], in_use)) if numbered else name
                in_use.add(name)
                floor = renaming.rename(floor, edits.Ref(kind, item.name), name)
    return floor
