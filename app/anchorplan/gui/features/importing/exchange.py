"""Anchor lists in and out, tables of walls in, and DXF, OpenIntent and GeoJSON out."""

import functools
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from anchorplan.errors import InputError
from anchorplan.formats import anchor_lists, earth
from anchorplan.formats.anchor_export import VENDORS, write_anchor_list
from anchorplan.formats.drawings import wall_table
from anchorplan.formats.storeys import same_storey
from anchorplan.formats.tables.account import corrections_of
from anchorplan.gui.context import Context
from anchorplan.gui.features.importing.frame_tools import TieTool
from anchorplan.gui.widgets.fields import CheckField, ChoiceField
from anchorplan.gui.widgets.fields_dialog import FieldsDialog, filled
from anchorplan.gui.widgets.messages import ask, ask_save_path
from anchorplan.gui.widgets.table_dialog import Reading, confirmed_table
from anchorplan.jobs import Job
from anchorplan.plan.building.floors import on_ground_floor
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import METRES_PER_UNIT, Frame
from anchorplan.plan.edits.reframing import customer_frame
from anchorplan.plan.lengths import counted

_UNITS = {unit: unit for unit in METRES_PER_UNIT}
_LIST_FILTERS = (
    "CSV (*.csv);;Excel workbook (*.xlsx);;TSV (*.tsv);;Bitcraze YAML (*.yaml *.yml);;"
    "PANS shell (*.txt);;PANS MQTT (*.json);;Pozyx (*.py)"
)


def _frame_fields(plan: Plan) -> dict[str, Any]:
    """There is a choice only once the plan has axes, or was moved or turned against its drawing."""
    frame = customer_frame(plan)
    frames: dict[Any, str] = {plan.axes: "The positioning system"} if plan.axes else {}
    if any(frame.origin) or frame.rotation_deg:
        frames[frame] = "The customer's drawing"
    return {"Coordinates of": ChoiceField(frames | {Frame(): "This plan"})} if frames else {}


def _chosen_frame(plan: Plan, fields: dict[str, Any]) -> Any:
    return fields["Coordinates of"].value() if "Coordinates of" in fields else customer_frame(plan)


def add_anchors(context: Context, path: Path) -> None:
    before = context.document.settled
    fields = _frame_fields(on_ground_floor(before))
    if before.anchors:
        fields[""] = CheckField("Remove the anchors that are not in the list")
    read = functools.partial(_read_anchors, before)
    if plan := confirmed_table(context.parent, context.tasks, path, read, fields):
        context.document.apply(plan, "Import anchors")
        context.canvas.fit()
        context.say(f"Imported the anchors of {path.name}.")


def _read_anchors(plan: Plan, path: Path, chosen: Mapping[str, Any], _: Job) -> Reading:
    anchors = anchor_lists.read_anchor_list(path)
    floors = anchors.account.floors if anchors.account else ()
    if (
        plan.other_floors
        and same_storey(floors, plan.storey.name)
        and not corrections_of(path).floor
    ):
        anchors = anchor_lists.read_anchor_list(path, plan.storey.name)
    listed, known = set(anchor_lists.known_names(plan, anchors)), {n.name for n in plan.anchors}
    gone = known - listed if chosen.get("") else set()
    plan = replace(plan, anchors=tuple(node for node in plan.anchors if node.name not in gone))
    frame = chosen.get("Coordinates of", customer_frame(on_ground_floor(plan)))
    plan, account, warnings = anchor_lists.with_listed_anchors(plan, anchors, frame)
    moved = len(known & listed)
    counts = {"Adds": len(anchors.entries) - moved, "Moves": moved, "Removes": len(gone)}
    outcome = " ".join(f"{verb} {counted(n, 'anchor')}." for verb, n in counts.items() if n)
    return Reading(plan, outcome, account, warnings)


def confirmed_wall_table(context: Context, path: Path) -> Path | None:
    """The path with the user's corrections, ready to be imported as a drawing."""

    def read(table: Path, _: object, job: Job) -> Reading:
        account = wall_table.read_walls(table, None, job)[1]
        return Reading(table, f"{counted(account.row_count, 'wall')}.", account, account.warnings)

    return confirmed_table(context.parent, context.tasks, path, read)


def export_anchors(context: Context) -> None:
    plan = context.document.settled
    if not any(anchor.enabled for anchor in plan.building_anchors):
        raise InputError("The plan has no anchors that are switched on.")
    fields = _frame_fields(on_ground_floor(plan)) | {"Unit": filled(ChoiceField(_UNITS), "m")}
    fields["Unit"].setToolTip("Of a table. A positioning system's format has its own.")
    whole = filled(CheckField("All floors"), True) if plan.other_floors else None
    fields |= {"": whole} if whole else {}
    if not FieldsDialog(context.parent, "Export anchors", fields).confirmed():
        return
    frame, unit = _chosen_frame(on_ground_floor(plan), fields), fields["Unit"].value()
    all_floors, suggested = bool(whole and whole.value()), f"{context.document.title} anchors.csv"
    if path := ask_save_path(context.parent, "Export anchors", suggested, _LIST_FILTERS):
        own_unit = None if path.suffix.lower() in VENDORS else unit
        context.write(path, lambda *_: write_anchor_list(plan, path, frame, own_unit, all_floors))


def export_dxf(context: Context) -> None:
    plan = replace(context.document.settled, axes=None)
    fields = _frame_fields(plan)
    if fields and not FieldsDialog(context.parent, "Export DXF", fields).confirmed():
        return
    frame = _chosen_frame(plan, fields)

    def write(path: Path, _: Job) -> None:
        from anchorplan.formats.dxf_export import write_dxf

        write_dxf(plan, path, frame)

    # Not the drawing's own name, which would offer to overwrite the customer's file.
    context.export("Export DXF", f"{context.document.title} anchors.dxf", "DXF (*.dxf)", write)


def export_openintent(context: Context) -> None:
    plan = context.document.settled

    def write(path: Path, job: Job) -> list[str]:
        from anchorplan.formats.exchange.openintent_export import write_openintent

        return write_openintent(plan, path, job)

    suggested = f"{context.document.title} anchors.openintent.zip"
    context.export("Export OpenIntent", suggested, "OpenIntent (*.zip)", write)


def export_geojson(context: Context) -> None:
    plan = context.document.settled
    tie = earth.georeference_of(plan)
    if tie is None:
        question = "GeoJSON is in latitude and longitude, and this plan is not tied to them yet."
        answer = ask(context.parent, question, "Tie two points", other="Write metres")
        if answer == "Tie two points":
            context.canvas.set_tool(TieTool(context, lambda: export_geojson(context)))
        if answer != "Write metres":
            return

    def write(path: Path, _: Job) -> None:
        from anchorplan.formats.exchange.geojson_export import write_geojson

        write_geojson(plan, path, tie or Frame())

    suggested = f"{context.document.title} anchors.geojson"
    context.export("Export GeoJSON", suggested, "GeoJSON (*.geojson)", write)
