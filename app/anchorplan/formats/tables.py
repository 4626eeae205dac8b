"""The table reader: finds the header, the caller's columns and the numbers in any usual file."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from anchorplan.errors import InputError
from anchorplan.formats.table_files import (
    MAX_TABLE_MB,
    Cell,
    Row,
    Sheet,
    table_text,
    text_sheets,
    workbook_sheets,
    write_table,
)
from anchorplan.formats.text import decode_text, folded, numeral_of
from anchorplan.storage import PathLike, read_bytes

__all__ = ["Column", "Header", "Row", "Table", "read_table", "table_text", "write_table"]

_HEADER_WITHIN_ROWS = 50
_UNITS = r"mm|cm|m|in|inch(?:es)?|ft|feet|(?:milli|centi)?met(?:er|re)s?|dB[mi]?|ns|[GM]Hz|deg"
_BRACKETED_UNIT = re.compile(r"(.+?)\s*[(\[{](?:in )?([^)\]}]*)[)\]}]\W*")
_TRAILING_UNIT = re.compile(rf"(.+?)(?:\s+in\s+|[\s_/,.-]+)({_UNITS})", re.IGNORECASE)
_JOINED_UNIT = re.compile(r"([xyz][12]?)(mm|cm|m|ft)", re.IGNORECASE)
_TOTALS = {"total", "totals", "sum", "summe", "gesamt", "average", "mean", "mittelwert"}
_NO_VALUE = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "none", "null"}


@dataclass(frozen=True)
class Column:
    """A column to look for, under its key or else its synonyms, the earlier the better."""

    key: str
    synonyms: tuple[str, ...] = ()
    required: bool = True


@dataclass(frozen=True)
class Header:
    """The header "SINR [dB]" has the label "SINR" and the unit "dB"."""

    text: str
    label: str
    unit: str


@dataclass(frozen=True)
class Table:
    """Wherever a column is asked for, give its key or its index from 0."""

    name: str
    rows: tuple[Row, ...]
    headers: tuple[Header, ...] = ()
    columns: Mapping[str, int] = field(default_factory=dict)
    separator: str = ""
    above: tuple[Row, ...] = ()
    notes: tuple[str, ...] = ()

    def unit(self, column: str | int) -> str:
        index = self._index(column)
        return self.headers[index].unit if 0 <= index < len(self.headers) else ""

    def text(self, row: Row, column: str | int) -> str:
        """The cell as text; "" if it is empty or the table lacks the column."""
        cell = self._cell(row, column)
        return cell if isinstance(cell, str) else f"{cell:.15g}"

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
            return float(cell), ""
        if cell.casefold() in _NO_VALUE:
            return None, ""
        numeral = numeral_of(cell)
        if numeral is None:
            raise self._not_a_number(row, column)
        mark = self._mark_for(numeral.digits) if numeral.ambiguous else "."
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

    def error(self, row: Row, problem: str) -> InputError:
        return InputError(f"{self.name}, row {row.number}: {problem}")

    def _not_a_number(self, row: Row, column: str | int) -> InputError:
        shown = self.text(row, column)[:40]
        return self.error(row, f'{self._title(column)} must be a number; it is "{shown}".')

    def _mark_for(self, digits: str) -> str:
        """The decimal mark for "1,234" or "1.234", judged by the other numbers; "" if unsure."""
        own = "," if "," in digits else "."
        proven, grouping_seen = self._number_style
        if own in proven:
            return own
        if not proven:
            return own if own == "." or self.separator == ";" else ""
        return next(iter(proven)) if grouping_seen else ""

    @cached_property
    def _number_style(self) -> tuple[set[str], bool]:
        cells = {cell for row in self.rows for cell in row.cells if isinstance(cell, str)}
        numerals = filter(None, map(numeral_of, cells))
        proofs = [n for n in numerals if n.decimal_mark and n.value(".") is not None]
        grouping_seen = any(len(re.sub(r"\d", "", proof.digits)) > 1 for proof in proofs)
        return {proof.decimal_mark for proof in proofs}, grouping_seen

    def _index(self, column: str | int) -> int:
        return column if isinstance(column, int) else self.columns.get(column, -1)

    def _cell(self, row: Row, column: str | int) -> Cell:
        index = self._index(column)
        return row.cells[index] if 0 <= index < len(row.cells) else ""

    def _title(self, column: str | int) -> str:
        index = self._index(column)
        header = self.headers[index].text if 0 <= index < len(self.headers) else ""
        return f'"{header}"' if header else f"column {index + 1}" if index >= 0 else str(column)


def read_table(
    path: PathLike,
    columns: Sequence[Column],
    *,
    header_optional: bool = False,
    expected_words: Iterable[str] = (),
) -> Table:
    """Read CSV, TSV or XLSX, whatever the extension says.

    The header is the first row that holds the required columns. If there is none and
    `header_optional` is set, every row is returned, with no headers and no columns.
    `expected_words` help to tell legacy code pages apart.
    """
    name, content = Path(path).name, read_bytes(path, MAX_TABLE_MB)
    notes: tuple[str, ...] = ()
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or protected Excel file. Save it as XLSX or CSV.")
    if content.startswith(b"PK\x03\x04"):
        sheets: Iterable[Sheet] = workbook_sheets(content, name)
    else:
        synonyms = (word for column in columns for word in column.synonyms)
        text, code_page = decode_text(content, [*expected_words, *synonyms])
        notes = (f"{name} is not clean Unicode; it was read as {code_page}.",) if code_page else ()
        sheets = text_sheets(text, name)
    likeliest = None
    for sheet in sheets:
        if table := _below_header(sheet, columns, name):
            return _checked(replace(table, notes=notes))
        likeliest = likeliest or (sheet if sheet.rows else None)
    if likeliest is None:
        raise InputError(f"{name} is empty.")
    if header_optional:
        return Table(name, _uncommented(likeliest.rows), separator=likeliest.separator, notes=notes)
    raise _missing_columns(likeliest, columns, name)


def _below_header(sheet: Sheet, columns: Sequence[Column], name: str) -> Table | None:
    for place, row in enumerate(sheet.rows[:_HEADER_WITHIN_ROWS]):
        headers = tuple(map(_header, row.cells))
        found = _find_columns(headers, columns)
        if found and all(column.key in found for column in columns if column.required):
            _refuse_repeated(headers, found, name)
            body = [other for other in sheet.rows[place + 1 :] if other.cells != row.cells]
            if body and (units := _unit_row(body[0])):
                pairs = zip(headers, itertools.chain(units, itertools.repeat("")), strict=False)
                headers = tuple(replace(header, unit=unit or header.unit) for header, unit in pairs)
                del body[0]
            rows = _uncommented(body)
            return Table(name, rows, headers, found, sheet.separator, sheet.rows[:place])
    return None


def _uncommented(rows: Iterable[Row]) -> tuple[Row, ...]:
    """A name may start with "#" too, but its row then holds numbers."""
    return tuple(
        row
        for row in rows
        if not str(row.cells[0]).startswith("#") or any(numeral_of(str(c)) for c in row.cells[1:])
    )


def _header(cell: Cell) -> Header:
    text = " ".join((cell if isinstance(cell, str) else f"{cell:g}").split())
    forms = (_BRACKETED_UNIT, _TRAILING_UNIT, _JOINED_UNIT)
    match = next(filter(None, (form.fullmatch(text[:200]) for form in forms)), None)
    return Header(text, match[1], match[2].strip()) if match else Header(text, text, "")


def _unit_row(row: Row) -> list[str] | None:
    """The units of a row such as ", [mm], [mm]" under the header."""
    units = [str(cell).strip("[]()- ") for cell in row.cells]
    known = all(re.fullmatch(_UNITS, unit, re.IGNORECASE) for unit in units if unit)
    return units if known else None


def _find_columns(headers: Sequence[Header], columns: Sequence[Column]) -> dict[str, int]:
    spellings = [(folded(header.text), folded(header.label)) for header in headers]
    found: dict[str, int] = {}
    for column in columns:
        matches = (
            index
            for word in map(folded, (column.key, *column.synonyms))
            for index, spelling in enumerate(spellings)
            if word and word in spelling and index not in found.values()
        )
        if (index := next(matches, None)) is not None:
            found[column.key] = index
    return found


def _refuse_repeated(headers: Sequence[Header], found: Mapping[str, int], name: str) -> None:
    titles = Counter(header.text.casefold() for header in headers)
    for index in found.values():
        if titles[headers[index].text.casefold()] > 1:
            raise InputError(f'{name} has two columns called "{headers[index].text}".')


def _checked(table: Table) -> Table:
    if len(table.rows) > 1 and folded(str(table.rows[-1].cells[0])) in _TOTALS:
        note = f"{table.name}, row {table.rows[-1].number}, was skipped as a row of totals."
        table = replace(table, rows=table.rows[:-1], notes=(*table.notes, note))
    if not table.rows:
        raise InputError(f"{table.name} has a header but no rows.")
    if table.separator in (",", " "):
        for row in table.rows:
            if any(row.cells[len(table.headers) :]):
                raise table.error(
                    row,
                    "there are more cells than headers. Put quotes around a name or number that "
                    "holds the separator, or separate the cells with semicolons.",
                )
    return table


def _missing_columns(sheet: Sheet, columns: Sequence[Column], name: str) -> InputError:
    candidates = [tuple(map(_header, row.cells)) for row in sheet.rows[:_HEADER_WITHIN_ROWS]]
    best = max(candidates, key=lambda headers: (len(_find_columns(headers, columns)), len(headers)))
    found = _find_columns(best, columns)
    missing = " and ".join(f'"{c.key}"' for c in columns if c.required and c.key not in found)
    seen = ", ".join(header.text[:30] for header in best[:12])
    return InputError(f"{name} has no column {missing}. Its header reads: {seen}.")
