"""Pages that text, tables and panels flow down."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from anchorplan.report.lettering import width_of, wrapped
from anchorplan.report.pictures import Panel
from anchorplan.report.sheet import INK, LEADING, MUTED, POINTS_PER_MM, TINT, Box, Sheet

BODY, SMALL = 9.0, 7.5

_MARGIN = 17 * POINTS_PER_MM
_HEADING = 13.0
_SPACE = 8.0
_CELL_PAD_X, _CELL_PAD_Y = 4.0, 2.5
_CELL_LINE = SMALL * LEADING
_CELL_COLOURS = {"Pass": "#17703a", "Fail": "#b42318"}

Row = Sequence[str]


class Pages:
    def __init__(self, size_mm: tuple[float, float]) -> None:
        self.sheets: list[Sheet] = []
        self._size = [side * POINTS_PER_MM for side in size_mm]
        self._body = Box(0, 0, *self._size).inset(*[_MARGIN] * 4)
        self._top = 0.0
        self.turn()

    @property
    def sheet(self) -> Sheet:
        return self.sheets[-1]

    @property
    def free(self) -> Box:
        """What is left of this page."""
        return replace(self._body, top=self._top)

    def turn(self) -> None:
        self.sheets.append(Sheet(*self._size))
        self._top = self._body.top

    def keep(self, height: float) -> None:
        """Turn the page unless so much is left of it, or it is still blank."""
        if height > self.free.height and self._top > self._body.top:
            self.turn()

    def take(self, height: float, after: float = _SPACE) -> Box:
        self.keep(height)
        box = replace(self.free, bottom=self._top + height)
        self._top += height + after
        return box

    def heading(self, text: str, followed_by: float = 70.0) -> None:
        """It stays on one page with the height `followed_by` of what comes next."""
        if self._top > self._body.top:
            self._top += _SPACE
        self.keep(_HEADING * LEADING + _SPACE + followed_by)
        box = self.take(_HEADING * LEADING + 2)
        self.sheet.paragraph(box, text, _HEADING, bold=True)
        self.sheet.rule(box.left, box.right, box.bottom)

    def paragraph(
        self, text: str, size: float = BODY, colour: str = INK, bold: bool = False, bullet: str = ""
    ) -> None:
        indent = 12.0 if bullet else 0.0
        for number, line in enumerate(wrapped(text, self._body.width - indent, size, bold)):
            box = self.take(size * LEADING, after=0)
            if bullet and not number:
                self.sheet.paragraph(box, bullet, size, MUTED)
            self.sheet.text(box.left + indent, box.top + box.height / 2, line, size, colour, bold)
        self._top += _SPACE / 2

    def panel_height(self, panel: Panel, page_share: float) -> float:
        return min(panel.height_for(self._body.width), page_share * self._body.height)

    def panel(self, panel: Panel, height: float) -> None:
        box = self.take(height)
        panel.draw(self.sheet, box)

    def table(self, header: Row, rows: Sequence[Row], numbers: Collection[int] = ()) -> None:
        """The header stands on each page. The columns `numbers` are set flush right."""
        widths = _column_widths(header, rows, self._body.width)
        head = _cell_lines(header, widths, bold=True)
        # A row taller than a page goes on over the next.
        most = int((self._body.height - _row_height(head)) / _CELL_LINE) - 2
        parts = [
            [cell[first : first + most] for cell in cells]
            for cells in (_cell_lines(row, widths) for row in rows)
            for first in range(0, max(map(len, cells)), most)
        ]
        verdicts = [number for number, title in enumerate(header) if title == "Result"]
        for number, cells in enumerate(parts):
            if not number or _row_height(cells) > self.free.height:
                self.keep(_row_height(head) + _row_height(cells))
                box = self.take(_row_height(head), after=0)
                self.sheet.fill([box.corners], TINT)
                self._row(box, head, widths, numbers, bold=True)
            box = self.take(_row_height(cells), after=0)
            self._row(box, cells, widths, numbers, verdicts)
        self._top += _SPACE

    def add_footers(self, text: str) -> None:
        lines = wrapped(text, self._body.width - 90, SMALL)
        y = self._body.bottom + _MARGIN * 0.45
        for number, sheet in enumerate(self.sheets, 1):
            sheet.text(self._body.left, y, lines[0] + ("…" if lines[1:] else ""), SMALL, MUTED)
            count = f"Page {number} of {len(self.sheets)}"
            sheet.text(self._body.right, y, count, SMALL, MUTED, ha="right")

    def _row(
        self,
        box: Box,
        cells: list[list[str]],
        widths: np.ndarray,
        numbers: Collection[int],
        verdicts: Collection[int] = (),
        bold: bool = False,
    ) -> None:
        edges = box.left + np.cumsum([0, *widths])
        for column, lines in enumerate(cells):
            side = "right" if column in numbers else "left"
            x = (
                edges[column + 1] - _CELL_PAD_X
                if column in numbers
                else edges[column] + _CELL_PAD_X
            )
            for number, line in enumerate(lines):
                y = box.top + _CELL_PAD_Y + (number + 0.5) * _CELL_LINE
                colour = _CELL_COLOURS.get(line, INK) if column in verdicts else INK
                self.sheet.text(x, y, line, SMALL, colour, bold or colour != INK, ha=side)
        self.sheet.rule(box.left, box.right, box.bottom)


def _cell_lines(row: Row, widths: np.ndarray, bold: bool = False) -> list[list[str]]:
    inner = widths - 2 * _CELL_PAD_X
    return [wrapped(text, width, SMALL, bold) for text, width in zip(row, inner, strict=True)]


def _row_height(cells: list[list[str]]) -> float:
    return max(map(len, cells)) * _CELL_LINE + 2 * _CELL_PAD_Y


def _column_widths(header: Row, rows: Sequence[Row], total: float) -> np.ndarray:
    """Narrow columns get all they need; the widest share what is left, and wrap."""
    needs = [[width_of(text, SMALL, row is header) for text in row] for row in (header, *rows)]
    widths = np.max(needs, axis=0) + 2 * _CELL_PAD_X + 2
    if widths.sum() <= total:
        return widths + (total - widths.sum()) / len(widths)
    rising = np.sort(widths)
    caps = (total - (np.cumsum(rising) - rising)) / np.arange(len(widths), 0, -1)
    cap = caps[np.argmax(caps < rising)]
    wide, weights = widths > cap, np.mean(needs, axis=0)
    # Half of their room goes by how much text they hold.
    widths[wide] = cap * (1 + weights[wide] / weights[wide].mean()) / 2
    return widths
