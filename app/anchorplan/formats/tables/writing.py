"""Writes CSV, TSV and XLSX in which text stays text."""

import csv
import io
import math
import numbers
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from anchorplan.errors import InputError
from anchorplan.formats.tables.sheets import NEEDS_APOSTROPHE
from anchorplan.formats.text import numeral_of
from anchorplan.storage import PathLike, atomic_path

_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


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
    if not isinstance(value, str) or not value.lstrip().startswith(NEEDS_APOSTROPHE):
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
