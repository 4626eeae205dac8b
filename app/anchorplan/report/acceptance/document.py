"""Two documents: the sheet that goes on site, and the report that the customer signs."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import numpy as np

from anchorplan.errors import InputError
from anchorplan.jobs import Job
from anchorplan.measured.acceptance.building import BuildingComparison
from anchorplan.measured.acceptance.comparison import Comparison
from anchorplan.plan.acceptance import TestPoint
from anchorplan.plan.building.floors import alone
from anchorplan.plan.cells import plan_bounds
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.reframing import system_axes
from anchorplan.plan.lengths import LengthUnit, counted, format_length
from anchorplan.plan.settings import MODE_LABELS, Site
from anchorplan.presentation.acceptance import figures
from anchorplan.presentation.acceptance import text as words
from anchorplan.presentation.plots import BLUE
from anchorplan.report.customer.document import pdf_bytes
from anchorplan.report.customer.first_page import title_block, verdict_box
from anchorplan.report.customer.options import PAPERS_MM, ReportOptions
from anchorplan.report.customer.pages import SMALL, Pages
from anchorplan.report.customer.table import Table
from anchorplan.report.customer.tapes import TapeFinder
from anchorplan.report.map_panel import MapPanel, Marking
from anchorplan.report.outputs import write_bytes
from anchorplan.report.page.fonts import missing_font_notes
from anchorplan.report.page.legends import Symbol
from anchorplan.report.page.plan_drawing import Spot
from anchorplan.report.page.sheet import INK, MUTED, drawing
from anchorplan.report.plot_picture import PlotPanel

_POINT, _WEAK = Symbol("Test point", INK, "cross"), Symbol("Picked as bad", "#b42318", "ring")
_MOST_NAMED, _MOST_LINKS, _MOST_AREA_LINES, _MOST_DOTS = 150, 15, 4, 3000
_HOW = (
    "Stand the tag at each point, at the height given, and step away. Log for 30 s, into a file "
    "named after the point. Measure to a tenth of the required accuracy. North is the top "
    "of this page; tapes are level, and meet a wall's drawn line at a right angle. x and y are in "
    "the positioning system's axes. If a point cannot be reached, move it and note where to."
)


@contextlib.contextmanager
def _document(
    plan: Plan, kind: str, path: Path, options: ReportOptions, job: Job, notes: list[str]
) -> Iterator[Pages]:
    title = plan.name.strip() or options.untitled
    title += f", {plan.storey.name}" * bool(plan.other_floors)
    with drawing():
        pages = Pages(PAPERS_MM[options.paper])
        title_block(pages, plan, f"UWB positioning: {kind}", title)
        yield pages
        pages.add_footers(f"Anchorplan {version('anchorplan')}  ·  {title}  ·  {kind}")
        content = pdf_bytes(pages.sheets, title, job)
        notes += missing_font_notes(text for sheet in pages.sheets for text in sheet.texts)
    write_bytes(path, content)


def write_test_sheet(plan: Plan, path: Path, options: ReportOptions, job: Job) -> list[str]:
    """Returns notes."""
    points, notes = plan.acceptance.points, list[str]()
    if not points:
        raise InputError("The plan has no test points. Propose some first.")
    finder, axes, rows = TapeFinder(plan), system_axes(plan), []
    for point in points:
        job.check()
        height_m = plan.tag_height_m if point.height_m is None else point.height_m
        lengths_m = *axes.from_plan(point.position).tolist(), height_m
        x, y, height = (format_length(metres, options.unit, 2) for metres in lengths_m)
        tapes = [
            f"{format_length(tape.length_m, options.unit, 2)}\n{tape.target}"
            for tape in finder.tapes_from(point.position)
        ]
        kind = words.KIND_NAMES[point.kind]
        rows.append(
            [point.name, kind, x, y, height if height_m else "–", *[*tapes, "–", "–"][:2], ""]
        )
    with _document(plan, "test points", path, options, job, notes) as pages:
        pages.paragraph(_HOW)
        panel = _map(plan, points, options.unit)
        pages.panel(panel, pages.panel_height(panel, 0.6))
        header = "Point", "Counts for", "x", "y", "Height", "Tape A", "Tape B", "Done, remarks"
        pages.table(Table(header, rows, (2, 3, 4)))
    return notes


def _map(plan: Plan, points: Sequence[TestPoint], unit: LengthUnit) -> MapPanel:
    named = len(points) <= _MOST_NAMED
    spots = [
        Spot(p.name * named, p.position, _WEAK if p.kind == "weak" else _POINT) for p in points
    ]
    return MapPanel(plan, spots=spots, unit=unit, coordinates=False)


def write_acceptance_report(
    comparison: Comparison, path: Path, options: ReportOptions, job: Job
) -> list[str]:
    """The first page holds all that is signed for. Returns notes."""
    notes: list[str] = []
    with _document(comparison.plan, "acceptance test", path, options, job, notes) as pages:
        _verdict(pages, comparison)
        _signatures(pages)
        _details(pages, comparison, options.unit)
    return notes


def write_building_acceptance(
    building: BuildingComparison, path: Path, options: ReportOptions, job: Job
) -> list[str]:
    """The same for all floors, under one signature."""
    notes: list[str] = []
    with _document(alone(building.plan), "acceptance test", path, options, job, notes) as pages:
        headline, lines = words.building_lines(building)
        verdict_box(pages, building.passed, headline, [])
        for line in lines:
            pages.paragraph(line, bullet="•")
        _signatures(pages)
        for name, comparison in building.floors.items():
            pages.turn()
            pages.subject = name
            pages.heading("Verdict")
            _verdict(pages, comparison)
            _details(pages, comparison, options.unit)
    return notes


def _details(pages: Pages, comparison: Comparison, unit: LengthUnit) -> None:
    _causes(pages, comparison)
    _evidence(pages, comparison, unit)
    _headed(pages, "Test points", words.point_rows(comparison), range(2, 6))
    if comparison.seen.range_m.size:
        _headed(pages, "Anchors", words.anchor_rows(comparison), range(2, 6))
        note = "A link's error is its median range less the true distance."
        _headed(
            pages, "The worst links", words.link_rows(comparison, _MOST_LINKS), range(2, 6), note
        )
    _basis(pages, comparison)


def _headed(pages: Pages, heading: str, rows: words.Rows, numbers: range, note: str = "") -> None:
    table = Table(*rows, numbers, (1,) * (heading == "Results by area"), note)
    pages.heading(heading, pages.table_start(table))
    pages.table(table)


def _verdict(pages: Pages, comparison: Comparison) -> None:
    judged = sorted((a for a in comparison.areas if a.requirement), key=lambda a: bool(a.passed))
    details = [words.figures_line(comparison), *map(words.area_line, judged[:_MOST_AREA_LINES])]
    details += ["The other areas follow the table."] * bool(judged[_MOST_AREA_LINES:])
    verdict_box(pages, comparison.passed, words.verdict_line(comparison), details)
    for note in comparison.notes:
        pages.paragraph(note, bullet="•")
    note = (
        "A fix is one position of a tag. Half of them are within CE50 of the true spot, and 95 % "
        f"within CE95; “Predicted” gives both. {words.METHOD}"
    )
    _headed(pages, "Results by area", words.area_rows(comparison), range(3, 8), note)
    for area in judged[_MOST_AREA_LINES:]:
        pages.paragraph(words.area_line(area), SMALL, bullet="•")


def _causes(pages: Pages, comparison: Comparison) -> None:
    pages.heading("Causes and remedies", 30)
    for finding in comparison.findings:
        pages.paragraph(f"{finding.title}. {finding.evidence} {finding.remedy}", bullet="•")
    if not comparison.findings:
        pages.paragraph(words.NO_CAUSE)


def _signatures(pages: Pages) -> None:
    pages.heading("Acceptance", 140)
    pages.paragraph("☐  Accepted        ☐  Accepted with the remarks below        ☐  Not accepted")
    for labels in (["Remarks"], *([who, "Date", "Signature"] for who in ("Customer", "Installer"))):
        box = pages.take(36, after=4)
        edges = np.linspace(box.left, box.right + 14, len(labels) + 1)
        for label, left, right in zip(labels, edges, edges[1:] - 14, strict=False):
            pages.sheet.rule(left, right, box.bottom - 9, MUTED)
            pages.sheet.text(left, box.bottom - 2, label, SMALL, MUTED)


def _evidence(pages: Pages, comparison: Comparison, unit: LengthUnit) -> None:
    plan = comparison.plan
    across_m = float(np.ptp(np.reshape(plan_bounds(plan) or (0, 0, 9, 9), (2, 2)), axis=0).max())
    factor = figures.readable_magnification(comparison)
    dots, outlines, _ = figures.scatter_of(comparison, factor)
    ring = 0.0012 * across_m * np.array([(1, 0), (0, 1), (-1, 0), (0, -1), (1, 0)])
    dots = dots[:: len(dots) // _MOST_DOTS + 1, None] + ring
    markings = [
        Marking(Symbol("Predicted to hold 95 %", BLUE), outlines),
        Marking(Symbol("Measured fixes", "#9333ea"), list(dots)),
    ]
    panel = replace(_map(plan, comparison.seen.points, unit), markings=markings, anchor_names=False)
    pages.heading("Measured and predicted", (height := pages.panel_height(panel, 0.48)) + 20)
    if factor > 1:
        pages.paragraph(f"Errors are drawn {factor:g} times as large as they are.", SMALL, MUTED)
    pages.panel(panel, height)
    plot = PlotPanel(figures.cdf_plot(next(a for a in comparison.areas if a.measured.spots)))
    pages.keep((height := pages.panel_height(plot, 0.27)) + 20)
    pages.paragraph(f"{plot.caption}: the share of the fixes within a distance.", SMALL, MUTED)
    pages.panel(plot, height)


def _basis(pages: Pages, comparison: Comparison) -> None:
    plan, ranged = comparison.plan, comparison.seen.ranged
    logs = [log for log in plan.acceptance.logs if not log.between_anchors]
    engine = (
        f"{(plan.site or Site()).engine} engine ({MODE_LABELS[plan.scenario.mode].split(' (')[0]})"
    )
    lines = [
        f"Fixes were solved from the logged ranges with the plan's {engine}, which the installed "
        "system's own may differ from." * bool(ranged.any()),
        "Fixes were taken as the system logged them." * (not ranged.all()),
        "Errors are horizontal, and in an aisle along it. Conditions on anchors in sight or on "
        "losing one were not tested. No conformity with a standard is claimed.",
        f"Read from {counted(len(logs), 'log')}, with "
        f"{counted(sum(log.broken_lines for log in logs), 'broken line')} left out: "
        f"{', '.join(log.source for log in logs[:40])}{', …' if logs[40:] else '.'}",
    ]
    pages.heading("Method", 40)
    for line in filter(None, lines):
        pages.paragraph(line, bullet="•")
