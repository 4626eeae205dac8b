"""A building's verdict in words and table rows."""

from anchorplan.plan.building.floors import floors_of
from anchorplan.plan.document import Plan
from anchorplan.plan.lengths import LengthUnit, counted, format_length
from anchorplan.planning.building import BuildingVerdict
from anchorplan.presentation import verdict_text as words
from anchorplan.presentation.cdf import no_fix_text
from anchorplan.presentation.layer_image import error_text


def building_line(verdict: BuildingVerdict) -> str:
    stated = [name for name, each in verdict.floors.items() if each.passed is not None]
    if not stated:
        return "No floor has a requirement."
    if verdict.passed:
        every = len(stated) > len(verdict.plan.other_floors)
        return f"Pass: the requirements are met on {'all ' * every}{counted(len(stated), 'floor')}."
    missed = len(verdict.missed)
    return f"Fail: a requirement is missed on {missed} of {counted(len(stated), 'floor')}."


def miss_lines(verdict: BuildingVerdict) -> list[str]:
    return [
        f"{name}, {words.miss_line(area).replace('Whole floor', 'whole floor', 1)}"
        if verdict.floors[name].floor.area_m2
        else f"{name}: no walls enclose a floor."
        for name in verdict.missed
        for area in verdict.floors[name].missed
    ]


def caution_lines(verdict: BuildingVerdict) -> list[str]:
    floors = verdict.floors.items()
    return [f"{name}: {line}" for name, each in floors for line in words.caution_lines(each)]


def floor_columns(plan: Plan) -> tuple[str, ...]:
    figures = (
        ("Met by", "CE50", "CE95") if plan.active_site else ("Met on", "Median PEB", "90 % PEB")
    )
    return "Floor", "Result", "Elevation", "Area", "Anchors", *figures, "No fix"


def floor_rows(verdict: BuildingVerdict, unit: LengthUnit = "m") -> list[tuple[str, ...]]:
    """Under `floor_columns`, from the top down as the building stands."""
    rows = []
    for plan in reversed(floors_of(verdict.plan)):
        result, area, figures = "Not judged", "–", ["–"] * 4
        if assessment := verdict.floors.get(plan.storey.name):
            floor = assessment.floor
            expected_m = floor.expected_50_m or 0, floor.expected_95_m or 0
            sizes_m = expected_m if floor.on_site else (floor.median_m, floor.percentile_90_m)
            result, area = words.result_text(assessment.passed), words.area_text(floor.area_m2)
            if floor.area_m2:
                figures = [words.share_text(floor.decisive_coverage), *map(error_text, sizes_m)]
                figures.append(no_fix_text(floor.no_fix_share))
        elevation = format_length(plan.storey.elevation_m, unit, 2)
        anchors = str(len(plan.active_anchors))
        rows.append((plan.storey.name, result, elevation, area, anchors, *figures))
    return rows
