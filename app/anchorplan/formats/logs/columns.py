"""Finds the header of a log's table, and what its columns hold."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from anchorplan.formats.tables import Column, Header, Table
from anchorplan.formats.tables.headers import find_columns, full_headers, header_of, units_below
from anchorplan.formats.tables.lengths import LENGTH_UNITS
from anchorplan.formats.tables.sheets import Row, cell_text
from anchorplan.formats.text import numeral_of
from anchorplan.plan.items import device_key

RANGE_TO = "range to "

_DERIVED = r"filter|smooth|mean|avg|aver|true|truth|ref|err|std|sigma|veloc|\b(gt|real|min|max)\b"
_RANGE_WORDS = r"range|ranging|dist(?:ance|anz|ancia)?|entfernung|abstand"
_MOST_OFFERED = 12


def _names(key: str, synonyms: str, like: str) -> Column:
    return Column(key, tuple(synonyms.split(", ")), False, like, text=True)


def _lengths(key: str, synonyms: str, like: str) -> Column:
    return Column(
        key, tuple(synonyms.split(", ")), False, like, rf"\d|anch|{_DERIVED}", LENGTH_UNITS
    )


SPOT = _names(
    "spot",
    "point, test point, location, position, place, station, Messpunkt, Punkt, Ort, punto, 测试点, "
    "from, source, src, anchor a",
    r"^(test ?)?(spot|point|punkt|location|position) ?(id|name|no|nr|number|label)$",
)
_COLUMNS: tuple[Column, ...] = (
    SPOT,
    _names(
        "epoch",
        "round, seq, sequence, cycle, sample, fix, frame, Epoche, Runde, Messung, époque, "
        "timestamp, time, t, Zeit",
        r"^(epoch|round|seq\w*|sample|time\w*)\b",
    ),
    _names("tag", "tag id, tag name, initiator", r"^tag (address|mac|no|nr)$"),
    _names(
        "anchor",
        "anchor id, anchor name, responder, to, target, dst, Anker, ancre, ancla, beacon, device, "
        "device id, node, mac, address, uid, id, 基站, anchor b",
        r"^(anchor|anker|device|node|beacon|responder) ?(id|no|nr|number|name|addr\w*|mac)$",
    ),
    _lengths("range", "distance, dist, d, r, rng, Entfernung, Abstand, 距离", _RANGE_WORDS),
    _lengths("x", "pos x, x pos, position x, est x, tag x", r"\bx\b"),
    _lengths("y", "pos y, y pos, position y, est y, tag y", r"\by\b"),
)


def holds_readings(table: Table) -> bool:
    keys = table.columns.keys()
    wide = any(key.startswith(RANGE_TO) for key in keys)
    return wide or keys >= {"anchor", "range"} or keys >= {"x", "y"}


def log_table(start: Sequence[Row], blank: Table, anchors: Collection[str]) -> Table:
    """Of a sheet's first rows. `anchors` are the names and IDs that may head a column."""
    number = blank.corrections.header_row
    blank = replace(blank, wanted=_COLUMNS)
    places = [n for n, row in enumerate(start) if number in (None, row.number)]
    tables = (_below(start, place, blank, anchors) for place in places if _is_wordy(start[place]))
    if table := next(filter(holds_readings, tables), None):
        return table
    first = next((n for n, row in enumerate(start) if not _is_wordy(row)), 1)
    if places and (first or number):
        return _below(start, places[0] if number else first - 1, blank, anchors)
    table = replace(blank, rows=tuple(start))
    if len(start[0].cells) != 4 or table.corrections.columns or _is_number(start[0].cells[2]):
        return table.with_columns({})
    note = f"{table.name} has no header; its columns were read as spot, epoch, anchor, range."
    return table.with_columns({"spot": 0, "epoch": 1, "anchor": 2, "range": 3}).noting(note)


def _is_number(cell: str | float) -> bool:
    return bool(re.fullmatch(r"-?\d*[.,]\d+", cell_text(cell)))


def _is_wordy(row: Row) -> bool:
    """Anchors' IDs in a header may be whole numbers."""
    return not any(map(_is_number, row.cells[:200])) and not all(
        numeral_of(cell_text(cell)) for cell in row.cells[1:200] if cell != ""
    )


def _below(start: Sequence[Row], place: int, blank: Table, anchors: Collection[str]) -> Table:
    header, body = start[place], start[place + 1 :]
    units = units_below(body[0], header) if body else None
    headers = full_headers(header, start[:place], units or ())
    found, wanted = find_columns(headers, _COLUMNS), _COLUMNS
    if not {"anchor", "range"} <= found.keys() | blank.corrections.columns.keys():
        keys = {device_key(anchor) for anchor in anchors}
        devices = {_device_in(h, keys): index for index, h in reversed([*enumerate(headers)])}
        wide = {RANGE_TO + device: index for device, index in devices.items() if device}
        if any(h.text.isdecimal() and device_key(h.text) not in keys for h in headers):
            wide = {}  # a row of data that names an anchor
        found = {key: index for key, index in found.items() if index not in wide.values()} | wide
        offered = [RANGE_TO + anchor for anchor in anchors] if len(anchors) <= _MOST_OFFERED else []
        chosen = [key for key in blank.corrections.columns if key.startswith(RANGE_TO)]
        names = dict.fromkeys([*reversed(wide), *chosen, *([] if wide else offered)])
        wanted += tuple(Column(key, required=False, units=LENGTH_UNITS) for key in names)
    rows = tuple(body[units is not None :])
    table = replace(blank, rows=rows, headers=headers, wanted=wanted, header_row=header.number)
    return table.with_columns(found)


def _device_in(header: Header, keys: Collection[str]) -> str:
    """The device of a column such as "0x6030 Range", "dist_A1 [mm]" or "A1"."""
    label = header_of(header.label).label
    words = rf"(?i)^(?:{_RANGE_WORDS})[ _:-]*(?:to[ _])?|[ _:-]*(?:{_RANGE_WORDS})$"
    rest = re.sub(words, "", label)
    if device_key(rest) in keys or device_key(rest := re.sub(r"^[dr]_", "", rest)) in keys:
        return rest
    return rest if rest != label and re.fullmatch(r"[^\W_]*\d[^\W_]*", rest) else ""
