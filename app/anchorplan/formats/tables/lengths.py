"""Lengths in tables, whose unit may stand in the cell, in the header or nowhere."""

import contextlib
import functools
import re
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import replace

from anchorplan.errors import InputError
from anchorplan.formats.tables.sheets import Row
from anchorplan.formats.tables.table import Table
from anchorplan.formats.text import numeral_of
from anchorplan.plan.drawing import METRES_PER_UNIT
from anchorplan.plan.lengths import parse_length

LENGTH_UNITS = ("m", "cm", "mm", "ft", "in")

_SPELLINGS = {
    "mm": r"mm|мм|毫米|millim[eè]t(er|re)[sn]?",
    "cm": r"cm|см|厘米|[cz]entim[eè]t(er|re)[sn]?",
    "m": r"m|м|米|m[eè]t(er|re|ro)[sn]?",
    "in": r'in|inch(es)?|zoll|"',
    "ft": r"ft|feet|foot|fuß|'",
}
# What else a header's brackets may hold. Anything unknown might be a unit, and is refused.
_REMARK = re.compile(
    r"(?i)^-$|affl?\b|ffl|okff|above|floor|boden|plan|meas|mess|built|actual|design|local|east"
    r"|north|\bup\b|optional|surveyed|\bist\b|\bsoll\b|\bold\b|\bnew\b"
)
_COMPOUND = re.compile(r"""\d\s*(['"’′”″]|ft|feet|in|m)""", re.IGNORECASE)


@functools.lru_cache(256)
def unit_named(spelling: str) -> str | None:
    """The unit in "Metres", "m AFF" or "measured, in mm"."""
    words = re.findall(
        r"""[^\W\d_]+|['"]""", re.sub(r"\bin (?=\w)(?!aff|abo)", "", spelling.lower())
    )
    units = (name for w in words for name, form in _SPELLINGS.items() if re.fullmatch(form, w))
    return next(units, None)


def stated_unit(table: Table, *columns: str) -> str | None:
    """The first unit that the headers of these columns state."""
    for column in columns:
        if unit := unit_named(stated := table.unit(column)):
            return unit
        if stated and not _REMARK.search(stated):
            known = ", ".join(METRES_PER_UNIT)
            raise table.refusal(f'{table.name} gives lengths in "{stated}". Use one of {known}.')
    return None


def row_unit(table: Table, row: Row) -> str | None:
    """The unit in the row's cell of the column "unit"."""
    if (stated := table.text(row, "unit")) and unit_named(stated) is None:
        raise table.error(row, f'the unit "{stated[:20]}" is none of {", ".join(METRES_PER_UNIT)}.')
    return unit_named(stated)


def length(table: Table, row: Row, column: str | int) -> tuple[float | None, str | None]:
    """The number, and the unit that the cell itself gives. 12'6" comes in metres."""
    text = table.text(row, column)
    if _COMPOUND.search(text) and not numeral_of(text):
        with contextlib.suppress(InputError):
            return parse_length(text), "m"
    value, written = table.quantity(row, column)
    if written and not unit_named(written):
        return table.number(row, column), None
    return value, unit_named(written) if written else None


def length_m(table: Table, row: Row, column: str, otherwise: str) -> float:
    """`otherwise` is the unit if neither the cell nor its header gives one."""
    value, unit = length(table, row, column)
    value = table.number(row, column) if value is None else value
    return value * METRES_PER_UNIT[unit or stated_unit(table, column) or otherwise]


def fitting_unit(values: Sequence[float], units: Iterable[str], low_m: float, high_m: float) -> str:
    """The first unit that puts the typical value in the range; failing that, the first of all."""
    typical, units = statistics.median(values) if values else 0, list(units)
    return next((u for u in units if low_m <= typical * METRES_PER_UNIT[u] <= high_m), units[0])


def with_grouped_thousands(table: Table, places: Sequence[str], others: Sequence[str]) -> Table:
    """Nobody gives a place to a thousandth of a millimetre: 12.500 mm is twelve and a half metres.

    The `others` are columns that take the unit of the `places` if they state none.
    """
    if table.corrections.decimal_mark:
        return table
    shared, doubtful, proven = stated_unit(table, *places), {}, set()
    for key in (key for key in (*places, *others) if key in table.columns):
        index, own = table.columns[key], stated_unit(table, key)
        cells = {row.cells[index] for row in table.rows[:5000] if index < len(row.cells)}
        for numeral in filter(None, (numeral_of(c) for c in cells if isinstance(c, str))):
            unit = unit_named(numeral.unit) or own or shared
            if unit not in ("mm", "cm", "in"):
                continue
            mark = re.sub(r"\d", "", numeral.digits)
            if numeral.ambiguous and (numeral.value(mark) or 0) * METRES_PER_UNIT[unit] < 1:
                doubtful[index, mark] = numeral.digits
            elif own or key in places:
                proven.add(mark if numeral.ambiguous else numeral.decimal_mark)
    grouped = {index: digits for (index, mark), digits in doubtful.items() if mark not in proven}
    if not grouped:
        return table
    sample = min(grouped.values())
    note = f"{table.name}: the mark in numbers such as {sample} was taken to group thousands."
    return replace(table, grouped=frozenset(grouped)).noting(note)
