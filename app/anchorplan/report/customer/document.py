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
from anchorplan.plan.document import Plan
from anchorplan.planning.requirements import Assessment, assess
from anchorplan.report.customer.appendix import Appendix
from anchorplan.report.customer.chapters import Chapters
from anchorplan.report.customer.first_page import first_page
from anchorplan.report.customer.mounting import write_mounting_table
from anchorplan.report.customer.mounting_sheet import mounting_sheet
from anchorplan.report.customer.network_chapters import bill_chapter, network_chapter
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
from anchorplan.solver.engine import Solver
from anchorplan.solver.scheduling.tiling import require_floor

_PAGE_DPI = 200
_SOLVED, _ASSESSED, _LAID_OUT = 0.15, 0.4, 0.6


@dataclass(frozen=True)
class Written:
    paths: list[Path]
    notes: list[str]


def write_report(plan: Plan, path: Path, options: ReportOptions, job: Job) -> Written:
    """The extension chooses the format; that of a spreadsheet gives the mounting sheet alone."""
    kind = path.suffix.lower()
    if kind in TABLE_SUFFIXES:
        write_mounting_table(plan, path, options.unit)
        return Written([path], [])
    solver = Solver()
    require_floor(plan)
    accuracy = solver.solve(plan, job=job.part(0, _SOLVED))
    assessment = assess(accuracy, job.part(_SOLVED, _ASSESSED), options.appendix, solver)
    title = plan.name.strip() or options.untitled
    with drawing():
        sheets = report_sheets(
            assessment, title, options, job.part(_ASSESSED, _LAID_OUT, "Laying out")
        )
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
    pages = Pages(PAPERS_MM[options.paper])
    plan = assessment.accuracy.plan
    network = judge_network(plan, options.unit)
    chapters = Chapters(pages, assessment, options.unit)
    appendix = Appendix(pages, assessment, options.unit)
    first_page(chapters, title, network)
    rest: tuple[Callable[[], None], ...] = (
        chapters.areas,
        chapters.weak_spots,
        chapters.limits,
        partial(network_chapter, chapters, network),
        partial(bill_chapter, chapters, network),
        partial(mounting_sheet, chapters, network),
        *(appendix.parts if options.appendix else ()),
    )
    for number, chapter in enumerate(rest):
        job.report(number / len(rest))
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
