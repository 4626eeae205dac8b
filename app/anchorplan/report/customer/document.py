"""Puts the report together and writes it: one PDF, or one image a page."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path

from matplotlib.backends.backend_pdf import PdfPages

from anchorplan.jobs import Job
from anchorplan.network.verdict import judge_network
from anchorplan.plan.building.floors import floors_of
from anchorplan.plan.document import Plan
from anchorplan.planning.building import BuildingVerdict, assess_building
from anchorplan.planning.requirements import Assessment, assess_plan
from anchorplan.report.customer.appendix import Appendix
from anchorplan.report.customer.building_page import building_page
from anchorplan.report.customer.chapters import Chapters, PlanChapters
from anchorplan.report.customer.first_page import first_page, floor_verdict
from anchorplan.report.customer.mounting import write_mounting_table
from anchorplan.report.customer.mounting_sheet import mounting_sheet
from anchorplan.report.customer.network_chapters import bill_chapter, network_chapter, network_maps
from anchorplan.report.customer.options import (
    PAPERS_MM,
    TABLE_SUFFIXES,
    ReportOptions,
    existing_pages,
    page_path,
)
from anchorplan.report.customer.pages import Pages
from anchorplan.report.outputs import write_bytes
from anchorplan.report.page.fonts import missing_font_notes, printable
from anchorplan.report.page.sheet import Sheet, drawing
from anchorplan.solver.scheduling.tiling import require_floor

_PAGE_DPI = 200
_ASSESSED, _LAID_OUT = 0.4, 0.6
# The floor that a chapter is about, if any, and what writes it.
_Step = tuple[str, Callable[[], None]]


@dataclass(frozen=True)
class Written:
    paths: list[Path]
    notes: list[str]


def write_report(plan: Plan, path: Path, options: ReportOptions, job: Job) -> Written:
    """The extension chooses the format; that of a spreadsheet gives the mounting sheet alone."""
    kind = path.suffix.lower()
    if kind in TABLE_SUFFIXES:
        write_mounting_table(plan, path, options.unit, options.all_floors)
        return Written([path], [])
    title, judging = plan.name.strip() or options.untitled, job.part(0, _ASSESSED)
    if plan.other_floors and options.all_floors:
        lay_out = partial(building_sheets, assess_building(plan, judging, options.appendix))
    else:
        require_floor(plan)
        lay_out = partial(report_sheets, assess_plan(plan, judging, options.appendix))
        title += f", {plan.storey.name}" * bool(plan.other_floors)
    with drawing():
        sheets = lay_out(title, options, job.part(_ASSESSED, _LAID_OUT, "Laying out"))
        writing = job.part(_LAID_OUT, 1, "Writing the pages")
        files = (
            {path: pdf_bytes(sheets, title, writing)}
            if kind == ".pdf"
            else _images(sheets, path, writing)
        )
        notes = missing_font_notes(text for sheet in sheets for text in sheet.texts)
    for target, content in files.items():
        write_bytes(target, content)
    if older := [page.name for page in existing_pages(path) if page not in files]:
        notes.append(f"Left from before, and no part of this report: {', '.join(older)}.")
    return Written(list(files), notes)


def report_sheets(
    assessment: Assessment, title: str, options: ReportOptions, job: Job
) -> list[Sheet]:
    """Of one floor."""
    pages = Pages(PAPERS_MM[options.paper])
    plan = assessment.accuracy.plan
    network = judge_network(plan, options.unit).on_floor(plan)
    chapters = Chapters(pages, assessment, options.unit)
    appendix = Appendix(pages, assessment, options.unit)
    first_page(chapters, title, network)
    rest: tuple[Callable[[], None], ...] = (
        chapters.areas,
        chapters.weak_spots,
        chapters.limits,
        partial(network_chapter, chapters, network),
        partial(network_maps, chapters, network),
        partial(bill_chapter, chapters, network),
        partial(mounting_sheet, chapters, network),
        *((appendix.method, *appendix.parts) if options.appendix else ()),
    )
    return _laid_out(pages, plan, title, [("", chapter) for chapter in rest], job)


def building_sheets(
    verdict: BuildingVerdict, title: str, options: ReportOptions, job: Job
) -> list[Sheet]:
    """The building first, and then each chapter for one floor after the other."""
    pages, plan, unit = Pages(PAPERS_MM[options.paper]), verdict.plan, options.unit
    network = judge_network(plan, unit)
    building_page(pages, verdict, network, title, unit)
    drawn = (each for each in verdict.floors.values() if each.floor.area_m2)
    judged = [Appendix(pages, assessment, unit) for assessment in drawn]
    whole = PlanChapters(pages, plan, unit)
    floors = [(PlanChapters(pages, f, unit), network.on_floor(f)) for f in floors_of(plan)]
    steps: list[_Step] = []
    for own in judged:
        parts = partial(_floor_page, own), own.areas, own.weak_spots
        steps += [(own.plan.storey.name, part) for part in parts]
    steps += [("", whole.limits), ("", partial(network_chapter, whole, network))]
    steps += [(own.plan.storey.name, partial(network_maps, own, net)) for own, net in floors]
    steps.append(("", partial(bill_chapter, whole, network)))
    steps += [(own.plan.storey.name, partial(mounting_sheet, own, net)) for own, net in floors]
    if options.appendix and judged:
        steps.append(("", judged[0].method))
        steps += [(own.plan.storey.name, part) for own in judged for part in own.parts]
    return _laid_out(pages, plan, title, steps, job)


def _floor_page(chapters: Chapters) -> None:
    chapters.pages.turn()
    chapters.pages.heading("Accuracy")
    floor_verdict(chapters)


def _laid_out(pages: Pages, plan: Plan, title: str, steps: list[_Step], job: Job) -> list[Sheet]:
    for number, (subject, chapter) in enumerate(steps):
        pages.subject = subject
        job.report(number / len(steps))
        chapter()
    revision = plan.title_block.revision.strip()
    footer = (f"Anchorplan {version('anchorplan')}", revision and f"Revision {revision}", title)
    pages.add_footers("  ·  ".join(filter(None, footer)))
    return pages.sheets


def pdf_bytes(sheets: list[Sheet], title: str, job: Job) -> bytes:
    stream = io.BytesIO()
    with PdfPages(stream, metadata={"Title": printable(title), "Creator": "Anchorplan"}) as pdf:
        for number, sheet in enumerate(sheets):
            job.report(number / len(sheets))
            pdf.savefig(sheet.figure, dpi=_PAGE_DPI)
    return stream.getvalue()


def _images(sheets: list[Sheet], path: Path, job: Job) -> dict[Path, bytes]:
    images = {}
    for number, sheet in enumerate(sheets, 1):
        job.report((number - 1) / len(sheets))
        page = page_path(path, number, len(sheets))
        images[page] = sheet.as_bytes(path.suffix.lower()[1:], _PAGE_DPI)
    return images
