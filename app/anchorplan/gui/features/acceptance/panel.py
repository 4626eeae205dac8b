"""The tabs in the order of the work. The comparison follows the plan while they are in view."""

from typing import cast

from PySide6.QtWidgets import QLabel, QTabWidget, QWidget

from anchorplan.errors import InputError
from anchorplan.gui.context import Context
from anchorplan.gui.context.docks import Dock
from anchorplan.gui.features.acceptance.correction_pages import CalibrationPage, SurveyPage
from anchorplan.gui.features.acceptance.input_pages import LogsPage, PointsPage
from anchorplan.gui.features.acceptance.marks import Marks, TestPointTool
from anchorplan.gui.features.acceptance.page import Page
from anchorplan.gui.features.acceptance.result_pages import CausesPage, LinksPage, VerdictPage
from anchorplan.gui.widgets.fields import ChoiceField
from anchorplan.gui.widgets.labels import ElidedLabel, bold
from anchorplan.gui.widgets.parts import options_row, stack
from anchorplan.measured.acceptance.comparison import Comparison, compare
from anchorplan.plan.lengths import counted
from anchorplan.presentation.acceptance import figures
from anchorplan.presentation.acceptance import text as words
from anchorplan.presentation.plots import BLUE, ORANGE

_KEY = "acceptance"
_PAGES = PointsPage, LogsPage, VerdictPage, CausesPage, LinksPage, CalibrationPage, SurveyPage
_MAGNIFICATIONS = {0: "To fit", 1: "True size", **{n: f"× {n}" for n in (2, 5, 10, 20)}}
_MAP_KEY = f'<font color="{ORANGE}">●</font> measured <font color="{BLUE}">◯</font> predicted'


class AcceptancePanel(QWidget):
    def __init__(self, context: Context, dock: Dock) -> None:
        super().__init__()
        self._context, self._dock = context, dock
        self.comparison: Comparison | None = None
        self.marks, self.tabs, self.headline = Marks(context), QTabWidget(), bold(ElidedLabel())
        self.pages = {kind.title: kind(context, self.marks) for kind in _PAGES}
        self.magnification = ChoiceField(
            _MAGNIFICATIONS, 9, "How large errors are drawn on the plan"
        )
        self.key = QLabel(_MAP_KEY)
        self.key.setToolTip(
            "Dots are measured fixes. An ellipse is predicted to hold 95 % of them."
        )
        for title, page in self.pages.items():
            self.tabs.addTab(page, title)
        self.tabs.setDocumentMode(True)
        self.tabs.setCornerWidget(options_row(self.key, self.magnification))
        stack(self, self.headline, self.tabs, stretched=self.tabs, margin_px=0)
        self.tabs.currentChanged.connect(self._show_page)
        self.magnification.edited.connect(self._show_scatter)
        context.document.settled_changed.connect(self._follow_plan)
        dock.watch(self._set_in_view)

    def _set_in_view(self, in_view: bool) -> None:
        self.marks.overlay.set_visible(in_view)
        if not in_view and isinstance(self._context.canvas.tool, TestPointTool):
            self._context.canvas.set_tool(None)
        self._follow_plan()

    def _follow_plan(self) -> None:
        plan, tasks = self._context.document.settled, self._context.tasks
        tasks.cancel(_KEY)
        if not self._dock.in_view:
            return
        if self.comparison and self.comparison.plan is plan:
            self._show_page()
        elif any(not log.between_anchors for log in plan.acceptance.logs):
            self._show(None, "Comparing…")
            tasks.run(
                "Comparing",
                lambda job: compare(plan, job),
                self._take,
                key=_KEY,
                on_error=self._refuse,
            )
        elif count := len(plan.acceptance.points):
            self._show(
                None, f"{counted(count, 'test point')}. Print them, measure, and read the logs."
            )
        else:
            self._show(None, "Propose test points, or add your own.")

    def _take(self, comparison: Comparison) -> None:
        causes = f" {counted(len(comparison.findings), 'cause')} found." * bool(comparison.findings)
        noted = " See the notes under Logs." * bool(comparison.notes)
        line = f"{words.verdict_line(comparison)} {words.figures_line(comparison)}"
        self._show(comparison, line + causes + noted)

    def _refuse(self, error: InputError) -> None:
        self._show(None, str(error))

    def _show(self, comparison: Comparison | None, headline: str) -> None:
        self.comparison = comparison
        self.headline.setText(headline)
        self._show_scatter()
        self._show_page()

    def _show_scatter(self) -> None:
        found, marks = self.comparison, self.marks
        for part in (self.magnification, self.key):
            part.setEnabled(found is not None)
        fitting = figures.readable_magnification(found) if found else 1
        self.magnification.setItemText(0, f"To fit: × {fitting:g}")
        factor = self.magnification.value() or fitting
        marks.scatter = figures.scatter_of(found, factor) if found else None
        marks.overlay.refresh()

    def _show_page(self) -> None:
        page = cast(Page, self.tabs.currentWidget())
        self.marks.survey, page.comparison = None, self.comparison
        page.point_out()
        page.refresh(self._context.document.settled)
