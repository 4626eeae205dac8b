"""Finds the values in a table of measured SINRs, be it long or wide."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from anchorplan.formats.tables import Column, Header, Row, Table, TableAccount
from anchorplan.formats.text import folded

_RATIOS = ("dB", "linear")
_NOT_THE_VALUE = r"\d|std|dev|sigma|err|min|max|var|count|diff"
COLUMNS = (
    Column("anchor", ("anchor name", "anchor id", "source", "node"), text=True),
    Column("path", ("path name", "walls", "wall", "mpc", "reflection"), text=True),
    Column("sinr", (), False, r"\bsinr\b|^signal to interference", _NOT_THE_VALUE, _RATIOS),
    Column("inr", (), False, r"\binr\b|^interference to noise", _NOT_THE_VALUE, _RATIOS),
    Column("pulse", ("pulse duration", "pulse width", "tp"), required=False, units=("ns", "ps")),
)

_NS_PER_UNIT = {"": 1.0, "ns": 1.0, "ps": 1e-3}
_LINEAR = ("lin", "linear", "ratio")
_NO_DIMENSION = re.compile(
    r"[-–—1x×/]|(unit|dimension) ?less|no(ne| unit)|a\.?u\.?|m?w/m?w|times|fa[ck]tor|abs.*"
)
_REMARK = re.compile(r"meas|mess|mesur|model|sim|mean|avg|average|median|est|raw|[np]s\b|pulse|tp")
# No receiver sees more, so a larger number without a unit is hardly in dB.
_LIKELY_DB = 60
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
        self._indices: dict[str, dict[float | None, int]] = {"sinr": {}, "inr": {}}
        wide = {n: found for n, header in enumerate(table.headers) if (found := _wide(header))}
        named = {f"{kind} at {ns:g} ns": index for index, (kind, ns) in wide.items()}
        if twice := next((ns for (kind, ns), n in Counter(wide.values()).items() if n > 1), None):
            raise table.refusal(f"{table.name} has two columns for a pulse of {twice:g} ns.")
        offers = (Column(key, required=False, units=_RATIOS) for key in named)
        plain = {key: index for key, index in table.columns.items() if index not in wide}
        table = replace(table, wanted=(*table.wanted, *offers), columns=plain).with_columns(named)
        wide = {table.columns[k]: wide[i] for k, i in named.items() if k in table.columns}
        self._table = table
        for index, (quantity, pulse_ns) in wide.items():
            self._indices[quantity][pulse_ns] = index
        for quantity, indices in self._indices.items():
            if quantity in table.columns and table.columns[quantity] not in wide:
                indices[None] = table.columns[quantity]
        if not self._indices["sinr"]:
            seen = ", ".join(header.text[:30] for header in table.headers[:12])
            raise table.refusal(
                f'{table.name} has no column "sinr_db", nor one for each pulse duration such as '
                f'"SINR 1 ns". Its header reads: {seen}.'
            )
        used = [index for indices in self._indices.values() for index in indices.values()]
        self._stated = {index: self._stated_unit(index) for index in used}

    def account(self, skipped: int) -> TableAccount:
        """`skipped` rows had no value, as most of a template's have."""
        keys = {key: index for key, index in self._table.columns.items() if index in self._stated}
        account = self._table.account({key: self._stated[index] for key, index in keys.items()})
        assumed = account.assuming({**dict.fromkeys(keys, "dB"), "pulse": "ns"})
        return replace(assumed, empty_rows=skipped)

    def _stated_unit(self, index: int) -> str:
        """ "dB", "linear", or "" if the header does not tell."""
        table, title = self._table, self._table.title(index)
        unit = table.unit(index).casefold()
        for words in (_words(unit), _words(title)):
            if {"dbm", "dbi", "dbw"} & {*words}:
                raise table.refusal(f'{table.name}: "{title}" must be a ratio in dB.')
            if "db" in words or "decibel" in words:
                return "dB"
            # "Ratio" is also part of the quantity's full name.
            if {*words} & {*_LINEAR} - {"ratio" * ("noise" in words)} or _NO_DIMENSION.fullmatch(
                unit
            ):
                return "linear"
        if unit and not _REMARK.search(unit):
            raise table.refusal(
                f'{table.name}: the unit of "{title}" is not known. Write [dB] or [linear].'
            )
        return ""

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
        title = table.title(index)
        unit = "dB" if table.quantity(row, index)[1] else self._stated[index]
        if unit == "linear":
            value = 10 * math.log10(value) if value > 0 else -math.inf
        elif not unit and value > _LIKELY_DB:
            problem = (
                f'"{title}" is {value:g}, which is hardly in dB. Head it with [linear] or [dB].'
            )
            raise table.error(row, problem)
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
