"""The chapters of the report, in their order."""

from dataclasses import dataclass, replace

import numpy as np

from anchorplan.plan.assumptions import assumptions_line
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import METRES_PER_UNIT
from anchorplan.plan.lengths import LengthUnit, format_length
from anchorplan.plan.reframing import customer_frame
from anchorplan.plan.values import Point
from anchorplan.planning import weak_spots
from anchorplan.planning.requirements import Assessment
from anchorplan.report import verdict_text as words
from anchorplan.report.cdf import CURVE_COLOURS
from anchorplan.report.charts import CdfLine, CdfPanel
from anchorplan.report.customer import basis
from anchorplan.report.customer.mounting import Mount, mounts_of, parts_of
from anchorplan.report.customer.pages import BODY, SMALL, Pages
from anchorplan.report.keys import Symbol
from anchorplan.report.layer_image import Layer, error_text, peb_layer
from anchorplan.report.lettering import width_of, wrapped
from anchorplan.report.map_panel import MapPanel, Marking
from anchorplan.report.plan_drawing import Spot
from anchorplan.report.sheet import INK, LEADING, MUTED, TINT, Box
from anchorplan.report.verdict_layer import status_layer

# By verdict: the colour of the words and that of the ground.
_VERDICT_COLOURS = {True: ("#17703a", "#e6f4ea"), False: ("#b42318", "#fdecea"), None: (INK, TINT)}
_LISTED_MISSES = 3
_LEAST_MAP_HEIGHT = 260.0
_WEAK_SPOT = Symbol("Weak spot", INK, "cross")
_TAPE = Symbol("Tape distance", "#0072b2")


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
        self._verdict()
        self._key_figures()
        panel = self._map(peb_layer(self.assessment.accuracy))
        below = len(wrapped(line, pages.free.width, SMALL)) * SMALL * LEADING + 10
        room = max(pages.free.height - below, _LEAST_MAP_HEIGHT)
        pages.panel(panel, min(pages.panel_height(panel, 1), room))
        pages.paragraph(line, SMALL, MUTED)
        if self.plan.notes.strip():
            pages.heading("Notes", followed_by=30)
            pages.paragraph(self.plan.notes.strip())

    def zones(self) -> None:
        self.pages.heading("Results by zone")
        rows = [words.area_row(area) for area in self.assessment.areas]
        self.pages.table(words.AREA_COLUMNS, rows, numbers=range(3, 8))
        self.pages.paragraph(
            "“Met on” is the share of the area that meets the requirement, and “One lost” the "
            "least such share when any one anchor fails. The last three columns are the error "
            "bound: half of the area stays within the median, nine tenths within “90 %”.",
            SMALL,
            MUTED,
        )

    def distribution(self) -> None:
        curve = CdfLine(
            Symbol("Whole floor", CURVE_COLOURS[0]), self.assessment.accuracy.distribution
        )
        panel = CdfPanel([curve], self.plan.requirement)
        height = self.pages.panel_height(panel, 0.3)
        self.pages.heading("Distribution of the error", height + 20)
        self.pages.paragraph(
            "The share of the floor on which the bound stays under a given error (CDF). "
            "Spots with no fix count as the worst.",
            SMALL,
            MUTED,
        )
        self.pages.panel(panel, height)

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
        layer = peb_layer(assessment.accuracy)
        if assessment.passed is not None:
            layer = status_layer(assessment.accuracy, assessment.status)
        marks = [Spot(str(n), spot.at, _WEAK_SPOT) for n, (spot, *_) in enumerate(found, 1)]
        self._headed_map("Weak spots", intro, replace(self._map(layer), spots=marks), 0.5)
        rows = [
            (str(number), *self._coordinates(self._handed_out(spot.at)), spot.zone or "–", *rest)
            for number, (spot, *rest) in enumerate(found, 1)
        ]
        self.pages.table(("No.", *self._axes, "Zone", "Area", "Cause"), rows, numbers=(1, 2, 4))

    def losses(self) -> None:
        self.pages.heading("If an anchor is lost")
        if self.assessment.most_needed is None:
            self.pages.paragraph("The plan has no anchor that is switched on.")
            return
        self.pages.paragraph(words.dependence_line(self.assessment.most_needed))
        rows = [words.loss_row(loss) for loss in self.assessment.losses]
        self.pages.table(words.LOSS_COLUMNS, rows, numbers=(1, 2, 3))
        self.pages.paragraph(
            "Each row is the whole map without that anchor, the most harmful first. “Area lost” "
            "met its requirement (without one: had a fix) and no longer does.",
            SMALL,
            MUTED,
        )

    def assumptions(self) -> None:
        pages, step_m = self.pages, self.assessment.accuracy.cells.step_m
        pages.heading("Assumptions and limits", followed_by=120)
        pages.paragraph(basis.METHOD)
        for limit in basis.limits_of_model(self.plan):
            pages.paragraph(limit, bullet="•")
        pages.take(0)
        pages.table(basis.SETTING_COLUMNS, basis.setting_rows(self.plan, step_m, self.unit))
        pages.table(basis.MATERIAL_COLUMNS, basis.material_rows(self.plan), numbers=(1,))

    def mounting_sheet(self) -> None:
        """On pages of its own, so that it can go on site alone."""
        pages, mounts = self.pages, mounts_of(self.plan)
        if not mounts:
            return
        pages.turn()
        tapes = [np.array([m.anchor.position, tape.foot]) for m in mounts for tape in m.tapes]
        shaping = tuple(zone for zone in self.plan.zones if zone.kind != "area")
        plan = replace(self.plan, anchors=self.plan.active_anchors, zones=shaping)
        panel = replace(self._map(None), plan=plan, markings=[Marking(_TAPE, tapes)])
        intro = (
            "Coordinates are those of the drawing, and heights are above the floor. Each tape runs "
            "at a right angle to the wall named, which lies on the given side of the anchor in "
            "this picture. It ends at the wall's drawn line: if that is the wall's centre line, "
            "take off half its thickness."
        )
        self._headed_map("Mounting sheet", intro, panel, 0.55)
        header = ("Anchor", *self._axes, "Height", "Tape 1", "To wall", "Tape 2", "To wall")
        pages.table(header, [self._mount_row(mount) for mount in mounts], numbers=(1, 2, 3, 4, 6))
        pages.heading("Parts", followed_by=55)
        parts = [(name, str(count)) for name, count in parts_of(self.plan, mounts).items()]
        pages.table(("Part", "Count"), parts, numbers=(1,))
        if spare := [anchor.name for anchor in self.plan.anchors if not anchor.enabled]:
            pages.paragraph(f"Switched off and not counted: {', '.join(spare)}.", SMALL, MUTED)

    def _verdict(self) -> None:
        pages, assessment = self.pages, self.assessment
        details = [words.miss_line(area) for area in assessment.missed[:_LISTED_MISSES]]
        if more := len(assessment.missed[_LISTED_MISSES:]):
            details.append(f"And {more} more: see the results by zone.")
        if self.plan.requirement:
            details.append(
                f"Required of the whole floor: {words.requirement_text(self.plan.requirement)}."
            )
        lines = wrapped("\n".join(details), pages.free.width - 24, BODY)[:12] if details else []
        colour, ground = _VERDICT_COLOURS[assessment.passed]
        box = pages.take(32 + len(lines) * BODY * LEADING)
        pages.sheet.fill([box.corners], ground)
        pages.sheet.fill([replace(box, right=box.left + 3).corners], colour)
        pages.sheet.text(
            box.left + 12, box.top + 16, words.verdict_line(assessment), 13, colour, True
        )
        pages.sheet.paragraph(box.inset(12, 26, 10), "\n".join(lines), BODY)

    def _key_figures(self) -> None:
        floor, spread = self.assessment.floor, self.assessment.accuracy.distribution
        figures = {
            "Median error": error_text(floor.median_m),
            "90 % within": error_text(floor.percentile_90_m),
            "95 % within": error_text(spread.percentile(95)),
            "Has a fix": words.share_text(1 - spread.no_fix_share),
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
        return MapPanel(self.plan, layer, unit=self.unit, coordinates=same)

    def _headed_map(self, heading: str, intro: str, panel: MapPanel, page_share: float) -> None:
        height = self.pages.panel_height(panel, page_share)
        self.pages.heading(heading, min(height, _LEAST_MAP_HEIGHT) + 40)
        self.pages.paragraph(intro, SMALL, MUTED)
        self.pages.panel(panel, min(height, self.pages.free.height))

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


def _worst_text(spot: weak_spots.Spot) -> str:
    status = weak_spots.Status.NO_FIX if np.isinf(spot.peb_m) else weak_spots.Status.ERROR_TOO_LARGE
    return words.cause_text(weak_spots.WeakSpot(0.0, status, spot))
