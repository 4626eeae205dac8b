"""The chapters of the report, in their order."""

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
from anchorplan.presentation.cdf import CURVE_COLOURS, Curve, no_fix_text
from anchorplan.presentation.layer_image import Layer, error_text, judged_layer, peb_layer
from anchorplan.presentation.verdict_layer import status_layer
from anchorplan.report.charts import CdfPanel, cdf_lines
from anchorplan.report.customer import basis
from anchorplan.report.customer.mounting import Mount, mounts_of, parts_of
from anchorplan.report.customer.pages import BODY, SMALL, Pages
from anchorplan.report.customer.table import FAIL_COLOUR, PASS_COLOUR, Table
from anchorplan.report.map_panel import MapPanel, Marking
from anchorplan.report.page.fonts import width_of, wrapped
from anchorplan.report.page.legends import Symbol
from anchorplan.report.page.plan_drawing import Spot
from anchorplan.report.page.sheet import INK, LEADING, MUTED, TINT, Box

# By verdict: the colour of the words and that of the ground.
_VERDICT_COLOURS = {
    True: (PASS_COLOUR, "#e6f4ea"),
    False: (FAIL_COLOUR, "#fdecea"),
    None: (INK, TINT),
}
_LISTED_MISSES = 3
_HEADING_ROOM = 38.0
_LEAST_MAP_HEIGHT = 260.0
# With more anchors, their tapes would hide the plan, and their names the layer.
_FEW_ANCHORS = 40
_WEAK_SPOT = Symbol("Weak spot", INK, "cross")
_TAPE = Symbol("Tape distance", "#9333ea", "dashed")


@dataclass(frozen=True)
class Chapters:
    pages: Pages
    assessment: Assessment
    unit: LengthUnit

    @property
    def plan(self) -> Plan:
        return self.assessment.accuracy.plan

    def first_page(self, title: str, byline: str) -> None:
        pages, line = self.pages, assumptions_line(self.plan)
        pages.paragraph("UWB positioning: predicted accuracy", BODY, MUTED)
        pages.paragraph(title, 20 if len(title) < 80 else 13, bold=True)
        pages.paragraph(byline, BODY, MUTED)
        pages.take(0, after=4)
        self._verdict()
        self._key_figures()
        panel = self._map(judged_layer(self.assessment.accuracy))
        room = max(pages.free.height - pages.paragraph_height(line, SMALL) - 8, _LEAST_MAP_HEIGHT)
        pages.panel(panel, min(pages.panel_height(panel, 1), room))
        pages.paragraph(line, SMALL, MUTED)
        if self.plan.notes.strip():
            pages.heading("Notes", followed_by=30)
            pages.paragraph(self.plan.notes.strip())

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
        self._headed_table(
            "Results by zone", Table(columns, rows, range(3, len(columns)), (1,), note)
        )

    def bound(self) -> None:
        """Beside the error to expect, where the first page shows that."""
        if self.plan.active_site:
            intro = (
                "The position error bound (PEB) counts noise alone, and no bias or ambiguity. It "
                f"is no promise. {words.gap_line(self.assessment)}"
            )
            panel = self._map(peb_layer(self.assessment.accuracy))
            self._headed_map("The bound", intro, panel, 1)

    def distribution(self) -> None:
        accuracy = self.assessment.accuracy
        heading = f"Distribution of the {'expected error' if accuracy.expected else 'bound'}"
        if self._has_no_fix:
            self._headed_text(heading, "No spot of the floor has a fix.")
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
            self._headed_text(heading, "The plan has no anchor that is switched on.")
            return
        if self._has_no_fix:
            self._headed_text(heading, "Even with every anchor, no spot has a fix.")
            return
        note = (
            "Each row is the whole map without that anchor, the most harmful first. “Area lost” "
            "met its requirement (without one: had a fix) and no longer does. “Then missed” names "
            "the areas that fall short without it."
        )
        rows = [words.loss_row(loss) for loss in self.assessment.losses]
        table = Table(words.loss_columns(self.plan), rows, numbers=(1, 2, 3), note=note)
        self._headed_table(heading, table, words.dependence_line(most_needed))

    def weak_spots(self) -> None:
        assessment = self.assessment
        found = [
            (w.spot, words.area_text(w.area_m2), words.cause_text(w)) for w in assessment.weak_spots
        ]
        intro = "The largest patches that miss a requirement, each marked at its worst spot."
        if not found and (worst := assessment.floor.worst):
            found = [(worst, "–", _worst_text(worst))]
            lead = "The plan states no" if assessment.passed is None else "No spot misses a"
            intro = f"{lead} requirement. This is the worst spot."
        layer = judged_layer(assessment.accuracy)
        if assessment.passed is not None:
            layer = status_layer(assessment.accuracy, assessment.status)
        marks = [Spot(str(n), spot.at, _WEAK_SPOT) for n, (spot, *_) in enumerate(found, 1)]
        rows = [
            (str(number), *self._coordinates(self._handed_out(spot.at)), spot.zone or "–", *rest)
            for number, (spot, *rest) in enumerate(found, 1)
        ]
        table = Table(("No.", *self._axes, "Zone", "Area", "Cause"), rows, numbers=(1, 2, 4))
        panel = replace(self._map(layer), spots=marks)
        self._headed_map("Weak spots", intro, panel, self.pages.table_start(table))
        self.pages.table(table)

    def assumptions(self) -> None:
        pages, step_m = self.pages, self.assessment.accuracy.cells.step_m
        pages.heading("Assumptions and limits", followed_by=120)
        pages.paragraph(basis.METHOD)
        for limit in basis.limits_of_model(self.plan):
            pages.keep(pages.paragraph_height(limit) + BODY * LEADING)
            pages.paragraph(limit, bullet="•")
        pages.take(0)
        pages.table(Table(basis.SETTING_COLUMNS, basis.setting_rows(self.plan, step_m, self.unit)))
        pages.table(Table(basis.MATERIAL_COLUMNS, basis.material_rows(self.plan), numbers=(1,)))

    def mounting_sheet(self) -> None:
        """On pages of its own, so that it can go on site alone."""
        pages, mounts = self.pages, mounts_of(self.plan)
        if not mounts:
            return
        drawn = mounts if len(mounts) <= _FEW_ANCHORS else []
        tapes = [np.array([m.anchor.position, tape.foot]) for m in drawn for tape in m.tapes]
        shaping = tuple(zone for zone in self.plan.zones if zone.kind != "area")
        plan = replace(self.plan, anchors=self.plan.active_anchors, zones=shaping)
        panel = replace(self._map(None), plan=plan, markings=[Marking(_TAPE, tapes)])
        intro = (
            "Coordinates are those of the drawing, and heights are above the floor. A tape runs at "
            "a right angle to the wall named, or straight to its end; the side is as seen from the "
            "anchor in this picture. It stops at the wall's drawn line: if that is the wall's "
            "centre line, take off half its thickness."
        )
        header = ("Anchor", *self._axes, "Height", "Tape 1", "To wall", "Tape 2", "To wall")
        rows = [self._mount_row(mount) for mount in mounts]
        places = Table(header, rows, numbers=(1, 2, 3, 4, 6), note=_misplaced_text(mounts))
        counts = [(name, str(count)) for name, count in parts_of(self.plan, mounts).items()]
        spare = ", ".join(anchor.name for anchor in self.plan.anchors if not anchor.enabled)
        note = spare and f"Switched off and not counted: {spare}."
        parts = Table(("Part", "Count"), counts, numbers=(1,), note=note)
        pages.turn()
        below = pages.table_start(places) + _HEADING_ROOM + pages.table_start(parts)
        self._headed_map("Mounting sheet", intro, panel, below if drawn else 0.0)
        pages.table(places)
        self._headed_table("Parts", parts)

    @property
    def _has_no_fix(self) -> bool:
        return self.assessment.floor.no_fix_share == 1

    def _verdict(self) -> None:
        pages, assessment = self.pages, self.assessment
        details = [words.miss_line(area) for area in assessment.missed[:_LISTED_MISSES]]
        if more := len(assessment.missed[_LISTED_MISSES:]):
            details.append(f"And {more} more: see the results by zone.")
        if self.plan.requirement:
            required = words.requirement_text(self.plan.requirement, assessment.floor.on_site)
            details.append(f"Required of the whole floor: {required}.")
        if assessment.passed is not None:
            details += filter(None, [words.basis_line(self.plan)])
        details += words.caution_lines(assessment)
        lines = wrapped("\n".join(details), pages.free.width - 24, BODY)[:12] if details else []
        colour, ground = _VERDICT_COLOURS[assessment.passed]
        box = pages.take(32 + len(lines) * BODY * LEADING)
        pages.sheet.fill([box.corners], ground)
        pages.sheet.fill([replace(box, right=box.left + 3).corners], colour)
        verdict = words.verdict_line(assessment)
        size = min(13, (box.width - 24) / width_of(verdict, 1, True))
        pages.sheet.text(box.left + 12, box.top + 16, verdict, size, colour, True)
        pages.sheet.paragraph(box.inset(12, 26, 10), "\n".join(lines), BODY)

    def _key_figures(self) -> None:
        floor, spread = self.assessment.floor, self.assessment.accuracy.distribution
        bounds = {"Median PEB": floor.median_m, "90 % PEB": floor.percentile_90_m}
        expected = {"Half of fixes within": floor.expected_50_m, "95 % within": floor.expected_95_m}
        sizes = (
            expected | {"Median PEB": floor.median_m}
            if floor.on_site
            else bounds | {"95 % PEB": spread.percentile(95)}
        )
        figures = {
            **{name: error_text(metres or 0) for name, metres in sizes.items()},
            "No fix on": no_fix_text(floor.no_fix_share),
            "Anchors": str(len(self.plan.active_anchors)),
            "Floor area": words.area_text(floor.area_m2),
        }
        box, sheet = self.pages.take(38), self.pages.sheet
        width = box.width / len(figures)
        for number, (name, value) in enumerate(figures.items()):
            tile = Box(
                box.left + number * width, box.top, box.left + (number + 1) * width, box.bottom
            )
            size = min(13, (width - 8) / width_of(value, 1, True))
            sheet.text(tile.left + width / 2, tile.top + 13, value, size, bold=True, ha="center")
            sheet.text(tile.left + width / 2, tile.top + 29, name, SMALL, MUTED, ha="center")

    def _map(self, layer: Layer | None) -> MapPanel:
        """Its edges show coordinates only where they are the ones in the tables."""
        frame = customer_frame(self.plan)
        same = frame.origin == (0, 0) and frame.rotation_deg % 360 == 0
        named = layer is None or len(self.plan.anchors) <= _FEW_ANCHORS
        return MapPanel(self.plan, layer, unit=self.unit, coordinates=same, anchor_names=named)

    def _headed_text(self, heading: str, text: str) -> None:
        self.pages.heading(heading, self.pages.paragraph_height(text))
        self.pages.paragraph(text)

    def _headed_table(self, heading: str, table: Table, intro: str = "") -> None:
        pages = self.pages
        pages.heading(heading, pages.paragraph_height(intro) + pages.table_start(table))
        if intro:
            pages.paragraph(intro)
        pages.table(table)

    def _headed_map(self, heading: str, intro: str, panel: MapPanel, below: float) -> None:
        """The map shrinks to leave the height `below` on its page, for the table that it keys."""
        pages, best = self.pages, self.pages.panel_height(panel, 0.55 if below else 1)
        least = min(best, _LEAST_MAP_HEIGHT)
        pages.heading(heading, pages.paragraph_height(intro, SMALL) + least + below + 8)
        pages.paragraph(intro, SMALL, MUTED)
        pages.panel(panel, min(best, max(pages.free.height - below - 8, least)))

    @property
    def _axes(self) -> tuple[str, str]:
        return f"x ({self.unit})", f"y ({self.unit})"

    def _handed_out(self, at: Point) -> np.ndarray:
        return customer_frame(self.plan).to_drawing_m(at)

    def _coordinates(self, position_m: Point | np.ndarray) -> list[str]:
        return [f"{round(value / METRES_PER_UNIT[self.unit], 2) + 0.0:.2f}" for value in position_m]

    def _length(self, metres: float) -> str:
        return f"{metres:.2f} m" if self.unit == "m" else format_length(metres, self.unit)

    def _mount_row(self, mount: Mount) -> list[str]:
        antenna = mount.anchor.antenna
        facing = f"\nfacing {antenna.heading_deg % 360:g}° (0° is right, 90° up)" if antenna else ""
        row = [mount.anchor.name + facing, *self._coordinates(mount.position)]
        row.append("–" if mount.height_m is None else self._length(mount.height_m))
        for tape in mount.tapes:
            row += [self._length(tape.length_m), tape.target]
        return row + ["–", "–"] * (2 - len(mount.tapes))


def _misplaced_text(mounts: list[Mount]) -> str:
    places = {"solid": "Inside a wall or solid", "outside": "Outside the building"}
    names = {place: [m.anchor.name for m in mounts if m.place == place] for place in places}
    return " ".join(
        f"{places[place]}, so check before mounting: {', '.join(found)}."
        for place, found in names.items()
        if found
    )


def _worst_text(spot: weak_spots.Spot) -> str:
    status = (
        weak_spots.Status.NO_FIX if np.isinf(spot.judged_m) else weak_spots.Status.ERROR_TOO_LARGE
    )
    return words.cause_text(weak_spots.WeakSpot(0.0, status, spot))
