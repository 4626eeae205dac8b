"""Logs in tables: a range a row, a column for each anchor, or a position a row.

A million rows are too many to hold as cells, so each column is kept as codes of its distinct cells.
"""

import itertools
import math
import operator
import re
from array import array
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from anchorplan.errors import InputError
from anchorplan.formats.logs.columns import RANGE_TO, holds_readings, log_table
from anchorplan.formats.logs.entries import LogFile, as_positions, as_ranges, check_size, spot_of
from anchorplan.formats.tables import Table
from anchorplan.formats.tables.lengths import fitting_unit, stated_unit, unit_named
from anchorplan.formats.tables.sheets import Cell, Sheet, cell_text
from anchorplan.formats.text import numeral_of
from anchorplan.jobs import Job
from anchorplan.plan.acceptance import Readings
from anchorplan.plan.drawing import METRES_PER_UNIT

_FAILED = re.compile(r"(?i)$|[-–—]+$|#?n/?a$|none$|null$|.*(err|fail|time.?out|lost|miss|invalid)")
# So few that they are freed before the garbage collector looks at them.
_ROWS_AT_ONCE = 150
# In a column of numbers, a cell that is neither a number nor a miss.
_BROKEN = math.inf
# If the median range is longer, its unit is smaller than it seems.
_USUAL_RANGE_M = 90.0


class _Cells:
    """The used columns of all rows that have the table's shape."""

    def __init__(self, tables: Sequence[tuple[Sheet, Table]], job: Job) -> None:
        self.table, self.broken = tables[0][1], list[int]()
        self._codes: dict[str, dict[Cell, int]] = {
            key: defaultdict(itertools.count().__next__) for key in self.table.columns
        }
        coded = {key: array("i") for key in (*self._codes, "line", "sheet")}
        for number, (sheet, table) in enumerate(tables):
            rows = self._whole_rows(sheet, table)
            while chunk := list(itertools.islice(rows, _ROWS_AT_ONCE)):
                lines, cells = zip(*chunk, strict=True)
                for key, codes in self._codes.items():
                    column = map(operator.itemgetter(table.columns[key]), cells)
                    coded[key].extend(map(codes.__getitem__, column))
                coded["line"].extend(lines)
                coded["sheet"].extend([number] * len(lines))
                check_size(table.name, count := len(coded["line"]))
                job.report(count / (count + 300_000))
        if not coded["line"]:
            raise self.table.refusal(f"{self.table.name} has a header but no rows that fit it.")
        self.rows = {key: np.array(codes) for key, codes in coded.items()}

    def _whole_rows(self, sheet: Sheet, table: Table) -> Iterator[tuple[int, Sequence[Cell]]]:
        first = table.rows[0].number if table.rows else math.inf
        titles = [header.text for header in table.headers]
        width = len(titles) or max(len(row.cells) for row in table.rows)
        needed = max(table.columns.values()) + 1
        # A line that ends in a used cell, where the others go on, may be cut within that cell.
        usual = (
            sorted(len(row.cells) for row in table.rows)[len(table.rows) // 3] if table.rows else 0
        )
        least = min(needed + 1, usual) if sheet.separator else 0
        for number, cells in sheet.lines():
            if number < first or cells == titles:
                continue
            if needed <= len(cells) <= width and len(cells) >= least:
                yield number, cells
            elif str(cells[0] if cells else "#").startswith("#"):
                continue
            elif len(cells) < least or any(cells[width:]):
                self.broken.append(number)
            elif any(cell != "" for cell in cells):
                yield number, [*cells, *[""] * needed]

    def names(self, key: str) -> tuple[np.ndarray, list[str]]:
        """Each row's index into the names."""
        if key not in self._codes:
            return np.zeros_like(self.rows["line"]), [""]
        return self.rows[key], [cell_text(cell) for cell in self._codes[key]]

    def lengths_m(self, keys: Sequence[str], units: dict[str, str], most_m: float) -> np.ndarray:
        """(row, key). Columns that state no unit share the one that their size suggests."""
        shared = stated_unit(self.table, *keys)
        columns = [self._numbers(key, stated_unit(self.table, key) or shared) for key in keys]
        sizes = abs(np.concatenate([values[:2000] for values, _ in columns]))
        sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
        guesses = ("m", "cm", "mm") if np.any(sizes % 1) else ("m", "mm", "cm")
        shared = shared or fitting_unit(sizes.tolist(), guesses, 1.2, most_m)
        metres = []
        for key, (values, factors) in zip(keys, columns, strict=True):
            units[key] = stated_unit(self.table, key) or shared
            factors = np.nan_to_num(factors, nan=METRES_PER_UNIT[units[key]])
            metres.append((values * factors)[self.rows[key]])
        return np.column_stack(metres)

    def _numbers(self, key: str, unit: str | None) -> tuple[np.ndarray, np.ndarray]:
        """Each distinct cell's number, and the metres in the unit that it may give itself."""
        cells, chosen = self._codes[key], self.table.corrections.decimal_mark
        values, factors = np.empty(len(cells)), np.full(len(cells), np.nan)
        numerals = (numeral_of(cell_text(cell)) for cell in itertools.islice(cells, 2000))
        proven = {numeral.decimal_mark for numeral in numerals if numeral}
        # No radio ranges to a thousandth of a millimetre: 4.850 mm is nearly five metres.
        grouping = unit == "mm" and proven <= {""}
        for code, cell in enumerate(cells):
            if isinstance(cell, float) or (not grouping and chosen != ","):
                try:
                    values[code] = math.nan if math.isinf(value := float(cell)) else value
                    continue
                except ValueError:
                    pass
            numeral = numeral_of(text := cell_text(cell))
            if numeral is None or (numeral.unit and not unit_named(numeral.unit)):
                values[code] = math.nan if _FAILED.match(text) or text == "nan" else _BROKEN
                continue
            own, other = (",", ".") if "," in numeral.digits else (".", ",")
            grouped = grouping or (unit != "m" and other in proven and own not in proven)
            number = numeral.value(chosen or (other if grouped else own))
            values[code] = _BROKEN if number is None else number
            factors[code] = METRES_PER_UNIT.get(unit_named(numeral.unit) or "", math.nan)
        return values, factors


def read_table_log(
    sheets: Sequence[Sheet], blank: Table, anchors: Collection[str], farthest_m: float, job: Job
) -> LogFile:
    """`sheets` are a workbook's, or a text's readings with each separator.

    A position in metres has no coordinate beyond `farthest_m`.
    """
    named = [sheet for sheet in sheets if sheet.name and sheet.start()]
    blank = replace(blank, sheets=tuple(sheet.name for sheet in named))
    tables = []
    for sheet in [s for s in named if s.name == blank.corrections.sheet] or named or sheets:
        if start := sheet.start():
            tables.append(
                (sheet, log_table(start, replace(blank, separator=sheet.separator), anchors))
            )
            if sheet.separator and holds_readings(tables[-1][1]):
                break
    if not tables:
        raise InputError(f"{blank.name} is empty.")
    usable = [pair for pair in tables if holds_readings(pair[1])]
    if not usable:
        raise tables[0][1].refusal(
            f"{blank.name} is no log of a known kit, and no table with the columns anchor and "
            "range, a range column for each anchor, or x and y."
        )
    first = usable[0][1]
    alike = [
        (sheet, table)
        for sheet, table in usable[1:]
        if sheet.name and not sheet.hidden and table.columns.keys() == first.columns.keys()
        if all(table.unit(key) == first.unit(key) for key in first.columns)
    ]
    if left := [s.name for s, t in tables if s.name and t is not first and (s, t) not in alike]:
        first = first.noting(f"{blank.name}: sheets that were left out: {', '.join(left)}.")
    read = [(usable[0][0], first), *alike]
    stems = [sheet.name for sheet, _ in read] if alike else [Path(blank.name).stem]
    return _log_of(_Cells(read, job), stems, farthest_m)


def _log_of(cells: _Cells, stems: list[str], farthest_m: float) -> LogFile:
    table, units = cells.table, dict[str, str]()
    is_long = {"anchor", "range"} <= table.columns.keys()
    wide = sorted(
        (k for k in table.columns if k.startswith(RANGE_TO)), key=table.columns.__getitem__
    )
    keys = ["range"] if is_long else wide or ["x", "y"]
    values_m = cells.lengths_m(keys, units, _USUAL_RANGE_M if is_long or wide else farthest_m)
    spot, spots = _spots(cells, stems)
    device, devices = cells.names("anchor")
    whole = (values_m != _BROKEN).all(axis=1) & np.array([bool(name) for name in spots])[spot]
    if is_long:
        whole &= np.array([bool(name) for name in devices])[device]
    broken = [*cells.broken, *cells.rows["line"][~whole].tolist()]
    if not whole.any():
        raise table.refusal(f"{table.name} has no row with a number for {' and '.join(keys)}.")
    (spot, spots), values_m = _used(spot[whole], spots), values_m[whole]
    if is_long:
        device, devices = _used(device[whole], devices)
        stream = _joined(spot, cells.names("tag")[0][whole])
        epoch = _epochs(stream, cells.names("epoch")[0][whole], device)
        again = _occurrence(_joined(epoch, device)) > 0
        broken += cells.rows["line"][whole][again].tolist()
        spot = spot[np.unique(epoch, return_index=True)[1]]
        epoch, device, values_m = epoch[~again], device[~again], values_m[~again]
    else:
        devices = [key.removeprefix(RANGE_TO) for key in wide]
        epoch, device = np.divmod(np.arange(len(spot) * len(wide)), len(wide) or 1)
    has_ranges = is_long or bool(wide)
    readings = Readings(
        spot,
        np.full((len(spot), 2), np.nan) if has_ranges else as_positions(values_m),
        epoch,
        device,
        as_ranges(values_m.ravel()[: len(epoch)]),
    )
    spare = ["x", "y"] * has_ranges + ["epoch"] * (not is_long)
    table = replace(table, columns={k: i for k, i in table.columns.items() if k not in spare})
    stated = {key: unit for key, unit in units.items() if stated_unit(table, key)}
    account = replace(table.account(stated).assuming(units), row_count=int(whole.sum()))
    return LogFile(
        table.name, "table", tuple(spots), tuple(devices), readings, tuple(sorted(broken)), account
    )


def _spots(cells: _Cells, stems: list[str]) -> tuple[np.ndarray, list[str]]:
    if "spot" in cells.rows:
        spot, names = cells.names("spot")
        named = np.array([bool(name) for name in names])[spot]
        if named.mean() <= 0.5:  # written once, over the rows that it holds for
            spot = spot[np.maximum.accumulate(np.arange(len(spot)) * named)]
        return spot, names
    tag, tags = cells.names("tag")
    several = int((np.bincount(tag) > 1).sum()) > 1
    names = [spot_of(stem, name, several) for stem in stems for name in tags]
    return cells.rows["sheet"] * len(tags) + tag, names


def _used(codes: np.ndarray, names: list[str]) -> tuple[np.ndarray, list[str]]:
    """Without the names that no row has, and with equal names as one."""
    kept: dict[str, int] = {}
    used = np.unique(codes)
    renumbered = np.zeros(len(names), np.int32)
    renumbered[used] = [kept.setdefault(names[code], len(kept)) for code in used]
    return renumbered[codes], list(kept)


def _joined(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """One number from 0 for each distinct pair."""
    return np.unique(
        first.astype(np.int64) * (int(second.max()) + 1) + second, return_inverse=True
    )[1]


def _occurrence(keys: np.ndarray) -> np.ndarray:
    """How many rows above have the same key."""
    order, counts = np.argsort(keys, kind="stable"), np.bincount(keys)
    found = np.empty(len(keys), np.int64)
    found[order] = np.arange(len(keys)) - np.repeat(np.cumsum(counts) - counts, counts)
    return found


def _epochs(stream: np.ndarray, label: np.ndarray, device: np.ndarray) -> np.ndarray:
    """Each range's epoch. A stream is one tag at one spot."""
    labelled = _joined(stream, label)
    repeats = _occurrence(_joined(labelled, device))
    if label.any() and np.mean(repeats > 0) < 0.1 and len(label) > 1.2 * (labelled.max() + 1):
        return labelled
    # The labels are times, or a counter that starts again, or there are none.
    order = np.argsort(stream, kind="stable")
    if np.mean(np.diff(device[order], prepend=-1) == 0) > 0.5:  # link after link
        return _joined(stream, _occurrence(_joined(stream, device)))
    epoch, heard, last = np.empty(len(order), np.int64), set[int](), -1
    starts = []
    for own, anchor in zip(stream[order].tolist(), device[order].tolist(), strict=True):
        starts.append(own != last or anchor in heard)
        if starts[-1]:
            heard, last = set(), own
        heard.add(anchor)
    epoch[order] = np.cumsum(starts) - 1
    return epoch
