"""Lengths in tables, whose unit may stand in the cell, in the header or nowhere."""

import re
from collections.abc import Iterable

from anchorplan.errors import InputError
from anchorplan.formats.tables import Row, Table
from anchorplan.plan.drawing import METRES_PER_UNIT

_SPELLINGS = {
    "mm": r"mm|millimet(er|re)s?",
    "cm": r"cm|[cz]entimet(er|re)s?",
    "m": r"m|met(er|re)s?",
    "in": r'in|inch(es)?|"',
    "ft": r"ft|feet|foot|'",
}


def unit_in_metres(spelling: str) -> float | None:
    names = (name for name, word in _SPELLINGS.items() if re.fullmatch(word, spelling.lower()))
    return METRES_PER_UNIT.get(next(names, ""))


def column_unit_m(table: Table, columns: Iterable[str]) -> float | None:
    """The first unit that the headers of these columns state."""
    stated = next(filter(None, map(table.unit, columns)), None)
    if stated and unit_in_metres(stated) is None:
        known = ", ".join(METRES_PER_UNIT)
        raise InputError(f'{table.name} gives lengths in "{stated}". Use one of {known}.')
    return unit_in_metres(stated) if stated else None


def length_m(table: Table, row: Row, column: str, otherwise_m: float) -> float:
    """`otherwise_m` is the unit if neither the cell nor its header gives one."""
    value, unit = table.quantity(row, column)
    if value is not None and (unit_m := unit_in_metres(unit)):
        return value * unit_m
    return table.number(row, column) * (unit_in_metres(table.unit(column)) or otherwise_m)
