"""The first page of a building's report: its verdict, and each floor in one row."""

from anchorplan.network.verdict import NetworkVerdict
from anchorplan.plan.building.floors import storeys_of
from anchorplan.plan.lengths import LengthUnit, counted
from anchorplan.planning.building import BuildingVerdict
from anchorplan.presentation import building_text
from anchorplan.report.customer import first_page
from anchorplan.report.customer.pages import Pages
from anchorplan.report.customer.table import Table

_LISTED = 4


def building_page(
    pages: Pages, verdict: BuildingVerdict, network: NetworkVerdict, title: str, unit: LengthUnit
) -> None:
    plan, details = verdict.plan, building_text.miss_lines(verdict)
    if details[_LISTED:]:
        details[_LISTED:] = [f"And {len(details) - _LISTED} more: see each floor."]
    anchors = counted(sum(anchor.enabled for anchor in plan.building_anchors), "anchor")
    details.append(
        f"The plan has {anchors}. Its figures are a prediction, to be confirmed on site."
    )
    if left_out := [each.name for each in storeys_of(plan) if not each.judged]:
        details.append(f"Nothing is promised for {', '.join(left_out)}.")
    details += first_page.conditions(plan, verdict.passed, "each floor")
    if doubtful := [name for name, each in verdict.floors.items() if each.wrong_floor.floors]:
        details.append(f"A tag could be put on the wrong floor in parts of {', '.join(doubtful)}.")
    first_page.title_block(pages, plan, first_page.KIND, title)
    first_page.verdict_box(pages, verdict.passed, building_text.building_line(verdict), details)
    first_page.network_box(pages, network)
    plain = {"CE50": "Half within", "CE95": "95 % within", "Met by": "Reached", "Met on": "Reached"}
    header = [plain.get(c, c.replace("PEB", "bound")) for c in building_text.floor_columns(plan)]
    note = (
        "A fix is one position of a tag. “Reached” is the share that meets the whole floor's "
        "requirement. A floor's result also covers its areas that have their own."
    )
    table = Table(header, building_text.floor_rows(verdict, unit), range(2, 9), (1,), note)
    pages.heading("Floors", pages.table_start(table))
    pages.table(table)
    first_page.notes(pages, plan)
