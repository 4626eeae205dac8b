"""Walls listed in a table: x1, y1, x2, y2, and perhaps material, kind, thickness and height."""

import statistics
from collections import defaultdict

from anchorplan.formats.drawings.sketch import ElementKind, Layer, Sketch, Traits, choose_page
from anchorplan.formats.drawings.strokes import Pen
from anchorplan.formats.storeys import same_storey
from anchorplan.formats.tables import (
    FLOOR,
    Column,
    Row,
    Table,
    TableAccount,
    TableError,
    read_table,
)
from anchorplan.formats.tables.account import on_floor
from anchorplan.formats.tables.lengths import (
    LENGTH_UNITS,
    fitting_unit,
    length,
    length_m,
    row_unit,
    stated_unit,
    with_grouped_thousands,
)
from anchorplan.formats.tables.sheets import RowLimit
from anchorplan.formats.text import folded
from anchorplan.jobs import Job
from anchorplan.plan.drawing import METRES_PER_UNIT
from anchorplan.storage import PathLike


def _end(axis: str, number: int, *words: str) -> Column:
    forms = (form for word in words for form in (f"{word} {axis}", f"{axis} {word}"))
    return Column(f"{axis}{number}", tuple(forms), units=LENGTH_UNITS)


_ENDS = ("x1", "y1", "x2", "y2")
_COLUMNS = (
    *(_end(axis, 1, "start", "from", "von") for axis in "xy"),
    *(_end(axis, 2, "end", "to", "bis") for axis in "xy"),
    Column("material", ("layer", "Baustoff"), False, "material|materiau", text=True),
    Column("kind", ("type", "element", "Typ", "Art"), required=False, text=True),
    Column(
        "thickness",
        ("width", "t", "d"),
        required=False,
        like=r"thick|\bthk\b|dicke|starke|epaisseur|espesor|spessore|dikte|厚",
        units=LENGTH_UNITS,
    ),
    Column(
        "height",
        ("h",),
        required=False,
        like=r"height|ho(e)?he|hauteur|altura|altezza|hoogte|高",
        unlike=r"\d|ceil|decke|sill|base|room|raum",
        units=LENGTH_UNITS,
    ),
    Column("unit", ("units", "Einheit"), required=False, text=True),
    FLOOR,
)
# The usual range of each size, and the most that it can be, in metres.
_SIZES_M = {"thickness": (0.005, 1.5, 20), "height": (0.3, 30, 1000)}
_KINDS: dict[str, ElementKind] = {
    **dict.fromkeys(("wall", "wand", "mur"), "wall"),
    **dict.fromkeys(("door", "tur", "porte", "gate", "tor"), "door"),
    **dict.fromkeys(("window", "fenster", "fenetre"), "window"),
    **dict.fromkeys(("column", "pillar", "stutze"), "column"),
    **dict.fromkeys(("rack", "shelf", "regal"), "rack"),
}
_ROWS = RowLimit(400_000, "400,000 lines")


def read(path: PathLike, content: bytes, page: str | None, job: Job) -> Sketch:
    return read_walls(path, page, job)[0]


def holds_walls(path: PathLike) -> bool:
    """Whether the table has columns for the ends of walls, sound or not."""
    try:
        read_table(path, _COLUMNS, identity=_ENDS, limit=_ROWS)
    except TableError as error:
        return sum(use.key in _ENDS and use.index is not None for use in error.account.uses) > 1
    return True


def read_walls(path: PathLike, page: str | None, job: Job) -> tuple[Sketch, TableAccount]:
    """`page` names a floor. Coordinates without a unit are left to the unit check."""
    table = read_table(on_floor(path, page), _COLUMNS, identity=_ENDS, limit=_ROWS)
    if page and not same_storey(table.floors, page):
        choose_page(table.floors, page, "", "level")
    table = with_grouped_thousands(table, _ENDS, tuple(_SIZES_M))
    first = table.rows[0]
    in_cells = (length(table, first, key)[1] for key in _ENDS)
    stated = (
        stated_unit(table, *_ENDS) or row_unit(table, first) or next(filter(None, in_cells), None)
    )
    unit = stated or "m"
    assumed = {key: _unit_of_size(table, key, unit) for key in _SIZES_M}
    pens: dict[str, dict[Traits, Pen]] = defaultdict(lambda: defaultdict(Pen))
    for count, row in enumerate(table.rows):
        if not count % 1024:
            job.report(count / len(table.rows), "Reading")
        own = row_unit(table, row)
        ends = [length_m(table, row, key, own or unit) / METRES_PER_UNIT[unit] for key in _ENDS]
        thickness_m, height_m = (_size_m(table, row, k, own or assumed[k]) for k in _SIZES_M)
        material, kind = table.text(row, "material"), table.text(row, "kind")
        # A column of types may hold materials.
        known = _KINDS.get(folded(kind)) if kind else None
        material = material or ("" if known else kind)
        name = " / ".join(
            filter(None, [f"{known}s" if known not in (None, "wall") else "", material])
        )
        pens[name or "walls"][Traits(known, material, thickness_m, height_m)].polyline(
            [ends[:2], ends[2:]]
        )
    layers = tuple(
        Layer.of(name, {traits: pen.strokes() for traits, pen in parts.items()}, is_wall=True)
        for name, parts in pens.items()
    )
    if not table.columns.keys() >= _SIZES_M.keys():
        table = table.noting_unused_numbers("thickness or height")
    units = {key: stated_unit(table, key) or "" for key in _SIZES_M}
    units |= {key: stated_unit(table, key) or stated or "" for key in _ENDS}
    account = table.account(units).assuming(assumed)
    sketch = Sketch(
        table.name,
        layers,
        METRES_PER_UNIT[stated] if stated else None,
        page_kind="level",
        pages=table.floors,
        page=table.floor,
        notes=(account.summary(),),
        warnings=account.warnings,
    )
    return sketch, account


def _size_m(table: Table, row: Row, key: str, unit: str) -> float | None:
    if key not in table.columns or not length(table, row, key)[0]:
        return None
    size_m = round(length_m(table, row, key, unit), 6)
    if not 0 < size_m <= _SIZES_M[key][2]:
        raise table.error(row, f"a {key} of {size_m:g} m cannot be right.")
    return size_m


def _unit_of_size(table: Table, key: str, usual: str) -> str:
    """Thicknesses are often in centimetres or millimetres beside coordinates in metres."""
    written = (length(table, row, key) for row in table.rows[:1000])
    bare = [value for value, unit in written if value and not unit]
    others = ("in", "mm") if usual == "ft" else ("m", "cm", "mm")
    low_m, high_m, _ = _SIZES_M[key]
    # Walls of 100 are 100 mm thick sooner than a metre, unless all else is in centimetres.
    if not bare or low_m <= statistics.median(bare) * METRES_PER_UNIT[usual] <= high_m:
        return usual
    return fitting_unit(bare, others, low_m, high_m / 2.5)
