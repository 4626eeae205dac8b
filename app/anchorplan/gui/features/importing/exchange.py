"""Anchor lists in and out, and DXF out."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from anchorplan.errors import InputError
from anchorplan.formats import anchor_lists
from anchorplan.gui.context import Context
from anchorplan.gui.widgets.fields import CheckField, ChoiceField
from anchorplan.gui.widgets.fields_dialog import FieldsDialog, filled
from anchorplan.gui.widgets.messages import ask_save_path, show_error
from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import METRES_PER_UNIT, Frame
from anchorplan.plan.edits.reframing import customer_frame
from anchorplan.plan.lengths import counted

_UNITS = {unit: unit for unit in METRES_PER_UNIT}
_LIST_FILTERS = "CSV (*.csv);;Excel workbook (*.xlsx);;Bitcraze YAML (*.yaml *.yml);;TSV (*.tsv)"


def _frame_fields(plan: Plan) -> dict[str, Any]:
    """There is a choice only once the plan has been moved or turned against its drawing."""
    frame = customer_frame(plan)
    choice = ChoiceField({frame: "The customer's drawing", Frame(): "This plan"})
    return {"Coordinates of": choice} if any(frame.origin) or frame.rotation_deg else {}


def _chosen_frame(plan: Plan, fields: dict[str, Any]) -> Frame:
    return fields["Coordinates of"].value() if "Coordinates of" in fields else customer_frame(plan)


def add_anchors(context: Context, anchors: anchor_lists.AnchorList) -> None:
    plan = context.document.settled
    fields = _frame_fields(plan)
    if not all(entry.in_metres for entry in anchors.entries):
        likely = anchor_lists.likely_unit(anchors, plan, customer_frame(plan))
        fields["Unit of the list"] = filled(ChoiceField(_UNITS), likely)
    if plan.anchors:
        fields[""] = CheckField("Remove the anchors that are not in the list")
    first = anchors.entries[0]
    note = (
        f"{anchors.name} lists {counted(len(anchors.entries), 'anchor')}; the first, "
        f"{first.name or 'without a name'}, at {first.x:.10g}, {first.y:.10g}."
    )
    if not FieldsDialog(
        context.parent, "Import anchors", fields, " ".join([note, *anchors.notes])
    ).confirmed():
        return
    if "" in fields and fields[""].value():
        listed = {entry.name for entry in anchors.entries}
        plan = replace(plan, anchors=tuple(node for node in plan.anchors if node.name in listed))
    unit = fields["Unit of the list"].value() if "Unit of the list" in fields else "m"
    frame = _chosen_frame(plan, fields)
    plan, warnings = anchor_lists.with_anchor_list(plan, replace(anchors, notes=()), frame, unit)
    context.document.apply(plan, "Import anchors")
    context.canvas.fit()
    context.say(f"Imported {counted(len(anchors.entries), 'anchor')}.")
    if warnings:
        show_error(context.parent, "\n".join(warnings))


def export_anchors(context: Context) -> None:
    plan = context.document.settled
    if not plan.active_anchors:
        raise InputError("The plan has no anchors that are switched on.")
    fields = _frame_fields(plan) | {"Unit": filled(ChoiceField(_UNITS), "m")}
    if not FieldsDialog(context.parent, "Export anchors", fields).confirmed():
        return
    frame, unit = _chosen_frame(plan, fields), fields["Unit"].value()
    suggested = f"{context.document.title} anchors.csv"
    if path := ask_save_path(context.parent, "Export anchors", suggested, _LIST_FILTERS):
        _write(context, path, lambda _: anchor_lists.write_anchor_list(plan, path, frame, unit))


def export_dxf(context: Context) -> None:
    plan = context.document.settled
    fields = _frame_fields(plan)
    if fields and not FieldsDialog(context.parent, "Export DXF", fields).confirmed():
        return
    frame = _chosen_frame(plan, fields)
    # Not the drawing's own name, which would offer to overwrite the customer's file.
    path = ask_save_path(
        context.parent, "Export DXF", f"{context.document.title} anchors.dxf", "DXF (*.dxf)"
    )
    if path is None:
        return

    def write(_job: Job) -> None:
        from anchorplan.formats.dxf_export import write_dxf

        write_dxf(plan, path, frame)

    _write(context, path, write)


def _write(context: Context, path: Path, write: Callable[[Job], None]) -> None:
    context.tasks.run(f"Writing {path.name}", write, lambda _: context.say(f"Wrote {path.name}."))
