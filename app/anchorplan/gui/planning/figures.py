"""The small tables of the planning panels, and the verdict's colours."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHeaderView, QLabel, QLineEdit, QSizePolicy

from anchorplan.gui.explaining.rows_view import Heading, Line, RowsView
from anchorplan.gui.widgets.form import PlanForm
from anchorplan.planning.requirements import Assessment
from anchorplan.presentation.verdict_text import comparison_rows

VERDICT_COLOURS = {True: "#1d6fa5", False: "#c9401f", None: "#8a9099"}

_MOST_ROWS = 9


class FittedRows(RowsView):
    """As high as its rows, up to a limit. The `elastic` column, or else each, fits the width."""

    def __init__(self, name: str, elastic: int | None = None) -> None:
        super().__init__(name)
        self._elastic = elastic
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        # Its cells are text with units, which does not sort as the figures do.
        self.horizontalHeader().setSectionsClickable(False)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def show_lines(self, headings: Sequence[Heading], lines: Sequence[Line]) -> None:
        super().show_lines(headings, lines)
        for column in range(len(headings)):
            if self._elastic in (column, None):
                self.horizontalHeader().setSectionResizeMode(column, QHeaderView.ResizeMode.Stretch)
        self.updateGeometry()

    def minimumSizeHint(self) -> QSize:
        return QSize(super().minimumSizeHint().width(), self.sizeHint().height())

    def sizeHint(self) -> QSize:
        rows_px = min(len(self.lines), _MOST_ROWS) * self.verticalHeader().defaultSectionSize()
        bars_px = self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth()
        return QSize(super().sizeHint().width(), rows_px + bars_px)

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


class Note(QLabel):
    """Wrapped plain text that never widens its panel, nor takes height from the rows beside it."""

    def __init__(self, text: str = "") -> None:
        super().__init__(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)

    def hasHeightForWidth(self) -> bool:
        """A form would ask for the height at another width than it then gives."""
        return False

    def sizeHint(self) -> QSize:
        return QSize(1, max(self.heightForWidth(self.width()), 0))

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self.updateGeometry()
