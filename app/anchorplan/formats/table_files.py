"""Cells out of CSV, TSV and XLSX files, and into them."""

import csv
import io
import math
import numbers
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from anchorplan.errors import InputError
from anchorplan.formats.text import numeral_of
from anchorplan.storage import PathLike, atomic_path

MAX_TABLE_MB = 50
MAX_ROWS = 500_000
MAX_COLUMNS = 5_000
_MAX_UNPACKED_MB = 400
_MAX_CELLS = 10_000_000

Cell = str | float

_SEPARATORS = ("\t", ";", ",", "|", " ")
# A spreadsheet runs text that starts like this; a leading apostrophe stops it.
_NEEDS_APOSTROPHE = tuple("=+-@'")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@dataclass(frozen=True)
class Row:
    """`number` is the row or line as the user's program shows it."""

    number: int
    cells: tuple[Cell, ...]


@dataclass(frozen=True)
class Sheet:
    """Rows that are not empty. A workbook's sheet has no separator."""

    rows: tuple[Row, ...]
    separator: str = ""


def text_sheets(text: str, name: str) -> Iterator[Sheet]:
    """The text split at each separator in turn, the likeliest first."""
    if "\0" in text:
        raise InputError(f"{name} is not a table: it is neither text nor an XLSX workbook.")
    stated = re.match(r'\s*"?sep=(.)"?[^\r\n]*', text, re.IGNORECASE)
    if stated:
        yield _split(text[stated.end() :], stated[1], name)
        return
    start = "\n".join(text[: 1 << 16].splitlines()[:100])
    for separator in sorted(_SEPARATORS, key=lambda mark: -_fit(_split(start, mark, name))):
        yield _split(text, separator, name)


def _fit(sheet: Sheet) -> float:
    """Rows of the commonest width. Commas and spaces also occur within cells, so count less."""
    widths = Counter(len(row.cells) for row in sheet.rows if len(row.cells) > 1)
    weight = {",": 0.45, " ": 0.1}.get(sheet.separator, 1.0)
    return weight * max(widths.values(), default=0)


def _split(text: str, separator: str, name: str) -> Sheet:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        lines = ((reader.line_num, [_unquoted(cell) for cell in cells]) for cells in reader)
        return Sheet(_filled_rows(lines, name), separator)
    except csv.Error:
        raise InputError(
            f"{name}, row {reader.line_num}: a cell is too long. Is a quotation mark left open?"
        ) from None


def _unquoted(cell: str) -> str:
    text = _INVISIBLE.sub("", cell).strip()
    if text.startswith("'") and text[1:].startswith(_NEEDS_APOSTROPHE):
        return text[1:]
    quoted = re.fullmatch(r"'([^']*)'|=\"([^\"]*)\"", text)
    return quoted[1] or quoted[2] or "" if quoted else text


def _filled_rows(lines: Iterable[tuple[int, Sequence[Cell]]], name: str) -> tuple[Row, ...]:
    rows: list[Row] = []
    cell_count = 0
    for number, cells in lines:
        cell_count += len(cells)
        if len(rows) > MAX_ROWS or len(cells) > MAX_COLUMNS or cell_count > _MAX_CELLS:
            raise InputError(
                f"{name} is past the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns "
                f"or {_MAX_CELLS:,} cells."
            )
        if any(cell != "" for cell in cells):
            rows.append(Row(number, tuple(cells)))
    return tuple(rows)


def workbook_sheets(content: bytes, name: str) -> list[Sheet]:
    """Formulas give the value that was saved with them. Hidden sheets come last."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > _MAX_UNPACKED_MB << 20:
                raise InputError(f"{name} unpacks to more than the limit of {_MAX_UNPACKED_MB} MB.")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
            sheets = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
            return [Sheet(_filled_rows(_sheet_lines(sheet), name)) for sheet in sheets]
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a damaged file
        raise InputError(
            f"{name} is damaged or is not an XLSX workbook. Save it again as XLSX or CSV."
        ) from error


def _sheet_lines(sheet: Any) -> Iterator[tuple[int, list[Cell]]]:
    sheet.reset_dimensions()  # some writers state a wrong size
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        yield number, [_workbook_cell(value) for value in values]


def _workbook_cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    return "" if value is None else _INVISIBLE.sub("", str(value)).strip()


def write_table(path: PathLike, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Write CSV, TSV or XLSX, by the extension. Text stays text; None and NaN are left empty."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".csv", ".tsv", ".xlsx"):
        raise InputError(f"Cannot write {Path(path).name}: a table ends in .csv, .tsv or .xlsx.")
    with atomic_path(path) as scratch:
        if suffix == ".xlsx":
            scratch.write_bytes(_workbook_bytes([header, *rows]))
        else:
            text = table_text(header, rows, "," if suffix == ".csv" else "\t")
            # Excel takes a file without a byte-order mark for a legacy code page.
            scratch.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def table_text(header: Sequence[str], rows: Iterable[Sequence[Any]], separator: str = "\t") -> str:
    """The table as text; with tabs it can be pasted into a spreadsheet."""
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=separator, lineterminator="\n")
    writer.writerows([_guarded(_plain(value)) for value in row] for row in (header, *rows))
    return stream.getvalue()


def _plain(value: Any) -> str | float | None:
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        number = float(value)
        return number if math.isfinite(number) else None if math.isnan(number) else str(number)
    return None if value is None else _CONTROL.sub("", str(value)).replace("\r", "\n")


def _guarded(value: str | float | None) -> str | float | None:
    if not isinstance(value, str) or not value.lstrip().startswith(_NEEDS_APOSTROPHE):
        return value
    numeral = numeral_of(value)
    harmless = value == "-inf" or (numeral is not None and not numeral.unit)
    return value if harmless else f"'{value.lstrip()}"


def _workbook_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    import openpyxl

    book = openpyxl.Workbook()
    sheet = book.active
    widths: dict[str, int] = {}
    for row_number, row in enumerate(rows, 1):
        for column_number, value in enumerate(map(_plain, row), 1):
            cell = sheet.cell(row_number, column_number, value)
            if isinstance(value, str):
                cell.data_type, cell.number_format = "s", "@"
                widths[cell.column_letter] = max(widths.get(cell.column_letter, 10), len(value))
    for letter, width in widths.items():
        sheet.column_dimensions[letter].width = min(width + 2, 60)
    sheet.freeze_panes = "A2"
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
