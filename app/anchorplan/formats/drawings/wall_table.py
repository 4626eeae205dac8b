"""Walls listed in a table: x1, y1, x2, y2 and perhaps a material or layer."""

from collections import defaultdict
from pathlib import Path

from anchorplan.formats.drawings.sketch import Layer, Sketch
from anchorplan.formats.drawings.strokes import Pen
from anchorplan.formats.table_lengths import column_unit_m, length_m
from anchorplan.formats.tables import Column, read_table
from anchorplan.jobs import Job

_ENDS = (
    Column("x1", ("start x", "x start", "from x")),
    Column("y1", ("start y", "y start", "from y")),
    Column("x2", ("end x", "x end", "to x")),
    Column("y2", ("end y", "y end", "to y")),
)


def read(path: Path, content: bytes, page: str | None, job: Job) -> Sketch:
    table = read_table(path, [*_ENDS, Column("material", ("layer",), required=False)])
    stated_m = column_unit_m(table, [end.key for end in _ENDS])
    unit_m = stated_m or 1.0
    pens: dict[str, Pen] = defaultdict(Pen)
    for row in table.rows:
        x1, y1, x2, y2 = (length_m(table, row, end.key, unit_m) / unit_m for end in _ENDS)
        pens[table.text(row, "material") or "walls"].polyline([(x1, y1), (x2, y2)])
    layers = tuple(Layer(name, pen.strokes(), is_wall=True) for name, pen in pens.items())
    return Sketch(path.name, layers, stated_m, notes=table.notes)
