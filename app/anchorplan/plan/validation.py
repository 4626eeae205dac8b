"""Checks on a plan, each failing with one plain message."""

import functools
import itertools
import json
import reprlib
from collections import Counter
from typing import Any

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from anchorplan.errors import InputError, did_you_mean
from anchorplan.plan.building.floors import floors_of, storeys_of
from anchorplan.plan.cells import cells_of, plan_bounds
from anchorplan.plan.document import Plan
from anchorplan.plan.values import (
    LEAST_STOREY_M,
    MAX_BUILDING_ANCHORS,
    MAX_BUILDING_SWITCHES,
    MAX_EXTENT_M,
)

_PROBLEMS = {
    "greater_than": "must be greater than {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than_equal": "is past the limit of {le:g}",
    "literal_error": "must be {expected}",
    "float_type": "must be a number",
    "finite_number": "must be a finite number",
    "tuple_type": "must be a list",
    "dataclass_type": "must be an object with keys",
    "string_type": "must be text",
}


@functools.cache
def plan_adapter() -> TypeAdapter[Plan]:
    return TypeAdapter(Plan)


def validate(content: Plan | dict[str, Any]) -> Plan:
    """The plan that `content` describes, or an `InputError` on its first fault."""
    try:
        plan = plan_adapter().validate_python(content)
    except ValidationError as error:
        faults = error.errors(include_url=False)
        # A misspelt key also shows as a missing one; the misspelling says more.
        fault = next((fault for fault in faults if _is_unknown_key(fault)), faults[0])
        raise InputError(_describe(fault, content)) from None
    if plan.other_floors:
        _check_building(plan)
    for floor in floors_of(plan):
        try:
            for check in (_check_materials, _check_profiles, _check_heights, _check_size):
                check(floor)
        except InputError as error:
            raise InputError(
                f"{floor.storey.name}: " * bool(plan.other_floors) + str(error)
            ) from None
    return plan


def _is_unknown_key(fault: ErrorDetails) -> bool:
    return fault["type"] == "unexpected_keyword_argument"


def _describe(fault: ErrorDetails, content: Any) -> str:
    place, kind, context = _place(fault["loc"], content), fault["type"], fault.get("ctx", {})
    if _is_unknown_key(fault):
        return f"{place} is not a known key.{did_you_mean(str(fault['loc'][-1]), _known_keys())}"
    if kind == "missing":
        return f"{place} is missing."
    if kind == "too_long":
        return f"{place} has more than the limit of {context['max_length']:,} entries."
    if kind == "too_short":
        return f"{place} needs at least {context['min_length']} entries."
    problem = _PROBLEMS[kind].format(**context) if kind in _PROBLEMS else "is not a valid value"
    return f"{place} {problem}; it is {reprlib.repr(fault['input'])}."


def _place(location: tuple[int | str, ...], content: Any) -> str:
    """A key path such as `walls["W3"].start[0]`, with items called by name."""
    place = ""
    for key in location:
        if isinstance(key, str):
            place += f".{key}"
            content = _member(content, key)
        else:
            listed = isinstance(content, list | tuple) and key < len(content)
            content = content[key] if listed else None
            place += f"[{json.dumps(_member(content, 'name') or key, ensure_ascii=False)}]"
    return place.lstrip(".") or "The plan"


def _member(content: Any, key: str) -> Any:
    return content.get(key) if isinstance(content, dict) else getattr(content, key, None)


def _known_keys() -> set[str]:
    schema = plan_adapter().json_schema()
    return {key for part in (schema, *schema["$defs"].values()) for key in part["properties"]}


def _check_building(plan: Plan) -> None:
    if plan.heights is None:
        raise InputError("A plan of several floors needs heights.")
    for what, items, most in (
        ("anchors", plan.building_anchors, MAX_BUILDING_ANCHORS),
        ("switches", plan.building_switches, MAX_BUILDING_SWITCHES),
    ):
        if len(items) > most:
            raise InputError(f"The building has more than the limit of {most:,} {what}.")
    storeys = storeys_of(plan)
    for what, names in (
        ("floors", Counter(storey.name.strip().casefold() for storey in storeys)),
        ("anchors", Counter(anchor.name for anchor in plan.building_anchors)),
        ("switches", Counter(switch.name for switch in plan.building_switches)),
    ):
        for name in (name for name, count in names.items() if count > 1):
            raise InputError(f'Two {what} of the building are named "{name}".')
    for lower, upper in itertools.pairwise(storeys):
        if upper.elevation_m - lower.elevation_m < LEAST_STOREY_M:
            raise InputError(
                f'The floors "{lower.name}" and "{upper.name}" are at {lower.elevation_m:g} m and '
                f"{upper.elevation_m:g} m. They must be at least {LEAST_STOREY_M:g} m apart."
            )


def _check_materials(plan: Plan) -> None:
    for name, material in plan.materials.items():
        if material.reflection_loss_db is None and material.permittivity is None:
            raise InputError(f'Material "{name}" needs reflection_loss_db or permittivity.')
    users = {wall.material: f'Wall "{wall.name}"' for wall in reversed(plan.walls)}
    if plan.heights and plan.heights.floor_material is not None:
        users[plan.heights.floor_material] = "The floor"
    if plan.heights and plan.heights.ceiling_material is not None:
        users[plan.heights.ceiling_material] = "The ceiling"
    if plan.other_floors:
        users[plan.storey.slab_material] = "The slab"
    for name, user in users.items():
        if name not in plan.materials:
            hint = did_you_mean(name, plan.materials)
            raise InputError(f'{user} has the unknown material "{name}".{hint}')


def _check_profiles(plan: Plan) -> None:
    for diffuse in filter(None, (plan.diffuse, *(zone.diffuse for zone in plan.zones))):
        pairs = itertools.pairwise(delay for delay, _ in diffuse.samples)
        if len(diffuse.samples) == 1 or any(later <= earlier for earlier, later in pairs):
            raise InputError("A sampled diffuse profile needs two or more rising delays.")


def _check_heights(plan: Plan) -> None:
    heights = plan.heights
    if heights is None:
        return
    levels = [("The tag", heights.tag_m), ("The anchors' default height", heights.anchor_m)]
    levels += [(f'"{node.name}"', node.height_m or 0.0) for node in (*plan.anchors, *plan.agents)]
    for what, height_m in levels:
        if height_m > heights.ceiling_m:
            raise InputError(
                f"{what} is at {height_m:g} m, above the ceiling at {heights.ceiling_m:g} m."
            )


def _check_size(plan: Plan) -> None:
    left, bottom, right, top = plan_bounds(plan) or (0, 0, 0, 0)
    extent_m = max(right - left, top - bottom)
    if extent_m > MAX_EXTENT_M:
        raise InputError(
            f"The plan spans {extent_m:,.0f} m, past the limit of {MAX_EXTENT_M:,.0f} m. "
            "Are its coordinates in metres?"
        )
    cells_of(plan)
