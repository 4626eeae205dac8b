"""The tabs that show a comparison: the verdict, the causes, and each link."""

import math
from functools import partial

from anchorplan.gui.features.acceptance import actions
from anchorplan.gui.features.acceptance.page import Page
from anchorplan.gui.widgets.labels import ElidedLabel, notes_box, plain_tip
from anchorplan.gui.widgets.plot_view import PlotView
from anchorplan.gui.widgets.rows_view import Heading, Line
from anchorplan.plan.document import Plan
from anchorplan.presentation.acceptance import figures
from anchorplan.presentation.acceptance import text as words

_LINK_HEADINGS = (
    Heading("Point"),
    Heading("Anchor"),
    Heading("Error, cm", "The median range less the true distance.", 0),
    Heading("Scatter, cm", "The σ of the ranges about their median."),
    Heading("Lost, %", "The share of the point's epochs without this range.", 0),
    Heading("Length, m"),
    Heading("In the plan"),
)


class VerdictPage(Page):
    title, elastic = "Verdict", (0,)

    def build(self) -> None:
        self.plot, self.detail = PlotView(), ElidedLabel()
        tip = "Write the acceptance report for the customer to sign."
        self.add("Report…", "file-sign", tip, partial(actions.write_report, self.context))
        self.table.verticalHeader().setDefaultSectionSize(2 * self.fontMetrics().height() + 2)
        self.table.setToolTip(plain_tip(words.METHOD))
        self.table.picked.connect(self._show_area)
        self.lay_out((self.table, 73), (self.plot, 27), beside=self.detail)

    def refresh(self, plan: Plan) -> None:
        header, rows = words.area_rows(self.comparison) if self.comparison else ((), ())
        # With its bounds under each figure, the table fits a small window.
        rows = [[name, *(cell.replace(" (", "\n(") for cell in cells)] for name, *cells in rows]
        self.show_rows(words.Rows(header, rows))
        self.enable(self.comparison, "Report…")
        self._show_area()

    def _show_area(self) -> None:
        area = self.comparison and self.comparison.areas[self.table.subject() or 0]
        self.plot.show_plot(figures.cdf_plot(area) if area and area.measured.spots else None)
        self.detail.setText(words.sureness_line(area) if area else "")


class CausesPage(Page):
    title = "Causes"

    def build(self) -> None:
        self.notes = notes_box("Evidence and remedy")
        self.table.picked.connect(self._show_finding)
        self.lay_out((self.table, 38), (self.notes, 62))

    def refresh(self, plan: Plan) -> None:
        findings = self.comparison.findings if self.comparison else ()
        rows = [(f.title, ", ".join(f.anchors or f.spots) or "All") for f in findings]
        self.show_rows(words.Rows(("Cause", "Where"), rows))
        self._show_finding()

    def _show_finding(self) -> None:
        """All of them, until one is selected."""
        if self.comparison is None:
            self.notes.clear()
            return
        findings, seen, index = self.comparison.findings, self.comparison.seen, self.table.subject()
        shown = findings if index is None else findings[index : index + 1]
        texts = [f"{f.title}: {f.evidence}\nRemedy: {f.remedy}" for f in shown]
        self.notes.setPlainText("\n\n".join(texts) or words.NO_CAUSE)
        places = []
        for finding in shown:
            anchors = [[a.position] for a in seen.anchors if a.name in finding.anchors]
            spots = [[p.position] for p in seen.points if p.name in finding.spots]
            places += [a + s for a in anchors or [[]] for s in spots or [[]] if a + s]
        self.point_out(*places)


class LinksPage(Page):
    title, sortable = "Links", True

    def build(self) -> None:
        self.table.picked.connect(self._show_link)
        self.lay_out((self.table, 100))

    def refresh(self, plan: Plan) -> None:
        lines = []
        if self.comparison:
            seen, links = self.comparison.seen, words.worst_first(self.comparison.links)
            figures = (
                100 * links.error_m,
                100 * links.scatter_m,
                100 * links.loss,
                links.distance_m,
            )
            columns = (each.tolist() for each in (links.spot, links.anchor, *figures))
            for way, spot, anchor, *numbers in zip(words.ways_of(links), *columns, strict=True):
                ends = seen.points[spot], seen.anchors[anchor]
                cells = [
                    *(end.name for end in ends),
                    *(None if math.isnan(n) else n for n in numbers),
                ]
                lines.append(Line(ends, [*cells, way]))
        self.table.show_lines(_LINK_HEADINGS, lines)
        self._show_link()

    def _show_link(self) -> None:
        ends = self.table.subject()
        self.point_out(*([[end.position for end in ends]] if ends else []))
