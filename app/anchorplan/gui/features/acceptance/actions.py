"""The dialogs of an acceptance test: points, logs, matches and documents."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from anchorplan.formats.logs import read_log, with_log_file
from anchorplan.formats.logs.points import read_points, write_points
from anchorplan.formats.tables import corrected
from anchorplan.formats.tables.account import corrections_of
from anchorplan.gui.context import Context
from anchorplan.gui.state.preferences import length_unit, preferences
from anchorplan.gui.widgets.fields import ChoiceField, LengthField, NumberField, TextField
from anchorplan.gui.widgets.fields_dialog import FieldsDialog, confirmed_matches, filled
from anchorplan.gui.widgets.messages import ask, ask_open_path, ask_open_paths, ask_save_path
from anchorplan.gui.widgets.parts import TABLE_FILTERS
from anchorplan.gui.widgets.table_dialog import Reading, confirmed_table
from anchorplan.jobs import Job
from anchorplan.measured.acceptance import proposal
from anchorplan.measured.acceptance.building import compare_building
from anchorplan.measured.acceptance.comparison import compare
from anchorplan.plan.acceptance import TestPoint
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import as_point
from anchorplan.plan.edits import acceptance_edits as edits
from anchorplan.plan.edits.reframing import system_axes
from anchorplan.plan.lengths import counted
from anchorplan.presentation.acceptance.text import KIND_NAMES
from anchorplan.report.customer.options import ReportOptions

_OPEN_FILTERS = "Logs and tables (*.csv *.tsv *.txt *.log *.json *.xlsx);;All files (*)"
_MOST_MATCHES = 80


def propose_points(context: Context) -> None:
    area = filled(NumberField("m²", 1, 1e6), proposal.AREA_A_POINT_M2)
    least = filled(NumberField("", 1, 1000, whole=True), proposal.LEAST_POINTS)
    note = (
        "The floor and each zone with a requirement get evenly spread points, and their worst "
        "spots are added apart. 20 points can refute a requirement on 95 % of the fixes; it takes "
        "59 to prove one. Your own points, and those with readings, stay."
    )
    fields = {"One point in": area, "At least, in each": least}
    if FieldsDialog(context.parent, "Propose test points", fields, note).confirmed():
        plan, choices = context.document.settled, (area.value(), least.value())

        def take(proposed: Plan) -> None:
            if context.document.settled is plan:
                context.document.apply(proposed, "Propose test points")
            else:
                context.say("The plan changed meanwhile, so the test points were dropped.")

        context.tasks.run(
            "Proposing test points",
            lambda job: proposal.with_proposed_points(plan, *choices, job),
            take,
        )


def import_points(context: Context) -> None:
    plan = context.document.settled

    def read(path: Path, *_: Any) -> Reading:
        points, account = read_points(path, plan)
        known = len({p.name for p in points} & {p.name for p in plan.acceptance.points})
        outcome = f"{counted(len(points), 'test point')}, of which {known} replace the plan's."
        return Reading(edits.with_points(plan, points), outcome, account, account.warnings)

    path = ask_open_path(context.parent, "Import test points", _OPEN_FILTERS)
    if path and (changed := confirmed_table(context.parent, context.tasks, path, read)):
        context.document.apply(changed, "Import test points")


def export_points(context: Context) -> None:
    name = f"{context.document.title} - Test points"
    if path := ask_save_path(context.parent, "Export the test points", name, TABLE_FILTERS):
        write_points(path, context.document.settled)
        context.say(f"Wrote {path.name}.")


def edit_point(context: Context, point: TestPoint) -> None:
    plan, axes = context.document.settled, system_axes(context.document.settled)
    x, y = (
        filled(LengthField(-1e8, 1e8), value) for value in axes.from_plan(point.position).tolist()
    )
    name, kind = filled(TextField(), point.name), filled(ChoiceField(KIND_NAMES), point.kind)
    height = filled(LengthField(0, 1000, "As the plan's tag"), point.height_m)
    fields = {"Name": name, "x": x, "y": y, "Height": height, "Counts for": kind}
    if not FieldsDialog(context.parent, "Test point", fields).confirmed():
        return
    place = as_point(axes.to_plan((x.value(), y.value())))
    edited = TestPoint(name.value() or point.name, place, height.value(), kind.value())
    context.document.apply(edits.with_point_replaced(plan, point.name, edited), "Change test point")


def read_logs(context: Context, between_anchors: bool = False) -> list[str]:
    """Returns notes. What the user corrects in the first table holds for all."""
    paths, before = (
        ask_open_paths(context.parent, "Read logs", _OPEN_FILTERS),
        context.document.settled,
    )

    def read(first: Path, _: Mapping[str, Any], job: Job) -> Reading:
        plan, notes, logs = before, list[str](), []
        for number, path in enumerate(paths):
            part = job.part(number / len(paths), (number + 1) / len(paths))
            logs.append(read_log(corrected(path, corrections_of(first)), plan, part))
            plan, said = with_log_file(plan, logs[-1], between_anchors)
            notes += said
        account = next((log.account for log in logs if log.account), None)
        broken = counted(sum(len(log.broken) for log in logs), "broken line")
        outcome = f"{counted(len(logs), 'log')} will be stored with the plan, without {broken}."
        return Reading(
            (plan, notes), outcome.replace(", without 0 broken lines", ""), account, tuple(notes)
        )

    if not paths or not (
        accepted := confirmed_table(context.parent, context.tasks, paths[0], read)
    ):
        return []
    plan, notes = accepted
    context.document.apply(_matched(context, plan, only_unsettled=True) or plan, "Read logs")
    return notes


def match_names(context: Context) -> None:
    if plan := _matched(context, context.document.settled, only_unsettled=False):
        context.document.apply(plan, "Match logged names")


def _matched(context: Context, plan: Plan, only_unsettled: bool) -> Plan | None:
    """Nothing is guessed: a wrong match would give a plausible, wrong result."""
    devices, spots = edits.anchors_of_devices(plan), edits.points_of_spots(plan)
    anchors = {
        a.name: a.name + f" ({a.device_id})" * bool(a.device_id) for a in plan.building_anchors
    }
    points = {point.name: point.name for point in plan.acceptance.points}

    def fields(found: Mapping[str, str | None], choices: dict[Any, str]) -> dict[str, ChoiceField]:
        names = sorted(found, key=lambda name: found[name] is not None)
        asked = [name for name in names if found[name] is None or not only_unsettled]
        return {n: filled(ChoiceField(choices), found[n]) for n in asked[:_MOST_MATCHES]}

    of_devices = fields(devices, {None: "Not settled", "": "Leave it out", **anchors})
    of_spots = fields(spots if points else {}, {None: "Not settled", **points})
    rows = [(f'Device "{name[:40]}"', field) for name, field in of_devices.items()]
    rows += [(f'Spot "{name[:40]}"', field) for name, field in of_spots.items()]
    if not rows:
        return None
    note = "Say which anchor each logged device is, and which test point each logged spot."
    if not confirmed_matches(context.parent, "Match logged names", rows, note):
        return None
    chosen = {n: f.value() for n, f in of_devices.items() if f.value() != devices[n]}
    matches = {n: a for n, a in {**plan.acceptance.matches, **chosen}.items() if a is not None}
    renamed = {n: f.value() for n, f in of_spots.items() if f.value() not in (None, spots[n])}
    return edits.with_spot_names(edits.changed(plan, matches=matches), renamed)


def write_sheet(context: Context) -> None:
    def write(plan: Plan, *rest: Any) -> list[str]:
        from anchorplan.report.acceptance.document import write_test_sheet

        return write_test_sheet(plan, *rest)

    _write(context, "Test points", write)


def write_report(context: Context) -> None:
    def write(plan: Plan, path: Path, options: ReportOptions, job: Job) -> list[str]:
        from anchorplan.report.acceptance.document import (
            write_acceptance_report,
            write_building_acceptance,
        )

        if answer == "All floors":
            building = compare_building(plan, job.part(0, 0.6))
            return write_building_acceptance(building, path, options, job.part(0.6, 1))
        return write_acceptance_report(
            compare(plan, job.part(0, 0.6)), path, options, job.part(0.6, 1)
        )

    answer = ""
    if any(other.acceptance.logs for other in context.document.settled.other_floors):
        question = "Other floors have measurements too. What is the report to cover?"
        answer = ask(context.parent, question, "All floors", other="This floor")
    if answer != "Cancel":
        _write(context, "Acceptance report", write)


def _write(context: Context, title: str, write: Callable[..., list[str]]) -> None:
    plan, name = context.document.settled, context.document.title
    options = ReportOptions(preferences().get("report/paper", "a4"), length_unit(), name)
    filters = "PDF document (*.pdf)"
    context.export(
        title, f"{name} - {title}", filters, lambda path, job: write(plan, path, options, job)
    )
