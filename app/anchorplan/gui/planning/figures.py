"""The small tables of the planning panels, and the verdict's colours."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QLineEdit, QSizePolicy

from anchorplan.gui.explaining.rows_view import Heading, Line, RowsView
from anchorplan.gui.messages import plain_label
from anchorplan.gui.widgets.form import PlanForm
from anchorplan.planning.requirements import Assessment
from anchorplan.report.verdict_text import comparison_rows

VERDICT_COLOURS = {True: "#1d6fa5", False: "#c9401f", None: "#8a9099"}

_MOST_ROWS = 9


class FittedRows(RowsView):
    """As high as its rows, up to a limit."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        # Its cells are text with units, which does not sort as the figures do.
        self.horizontalHeader().setSectionsClickable(False)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.show_lines((), ())

    def show_lines(self, headings: Sequence[Heading], lines: Sequence[Line]) -> None:
        super().show_lines(headings, lines)
        rows_px = min(len(lines), _MOST_ROWS) * self.verticalHeader().defaultSectionSize()
        bars_px = self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth()
        self.setFixedHeight(rows_px + bars_px + self.horizontalScrollBar().sizeHint().height())

    def show_comparison(self, titles: Sequence[str], assessments: Sequence[Assessment]) -> None:
        lines = [Line(row[0], row) for row in comparison_rows(*assessments)]
        self.show_lines([Heading(title) for title in ("", *titles)], lines)


def refresh_but_keep_typing(form: PlanForm) -> None:
    """For results that arrive at any moment: a plain refresh overwrites a half-typed value."""
    field = form.focusWidget()
    if isinstance(field, QLineEdit) and field.isModified():
        text, caret = field.text(), field.cursorPosition()
        form.refresh()
        field.setText(text)
        field.setModified(True)
        field.setCursorPosition(caret)
    elif isinstance(field, QLineEdit) and field.hasSelectedText():
        form.refresh()
        field.selectAll()
    else:
        form.refresh()


def note_label() -> QLabel:
    """Wrapped text that never widens its panel."""
    label = plain_label(wrap=True)
    label.setMinimumWidth(1)
    return label
