"""What the tabs of the acceptance test share."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtWidgets import QSplitter, QToolButton, QWidget

from anchorplan.gui.context import Context
from anchorplan.gui.features.acceptance.marks import Marks
from anchorplan.gui.widgets.parts import button, row, share_width, stack
from anchorplan.gui.widgets.rows_view import Heading, Line, RowsView
from anchorplan.measured.acceptance.comparison import Comparison
from anchorplan.plan.document import Plan
from anchorplan.presentation.acceptance.text import Rows


class Page(QWidget):
    """Parts that share the width, with a row of buttons over the first."""

    title = ""
    sortable = False
    elastic: Sequence[int] = ()

    def __init__(self, context: Context, marks: Marks) -> None:
        super().__init__()
        self.context, self.document, self.marks = context, context.document, marks
        self.buttons: dict[str, QToolButton] = {}
        self.table = RowsView(self.title, self.sortable, self.elastic)
        self.comparison: Comparison | None = None
        self.build()

    def build(self) -> None:
        raise NotImplementedError

    def refresh(self, plan: Plan) -> None:
        """Called while the page is in view, whenever the plan or `comparison` has changed."""
        raise NotImplementedError

    def add(self, text: str, icon: str, tip: str, slot: Callable[[], object]) -> None:
        self.buttons[text] = button(text, f"mdi6.{icon}", tip, slot)

    def enable(self, on: object, *texts: str) -> None:
        for text in texts:
            self.buttons[text].setEnabled(bool(on))

    def lay_out(self, *parts: tuple[QWidget, int], beside: QWidget | None = None) -> None:
        (main, percent), *others = parts
        first = stack(QWidget(), row(*self.buttons.values(), beside), main, stretched=main)
        share_width(splitter := QSplitter(), (first, percent), *others)
        stack(self, splitter, stretched=splitter, margin_px=0)

    def show_rows(self, rows: Rows | None, subjects: Sequence[Any] = ()) -> None:
        header, cells = rows or ((), ())
        lines = [Line(subjects[n] if subjects else n, each) for n, each in enumerate(cells)]
        self.table.show_lines([*map(Heading, header)], lines)

    def point_out(self, *places: list[Any]) -> None:
        self.marks.picked = [*places]
        self.marks.overlay.refresh()
