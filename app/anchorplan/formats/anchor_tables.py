"""Anchors in a table, under any usual headers or none."""

import re
from dataclasses import dataclass, replace

from anchorplan.errors import InputError
from anchorplan.formats.table_lengths import column_unit_m, length_m, unit_in_metres
from anchorplan.formats.tables import Column, Row, Table, read_table
from anchorplan.formats.text import folded, numeral_of
from anchorplan.plan.drawing import METRES_PER_UNIT
from anchorplan.storage import PathLike

_AXIS_FORMS = (
    "pos {}, {} pos, position {}, {} position, coord {}, {} coord, anchor {}, {} coordinate, "
    "coordinate {}, {} Koordinate, {} Wert, location {}, p{}, {} 坐标, {} 座標"
)


def _axis(key: str, *others: str, required: bool = True) -> Column:
    return Column(key, (*_AXIS_FORMS.replace("{}", key).split(", "), *others), required)


_NAMES = (
    "anchor name, anchor, anchor id, anchor label, id, label, node name, node id, node, "
    "device name, device id, device, network id, uid, 名称, 名前, 编号, "
    "address, mac, serial, beacon, beacon id, Anker, Bezeichnung, nom, nombre, nome, naam, ancre, "
    "имя, location, point, Punkt, number, no, nr"
)
_COLUMNS = (
    Column("name", tuple(_NAMES.split(", ")), required=False),
    _axis("x", "east", "easting", "Rechtswert", "Ost"),
    _axis("y", "north", "northing", "Hochwert", "Nord"),
    _axis(
        "z", "height", "h", "mounting height", "Höhe", "hauteur", "altura", "高度", required=False
    ),
    Column("is anchor", ("type", "role"), required=False),
    Column("unit", ("units", "Einheit"), required=False),
)
_NOT_AN_ANCHOR = ("0", "false", "no", "tag")
_HEX_ID = re.compile(r"(?=.*[a-f])[0-9a-f]{4,}", re.IGNORECASE)


@dataclass(frozen=True)
class Listed:
    """Unless the list gives a unit, and the numbers are `in_metres`, they stand as written."""

    name: str
    x: float
    y: float
    z: float | None
    in_metres: bool


def read_anchor_table(path: PathLike) -> tuple[list[Listed], list[str]]:
    """The anchors, and notes on how the table was read."""
    table = read_table(path, _COLUMNS, header_optional=True)
    table = _with_name_column(table) if table.headers else _by_position(table)
    rows = [row for row in table.rows if folded(table.text(row, "is anchor")) not in _NOT_AN_ANCHOR]
    if "type" in (folded(header.text) for header in table.headers):  # type 0 may well be an anchor
        rows = [row for row in table.rows if folded(table.text(row, "is anchor")) != "tag"]
    notes = list(table.notes)
    if len(rows) < len(table.rows):
        notes.append(f"Rows skipped, as they are not anchors: {len(table.rows) - len(rows)}.")
    first_rows: dict[str, int] = {}
    for row in rows:
        name = table.text(row, "name")
        if name and first_rows.setdefault(name, row.number) != row.number:
            raise table.error(row, f'the name "{name}" is also in row {first_rows[name]}.')
    return [_listed(table, row) for row in rows], notes


def _listed(table: Table, row: Row) -> Listed:
    if (stated := table.text(row, "unit")) and unit_in_metres(stated) is None:
        raise table.error(row, f'the unit "{stated[:20]}" is none of {", ".join(METRES_PER_UNIT)}.')
    units = [table.text(row, "unit"), *(table.quantity(row, axis)[1] for axis in "xy")]
    unit_m = next(filter(None, map(unit_in_metres, units)), column_unit_m(table, "xy"))
    x, y = (length_m(table, row, axis, unit_m or 1.0) for axis in "xy")
    if table.quantity(row, "z")[0] is None:
        return Listed(table.text(row, "name"), x, y, None, unit_m is not None)
    if unit_m is None and unit_in_metres(table.unit("z") or table.quantity(row, "z")[1]) != 1.0:
        unit_m = column_unit_m(table, "z")
        x, y = x * (unit_m or 1.0), y * (unit_m or 1.0)
    z = length_m(table, row, "z", unit_m or 1.0)
    return Listed(table.text(row, "name"), x, y, z, unit_m is not None)


def _with_name_column(table: Table) -> Table:
    """Without a known header, the names are in the last column before the coordinates."""
    before = min(table.columns["x"], table.columns["y"]) - 1
    if "name" in table.columns or before < 0 or before in table.columns.values():
        return table
    names = [table.text(row, before) for row in table.rows]
    if len(set(names)) < len(names):
        return table
    return replace(table, columns={**table.columns, "name": before})


def _by_position(table: Table) -> Table:
    """name, x, y and perhaps z; or the coordinates alone, or with the name last."""

    def is_number(row: Row, index: int) -> bool:
        numeral = numeral_of(table.text(row, index))
        return numeral is not None and (not numeral.unit or bool(unit_in_metres(numeral.unit)))

    def numbers_in(row: Row) -> int:
        return sum(is_number(row, index) for index in range(len(row.cells)))

    first = next((place for place, row in enumerate(table.rows) if numbers_in(row) >= 2), None)
    if first is None:
        raise InputError(f"{table.name} lists no anchors: it needs the columns name, x and y.")
    rows, above = table.rows[first:], table.rows[:first]
    if above and sum(cell != "" for cell in above[-1].cells) > 1:
        header = ", ".join(table.text(above[-1], i) for i in range(len(above[-1].cells)))
        raise table.error(above[-1], f'the header has no columns "x" and "y"; it reads: {header}.')
    used = sorted({i for row in rows for i, cell in enumerate(row.cells) if cell != ""})
    numeric = [i for i in used if 2 * sum(is_number(row, i) for row in rows) > len(rows)]
    if len(numeric) > 2 and any(_HEX_ID.fullmatch(table.text(row, numeric[0])) for row in rows):
        del numeric[0]
    named = next((index for index in used if index not in numeric), None)
    notes = table.notes
    if named is None and len(numeric) > 2:
        named = (
            numeric.pop(0) if len(numeric) > 3 or _starts_with_ids(table, rows, numeric) else None
        )
        order = "x, y, z" if named is None else ", ".join(["name", *"xyz"[: len(numeric)]])
        notes += (f"{table.name} has no header; its columns were read as {order}.",)
    if not 2 <= len(numeric) <= 3:
        raise InputError(f"{table.name} needs a header row that names its columns: name, x, y, z.")
    columns = dict(zip("xyz", numeric, strict=False)) | ({} if named is None else {"name": named})
    return replace(table, rows=rows, columns=columns, notes=notes)


def _starts_with_ids(table: Table, rows: tuple[Row, ...], columns: list[int]) -> bool:
    """Whole numbers could be x too. Ids count up in small steps, or dwarf the coordinates."""
    texts = [table.text(row, columns[0]) for row in rows]
    if len(set(texts)) < len(texts) or not all(t.isdecimal() and len(t) < 30 for t in texts):
        return False
    ids = list(map(int, texts))
    largest = max(abs(table.quantity(row, i)[0] or 0) for row in rows for i in columns[1:])
    span = max(ids) - min(ids)
    return span < (3 if ids == sorted(ids) else 1) * len(ids) or min(ids) > 10 * largest
