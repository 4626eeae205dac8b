"""Reads and writes tables of measured SINRs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from anchorplan.errors import InputError, did_you_mean
from anchorplan.formats.tables import Table, TableAccount, read_table, write_table
from anchorplan.formats.tables.sheets import RowLimit
from anchorplan.measured.sinr_columns import COLUMNS, ValueColumns
from anchorplan.measured.sinr_names import Names, walls_in
from anchorplan.plan.document import Plan
from anchorplan.plan.sinr_table import SinrRow, SinrTable, path_name
from anchorplan.storage import PathLike

MAX_VALUES = 20_000
DIRECT = path_name(())

_NAMES_IN_A_MESSAGE = 5
_IDENTITY = ("anchor", "path", "pulse")
# Most rows of a template stay empty.
_ROWS = RowLimit(50_000, f"{MAX_VALUES:,} SINRs, in 50,000 rows")


class UnknownName(NamedTuple):
    """A name in the table that the plan does not have."""

    kind: Literal["anchor", "wall"]
    name: str


# The plan's name for each unknown one; None leaves its rows out.
Matches = Mapping[UnknownName, str | None]


@dataclass(frozen=True)
class SinrReading:
    """The rows of a table with their row numbers, before unknown names are settled."""

    name: str
    rows: tuple[tuple[int, SinrRow], ...]
    known: Mapping[str, tuple[str, ...]]
    notes: tuple[str, ...] = ()
    account: TableAccount | None = None

    @cached_property
    def unknown_names(self) -> dict[UnknownName, list[int]]:
        """Each unknown name, with the numbers of its rows."""
        known = {UnknownName("anchor", name) for name in self.known["anchor"]}
        known |= {UnknownName("wall", name) for name in self.known["wall"]}
        found: dict[UnknownName, dict[int, None]] = {}
        for number, row in self.rows:
            for name in _names_in(row):
                if name not in known:
                    found.setdefault(name, {})[number] = None
        return {name: list(numbers) for name, numbers in found.items()}

    def choices(self, unknown: UnknownName) -> tuple[str, ...]:
        return (DIRECT,) * (unknown.kind == "wall") + self.known[unknown.kind]

    def applied_to(self, plan: Plan, matches: Matches | None = None) -> Plan:
        """The plan with this table, in use. Every unknown name needs a match."""
        matches = matches or {}
        if unmatched := [name for name in self.unknown_names if name not in matches]:
            raise self.complaint(unmatched)
        kept: dict[object, tuple[int, SinrRow]] = {}
        for number, typed in self.rows:
            if row := _matched(typed, matches):
                first, same = kept.setdefault((row.anchor, row.walls, row.pulse_ns), (number, row))
                if same != row:
                    raise InputError(
                        f"{self.name}, rows {first} and {number}: two different values for "
                        f"{row.anchor}, {path_name(row.walls)}. Keep one of them."
                    )
        if not kept:
            raise InputError(f"No row of {self.name} is left for this plan.")
        rows, table = tuple(row for _, row in kept.values()), plan.sinr_table or SinrTable()
        return replace(plan, sinr_table=replace(table, rows=rows, enabled=True, source=self.name))

    def complaint(self, unknown_names: list[UnknownName]) -> InputError:
        problems = [self._problem(name) for name in unknown_names[:_NAMES_IN_A_MESSAGE]]
        if more := len(unknown_names) - len(problems):
            problems.append(f"{more:,} more names are unknown.")
        return InputError(f"{self.name}, row" + " ".join(problems).removeprefix("Row"))

    def _problem(self, unknown: UnknownName) -> str:
        kind, name = unknown
        shown = "".join(char if char.isprintable() else " " for char in name[:80])
        start = f'Row {self.unknown_names[unknown][0]}: the plan has no {kind} "{shown}".'
        if kind == "wall" and name.casefold() in ("floor", "ceiling"):
            return f"{start} Bounces off floor and ceiling take no measured value."
        choices = self.choices(unknown)
        listed = ", ".join(choices[:6]) + (", …" if choices[6:] else ".")
        return start + (did_you_mean(name, choices) or (f" It has {listed}" if choices else ""))


def read_sinr_file(path: PathLike, plan: Plan) -> SinrReading:
    """A long or wide table in CSV, TSV or XLSX. Rows without a value are skipped."""
    known = _known_names(plan)
    names = [*known["anchor"], *known["wall"]]
    table = read_table(path, COLUMNS, expected_words=names, identity=_IDENTITY, limit=_ROWS)
    columns = ValueColumns(table)
    rows = _rows_of(table, columns, Names(known["anchor"]), Names(known["wall"]))
    if not rows:
        raise table.refusal(f"{table.name} has no SINR filled in.")
    filled = sum(any(columns.measurements(row)) for row in table.rows)
    account = columns.account(len(table.rows) - filled)
    account = replace(account, warnings=account.warnings + _order_notes(rows, plan))
    return SinrReading(table.name, tuple(rows), known, account.warnings, account)


def with_sinr_table(plan: Plan, path: PathLike) -> Plan:
    """The plan with the measured SINRs of a CSV, TSV or XLSX file in use."""
    return read_sinr_file(path, plan).applied_to(plan)


def kept_reading(plan: Plan) -> SinrReading:
    """The plan's own table, whose walls or anchors may have gone since it was read."""
    table = plan.sinr_table or SinrTable()
    return SinrReading(table.source, tuple(enumerate(table.rows, 1)), _known_names(plan))


def write_sinr_table(path: PathLike, rows: Iterable[SinrRow]) -> None:
    """The long form, with the optional columns that any row uses."""
    rows = list(rows)
    optional = [k for k in ("pulse_ns", "inr_db") if any(getattr(r, k) is not None for r in rows)]
    write_table(
        path,
        ["anchor", "path", "sinr_db", *optional],
        (
            [row.anchor, path_name(row.walls), row.sinr_db, *(getattr(row, k) for k in optional)]
            for row in rows
        ),
    )


def _known_names(plan: Plan) -> dict[str, tuple[str, ...]]:
    return {
        "anchor": tuple(node.name for node in plan.anchors + plan.agents),
        "wall": tuple(wall.name for wall in plan.walls),
    }


def _rows_of(
    table: Table, columns: ValueColumns, anchors: Names, walls: Names
) -> list[tuple[int, SinrRow]]:
    anchor = ""
    rows: list[tuple[int, SinrRow]] = []
    for row in table.rows:
        # Merged cells leave an anchor's name in its first row only.
        anchor, path = table.text(row, "anchor") or anchor, table.text(row, "path")
        for pulse_ns, sinr_db, inr_db in columns.measurements(row):
            if not (anchor and path):
                missing = f'path; the direct one is "{DIRECT}"' if anchor else "anchor"
                raise table.error(row, f"this SINR has no {missing}.")
            name = anchors.find(anchor) or anchor
            rows.append(
                (row.number, SinrRow(name, walls_in(path, walls), sinr_db, pulse_ns, inr_db))
            )
        if len(rows) > MAX_VALUES:
            raise InputError(f"{table.name} is past the limit of {MAX_VALUES:,} SINRs.")
    return rows


def _order_notes(rows: list[tuple[int, SinrRow]], plan: Plan) -> tuple[str, ...]:
    count = len({number for number, row in rows if len(row.walls) > plan.reflection_order})
    if not count:
        return ()
    return (
        f"{count} of the rows are not used: the plan takes "
        + (
            f"reflections to order {order}."
            if (order := plan.reflection_order)
            else "no reflections."
        ),
    )


def _names_in(row: SinrRow) -> list[UnknownName]:
    return [UnknownName("anchor", row.anchor), *(UnknownName("wall", wall) for wall in row.walls)]


def _matched(row: SinrRow, matches: Matches) -> SinrRow | None:
    anchor, *walls = (matches.get(name, name.name) for name in _names_in(row))
    if anchor is None or None in walls:
        return None
    return replace(row, anchor=anchor, walls=tuple(w for w in walls if w and w != DIRECT))
