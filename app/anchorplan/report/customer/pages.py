"""Pages that text, tables and panels flow down."""

from dataclasses import replace

from anchorplan.report.customer.table import Table, TableLayout, height_of
from anchorplan.report.page.fonts import wrapped
from anchorplan.report.page.sheet import INK, LEADING, MUTED, POINTS_PER_MM, Box, Sheet
from anchorplan.report.pictures import Panel

BODY, SMALL = 9.0, 7.5

_MARGIN = 17 * POINTS_PER_MM
_HEADING = 13.0
_SPACE = 8.0
# A table up to this share of a page is not split, and a longer one leaves no row alone.
_WHOLE_TABLE_SHARE = 0.33
_ROWS_TOGETHER = 3


class Pages:
    def __init__(self, size_mm: tuple[float, float]) -> None:
        self.sheets: list[Sheet] = []
        self._size = [side * POINTS_PER_MM for side in size_mm]
        self._body = Box(0, 0, *self._size).inset(*[_MARGIN] * 4)
        self._top = 0.0
        # Follows each heading, such as the name of the floor that it is about.
        self.subject = ""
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

    def heading(self, text: str, followed_by: float = 0.0) -> None:
        """It stays on one page with the height `followed_by` of what comes next."""
        if self._top > self._body.top:
            self._top += _SPACE
        self.keep(_HEADING * LEADING + 2 + _SPACE + followed_by)
        box = self.take(_HEADING * LEADING + 2)
        line, *cut = wrapped(
            ": ".join(filter(None, (text, self.subject))), box.width - 16, _HEADING, True
        )
        self.sheet.paragraph(box, line + "…" * bool(cut), _HEADING, bold=True)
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

    def paragraph_height(self, text: str, size: float = BODY) -> float:
        lines = wrapped(text, self._body.width, size)
        return len(lines) * size * LEADING + _SPACE / 2 if text else 0.0

    def panel_height(self, panel: Panel, page_share: float) -> float:
        return min(panel.height_for(self._body.width), page_share * self._body.height)

    def panel(self, panel: Panel, height: float) -> None:
        box = self.take(height)
        panel.draw(self.sheet, box)

    def table_start(self, table: Table) -> float:
        """The height that the table needs on the page where it starts."""
        return self._unbroken(TableLayout(table, self._body), table, 0) + _SPACE

    def table(self, table: Table) -> None:
        """The header stands on each page."""
        layout = TableLayout(table, self._body)
        for number, cells in enumerate(layout.rows):
            needed = self._unbroken(layout, table, number)
            if not number or needed > self.free.height:
                self.keep(needed)
                layout.draw(self.sheet, self.take(height_of(layout.head), after=0), layout.head)
            layout.draw(self.sheet, self.take(height_of(cells), after=0), cells)
        self._top += _SPACE
        if table.note:
            self.paragraph(table.note, SMALL, MUTED)

    def add_footers(self, text: str) -> None:
        lines = wrapped(text, self._body.width - 90, SMALL)
        y = self._body.bottom + _MARGIN * 0.45
        for number, sheet in enumerate(self.sheets, 1):
            sheet.text(self._body.left, y, lines[0] + ("…" if lines[1:] else ""), SMALL, MUTED)
            count = f"Page {number} of {len(self.sheets)}"
            sheet.text(self._body.right, y, count, SMALL, MUTED, ha="right")

    def _unbroken(self, layout: TableLayout, table: Table, first: int) -> float:
        """The height of what stays with the row `first`: at the start that includes the header."""
        rest, note = layout.rows[first:], _SPACE + self.paragraph_height(table.note, SMALL)
        if first:
            head, choices = 0.0, [height_of(*rest) + note] if len(rest) == _ROWS_TOGETHER else []
        else:
            head = height_of(layout.head)
            choices = [height_of(*rest) + note, height_of(*rest[:_ROWS_TOGETHER])]
        short = (height for height in choices if height <= _WHOLE_TABLE_SHARE * self._body.height)
        return head + next(short, height_of(*rest[:1]))
