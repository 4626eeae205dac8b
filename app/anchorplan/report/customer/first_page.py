"""The report's first page: whose it is, the verdict, and what to expect."""

import base64
import datetime
from dataclasses import replace

import numpy as np

from anchorplan.formats.drawings.pictures import decode_picture
from anchorplan.network.verdict import NetworkVerdict
from anchorplan.plan.document import Plan
from anchorplan.plan.lengths import counted
from anchorplan.planning.requirements import Assessment
from anchorplan.presentation import verdict_text as words
from anchorplan.presentation.cdf import no_fix_text
from anchorplan.presentation.layer_image import error_text, judged_layer
from anchorplan.report.customer.chapters import LEAST_MAP_HEIGHT, Chapters
from anchorplan.report.customer.pages import BODY, SMALL, Pages
from anchorplan.report.customer.table import FAIL_COLOUR, PASS_COLOUR
from anchorplan.report.markings import with_other_floors
from anchorplan.report.page.fonts import width_of, wrapped
from anchorplan.report.page.sheet import INK, LEADING, MUTED, TINT, Box

# By verdict: the colour of the words and that of the ground.
_VERDICT_COLOURS = {
    True: (PASS_COLOUR, "#e6f4ea"),
    False: (FAIL_COLOUR, "#fdecea"),
    None: (INK, TINT),
}
KIND = "UWB positioning: installation plan"
_LISTED_MISSES = 3
_LOGO_SIZE = 130.0, 40.0


def first_page(chapters: Chapters, title: str, network: NetworkVerdict) -> None:
    title_block(chapters.pages, chapters.plan, KIND, title)
    floor_verdict(chapters, network)
    notes(chapters.pages, chapters.plan)


def network_box(pages: Pages, network: NetworkVerdict) -> None:
    if network.passed is False:
        faults = [f.text for part in network.parts.values() for f in part.findings if f.fails]
        verdict_box(pages, False, "The network does not work as planned.", faults[:_LISTED_MISSES])


def floor_verdict(chapters: Chapters, network: NetworkVerdict | None = None) -> None:
    pages, assessment = chapters.pages, chapters.assessment
    verdict_box(pages, assessment.passed, words.verdict_line(assessment), _details(assessment))
    if network:
        network_box(pages, network)
    _key_figures(pages, assessment)
    note = (
        "The map shows the distance that 95 % of the fixes at each spot are expected to stay "
        "within. The bound is what noise alone would allow, and is no promise."
        if assessment.floor.on_site
        else "The map shows the bound (PEB): the least error that noise allows at each spot."
    )
    panel = with_other_floors(
        chapters.map_of(judged_layer(assessment.accuracy)), assessment.wrong_floor
    )
    room = max(pages.free.height - pages.paragraph_height(note, SMALL) - 8, LEAST_MAP_HEIGHT)
    pages.panel(panel, min(pages.panel_height(panel, 1), room))
    pages.paragraph(note, SMALL, MUTED)


def notes(pages: Pages, plan: Plan) -> None:
    if plan.notes.strip():
        pages.heading("Notes", followed_by=30)
        pages.paragraph(plan.notes.strip())


def title_block(pages: Pages, plan: Plan, kind: str, title: str) -> None:
    block = plan.title_block
    if block.logo_base64:
        logo = decode_picture(base64.b64decode(block.logo_base64)).convert("RGB")
        logo.thumbnail((1200, 400))
        width, height = np.multiply(logo.size, np.divide(_LOGO_SIZE, logo.size).min())
        box = pages.take(height - BODY * LEADING, after=0)
        place = Box(box.right - width, box.top, box.right, box.top + height)
        pages.sheet.image(place, np.array(logo)[::-1], smooth=True)
    pages.paragraph(kind, BODY, MUTED)
    pages.paragraph(title, 20 if len(title) < 80 else 13, bold=True)
    facts = {"Prepared for": plan.customer, "By": block.author, "Revision": block.revision}
    byline = [f"{label} {text.strip()}" for label, text in facts.items() if text.strip()]
    pages.paragraph("  ·  ".join([*byline, datetime.date.today().isoformat()]), BODY, MUTED)
    pages.take(0, after=4)


def _details(assessment: Assessment) -> list[str]:
    plan, floor = assessment.accuracy.plan, assessment.floor
    details = [words.miss_line(area) for area in assessment.missed[:_LISTED_MISSES]]
    if more := len(assessment.missed[_LISTED_MISSES:]):
        details.append(f"And {more} more: see the results by area.")
    if plan.site and floor.expected_95_m and np.isfinite(floor.expected_95_m):
        others = len(assessment.wrong_floor.heard)
        helped = f", and {others} on other floors" * bool(others)
        care = " and calibrated" * (plan.site.installation == "calibrated")
        details.append(
            f"A fix is one position of a tag. With {counted(len(plan.active_anchors), 'anchor')} "
            f"mounted as planned{care}{helped}, expect half of the fixes within "
            f"{error_text(floor.expected_50_m or 0)} of the true spot, and 95 of 100 within "
            f"{error_text(floor.expected_95_m)}. This is a prediction, to be confirmed on site."
        )
    details += conditions(plan, assessment.passed, "the whole floor")
    return details + words.caution_lines(assessment)


def conditions(plan: Plan, passed: bool | None, judged: str) -> list[str]:
    details = []
    if most := plan.radio.max_anchors:
        details.append(f"The system must use only the {most} strongest anchors for each fix.")
    if plan.requirement:
        required = words.requirement_text(plan.requirement, bool(plan.active_site))
        details.append(f"Required of {judged}: {required}.")
    if passed is not None:
        details += filter(None, [words.basis_line(plan)])
    return details


def verdict_box(pages: Pages, passed: bool | None, headline: str, details: list[str]) -> None:
    """A detail that names very many anchors is cut, so that the ones after it stay."""
    wrappings = (wrapped(detail, pages.free.width - 24, BODY) for detail in details)
    lines = [line for each in wrappings for line in (each[:4] + ["…"] * bool(each[4:]))]
    colour, ground = _VERDICT_COLOURS[passed]
    box = pages.take(32 + len(lines) * BODY * LEADING)
    pages.sheet.fill([box.corners], ground)
    pages.sheet.fill([replace(box, right=box.left + 3).corners], colour)
    size = min(13, (box.width - 24) / width_of(headline, 1, True))
    pages.sheet.text(box.left + 12, box.top + 16, headline, size, colour, True)
    pages.sheet.paragraph(box.inset(12, 26, 10), "\n".join(lines), BODY)


def _key_figures(pages: Pages, assessment: Assessment) -> None:
    floor, accuracy = assessment.floor, assessment.accuracy
    sizes = {"Half of fixes within": floor.expected_50_m, "95 % within": floor.expected_95_m}
    sizes = (sizes if floor.on_site else {}) | {"Bound, median": floor.median_m}
    if not floor.on_site:
        sizes |= {f"Bound on {p} %": accuracy.distribution.percentile(p) for p in (90, 95)}
    figures = {
        **{name: error_text(metres or 0) for name, metres in sizes.items()},
        "No fix on": no_fix_text(floor.no_fix_share),
        "Anchors": str(len(accuracy.plan.active_anchors)),
        "Floor area": words.area_text(floor.area_m2),
    }
    box, sheet = pages.take(38), pages.sheet
    width = box.width / len(figures)
    for number, (name, value) in enumerate(figures.items()):
        middle = box.left + (number + 0.5) * width
        size = min(13, (width - 8) / width_of(value, 1, True))
        sheet.text(middle, box.top + 13, value, size, bold=True, ha="center")
        sheet.text(middle, box.top + 29, name, SMALL, MUTED, ha="center")
