"""A table's columns and wrapped rows, and how one row is drawn."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from anchorplan.report.page.fonts import width_of, wrapped
from anchorplan.report.page.sheet import INK, LEADING, TINT, Box, Sheet

PASS_COLOUR, FAIL_COLOUR = "#17703a", "#b42318"

_SIZE = 7.5
_LINE = _SIZE * LEADING
_PAD_X, _PAD_Y = 4.0, 2.5
# Between a column that is flush right and one that is flush left, which would read as one.
_GUTTER = 8.0
_VERDICT_COLOURS = {"Pass": PASS_COLOUR, "Fail": FAIL_COLOUR}

Row = Sequence[str]
Cells = list[list[str]]


@dataclass(frozen=True)
class Table:
    """The columns `numbers` are set flush right, and those of `verdicts` in colour."""

    header: Row
    rows: Sequence[Row]
    numbers: Collection[int] = ()
    verdicts: Collection[int] = ()
    note: str = ""


class TableLayout:
    """`head` and each of `rows` hold the lines of each cell. No row is taller than the `page`."""

    def __init__(self, table: Table, page: Box) -> None:
        self._table = table
        columns = range(len(table.header))
        gutters = [_GUTTER * (n - 1 in table.numbers and n not in table.numbers) for n in columns]
        self._widths = _text_widths(table, page.width - sum(gutters) - 2 * _PAD_X * len(columns))
        self._rights = np.cumsum(self._widths + gutters + 2 * _PAD_X) - _PAD_X
        self.head = self._cells(table.header, bold=True)
        most = int((page.height - height_of(self.head)) / _LINE) - 2
        self.rows = [
            [cell[first : first + most] for cell in cells]
            for cells in map(self._cells, table.rows)
            for first in range(0, max(map(len, cells)), most)
        ]

    def draw(self, sheet: Sheet, box: Box, cells: Cells) -> None:
        is_head = cells is self.head
        if is_head:
            sheet.fill([box.corners], TINT)
        for column, lines in enumerate(cells):
            side = "right" if column in self._table.numbers else "left"
            x = box.left + self._rights[column] - self._widths[column] * (side == "left")
            colours = _VERDICT_COLOURS if column in self._table.verdicts else {}
            for number, line in enumerate(lines):
                y, bold = box.top + _PAD_Y + (number + 0.5) * _LINE, is_head or line in colours
                sheet.text(x, y, line, _SIZE, colours.get(line, INK), bold, ha=side)
        sheet.rule(box.left, box.right, box.bottom)

    def _cells(self, row: Row, bold: bool = False) -> Cells:
        return [wrapped(t, width, _SIZE, bold) for t, width in zip(row, self._widths, strict=True)]


def height_of(*rows: Cells) -> float:
    return sum(max(map(len, cells)) * _LINE + 2 * _PAD_Y for cells in rows)


def _text_widths(table: Table, total: float) -> np.ndarray:
    """Narrow columns get all they need; the widest share what is left, and wrap."""
    needs = [
        [max(width_of(line, _SIZE, row is table.header) for line in t.split("\n")) for t in row]
        for row in (table.header, *table.rows)
    ]
    widths = np.max(needs, axis=0) + 2
    if widths.sum() <= total:
        return widths + (total - widths.sum()) / len(widths)
    rising = np.sort(widths)
    caps = (total - (np.cumsum(rising) - rising)) / np.arange(len(widths), 0, -1)
    cap = caps[np.argmax(caps < rising)]
    wide, weights = widths > cap, np.mean(needs, axis=0)
    # Half of their room goes by how much text they hold.
    widths[wide] = cap * (1 + weights[wide] / weights[wide].mean()) / 2
    return widths
