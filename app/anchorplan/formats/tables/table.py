"""A table whose columns are known: its cells as text and as numbers, and its account."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from anchorplan.formats.tables.account import (
    ColumnUse,
    Corrections,
    TableAccount,
    TableError,
    quoted,
)
from anchorplan.formats.tables.headers import Column, Header, rivals
from anchorplan.formats.tables.sheets import Cell, Formatted, Row, Uncalculated, cell_text
from anchorplan.formats.text import folded, numeral_of

_NO_VALUE = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "none", "null"}
# Has no mark that could group thousands.
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,15}(?:\.(?:[0-9]{1,2}|[0-9]{4,20}))?")
_MEASURE = re.compile(r"""-?\d+([.,]\d+)? ?([cm]?m|ft|in|['"].*)?""")
_LABEL = re.compile(r"^$|\b(id|no|nr|number|name|index|serial|port|channel|mac)\b")
_SAMPLE_ROWS, _SAMPLE_COLUMNS = 100, 60


@dataclass(frozen=True)
class Table:
    """Wherever a column is asked for, give its key or its index from 0.

    `notes` tell what was left out or guessed. In the `grouped` columns, the mark of a number such
    as 12.500 groups thousands. `also_used` are columns that a reader finds by itself.
    """

    name: str
    rows: tuple[Row, ...]
    wanted: Sequence[Column] = ()
    headers: tuple[Header, ...] = ()
    columns: Mapping[str, int] = field(default_factory=dict)
    corrections: Corrections = field(default_factory=Corrections)
    separator: str = ""
    header_row: int = 0
    sheets: tuple[str, ...] = ()
    floors: tuple[str, ...] = ()
    floor: str = ""
    notes: tuple[str, ...] = ()
    grouped: frozenset[int] = frozenset()
    also_used: frozenset[int] = frozenset()

    def with_columns(self, found: Mapping[str, int]) -> "Table":
        """With these columns too, where the user has not chosen otherwise."""
        chosen = self.corrections.columns
        free = {k: i for k, i in {**self.columns, **found}.items() if i not in chosen.values()}
        merged = {**free, **chosen}
        return replace(self, columns={k: i for k, i in merged.items() if i is not None})

    def noting(self, note: str) -> "Table":
        return replace(self, notes=(*self.notes, note))

    def noting_unused_numbers(self, lacking: str) -> "Table":
        """Names the columns that might hold what was not found."""
        doubtful = [
            self.headers[index].text
            for index in self.unused()
            if index < len(self.headers) and not _LABEL.search(self.headers[index].words)
            if any(
                _MEASURE.fullmatch(cell_text(c))
                for r in self.rows[:99]
                for c in r.cells[index:][:1]
            )
        ]
        note = f"{self.name}: not understood as a {lacking}, and not used: {quoted(doubtful)}."
        return self.noting(note) if doubtful else self

    def without(self, rows: Sequence[Row], reason: str) -> "Table":
        """Leaves the rows out, and says so."""
        if not rows:
            return self
        gone = set(map(id, rows))
        firsts = [next(cell_text(c) for c in row.cells if c != "") for row in rows[:4]]
        listed = (
            f"{row.number} ({quoted([text])})" for row, text in zip(rows, firsts, strict=False)
        )
        more = f" and {len(rows) - 4:,} more" if rows[4:] else ""
        note = (
            f"{self.name}: left out {reason}: row{'s' * (len(rows) > 1)} {', '.join(listed)}{more}."
        )
        return replace(self, rows=tuple(r for r in self.rows if id(r) not in gone)).noting(note)

    def title(self, index: int) -> str:
        header = self.headers[index].text if index < len(self.headers) else ""
        return header or f"column {index + 1}"

    def unused(self) -> list[int]:
        """The columns that hold something and serve no purpose."""
        filled = {i for row in self.rows[:2000] for i, cell in enumerate(row.cells) if cell != ""}
        return sorted(filled - {*self.columns.values(), *self.also_used})

    def account(self, units: Mapping[str, str] | None = None) -> TableAccount:
        """`units` are those that the reader took the stated ones to mean."""
        sample, unused = self.rows[:_SAMPLE_ROWS], self.unused()
        width = max(len(self.headers), *(len(r.cells) for r in sample), *(i + 1 for i in unused), 0)
        width = max([width, *(index + 1 for index in self.columns.values())])
        offers = {column.key: column.units for column in self.wanted}
        uses = (
            ColumnUse(key, self.columns.get(key), unit, units=offers.get(key, ()))
            for key in {**offers, **self.columns}
            for unit in [(units or {}).get(key, self.unit(key) if offers.get(key) else "")]
        )
        return TableAccount(
            self.name,
            tuple(map(self.title, range(width))),
            tuple(uses),
            tuple(unused),
            len(self.rows),
            tuple((row.number, *map(cell_text, row.cells[:_SAMPLE_COLUMNS])) for row in sample),
            self.header_row,
            self.sheets,
            self.floors,
            self.floor,
            (*self.notes, *self._rival_notes(unused)),
        )

    def _rival_notes(self, unused: list[int]) -> Iterable[str]:
        for column in self.wanted if self.headers else ():
            index = self.columns.get(column.key, len(self.headers))
            if index < len(self.headers) and column.key not in self.corrections.columns:
                others = [self.title(i) for i in rivals(self.headers, column, index) if i in unused]
                if others:
                    taken = f'"{self.title(index)}" was taken for {column.key}'
                    yield f"{self.name}: {taken}, and not {quoted(others)}."

    def unit(self, column: str | int) -> str:
        index = self._index(column)
        for key, unit in self.corrections.units.items():
            if index >= 0 and self.columns.get(key) == index:
                return unit
        return self.headers[index].unit if 0 <= index < len(self.headers) else ""

    def text(self, row: Row, column: str | int) -> str:
        """The cell as text; "" if it is empty or the table lacks the column."""
        return cell_text(self._cell(row, column))

    def number(self, row: Row, column: str | int) -> float:
        value = self.optional_number(row, column)
        if value is None:
            raise self.error(row, f"{self._title(column)} has no value.")
        return value

    def optional_number(self, row: Row, column: str | int) -> float | None:
        """None for an empty cell, "n/a" or "-". The column's own unit may follow the number."""
        value, unit = self.quantity(row, column)
        if unit and folded(unit) not in (folded(self.unit(column)), "db"):
            raise self._not_a_number(row, column)
        return value

    def quantity(self, row: Row, column: str | int) -> tuple[float | None, str]:
        """The number, and any unit written after it in the same cell."""
        cell = self._cell(row, column)
        if not isinstance(cell, str):
            if not math.isfinite(cell):
                raise self._not_a_number(row, column)
            return float(cell), cell.unit if isinstance(cell, Formatted) else ""
        if _PLAIN_NUMBER.fullmatch(cell):
            return float(cell), ""
        if cell.casefold() in _NO_VALUE:
            return None, ""
        numeral = numeral_of(cell)
        if numeral is None:
            raise self._not_a_number(row, column)
        mark = self._mark_for(numeral.digits, column) if numeral.ambiguous else "."
        if not mark:
            raise self.error(
                row,
                f'{self._title(column)} is "{cell}", where the mark may be decimal or may group '
                "thousands. Write all numbers with one decimal mark and no grouping.",
            )
        value = numeral.value(mark)
        if value is None or not math.isfinite(value):
            raise self._not_a_number(row, column)
        return value, numeral.unit

    def error(self, row: Row, problem: str) -> TableError:
        sheet = f', sheet "{row.sheet}"' if self.sheets[1:] else ""
        return self.refusal(f"{self.name}{sheet}, row {row.number}: {problem}")

    def refusal(self, message: str) -> TableError:
        return TableError(message, self.account())

    def _not_a_number(self, row: Row, column: str | int) -> TableError:
        shown = self.text(row, column)[:40]
        return self.error(row, f'{self._title(column)} must be a number; it is "{shown}".')

    def _mark_for(self, digits: str, column: str | int) -> str:
        """The decimal mark for "1,234" or "1.234", judged by the other numbers; "" if unsure."""
        own = "," if "," in digits else "."
        if self.corrections.decimal_mark:
            return self.corrections.decimal_mark
        if self._index(column) in self.grouped:
            return "." if own == "," else ","
        proven, grouping_seen = self._number_style
        if own in proven:
            return own
        if not proven:
            return own if own == "." or self.separator == ";" else ""
        return next(iter(proven)) if grouping_seen else ""

    @cached_property
    def _number_style(self) -> tuple[set[str], bool]:
        """The decimal marks that other numbers prove, and whether any of them is grouped."""
        texts = {self.columns.get(column.key) for column in self.wanted if column.text}
        used = {*self.columns.values(), *self.also_used} - texts
        cells = {
            (cell, index in used or not used)
            for row in self.rows
            for index, cell in enumerate(row.cells)
            if isinstance(cell, str) and index not in texts
        }
        marks, grouping_seen = set(), False
        for cell, is_used in cells:
            numeral = numeral_of(cell)
            if numeral and numeral.decimal_mark and numeral.value(".") is not None:
                is_grouped = len(re.sub(r"\d", "", numeral.digits)) > 1
                # Elsewhere, such a number may be an address or a version.
                if is_used or not is_grouped:
                    marks.add(numeral.decimal_mark)
                    grouping_seen |= is_grouped
        return marks, grouping_seen

    def _index(self, column: str | int) -> int:
        return column if isinstance(column, int) else self.columns.get(column, -1)

    def _cell(self, row: Row, column: str | int) -> Cell:
        index = self._index(column)
        cell = row.cells[index] if 0 <= index < len(row.cells) else ""
        if isinstance(cell, Uncalculated):
            raise self.error(
                row,
                f"{self._title(column)} is a formula that was saved without its value. "
                "Open the workbook in a spreadsheet program and save it again.",
            )
        return cell

    def _title(self, column: str | int) -> str:
        index = self._index(column)
        header = self.headers[index].text if 0 <= index < len(self.headers) else ""
        return f'"{header}"' if header else f"column {index + 1}" if index >= 0 else str(column)
