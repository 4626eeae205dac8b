"""Shows what a reader made of a table before anything changes, and takes corrections."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QGridLayout,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

from anchorplan.errors import InputError
from anchorplan.formats.tables import Corrections, TableAccount, TableError, corrected
from anchorplan.formats.tables.account import ColumnUse
from anchorplan.formats.tables.sheets import HEADER_WITHIN_ROWS
from anchorplan.gui.state.tasks import Tasks
from anchorplan.gui.widgets.fields import ChoiceField
from anchorplan.gui.widgets.fields_dialog import Button, Dialog
from anchorplan.gui.widgets.labels import Note, bold, plain_label
from anchorplan.gui.widgets.parts import form_layout, options_row, row
from anchorplan.gui.widgets.rows_view import Line, RowsView
from anchorplan.gui.widgets.tables import Heading
from anchorplan.jobs import Job

_TASK = "table"
_SHOWN_COLUMNS = 60
_MARKS = {"": "As the numbers show", ".": "Point: 1,234.5", ",": "Comma: 1.234,5"}
_HEADER_ROWS = {0: "None", **{n: str(n) for n in range(1, HEADER_WITHIN_ROWS + 1)}}


class Reading(NamedTuple):
    """`outcome` says in a line what OK will do. A file that is no table has no account."""

    value: Any
    outcome: str
    account: TableAccount | None
    warnings: tuple[str, ...] = ()


# Runs on a worker. It gets the values of the dialog's extra fields, by their labels.
Reader = Callable[[Path, Mapping[str, Any], Job], Reading]


def confirmed_table(
    parent: QWidget,
    tasks: Tasks | None,
    path: Path,
    read: Reader,
    fields: Mapping[str, Any] | None = None,
) -> Any:
    """The value that the user accepted, or None. A fault that no correction mends is raised."""
    dialog = TableDialog(parent, tasks or Tasks(parent, synchronous=True), path, read, fields or {})
    accepted = dialog.fault is None and dialog.confirmed()
    dialog.deleteLater()
    if dialog.fault:
        raise dialog.fault
    return dialog.reading.value if accepted and dialog.reading else None


class TableDialog(Dialog):
    def __init__(
        self, parent: QWidget, tasks: Tasks, path: Path, read: Reader, fields: Mapping[str, Any]
    ) -> None:
        super().__init__(parent, f"Import {path.name}")
        self._tasks, self._path, self._read, self.fields = tasks, path, read, dict(fields)
        self._corrections = Corrections()
        self._account: TableAccount | None = None
        self.reading: Reading | None = None
        self.fault: InputError | None = None
        self.columns: dict[str, ChoiceField] = {}
        self.units: dict[str, ChoiceField] = {}
        self.sheet, self.floor = ChoiceField(characters=15), ChoiceField()
        self.header_row, self.decimal_mark = ChoiceField(_HEADER_ROWS, 4), ChoiceField(_MARKS, 15)
        self.sample, self.outcome = RowsView("The table's first rows"), bold(Note())
        self.warnings = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.warnings.setAccessibleName("What was left out or guessed")
        self.ok = self.buttons.button(Button.Ok)
        self._lay_out()
        self._connect()
        self._read_again()

    def _lay_out(self) -> None:
        choices = {
            "Sheet": self.sheet,
            "Floor": self.floor,
            "Header in row": self.header_row,
            "Decimal mark": self.decimal_mark,
        }
        self._rows = {field: options_row(label, field) for label, field in choices.items()}
        self._uses, self._table = QGridLayout(), QWidget()
        body = QGridLayout(self._table)
        body.setContentsMargins(0, 0, 0, 0)
        body.addLayout(row(*self._rows.values(), None), 0, 0, 1, 2)
        body.addLayout(self._uses, 1, 0, Qt.AlignmentFlag.AlignTop)
        body.addWidget(self.sample, 1, 1)
        body.setColumnStretch(1, 1)
        self.warnings.setFixedHeight(6 * self.fontMetrics().lineSpacing() + 12)
        layout = QVBoxLayout(self)
        layout.addWidget(self._table, 1)
        layout.addLayout(form_layout(None, *self.fields.items()))
        for part in (self.outcome, self.warnings, self.buttons):
            layout.addWidget(part)
        self.setMinimumWidth(480)
        self.resize(920, 560)

    def _connect(self) -> None:
        self.finished.connect(lambda: self._tasks.cancel(_TASK))
        # Another sheet or header has other columns.
        self.sheet.edited.connect(lambda name: self._correct(Corrections(), sheet=name))
        self.header_row.edited.connect(
            lambda number: self._correct(Corrections(sheet=self.sheet.value()), header_row=number)
        )
        self.floor.edited.connect(lambda name: self._correct(self._corrections, floor=name))
        self.decimal_mark.edited.connect(lambda m: self._correct(self._corrections, decimal_mark=m))
        for field in self.fields.values():
            field.edited.connect(lambda _: self._read_again())

    def _correct(self, start: Corrections, **changes: Any) -> None:
        self._corrections = replace(start, **changes)
        self._read_again()

    def _choose_column(self, key: str, index: int | None) -> None:
        others = {k: i for k, i in self._corrections.columns.items() if i is None or i != index}
        self._correct(self._corrections, columns={**others, key: index})

    def _choose_unit(self, key: str, unit: str) -> None:
        others = {k: u for k, u in self._corrections.units.items() if k != key}
        self._correct(self._corrections, units={**others, key: unit} if unit else others)

    def _read_again(self) -> None:
        self._show_outcome(None, f"Reading {self._path.name}…", ())
        values = {label: field.value() for label, field in self.fields.items()}
        work = functools.partial(self._read, corrected(self._path, self._corrections), values)
        self._tasks.run(self.outcome.text(), work, self._take, key=_TASK, on_error=self._refuse)

    def _take(self, reading: Reading) -> None:
        self._show_account(reading.account)
        self._show_outcome(reading, reading.outcome, reading.warnings)

    def _refuse(self, error: InputError) -> None:
        account = error.account if isinstance(error, TableError) else self._account
        if account is None:
            self.fault = error
            self.reject()
            return
        self._show_account(account)
        self._show_outcome(None, "The table cannot be read like this.", (str(error),))

    def _show_outcome(self, reading: Reading | None, line: str, warnings: tuple[str, ...]) -> None:
        self.reading = reading
        self.ok.setEnabled(reading is not None)
        self.outcome.setText(line)
        name = self._path.name
        brief = (w.removeprefix(f"{name}: ").removeprefix(f"{name}, ") for w in warnings)
        # A file's name keeps its letter case.
        lines = [f"• {t if '.' in t.split(' ')[0] else t[:1].upper() + t[1:]}" for t in brief]
        self.warnings.setPlainText("\n".join(lines) or "No row was left out." * bool(reading))

    def _show_account(self, account: TableAccount | None) -> None:
        if account is None:
            self._table.hide()
            self.adjustSize()
            return
        self._account = account
        self.sheet.set_choices({None: "All that fit", **{name: name for name in account.sheets}})
        self.floor.set_choices({name: name for name in account.floors})
        self.floor.set_value(account.floor)
        self.header_row.set_value(account.header_row)
        self.decimal_mark.set_value(self._corrections.decimal_mark)
        self._rows[self.sheet].setVisible(len(account.sheets) > 1)
        self._rows[self.floor].setVisible(len(account.floors) > 1)
        for use in account.uses:
            self._show_use(use, account.titles)
        self._show_sample(account)

    def _show_use(self, use: ColumnUse, titles: tuple[str, ...]) -> None:
        if use.key not in self.columns:
            self._add_use(use.key)
        column, unit = self.columns[use.key], self.units[use.key]
        column.set_choices({None: "No column", **dict(enumerate(titles))})
        column.set_value(use.index)
        chosen = self._corrections.units.get(use.key, "")
        found = f"{use.unit}{' (assumed)' * use.unit_is_assumed}" if use.unit else "Not stated"
        unit.set_choices({"": "Automatic" if chosen else found, **{u: u for u in use.units}})
        unit.set_value(chosen)
        unit.setVisible(bool(use.units) and use.index is not None)

    def _add_use(self, key: str) -> None:
        line, name = len(self.columns), _spoken(key)
        column = self.columns[key] = ChoiceField(characters=13, name=f"Column for {name}")
        unit = self.units[key] = ChoiceField(characters=11, name=f"Unit of {name}")
        column.edited.connect(functools.partial(self._choose_column, key))
        unit.edited.connect(functools.partial(self._choose_unit, key))
        for place, part in enumerate((plain_label(name), column, unit)):
            self._uses.addWidget(part, line, place)

    def _show_sample(self, account: TableAccount) -> None:
        """Under each header stands what it is taken for."""
        taken = {i: "kept" if i in account.kept else "not used" for i in account.unused}
        taken |= {u.index: f"→ {_spoken(u.key)}" for u in account.uses if u.index is not None}
        titles = account.titles[:_SHOWN_COLUMNS]
        headings = [Heading(f"{title[:26]}\n{taken.get(i, '')}") for i, title in enumerate(titles)]
        lines = [Line(n, [*row, *[""] * len(titles)]) for n, row in enumerate(account.sample)]
        self.sample.show_lines([Heading("Row", decimals=0), *headings], lines)


def _spoken(key: str) -> str:
    words = key.replace("_", " ").replace("sinr", "SINR").replace("inr", "INR")
    return words if len(key) < 3 else words[0].upper() + words[1:]
