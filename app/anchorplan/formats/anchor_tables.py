"""Anchors in a table, under any usual headers or none."""

import re
import unicodedata
from dataclasses import dataclass, replace

from anchorplan.formats.tables import FLOOR, Column, Row, Table, TableAccount, read_table
from anchorplan.formats.tables.account import quoted
from anchorplan.formats.tables.lengths import (
    LENGTH_UNITS,
    length,
    row_unit,
    stated_unit,
    unit_named,
    with_grouped_thousands,
)
from anchorplan.formats.tables.sheets import RowLimit
from anchorplan.formats.text import folded, numeral_of, words_of
from anchorplan.plan.drawing import METRES_PER_UNIT
from anchorplan.plan.edits.identities import CHOICES, fields_of
from anchorplan.plan.names import unique_name
from anchorplan.plan.values import MAX_ANCHORS
from anchorplan.storage import PathLike

_AXIS_FORMS = (
    "pos {}, {} pos, position {}, {} position, coord {}, {} coord, anchor {}, {} coordinate, "
    "coordinate {}, {} Koordinate, {} Wert, location {}, p{}, {} 坐标, {} 座標"
)


_OF_ANOTHER_THING = (
    r"\d|ceil|decke|plafond|techo|room|raum|rack|wall|\btag|err|sigma|std|toler|offset|acc|delta"
    r"|\b(min|max|dev|rot|angle)"
)


def _axis(key: str, others: str, like: str, required: bool = True) -> Column:
    synonyms = f"{_AXIS_FORMS.replace('{}', key)}, {others}".split(", ")
    return Column(key, tuple(synonyms), required, like, _OF_ANOTHER_THING, LENGTH_UNITS)


def _optional_text(key: str, synonyms: str, like: str = "") -> Column:
    return Column(key, tuple(synonyms.split(", ")), required=False, like=like, text=True)


_NAMES = (
    "anchor name, anchor, anchor id, anchor label, id, label, node name, node id, node, "
    "device name, device id, device, network id, uid, 名称, 名前, 编号, "
    "address, mac, serial, beacon, beacon id, Anker, Bezeichnung, nom, nombre, nome, naam, ancre, "
    "имя, location, point, Punkt, number, no, nr"
)
_COLUMNS = (
    _optional_text("name", _NAMES, r"^(anchor|anker|device|node|uwb) ?(no|nr|number|name|ref|id)$"),
    _axis("x", "east, easting, Rechtswert, Ost", r"^(?!.*\by\b).*\b(x|easting)\b"),
    _axis("y", "north, northing, Hochwert, Nord", r"^(?!.*\bx\b).*\b(y|northing)\b"),
    _axis(
        "z",
        "height, h, mounting height, Höhe, hauteur, altura, 高度",
        r"height|ho(e)?he|hauteur|altura|altezza|hoogte|ho[jy]de?|wysokosc|vyska|korkeus|высота|高"
        r"|\b(z|h|ht|hgt|affl?|agl|okff|elev|elevation|alt|altitude)\b|above",
        required=False,
    ),
    _optional_text("unit", "units, Einheit"),
    FLOOR,
    _optional_text(
        "enabled",
        "enable, active, aktiv, actif, activo, in use, used, on, disabled, inactive, status, state",
        r"^(is |anchor )?(enabled|active|disabled)$",
    ),
    _optional_text(
        "kind",
        "is anchor, is tag, type, role, Typ, Art, tipo, category, class, function, mode",
        r"^(device|node|hardware|gerate?|geraete?) ?(type?|kind|role|class|art)$",
    ),
)
# A list of all devices on all floors has more rows than the plan has anchors.
_ROWS = RowLimit(20 * MAX_ANCHORS, f"{MAX_ANCHORS:,} anchors")
_ANCHOR = re.compile(r"anchor|anker|ancre|ancla|ancora|基站|\ban\b")
_OTHER_DEVICE = re.compile(
    r"\b(tags?|tn|mobile?|badge|tracker|transponder|listener|gateway|bridge|switch|router|server"
    r"|camera|etiquette|etiqueta)\b|标签"
)
_TICKS = {"x", "✓", "✔", "☑", "1", "true", "wahr", "yes", "y", "ja", "j", "oui", "si", "sí", "on"}
_YES = re.compile(
    r"enabled?|a[ck]ti[vf].?|ok|online|in use|used|installed|planned|mounted|connected|surveyed|ein"
)
_NO = re.compile(
    r"0|false|falsch|faux|no?|nein|non|nee|off|aus|offline|(dis|de|in)(abled?|a[ck]ti[vf].*)"
    r"|removed|unused|not used|spare|[-–✗✘☐]"
)
# What these columns say when they tell nothing more than on or off, and anchor or not.
_PLAIN = {"enabled": re.compile(rf"{_NO.pattern}|enabled?|a[ck]ti[vf].?"), "kind": _ANCHOR}
# An export works these out anew.
_DERIVED = ("longitude", "latitude")
_HEX_ID = re.compile(r"(?=.*[a-f])[0-9a-f]{4,}", re.IGNORECASE)


@dataclass(frozen=True)
class Listed:
    """A place or height without a unit stands as it was written. `details` are the rest."""

    name: str
    x: float
    y: float
    z: float | None
    in_metres: bool = True
    z_in_metres: bool = True
    enabled: bool | None = None
    details: tuple[tuple[str, str], ...] = ()


def read_anchor_table(path: PathLike) -> tuple[list[Listed], TableAccount]:
    table = read_table(path, _COLUMNS, header_optional=True, identity=("name",), limit=_ROWS)
    table = _with_name_column(table) if table.headers else _by_position(table)
    table = with_grouped_thousands(_without_other_devices(table), "xy", "z")
    if len(table.rows) > MAX_ANCHORS:
        raise _ROWS.refusal(table.name)
    first_rows: dict[str, Row] = {}
    for row in table.rows:
        name = table.text(row, "name")
        if name and first_rows.setdefault(name, row) is not row:
            raise table.error(row, f'the name "{name}" is also in row {first_rows[name].number}.')
    switches, table = _switches(table)
    kept = _kept_columns(table)
    entries = [
        replace(_listed(table, row, on), details=tuple((h, table.text(row, i)) for h, i in kept))
        for row, on in zip(table.rows, switches, strict=True)
    ]
    if "z" not in table.columns and "z" not in table.corrections.columns:
        table = table.noting_unused_numbers("height")
    shared = stated_unit(table, "x", "y") or ""
    units = {"x": "", "y": "", "z": ""}
    if "unit" not in table.columns:
        units = {"x": stated_unit(table, "x") or shared, "y": stated_unit(table, "y") or shared}
        units["z"] = stated_unit(table, "z") or ""
    return entries, replace(table.account(units), kept=tuple(index for _, index in kept))


def _kept_columns(table: Table) -> list[tuple[str, int]]:
    """Heading and index of the columns that tell more of an anchor than its name and place."""

    def says_more(key: str, usual: re.Pattern[str]) -> bool:
        texts = {table.text(row, key).casefold() for row in table.rows} - _TICKS - {""}
        return not all(usual.fullmatch(text) for text in texts)

    indices = [i for i in table.unused() if not table.headers or table.title(i) not in _DERIVED]
    indices += [table.columns[key] for key, usual in _PLAIN.items() if says_more(key, usual)]
    # A first column without a heading only counts the rows.
    kept: dict[str, int] = {}
    for index in sorted(i for i in indices if i or not table.headers or table.headers[0].text):
        kept[unique_name(table.title(index), kept)] = index
    if "name" in table.columns and "device_id" not in fields_of(list(kept)):
        title = table.title(table.columns["name"])
        if fields_of([title]) == ["device_id"] and folded(title) != "id":
            kept[title] = table.columns["name"]
    return list(kept.items())


def _listed(table: Table, row: Row, enabled: bool | None) -> Listed:
    """A height's unit says nothing of x and y. Theirs is only a first guess for the height."""
    values, units = zip(*(length(table, row, axis) for axis in "xyz"), strict=True)
    of_row = row_unit(table, row)
    own = [
        unit or stated_unit(table, axis) or of_row for unit, axis in zip(units, "xyz", strict=True)
    ]
    shared = own[0] or own[1]
    x, y = (
        (table.number(row, axis) if value is None else value)
        * METRES_PER_UNIT[unit or shared or "m"]
        for axis, value, unit in zip("xy", values, own, strict=False)
    )
    z = None if values[2] is None else values[2] * METRES_PER_UNIT[own[2] or "m"]
    name = unicodedata.normalize("NFC", table.text(row, "name")).replace("\u00a0", " ")
    return Listed(name, x, y, z, bool(shared), bool(own[2]), enabled)


def _without_other_devices(table: Table) -> Table:
    """Whatever its header, a column that says "anchor" and "tag" tells the kind of device."""

    def words(row: Row, column: str | int) -> str:
        return " ".join(words_of(table.text(row, column)))

    def tells(index: int) -> bool:
        said = {words(row, index) for row in table.rows[:2000]}
        brief = [text for text in said if text.count(" ") < 2]
        return any(map(_ANCHOR.search, brief)) and any(map(_OTHER_DEVICE.search, brief))

    offered = [*table.unused(), *(table.columns[k] for k in ("kind",) if k in table.columns)]
    if (index := next(filter(tells, offered), None)) is not None:
        table = table.with_columns({"kind": index})
    if "kind" not in table.columns:
        return table
    title = folded(table.title(table.columns["kind"]))

    def is_other(row: Row) -> bool:
        if title in ("isanchor", "istag"):
            return bool(_NO.fullmatch(table.text(row, "kind").casefold())) == (title == "isanchor")
        return bool(_OTHER_DEVICE.search(words(row, "kind"))) and not _ANCHOR.search(
            words(row, "kind")
        )

    table = table.without(list(filter(is_other, table.rows)), "as they are not anchors")
    kinds = sorted({table.text(row, "kind") for row in table.rows} - {"", *CHOICES["role"]})
    if len(kinds) > 1 and not all(_ANCHOR.search(kind.casefold()) for kind in kinds):
        table = table.noting(f"{table.name}: all of {quoted(kinds)} were taken for anchors.")
    return table


def _switches(table: Table) -> tuple[list[bool | None], Table]:
    """Whether each row is switched on; None where the table does not say."""
    if "enabled" not in table.columns:
        return [None] * len(table.rows), table
    title = folded(table.title(table.columns["enabled"]))
    texts = [table.text(row, "enabled").casefold() for row in table.rows]
    said = {t: t in _TICKS or bool(_YES.fullmatch(t)) for t in texts}
    unknown = sorted(t for t in said if t and not said[t] and not _NO.fullmatch(t))
    if title in ("status", "state") and any(text.isdecimal() for text in said):
        unknown = sorted(filter(None, said))  # a code of 0 may as well mean "fine"
    # Beside nothing but ticks, an empty cell is a box that is not ticked.
    ticked = any(texts) and _TICKS.issuperset(filter(None, texts))
    inverted = "disabled" in title or "inactive" in title
    switches = [None if t in unknown or not (t or ticked) else said[t] != inverted for t in texts]
    if unknown:
        table = table.noting(f"{table.name}: not understood as on or off: {quoted(unknown)}.")
    pairs = zip(table.rows, switches, strict=True)
    if off := [table.text(row, "name") or f"row {row.number}" for row, on in pairs if on is False]:
        table = table.noting(f"{table.name}: switched off, as the list says: {quoted(off)}.")
    return switches, table


def _is_number(table: Table, row: Row, index: int) -> bool:
    text = table.text(row, index)
    numeral = numeral_of(text)
    if numeral is None:
        return bool(re.fullmatch(r"""-?\d+['’′][-\d ./]+["”″]?""", text))
    return text.count(".") < 3 and (not numeral.unit or bool(unit_named(numeral.unit)))


def _with_name_column(table: Table) -> Table:
    """Without a known header, the names are in the last column before the coordinates."""
    before = min(table.columns["x"], table.columns["y"]) - 1
    if "name" in table.columns or before < 0 or before in table.columns.values():
        return table
    names = [table.text(row, before) for row in table.rows]
    if len(set(names)) < len(names):
        return table
    return table.with_columns({"name": before})


def _by_position(table: Table) -> Table:
    """name, x, y and perhaps z; or the coordinates alone, or with the name last."""

    def numbers_in(row: Row) -> int:
        return sum(_is_number(table, row, index) for index in range(len(row.cells)))

    if not any(numbers_in(row) > 1 for row in table.rows):
        raise table.refusal(f"{table.name} lists no anchors: it needs the columns name, x and y.")
    # A row that lacks one number is a fault, and no heading.
    headings = [row for row in table.rows if numbers_in(row) == 0]
    table = table.without(headings, "for lack of numbers")
    if "x" in table.columns and "y" in table.columns:
        return table
    rows = table.rows
    used = sorted({i for row in rows for i, cell in enumerate(row.cells) if cell != ""})
    numeric = [i for i in used if 2 * sum(_is_number(table, row, i) for row in rows) > len(rows)]
    if len(numeric) > 2 and any(_HEX_ID.fullmatch(table.text(row, numeric[0])) for row in rows):
        del numeric[0]
    named = next((index for index in used if index not in numeric), None)
    if named is None and len(numeric) > 2:
        has_ids = len(numeric) > 3 or _starts_with_ids(table, rows, numeric)
        named = numeric.pop(0) if has_ids else None
        order = "x, y, z" if named is None else ", ".join(["name", *"xyz"[: len(numeric)]])
        table = table.noting(f"{table.name} has no header; its columns were read as {order}.")
    if not 2 <= len(numeric) <= 3:
        raise table.refusal(
            f"{table.name} needs a header row that names its columns: name, x, y, z."
        )
    columns = dict(zip("xyz", numeric, strict=False)) | ({} if named is None else {"name": named})
    table = table.with_columns(columns)
    if "x" not in table.columns or "y" not in table.columns:
        raise table.refusal(f"{table.name} needs a column for x, and one for y.")
    return table


def _starts_with_ids(table: Table, rows: tuple[Row, ...], columns: list[int]) -> bool:
    """Whole numbers could be x too. Ids count up in small steps, or dwarf the coordinates."""
    texts = [table.text(row, columns[0]) for row in rows]
    if len(set(texts)) < len(texts) or not all(t.isdecimal() and len(t) < 30 for t in texts):
        return False
    ids = list(map(int, texts))
    largest = max(abs(length(table, row, i)[0] or 0) for row in rows for i in columns[1:])
    span = max(ids) - min(ids)
    return span < (3 if ids == sorted(ids) else 1) * len(ids) or min(ids) > 10 * largest
