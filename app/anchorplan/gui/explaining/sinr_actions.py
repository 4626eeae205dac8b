"""Loads, matches and writes tables of measured SINRs for the window."""

import functools
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QVBoxLayout, QWidget

from anchorplan.errors import InputError, nearest_name
from anchorplan.gui.explaining.parts import TABLE_FILTERS
from anchorplan.gui.messages import ask_open_path, ask_save_path, plain_label, show_error
from anchorplan.gui.widgets.fields import ChoiceField
from anchorplan.gui.widgets.form import scrolling
from anchorplan.gui.window import MainWindow
from anchorplan.jobs import Job
from anchorplan.measured.sinr_file import (
    Matches,
    SinrReading,
    UnknownName,
    kept_reading,
    read_sinr_file,
    write_sinr_table,
)
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.variants import with_measured_sinr
from anchorplan.radio.measured_rows import rows_by_walls

DOCK = "Measured SINR"

_MOST_STRANGERS = 100
_OPEN_FILTERS = "Tables (*.csv *.tsv *.txt *.xlsx);;All files (*)"


def load_table(window: MainWindow) -> None:
    if path := ask_open_path(window, "Load measured SINRs", _OPEN_FILTERS):
        work = functools.partial(_read, path, window.document.settled)
        window.tasks.run(f"Reading {path.name}", work, lambda read: _take(window, *read))


def match_names(window: MainWindow) -> None:
    """For rows of the plan's table whose wall or anchor has gone."""
    plan = window.document.settled
    reading = kept_reading(plan)
    matches = _ask_matches(window, reading, _suggestions(reading))
    if matches is not None:
        matched = with_measured_sinr(reading.applied_to(plan, matches), bool(plan.measured_sinr))
        window.document.apply(matched, "Match names of measured SINRs")


def use_measured(window: MainWindow, measured: bool) -> None:
    plan = with_measured_sinr(window.document.settled, measured)
    _check_pulse(plan)
    window.document.apply(plan, f"Use {'measured' if measured else 'modelled'} SINRs")


def remove_table(window: MainWindow) -> None:
    plan = replace(window.document.settled, sinr_table=None)
    window.document.apply(plan, "Remove measured SINRs")


def export_table(window: MainWindow) -> None:
    table = window.document.settled.sinr_table
    if table and (path := ask_save_path(window, "Export the SINRs", "sinr.csv", TABLE_FILTERS)):
        write_sinr_table(path, table.rows)
        window.say(f"Wrote {len(table.rows)} SINRs to {path.name}.")


def export_template(window: MainWindow) -> None:
    plan = window.document.settled
    if path := ask_save_path(window, "Export a SINR template", "sinr-template.csv", TABLE_FILTERS):
        window.tasks.run(
            "Listing the paths",
            functools.partial(_write_template, plan, path),
            lambda count: window.say(f"Wrote {count:,} paths to {path.name}. Fill in sinr_db."),
        )


class MatchDialog(QDialog):
    """`fields` holds a choice for each unknown name, set to the nearest one of the plan."""

    def __init__(self, parent: QWidget, reading: SinrReading, suggested: Matches) -> None:
        super().__init__(parent)
        self.setWindowTitle("Match unknown names")
        self.fields: dict[UnknownName, ChoiceField] = {}
        form = QFormLayout(holder := QWidget())
        for unknown, rows in reading.unknown_names.items():
            choices = {name: name for name in reading.choices(unknown)}
            field = self.fields[unknown] = ChoiceField({None: "Leave these rows out", **choices})
            field.set_value(suggested[unknown])
            field.setMinimumContentsLength(18)
            listed = ", ".join(map(str, rows[:3])) + (", …" if rows[3:] else "")
            text = f'{unknown.kind.title()} "{unknown.name[:40]}"'
            form.addRow(plain_label(f"{text} ({'rows' if rows[1:] else 'row'} {listed})"), field)
        standard = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        note = "The plan does not have these names. Each is set to the nearest that it has, if any."
        layout = QVBoxLayout(self)
        for part in (plain_label(note, wrap=True), scrolling(holder), self.buttons):
            layout.addWidget(part)
        self.resize(holder.sizeHint().width() + 60, min(holder.sizeHint().height() + 120, 520))


def _read(path: Path, plan: Plan, _: Job) -> tuple[SinrReading, Matches]:
    reading = read_sinr_file(path, plan)
    return reading, _suggestions(reading)


def _suggestions(reading: SinrReading) -> Matches:
    if len(reading.unknown_names) > _MOST_STRANGERS:
        raise reading.complaint(list(reading.unknown_names))
    return {name: nearest_name(name.name, reading.choices(name)) for name in reading.unknown_names}


def _ask_matches(window: MainWindow, reading: SinrReading, suggested: Matches) -> Matches | None:
    if not reading.unknown_names:
        return {}
    dialog = MatchDialog(window, reading, suggested)
    accepted = dialog.exec() == QDialog.DialogCode.Accepted
    dialog.deleteLater()
    return {name: field.value() for name, field in dialog.fields.items()} if accepted else None


def _take(window: MainWindow, reading: SinrReading, suggested: Matches) -> None:
    matches = _ask_matches(window, reading, suggested)
    if matches is None:
        return
    plan = reading.applied_to(window.document.settled, matches)
    try:
        _check_pulse(plan)
    except InputError as error:
        plan = with_measured_sinr(plan, False)
        show_error(window, f"{error} The table is kept, and the map stays with the model.")
    window.document.apply(plan, "Load measured SINRs")
    window.show_dock(DOCK)
    window.say(" ".join([f"Loaded {reading.name}.", *reading.notes]))


def _check_pulse(plan: Plan) -> None:
    """Raises `InputError` if the table is in use and has nothing for the plan's pulse."""
    rows_by_walls(plan, "")


def _write_template(plan: Plan, path: Path, job: Job) -> int:
    from anchorplan.measured.sinr_template import write_template

    return write_template(plan, path, job)
