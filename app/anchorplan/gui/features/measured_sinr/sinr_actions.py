"""Loads, matches and writes tables of measured SINRs for the window."""

import functools
from dataclasses import replace
from pathlib import Path

from anchorplan.errors import InputError, nearest_name
from anchorplan.formats.tables.account import mendable
from anchorplan.gui.context import Context
from anchorplan.gui.widgets.fields import ChoiceField
from anchorplan.gui.widgets.fields_dialog import confirmed_matches, filled
from anchorplan.gui.widgets.messages import ask_open_path, ask_save_path, show_error
from anchorplan.gui.widgets.parts import TABLE_FILTERS
from anchorplan.gui.widgets.table_dialog import Reading, confirmed_table
from anchorplan.jobs import Job
from anchorplan.measured.sinr_file import (
    Matches,
    SinrReading,
    kept_reading,
    read_sinr_file,
    write_sinr_table,
)
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.variants import with_measured_sinr
from anchorplan.plan.lengths import counted
from anchorplan.radio.measured_rows import rows_by_walls

DOCK = "Measured SINR"

_MOST_UNKNOWN_NAMES = 100
_OPEN_FILTERS = "Tables (*.csv *.tsv *.txt *.xlsx);;All files (*)"


def load_table(context: Context) -> None:
    path = ask_open_path(context.parent, "Load measured SINRs", _OPEN_FILTERS)
    read = functools.partial(_read, context.document.settled)
    if path and (accepted := confirmed_table(context.parent, context.tasks, path, read)):
        _take(context, *accepted)


def match_names(context: Context) -> None:
    """For rows of the plan's table whose wall or anchor has gone."""
    plan = context.document.settled
    reading = kept_reading(plan)
    matches = _ask_matches(context, reading, _suggestions(reading))
    if matches is not None:
        matched = with_measured_sinr(reading.applied_to(plan, matches), bool(plan.measured_sinr))
        context.document.apply(matched, "Match names of measured SINRs")


def use_measured(context: Context, measured: bool) -> None:
    plan = with_measured_sinr(context.document.settled, measured)
    _check_pulse(plan)
    context.document.apply(plan, f"Use {'measured' if measured else 'modelled'} SINRs")


def remove_table(context: Context) -> None:
    plan = replace(context.document.settled, sinr_table=None)
    context.document.apply(plan, "Remove measured SINRs")


def export_table(context: Context) -> None:
    table = context.document.settled.sinr_table
    if table and (
        path := ask_save_path(context.parent, "Export the SINRs", "sinr.csv", TABLE_FILTERS)
    ):
        write_sinr_table(path, table.rows)
        context.say(f"Wrote {len(table.rows)} SINRs to {path.name}.")


def export_template(context: Context) -> None:
    plan = context.document.settled
    if path := ask_save_path(
        context.parent, "Export a SINR template", "sinr-template.csv", TABLE_FILTERS
    ):
        context.tasks.run(
            "Listing the paths",
            functools.partial(_write_template, plan, path),
            lambda count: context.say(f"Wrote {count:,} paths to {path.name}. Fill in sinr_db."),
        )


def _read(plan: Plan, path: Path, *_: object) -> Reading:
    reading = read_sinr_file(path, plan)
    with mendable(reading.account):
        suggested = _suggestions(reading)
    instead = ", in place of the plan's table" if plan.sinr_table else ""
    outcome = f"{counted(len(reading.rows), 'SINR')}{instead}."
    return Reading((reading, suggested), outcome, reading.account, reading.notes)


def _suggestions(reading: SinrReading) -> Matches:
    if len(reading.unknown_names) > _MOST_UNKNOWN_NAMES:
        raise reading.complaint(list(reading.unknown_names))
    return {name: nearest_name(name.name, reading.choices(name)) for name in reading.unknown_names}


def _ask_matches(context: Context, reading: SinrReading, suggested: Matches) -> Matches | None:
    if not reading.unknown_names:
        return {}
    fields, rows = {}, []
    for unknown, numbers in reading.unknown_names.items():
        choices: dict[str | None, str] = {
            None: "Leave these rows out",
            **{name: name for name in reading.choices(unknown)},
        }
        fields[unknown] = filled(ChoiceField(choices), suggested[unknown])
        listed = ", ".join(map(str, numbers[:3])) + (", …" if numbers[3:] else "")
        text = f'{unknown.kind.title()} "{unknown.name[:40]}"'
        rows.append((f"{text} ({'rows' if numbers[1:] else 'row'} {listed})", fields[unknown]))
    note = "The plan does not have these names. Each is set to the nearest that it has, if any."
    confirmed = confirmed_matches(context.parent, "Match unknown names", rows, note)
    return {name: field.value() for name, field in fields.items()} if confirmed else None


def _take(context: Context, reading: SinrReading, suggested: Matches) -> None:
    matches = _ask_matches(context, reading, suggested)
    if matches is None:
        return
    plan = reading.applied_to(context.document.settled, matches)
    try:
        _check_pulse(plan)
    except InputError as error:
        plan = with_measured_sinr(plan, False)
        show_error(context.parent, f"{error} The table is kept, and the map stays with the model.")
    context.document.apply(plan, "Load measured SINRs")
    context.docks.show(DOCK)
    context.say(f"Loaded {reading.name}.")


def _check_pulse(plan: Plan) -> None:
    """Raises `InputError` if the table is in use and has nothing for the plan's pulse."""
    rows_by_walls(plan, "")


def _write_template(plan: Plan, path: Path, job: Job) -> int:
    from anchorplan.measured.sinr_template import write_template

    return write_template(plan, path, job)
