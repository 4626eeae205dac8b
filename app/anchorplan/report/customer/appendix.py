"""The technical appendix, for a reader who wants to check the figures."""

from collections.abc import Callable

from anchorplan.presentation import verdict_text as words
from anchorplan.presentation.cdf import CURVE_COLOURS, Curve
from anchorplan.presentation.layer_image import peb_layer
from anchorplan.report.charts import CdfPanel, cdf_lines
from anchorplan.report.customer import basis
from anchorplan.report.customer.chapters import Chapters
from anchorplan.report.customer.pages import SMALL
from anchorplan.report.customer.table import Table
from anchorplan.report.page.sheet import MUTED


class Appendix(Chapters):
    @property
    def parts(self) -> tuple[Callable[[], None], ...]:
        return self.zones, self.distribution, self.bound, self.losses, self.settings

    def method(self) -> None:
        self.pages.turn()
        self.pages.paragraph("Technical appendix", 16, bold=True)
        self.pages.paragraph(basis.METHOD)

    def zones(self) -> None:
        note = (
            "“Met by” is the share of the fixes that meets the area's requirement, or else the "
            "whole floor's, and “One lost” the least such share when any one anchor fails. Half of "
            "the fixes are expected within CE50, and 95 % within CE95. The PEB is the bound."
            if self.plan.active_site
            else "“Met on” is the share of the area that meets its requirement, or else the whole "
            "floor's, and “One lost” the least such share when any one anchor fails. The PEB is "
            "the bound: under the median on half of the area, and under “90 % PEB” on nine tenths."
        )
        columns = words.area_columns(self.plan)
        rows = [words.area_row(area) for area in self.assessment.areas]
        self.headed_table(
            "Results by zone", Table(columns, rows, range(3, len(columns)), (1,), note)
        )

    def bound(self) -> None:
        """Beside the error to expect, where the first page shows that."""
        if self.plan.active_site:
            intro = (
                "The position error bound (PEB) counts noise alone, and no bias or ambiguity. It "
                f"is no promise. {words.gap_line(self.assessment)}"
            )
            panel = self.map_of(peb_layer(self.assessment.accuracy))
            self.headed_map("The bound", intro, panel, 1)

    def distribution(self) -> None:
        accuracy = self.assessment.accuracy
        heading = f"Distribution of the {'expected error' if accuracy.expected else 'bound'}"
        if self._has_no_fix:
            self.headed_text(heading, "No spot of the floor has a fix.")
            return
        lines = cdf_lines(Curve("Whole floor", accuracy, CURVE_COLOURS[0]))
        panel = CdfPanel(lines, self.plan.requirement)
        height = self.pages.panel_height(panel, 0.3)
        self.pages.heading(heading, height + 26)
        fixes = "of the fixes expected within a distance, and that " * bool(accuracy.expected)
        self.pages.paragraph(
            f"The share {fixes}of the floor on which the bound stays under a distance (CDF). "
            "Spots with no fix count as the worst.",
            SMALL,
            MUTED,
        )
        self.pages.panel(panel, height)

    def losses(self) -> None:
        heading, most_needed = "If an anchor is lost", self.assessment.most_needed
        if most_needed is None:
            self.headed_text(heading, "The plan has no anchor that is switched on.")
            return
        if self._has_no_fix:
            self.headed_text(heading, "Even with every anchor, no spot has a fix.")
            return
        note = (
            "Each row is the whole map without that anchor, the most harmful first. “Area lost” "
            "met its requirement (without one: had a fix) and no longer does. “Then missed” names "
            "the areas that fall short without it."
        )
        rows = [words.loss_row(loss) for loss in self.assessment.losses]
        table = Table(words.loss_columns(self.plan), rows, numbers=(1, 2, 3), note=note)
        self.headed_table(heading, table, words.dependence_line(most_needed))

    def settings(self) -> None:
        rows = basis.setting_rows(self.plan, self.assessment.accuracy.cells.step_m, self.unit)
        self.headed_table("Settings and their sources", Table(basis.SETTING_COLUMNS, rows))
        self.pages.table(Table(basis.MATERIAL_COLUMNS, basis.material_rows(self.plan), (1,)))

    @property
    def _has_no_fix(self) -> bool:
        return self.assessment.floor.no_fix_share == 1
