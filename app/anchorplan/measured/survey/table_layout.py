"""Records from a table with one record a row, and back."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from anchorplan.errors import InputError
from anchorplan.formats.tables import Column, Row, Table, TableAccount, read_table
from anchorplan.formats.tables.lengths import (
    LENGTH_UNITS,
    length,
    length_m,
    stated_unit,
    with_grouped_thousands,
)
from anchorplan.formats.tables.sheets import RowLimit
from anchorplan.formats.text import folded
from anchorplan.jobs import Job
from anchorplan.measured.survey.array_layout import arrays_of
from anchorplan.measured.survey.recordings import FIELDS, MAX_RECORDS, Record, check_size
from anchorplan.plan.values import Point
from anchorplan.storage import PathLike

_PLACES = ("x", "y", "anchor_x", "anchor_y")
_COLUMNS = [
    *(Column(key, (f"tag_{key}",), required=len(key) == 1, units=LENGTH_UNITS) for key in _PLACES),
    *(
        Column(
            key,
            names,
            required=False,
            units=("Hz", "MHz", "GHz") * ("hz" in key),
            text=key in ("anchor", "label"),
        )
        for key, names in FIELDS.items()
    ),
]
_ROWS = RowLimit(MAX_RECORDS, f"{MAX_RECORDS:,} records")
_SAMPLE_HEADER = re.compile(r"(?:(i|re|real)|q|im|imag)(\d{1,6})")
_HERTZ = {"": 1.0, "hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}


def read_table_records(
    path: PathLike, anchors: Iterable[str], job: Job
) -> tuple[list[Record], TableAccount]:
    table = read_table(path, _COLUMNS, expected_words=anchors, identity=("anchor",), limit=_ROWS)
    columns = _sample_columns(table)
    table = with_grouped_thousands(replace(table, also_used=frozenset(columns)), _PLACES, ())
    unit = stated_unit(table, *_PLACES) or "m"
    check_size(table.name, len(table.rows), len(columns) // 2)
    records = []
    for number, row in enumerate(table.rows, 1):
        job.report(number / len(table.rows), "Reading")
        try:
            records.append(_record(table, row, number, columns, unit))
        except InputError as error:
            where = f"{table.name}, "
            raise table.refusal(
                str(error).replace(where, f"{where}record {number}, ", 1)
            ) from error
    return records, table.account().assuming(
        {**dict.fromkeys(_PLACES, unit), "sample_rate_hz": "Hz"}
    )


def table_of(records: Sequence[Record]) -> tuple[list[str], list[list[Any]]]:
    """The header and the rows."""
    arrays = arrays_of(records)
    samples, positions = arrays.pop("cir"), arrays.pop("tag_xy")
    if "anchor_xy" in arrays:
        arrays["anchor_x"], arrays["anchor_y"] = arrays.pop("anchor_xy").T
    header = [*arrays, "x", "y", *(f"{part}{n}" for n in range(samples.shape[1]) for part in "iq")]
    numbers = np.hstack([positions, samples.view(float)]).tolist()
    fields = zip(*(column.tolist() for column in arrays.values()), strict=True)
    return header, [[*first, *rest] for first, rest in zip(fields, numbers, strict=True)]


def _sample_columns(table: Table) -> list[int]:
    """In the order I, Q, I, Q, …"""
    found: dict[tuple[int, str], int] = {}
    for index, header in enumerate(table.headers):
        match = _SAMPLE_HEADER.fullmatch(folded(header.text))
        if match and found.setdefault((int(match[2]), "i" if match[1] else "q"), index) != index:
            raise table.refusal(f'{table.name} has two columns for "{header.text}".')
    if not found:
        raise table.refusal(f"{table.name} has no columns of samples. Call them i0, q0, i1, q1, …")
    wanted = [(n, part) for n in range(min(found)[0], max(found)[0] + 1) for part in "iq"]
    if missing := next((key for key in wanted if key not in found), None):
        raise table.refusal(f'{table.name} has no column "{missing[1]}{missing[0]}".')
    return [found[key] for key in wanted]


def _record(table: Table, row: Row, number: int, columns: list[int], unit: str) -> Record:
    if any(row.cells[len(table.headers) :]):
        raise table.error(row, "it has more samples than the header has columns.")
    size = len(columns)
    while size and not table.text(row, columns[size - 1]):
        size -= 1
    values = [table.optional_number(row, column) for column in columns[: size + size % 2]]
    return Record(
        number,
        np.array(values, float).view(complex),
        _point(table, row, "x", "y", unit),
        sample_rate_hz=_rate_hz(table, row),
        anchor=table.text(row, "anchor"),
        anchor_xy=_point(table, row, "anchor_x", "anchor_y", unit),
        start_ns=table.optional_number(row, "start_ns"),
        first_path_index=table.optional_number(row, "first_path_index"),
        preamble_count=table.optional_number(row, "preamble_count"),
        label=table.text(row, "label"),
    )


def _point(table: Table, row: Row, x: str, y: str, unit: str) -> Point:
    if length(table, row, x)[0] is None or length(table, row, y)[0] is None:
        return math.nan, math.nan
    return length_m(table, row, x, unit), length_m(table, row, y, unit)


def _rate_hz(table: Table, row: Row) -> float | None:
    value, unit = table.quantity(row, "sample_rate_hz")
    unit = unit or table.unit("sample_rate_hz")
    if unit.lower() not in _HERTZ:
        raise table.error(row, f'the sample rate is in "{unit}". Use Hz, MHz or GHz.')
    return None if value is None else value * _HERTZ[unit.lower()]
