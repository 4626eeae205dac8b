"""The anchor table's cells as text, in and out. No Qt."""

import csv
import io
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from anchorplan.errors import InputError, did_you_mean
from anchorplan.formats.tables.sheets import NEEDS_APOSTROPHE
from anchorplan.formats.text import folded
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import identities
from anchorplan.plan.edits.renaming import rename_anchors
from anchorplan.plan.items import Node
from anchorplan.plan.lengths import LengthUnit, format_length, parse_length


class Column(NamedTuple):
    """An extra column has no `key`."""

    title: str
    key: str = ""


Change = tuple[int, Column, str]

_OWN = [
    Column("Name", "name"),
    Column("Device ID", "device_id"),
    *(Column(key.capitalize(), key) for key in ("mount", "role", "status", "switch", "port")),
    Column("x", "x"),
    Column("y", "y"),
    Column("Height", "height_m"),
    Column("Notes", "notes"),
]
_HEADINGS = {
    "name": _OWN[0],
    "anchor": _OWN[0],
    "x": _OWN[7],
    "y": _OWN[8],
    "height": _OWN[9],
    "z": _OWN[9],
}


def columns_of(plan: Plan) -> list[Column]:
    return _OWN + [Column(heading) for heading in identities.extra_headings(plan.anchors)]


def text_in(anchor: Node, column: Column, unit: LengthUnit) -> str:
    lengths_m = dict(zip(("x", "y", "height_m"), (*anchor.position, anchor.height_m), strict=True))
    if column.key in lengths_m:
        return "" if (m := lengths_m[column.key]) is None else format_length(m, unit, 4)
    return (
        identities.text_of(anchor, column.key)
        if column.key
        else dict(anchor.extra).get(column.title, "")
    )


def with_cells(plan: Plan, changes: Iterable[Change], unit: LengthUnit) -> Plan:
    """All of the changes, or an `InputError` that names the first cell at fault."""
    anchors, names = list(plan.anchors), {}
    for row, column, text in changes:
        anchor = anchors[row]
        try:
            if column.key == "name":
                names[anchor.name] = text.strip()
            elif text != text_in(anchor, column, unit):
                anchors[row] = _with_cell(plan, anchor, column, text, unit)
        except InputError as error:
            raise InputError(f"{anchor.name}, {column.title}: {error}") from None
    return rename_anchors(replace(plan, anchors=tuple(anchors)), names)


def pasted(plan: Plan, text: str, selected: list[tuple[int, int]]) -> list[Change]:
    """Under a header with a Name column, rows go to their anchors; else to the selected cells."""
    try:
        cells = list(csv.reader(io.StringIO(text.rstrip("\r\n"), newline=""), "excel-tab"))
    except csv.Error:
        raise InputError("The clipboard holds no cells of a spreadsheet.") from None
    rows = [[_unguarded(cell) for cell in row] or [""] for row in cells]
    if not rows:
        raise InputError("The clipboard holds no text. Copy cells in a spreadsheet first.")
    if rows[1:] and rows[0][1:] and _OWN[0] in (_HEADINGS.get(folded(t)) for t in rows[0]):
        return _by_name(plan, rows[0], rows[1:])
    columns, (top, left) = columns_of(plan), min(selected, default=(0, 0))
    if not selected:
        raise InputError(
            "Select the cell to paste at, or copy a header row with a Name column too."
        )
    if len(rows) == len(rows[0]) == 1:
        return [(row, columns[column], rows[0][0]) for row, column in selected]
    if top + len(rows) > len(plan.anchors) or left + max(map(len, rows)) > len(columns):
        size = f"{len(rows):,} × {max(map(len, rows)):,}"
        raise InputError(f"The {size} cells on the clipboard do not fit from the selected one on.")
    return [
        (top + r, columns[left + c], t) for r, row in enumerate(rows) for c, t in enumerate(row)
    ]


def _by_name(plan: Plan, headings: list[str], rows: list[list[str]]) -> list[Change]:
    own = {column.key: column for column in _OWN}
    columns = [
        _HEADINGS.get(folded(heading))
        or own.get(key or "")
        or Column(heading.strip() or f"column {n}")
        for n, (heading, key) in enumerate(
            zip(headings, identities.fields_of(headings), strict=True), 1
        )
    ]
    numbers, changes = {anchor.name: n for n, anchor in enumerate(plan.anchors)}, []
    for row in filter(any, rows):
        cells = dict(zip(columns, row, strict=False))
        if (name := cells.pop(_OWN[0], "").strip()) not in numbers:
            raise InputError(f'There is no anchor "{name}".{did_you_mean(name, numbers)}')
        changes += [(numbers[name], column, text) for column, text in cells.items()]
    return changes


def _with_cell(plan: Plan, anchor: Node, column: Column, text: str, unit: LengthUnit) -> Node:
    if column.key == "height_m":
        return replace(anchor, height_m=parse_length(text, unit) if text.strip() else None)
    if column.key in ("x", "y"):
        place = dict(zip("xy", anchor.position, strict=True)) | {
            column.key: parse_length(text, unit)
        }
        return replace(anchor, position=(place["x"], place["y"]))
    switches = [switch.name for switch in plan.switches]
    if column.key == "switch" and text.strip() not in ("", *switches):
        raise InputError(f'There is no switch "{text.strip()}".{did_you_mean(text, switches)}')
    if column.key:
        return identities.with_text(anchor, column.key, text)
    return identities.with_extra(anchor, column.title, text)


def _unguarded(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    return cell[1:] if cell[:1] == "'" and cell[1:].startswith(NEEDS_APOSTROPHE) else cell
