"""The report's chapters on accuracy, and the parts that all chapters are set with."""

from dataclasses import dataclass, replace

import numpy as np

from anchorplan.plan.assumptions import assumptions_line
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import METRES_PER_UNIT
from anchorplan.plan.edits.reframing import customer_frame
from anchorplan.plan.lengths import LengthUnit, format_length
from anchorplan.plan.values import Point
from anchorplan.planning import weak_spots
from anchorplan.planning.requirements import Assessment
from anchorplan.presentation import verdict_text as words
from anchorplan.presentation.layer_image import Layer, judged_layer
from anchorplan.presentation.verdict_layer import status_layer
from anchorplan.report.customer import basis
from anchorplan.report.customer.pages import BODY, SMALL, Pages
from anchorplan.report.customer.table import Table
from anchorplan.report.map_panel import MapPanel
from anchorplan.report.page.legends import Symbol
from anchorplan.report.page.plan_drawing import Spot
from anchorplan.report.page.sheet import INK, LEADING, MUTED

LEAST_MAP_HEIGHT = 260.0
# With more anchors, their names would hide the layer.
_FEW_ANCHORS = 40
_FEW_AREAS = 16
_WEAK_SPOT = Symbol("Weak spot", INK, "cross")


@dataclass
class PlanChapters:
    """What needs no verdict."""

    pages: Pages
    plan: Plan
    unit: LengthUnit

    def limits(self) -> None:
        pages = self.pages
        pages.heading("Assumptions and limits", followed_by=70)
        for limit in basis.limits_of_model(self.plan):
            pages.keep(pages.paragraph_height(limit) + BODY * LEADING)
            pages.paragraph(limit, bullet="•")
        pages.paragraph(assumptions_line(self.plan), SMALL, MUTED)

    def map_of(self, layer: Layer | None) -> MapPanel:
        """Its edges show coordinates only where they are the ones in the tables."""
        frame = customer_frame(self.plan)
        same = frame.origin == (0, 0) and frame.rotation_deg % 360 == 0
        named = layer is None or len(self.plan.anchors) <= _FEW_ANCHORS
        return MapPanel(self.plan, layer, unit=self.unit, coordinates=same, anchor_names=named)

    def headed_text(self, heading: str, text: str) -> None:
        self.pages.heading(heading, self.pages.paragraph_height(text))
        self.pages.paragraph(text)

    def headed_table(self, heading: str, table: Table, intro: str = "") -> None:
        pages = self.pages
        pages.heading(heading, pages.paragraph_height(intro) + pages.table_start(table))
        if intro:
            pages.paragraph(intro)
        pages.table(table)

    def headed_map(self, heading: str, intro: str, panel: MapPanel, below: float) -> None:
        """The map shrinks to leave the height `below` on its page, for the table that it keys."""
        pages, best = self.pages, self.pages.panel_height(panel, 0.55 if below else 1)
        least = min(best, LEAST_MAP_HEIGHT)
        pages.heading(heading, pages.paragraph_height(intro, SMALL) + least + below + 8)
        pages.paragraph(intro, SMALL, MUTED)
        pages.panel(panel, min(best, max(pages.free.height - below - 8, least)))

    @property
    def axes(self) -> tuple[str, str]:
        return f"x ({self.unit})", f"y ({self.unit})"

    def handed_out(self, at: Point) -> np.ndarray:
        return customer_frame(self.plan).to_drawing_m(at)

    def coordinates(self, position_m: Point | np.ndarray) -> list[str]:
        return [f"{round(value / METRES_PER_UNIT[self.unit], 2) + 0.0:.2f}" for value in position_m]

    def length(self, metres: float) -> str:
        return f"{metres:.2f} m" if self.unit == "m" else format_length(metres, self.unit)


class Chapters(PlanChapters):
    def __init__(self, pages: Pages, assessment: Assessment, unit: LengthUnit) -> None:
        super().__init__(pages, assessment.accuracy.plan, unit)
        self.assessment = assessment

    def areas(self) -> None:
        """Each area with a requirement, and the rooms too where they are few."""
        areas = self.assessment.areas
        shown = [a for a in areas if a.requirement or a is areas[0] or len(areas) <= _FEW_AREAS]
        if len(shown) < 2:
            return
        sizes = (
            ("Half within", "95 % within")
            if self.plan.active_site
            else ("Bound, half", "Bound, 90 %")
        )
        header = ("Area", "Result", "Required", "Reached", *sizes, "No fix")
        rows = [row[:4] + row[5:8] for row in map(words.area_row, shown)]
        self.headed_table("Results by area", Table(header, rows, range(3, 7), (1,)))

    def weak_spots(self) -> None:
        assessment = self.assessment
        found = [
            (w.spot, words.area_text(w.area_m2), _plain(words.cause_text(w)))
            for w in assessment.weak_spots
        ]
        intro = "The largest patches that miss a requirement, each marked at its worst spot."
        if assessment.passed:
            intro += (
                " A requirement counts all fixes of its area together, and is met despite them."
            )
        if not found and (worst := assessment.floor.worst):
            found = [(worst, "–", _plain(_worst_text(worst)))]
            lead = "The plan states no" if assessment.passed is None else "No spot misses a"
            intro = f"{lead} requirement. This is the worst spot."
        layer = judged_layer(assessment.accuracy)
        if assessment.passed is not None:
            layer = status_layer(assessment.accuracy, assessment.status)
        marks = [Spot(str(n), spot.at, _WEAK_SPOT) for n, (spot, *_) in enumerate(found, 1)]
        rows = [
            (str(number), *self.coordinates(self.handed_out(spot.at)), spot.zone or "–", *rest)
            for number, (spot, *rest) in enumerate(found, 1)
        ]
        table = Table(("No.", *self.axes, "Zone", "Area", "Cause"), rows, numbers=(1, 2, 4))
        panel = replace(self.map_of(layer), spots=marks)
        self.headed_map("Weak spots", intro, panel, self.pages.table_start(table))
        self.pages.table(table)


def _plain(cause: str) -> str:
    return cause.replace("CE95 up to", "95 % within").replace("PEB", "bound")


def _worst_text(spot: weak_spots.Spot) -> str:
    status = (
        weak_spots.Status.NO_FIX if np.isinf(spot.judged_m) else weak_spots.Status.ERROR_TOO_LARGE
    )
    return words.cause_text(weak_spots.WeakSpot(0.0, status, spot))
