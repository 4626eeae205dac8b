"""Finds the values in a table of measured SINRs, be it long or wide."""

import math
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from anchorplan.errors import InputError
from anchorplan.formats.tables import Column, Header, Row, Table
from anchorplan.formats.text import folded

COLUMNS = (
    Column("anchor", ("anchor name", "anchor id", "source", "node")),
    Column("path", ("path name", "walls", "wall", "mpc", "reflection")),
    Column("sinr", ("measured sinr", "sinr measured"), required=False),
    Column("inr", ("measured inr", "interference-to-noise ratio"), required=False),
    Column("pulse", ("pulse duration", "pulse width", "tp"), required=False),
)

_NS_PER_UNIT = {"": 1.0, "ns": 1.0, "ps": 1e-3}
_LINEAR = ("lin", "linear", "ratio")
_LARGEST_DB = 300
_NUMBER = re.compile(r"\d+(?:[.,p_]\d+)?|[.,]\d+")
_PULSE_WORDS = {"ns", "ps", "tp", "pulse"}
_OTHER_WORDS = {"sinr", "inr", "db", "t", "p", "at", "in", "for", "duration", "measured", "meas"}


class Measurement(NamedTuple):
    pulse_ns: float | None
    sinr_db: float
    inr_db: float | None


class ValueColumns:
    """A wide table names a pulse duration in each value's header; a long one has it in a column."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._indices: dict[str, dict[float | None, int]] = {"sinr": {}, "inr": {}}
        wide = {n: found for n, header in enumerate(table.headers) if (found := _wide(header))}
        for index, (quantity, pulse_ns) in wide.items():
            if self._indices[quantity].setdefault(pulse_ns, index) != index:
                raise InputError(f"{table.name} has two columns for a pulse of {pulse_ns:g} ns.")
        for quantity, indices in self._indices.items():
            if quantity in table.columns and table.columns[quantity] not in wide:
                indices[None] = table.columns[quantity]
        if not self._indices["sinr"]:
            seen = ", ".join(header.text[:30] for header in table.headers[:12])
            raise InputError(
                f'{table.name} has no column "sinr_db", nor one for each pulse duration such as '
                f'"SINR 1 ns". Its header reads: {seen}.'
            )

    def measurements(self, row: Row) -> Iterator[Measurement]:
        """One for each SINR cell that is filled in."""
        inr_indices = self._indices["inr"]
        for pulse_ns, index in self._indices["sinr"].items():
            if (sinr_db := self._decibels(row, index)) is not None:
                inr_db = self._decibels(row, inr_indices.get(pulse_ns, inr_indices.get(None, -1)))
                yield Measurement(pulse_ns or self._pulse_ns(row), sinr_db, inr_db)

    def _decibels(self, row: Row, index: int) -> float | None:
        table = self._table
        value = table.optional_number(row, index)
        if value is None:
            return None
        title = table.headers[index].text
        if set(_words(title)) & {*_LINEAR}:
            value = 10 * math.log10(value) if value > 0 else -math.inf
        elif folded(table.unit(index)) in ("dbm", "dbi"):
            raise InputError(f'{table.name}: "{title}" must be a ratio in dB.')
        if abs(value) > _LARGEST_DB:
            problem = f'"{title}" is {table.text(row, index)}, past the limit of ±{_LARGEST_DB} dB.'
            raise table.error(row, problem)
        return value

    def _pulse_ns(self, row: Row) -> float | None:
        value, unit = self._table.quantity(row, "pulse")
        if value is None:
            return None
        factor = _NS_PER_UNIT.get(folded(unit or self._table.unit("pulse")))
        if factor is None or value <= 0:
            typed = self._table.text(row, "pulse")
            raise self._table.error(row, f'a pulse duration is in ns and above 0; it is "{typed}".')
        return value * factor


def _wide(header: Header) -> tuple[str, float] | None:
    """The quantity and pulse duration of a header such as "SINR 0,5 ns [dB]", "Tp=1" or "2"."""
    numbers, words = _NUMBER.findall(header.text), set(_words(header.text))
    if len(numbers) != 1 or words - _PULSE_WORDS - _OTHER_WORDS - {*_LINEAR}:
        return None
    # "SINR 2" may as well be a second measurement.
    if words and not words & _PULSE_WORDS and header.unit != "ns":
        return None
    pulse_ns = float(re.sub("[,p_]", ".", numbers[0])) * (1e-3 if "ps" in words else 1)
    return ("inr" if "inr" in words else "sinr", pulse_ns) if pulse_ns else None


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", unicodedata.normalize("NFKC", text).casefold())
