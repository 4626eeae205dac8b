"""Keeping, using, renaming and deleting the named layouts of a plan."""

from dataclasses import replace

from anchorplan.errors import InputError
from anchorplan.plan import edits
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.plan.placement import Layout


def keep_layout(plan: Plan, name: str, anchors: tuple[Node, ...]) -> Plan:
    return replace(plan, layouts=(*plan.layouts, Layout(_free_name(plan, name), anchors)))


def use_layout(plan: Plan, layout: Layout) -> Plan:
    """The layout's anchors in place of the plan's, lowered to the ceiling if that has come down."""
    anchors = layout.anchors
    if plan.heights:
        anchors = tuple(
            replace(anchor, height_m=anchor.height_m and min(anchor.height_m, plan.ceiling_m))
            for anchor in anchors
        )
    names = [node.name for node in (*anchors, *plan.agents)]
    names += edits.node_names(replace(plan, anchors=(), agents=()))
    if all(names) and len(set(names)) == len(names):
        return replace(plan, anchors=anchors)
    return edits.add(replace(plan, anchors=()), "anchors", anchors)


def rename_layout(plan: Plan, index: int, name: str) -> Plan:
    renamed = replace(plan.layouts[index], name=_free_name(delete_layout(plan, index), name))
    return replace(plan, layouts=(*plan.layouts[:index], renamed, *plan.layouts[index + 1 :]))


def delete_layout(plan: Plan, index: int) -> Plan:
    return replace(plan, layouts=plan.layouts[:index] + plan.layouts[index + 1 :])


def _free_name(plan: Plan, name: str) -> str:
    name = name.strip()
    if not name:
        raise InputError("A layout needs a name.")
    if any(layout.name == name for layout in plan.layouts):
        raise InputError(f'There is a layout named "{name}" already.')
    return name
