"""Renaming, so that whatever refers to the old name follows."""

import itertools
from collections.abc import Collection, Mapping
from dataclasses import replace

from anchorplan.errors import InputError
from anchorplan.plan import edits
from anchorplan.plan.building.floors import on_every_floor
from anchorplan.plan.building.storey import Storey
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import Ref
from anchorplan.plan.edits.acceptance_edits import with_anchor_names
from anchorplan.plan.sinr_table import SinrRow


def rename(plan: Plan, ref: Ref, name: str) -> Plan:
    if name == ref.name:
        return plan
    is_node = ref.kind in ("anchors", "agents")
    rivals = plan.building_switches if ref.kind == "switches" else getattr(plan, ref.kind)
    _check_free(name, edits.node_names(plan) if is_node else {item.name for item in rivals})
    plan = edits.change(plan, [ref], lambda item: replace(item, name=name))
    if ref.kind == "walls":
        return with_wall_names_in_rows(plan, {ref.name: (name,)})
    if ref.kind == "switches":
        return edits.with_switch_names(plan, {ref.name: name})
    if ref.kind == "anchors":
        plan = with_anchor_names(plan, {ref.name: name})
    if is_node and plan.sinr_table:
        rows = plan.sinr_table.rows
        renamed = (replace(row, anchor=name) if row.anchor == ref.name else row for row in rows)
        return edits.with_path(plan, "sinr_table.rows", tuple(renamed))
    return plan


def rename_anchors(plan: Plan, names: Mapping[str, str]) -> Plan:
    """All at once, so that they may take each other's names."""
    taken = edits.node_names(plan) - set(names)
    for name in names.values():
        _check_free(name, taken)
        taken.add(name)
    anchors = tuple(replace(a, name=names.get(a.name, a.name)) for a in plan.anchors)
    plan = with_anchor_names(replace(plan, anchors=anchors), names)
    rows = plan.sinr_table.rows if plan.sinr_table else ()
    renamed = tuple(replace(row, anchor=names.get(row.anchor, row.anchor)) for row in rows)
    return edits.with_path(plan, "sinr_table.rows", renamed)


def with_wall_names_in_rows(plan: Plan, successors: Mapping[str, tuple[str, ...]]) -> Plan:
    """Measured rows with each wall replaced by its successors; of equal paths the first stays."""
    if plan.sinr_table is None:
        return plan
    rows: dict[object, SinrRow] = {}
    for row in plan.sinr_table.rows:
        for walls in itertools.product(*(successors.get(name, (name,)) for name in row.walls)):
            rows.setdefault((row.anchor, walls, row.pulse_ns), replace(row, walls=walls))
    return edits.with_path(plan, "sinr_table.rows", tuple(rows.values()))


def rename_material(plan: Plan, old: str, new: str) -> Plan:
    if new == old:
        return plan
    _check_free(new, plan.materials)
    renamed = on_every_floor(plan, lambda floor: _with_material_renamed(floor, old, new))
    # A lone floor's usual slab is no part of its file.
    return replace(renamed, storey=plan.storey) if _has_no_slab(plan) else renamed


def _has_no_slab(plan: Plan) -> bool:
    return not plan.other_floors and plan.storey == Storey()


def _with_material_renamed(plan: Plan, old: str, new: str) -> Plan:
    materials = {new if name == old else name: value for name, value in plan.materials.items()}
    users = [Ref("walls", wall.name) for wall in plan.walls if wall.material == old]
    plan = edits.change(plan, users, lambda wall: replace(wall, material=new))
    for path in ("heights.floor_material", "heights.ceiling_material", "storey.slab_material"):
        if edits.read_path(plan, path) == old:
            plan = edits.with_path(plan, path, new)
    return replace(plan, materials=materials)


def _check_free(name: str, taken: Collection[str]) -> None:
    if not name:
        raise InputError("A name cannot be empty.")
    if name in taken:
        raise InputError(f'The name "{name}" is already in use.')
