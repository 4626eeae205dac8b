"""Edits to a plan's materials."""

from dataclasses import replace

from anchorplan.errors import InputError
from anchorplan.plan import presets
from anchorplan.plan.building.floors import floors_of
from anchorplan.plan.document import Plan
from anchorplan.plan.settings import Material


def material_names(plan: Plan) -> list[str]:
    """The plan's own materials, and then the library's others."""
    return list(dict.fromkeys([*plan.materials, *presets.library_materials()]))


def with_material(plan: Plan, name: str | None, material: Material | None = None) -> Plan:
    """Set a material. Without one given, make sure of `name`, from the library if need be."""
    if name is None or (material is None and name in plan.materials):
        return plan
    material = material or presets.library_materials()[name]
    return replace(plan, materials={**plan.materials, name: material})


def _users(plan: Plan, name: str) -> list[str]:
    users = [f'"{wall.name}"' for wall in plan.walls if wall.material == name]
    if plan.heights:
        surfaces = {"floor": plan.heights.floor_material, "ceiling": plan.heights.ceiling_material}
        surfaces["slab"] = plan.storey.slab_material if plan.other_floors else None
        users += [f"the {surface}" for surface, used in surfaces.items() if used == name]
    return users


def without_material(plan: Plan, name: str) -> Plan:
    users = [
        user + f" on {floor.storey.name}" * bool(plan.other_floors)
        for floor in floors_of(plan)
        for user in _users(floor, name)
    ]
    if users:
        more = f" and {len(users) - 3} more" if len(users) > 3 else ""
        raise InputError(f'The material "{name}" is still used by {", ".join(users[:3])}{more}.')
    return replace(
        plan, materials={key: kept for key, kept in plan.materials.items() if key != name}
    )
