"""An assessment in words and table rows, for the terminal, the window and documents."""

import math

import numpy as np

from anchorplan.plan.document import Plan
from anchorplan.plan.lengths import LengthUnit, counted, format_length
from anchorplan.plan.settings import Requirement
from anchorplan.planning.areas import areas_of
from anchorplan.planning.requirements import SHARE_SLACK, AnchorLoss, AreaResult, Assessment
from anchorplan.planning.weak_spots import Spot, Status, WeakSpot
from anchorplan.planning.wrong_floor import WrongFloor
from anchorplan.presentation.cdf import no_fix_text
from anchorplan.presentation.expected_text import gap_text
from anchorplan.presentation.layer_image import error_text
from anchorplan.solver.derived_maps import radius_95_m
from anchorplan.solver.expected.expected_map import FixDistribution

AREA_COLUMNS = (
    "Area",
    "Result",
    "Required",
    "Met on",
    "One lost",
    "Median PEB",
    "90 % PEB",
    "No fix",
)
LOSS_COLUMNS = ("Anchor lost", "Area lost", "Mean PEB", "90 % PEB", "Then missed")
BOUND_ALONE = (
    "This verdict rests on the bound alone, which knows nothing of range, bias or ambiguity. Real "
    "installations miss it by up to 13 times."
)


def area_columns(plan: Plan) -> tuple[str, ...]:
    on_site = (*AREA_COLUMNS[:3], "Met by", "One lost", "CE50", "CE95", "No fix", "Median PEB")
    return on_site if plan.active_site else AREA_COLUMNS


def loss_columns(plan: Plan) -> tuple[str, ...]:
    on_site = (*LOSS_COLUMNS[:2], "Mean error", "CE95", "Then missed")
    return on_site if plan.active_site else LOSS_COLUMNS


def share_text(share: float) -> str:
    """Rounded down, so that a narrow miss never reads as the required figure."""
    return "–" if math.isnan(share) else f"{math.floor((share + SHARE_SLACK) * 1000) / 10:g} %"


def area_text(area_m2: float) -> str:
    return f"{area_m2:,.0f} m²" if area_m2 >= 10 else f"{area_m2:.2g} m²"


def requirement_text(requirement: Requirement, on_site: bool = False) -> str:
    distance, share = error_text(requirement.peb_m), f"{requirement.coverage * 100:g} %"
    parts = [
        f"{share} of fixes within {distance}" if on_site else f"PEB under {distance} on {share}"
    ]
    if requirement.min_anchors_in_sight:
        parts.append(f"{requirement.min_anchors_in_sight} in sight")
    if requirement.survive_anchor_loss:
        parts.append("with any one lost")
    return ", ".join(parts)


def result_text(passed: bool | None) -> str:
    return "–" if passed is None else "Pass" if passed else "Fail"


def verdict_line(assessment: Assessment) -> str:
    stated = sum(1 for area in assessment.areas if area.requirement)
    if not stated:
        return "The plan states no requirement."
    if stated == 1 and assessment.floor.on_site:
        area = next(area for area in assessment.areas if area.requirement)
        if area.area_m2:
            where = "" if area is assessment.floor else f" in {area.name}"
            return f"{result_text(area.passed)}: {reached_text(area)}{where}."
    if assessment.passed:
        return "Pass: the requirement is met." if stated == 1 else "Pass: all requirements are met."
    if stated == 1:
        return "Fail: the requirement is missed."
    missed = len(assessment.missed)
    return f"Fail: {missed} of {stated} requirements {'is' if missed == 1 else 'are'} missed."


def reached_text(area: AreaResult) -> str:
    """What an area with a requirement reaches, under all of its conditions."""
    assert area.requirement is not None
    wanted, reached = area.requirement, share_text(area.decisive_coverage)
    lost = f" without {area.critical_anchor}" if area.decisive_coverage < area.coverage else ""
    if not area.on_site:
        return f"met on {reached}{lost}"
    sight = f" and with {wanted.min_anchors_in_sight} in sight" * bool(wanted.min_anchors_in_sight)
    return f"{reached} of fixes within {error_text(wanted.peb_m)}{sight}{lost}"


def easing_lines(assessment: Assessment) -> list[str]:
    """For each area that misses by its distance alone, a round distance that it would meet."""
    accuracy, lines = assessment.accuracy, []
    if accuracy.expected is None:
        return []
    for area, result in zip(areas_of(accuracy.plan, accuracy.cells), assessment.areas, strict=True):
        wanted = result.requirement
        if not wanted or result.passed or wanted.min_anchors_in_sight or wanted.survive_anchor_loss:
            continue
        fixes = FixDistribution(accuracy.expected.percentiles_at(area.members))
        if math.isfinite(least_m := fixes.percentile(100 * wanted.coverage)):
            step_m = 10.0 ** (math.floor(math.log10(least_m)) - 1)
            eased_m = math.ceil(least_m / step_m) * step_m
            if fixes.share_under(eased_m) < wanted.coverage:
                eased_m += step_m
            lines.append(
                f"{area.name}: this layout would pass if {error_text(eased_m)} were enough."
            )
    return lines


def basis_line(plan: Plan) -> str:
    """That the verdict rests on the bound, and why; empty if it rests on the error to expect."""
    if plan.active_site:
        return ""
    if plan.radio.receiver == "first-path":
        return BOUND_ALONE
    return (
        "This verdict rests on the bound alone: there are no measurements from which to expect "
        "the error of a receiver that uses reflections."
    )


def gap_line(assessment: Assessment) -> str:
    """At the median spot. Empty unless both have a fix there."""
    accuracy = assessment.accuracy
    if accuracy.expected is None or not assessment.floor.area_m2:
        return ""
    cells = np.flatnonzero(accuracy.floor)
    cells = cells[:: len(cells) // 5000 + 1]
    expected_m = float(np.median(accuracy.judged_m.flat[cells]))
    bound_m = float(np.median(radius_95_m(accuracy.covariance.reshape(3, -1)[:, cells])))
    if math.isinf(expected_m + bound_m):
        return ""
    typical = error_text(float(f"{expected_m:.2g}"))
    return f"A typical spot has a CE95 of {typical}. {gap_text(expected_m, bound_m)}"


def caution_lines(assessment: Assessment) -> list[str]:
    """What a reader of the verdict must know besides."""
    accuracy, lines = assessment.accuracy, []
    by_fault: dict[str, list[str]] = {}
    for name, fault in assessment.uncounted.items():
        by_fault.setdefault(fault, []).append(name)
    for fault, names in by_fault.items():
        lines.append(f"Not counted, being {fault}: {', '.join(names)}.")
    if accuracy.vertical_m is not None and assessment.floor.area_m2:
        blind = np.isinf(accuracy.vertical_m) & np.isfinite(accuracy.peb)
        if share := blind.sum() / accuracy.floor.sum():
            lines.append(
                f"The height has no fix on {no_fix_text(share)} of the floor. Mount anchors well "
                "above the tag, or at different heights."
            )
    if accuracy.expected and accuracy.plan.scenario.mode == "coop":
        lines.append("The error to expect counts anchors only, and no links between tags.")
    return lines + list(filter(None, [wrong_floor_line(assessment.wrong_floor)]))


def wrong_floor_line(found: WrongFloor) -> str:
    if not found.floors:
        return ""
    return (
        f"On {area_text(found.area.area)} a tag could be put on the wrong floor: the anchors of "
        f"{' or '.join(found.floors)} hear it about as well as this floor's, or better."
    )


def receiver_line(other: Assessment) -> str:
    """What the receiver that the plan does not use would reach."""
    reflects, error_m = other.accuracy.plan.reflection_order, other.floor.percentile_90_m
    reached = (
        f"a 90 % PEB of about {error_text(float(f'{error_m:.2g}'))}"
        if math.isfinite(error_m)
        else f"no fix on about {no_fix_text(other.floor.no_fix_share)}"
    )
    if other.floor.on_site:
        reached = f"a CE95 of about {error_text(other.floor.expected_95_m or 0)}"
        if other.floor.expected_95_m == math.inf:
            reached = f"no fix on about {no_fix_text(other.floor.no_fix_share)}"
    by = "" if other.floor.on_site or not other.accuracy.plan.site else " by the bound"
    verdict = "" if other.passed is None else f", and would {result_text(other.passed).lower()}{by}"
    receiver = "that uses reflections" if reflects else "of the first path only"
    return f"A receiver {receiver} would have {reached}{verdict}."


def miss_line(area: AreaResult) -> str:
    """By how much an area misses its requirement."""
    assert area.requirement is not None
    if not area.area_m2:
        return f"{area.name} holds no floor."
    needed = area.requirement.coverage
    return f"{area.name}: {reached_text(area)}, but {needed * 100:g} % is required."


def area_row(area: AreaResult) -> tuple[str, ...]:
    """Under `area_columns`."""
    expected = area.expected_50_m, area.expected_95_m
    return (
        area.name,
        result_text(area.passed),
        requirement_text(area.requirement, area.on_site) if area.requirement else "–",
        share_text(area.coverage),
        share_text(area.coverage_after_loss),
        *(
            error_text(m or 0)
            for m in (expected if area.on_site else (area.median_m, area.percentile_90_m))
        ),
        no_fix_text(area.no_fix_share),
        *[error_text(area.median_m)] * area.on_site,
    )


def loss_row(loss: AnchorLoss) -> tuple[str, ...]:
    return (
        loss.anchor,
        area_text(loss.area_lost_m2),
        _growth_text(loss.error_factor),
        error_text(loss.expected_95_m or loss.percentile_90_m),
        ", ".join(loss.missed) or "–",
    )


def comparison_rows(*assessments: Assessment) -> list[tuple[str, ...]]:
    """A label, then one figure for each assessment of the same floor and zones."""
    columns = [_figures(assessment) for assessment in assessments]
    return [(row[0][0], *(text for _, text in row)) for row in zip(*columns, strict=True)]


def setting_notes(before: Assessment, after: Assessment) -> list[str]:
    """What a placement changed besides the anchors."""
    then, now, notes = before.accuracy.plan, after.accuracy.plan, []
    if then.scenario != now.scenario:
        notes.append("The tag did not range to anchors, so they were added to its measurements.")
    if then.radio.max_anchors != now.radio.max_anchors:
        notes.append(
            f"This needs a system that uses only the {now.radio.max_anchors} strongest anchors for "
            "a fix, and the plan now says so. With every link, those through walls spoil the fix."
        )
    return notes


def _figures(assessment: Assessment) -> list[tuple[str, str]]:
    floor = assessment.floor
    expected = [("Expected CE50", floor.expected_50_m), ("Expected CE95", floor.expected_95_m)]
    figures = [
        ("Anchors", str(len(assessment.accuracy.plan.active_anchors))),
        *((name, error_text(error_m)) for name, error_m in expected if error_m is not None),
        ("Median PEB", error_text(floor.median_m)),
        *[("90 % PEB", error_text(floor.percentile_90_m))] * (not floor.on_site),
        ("No fix on", no_fix_text(floor.no_fix_share)),
    ]
    return figures + [
        (area.name, f"{result_text(area.passed)}, {share_text(area.decisive_coverage)}")
        for area in assessment.areas
        if area.requirement
    ]


def place_text(spot: Spot, unit: LengthUnit = "m") -> str:
    x, y = (f"{at:.2f}" if unit == "m" else format_length(at, unit, 2) for at in spot.at)
    return f"({x}, {y})" + (f" in {spot.zone}" if spot.zone else "")


def worst_line(spot: Spot, unit: LengthUnit = "m") -> str:
    size = f"{_measure(spot)} {error_text(spot.judged_m)}" if spot.judged_m < math.inf else "no fix"
    return f"Worst spot: {size} at {place_text(spot, unit)}."


def dependence_line(loss: AnchorLoss) -> str:
    lost = f"{area_text(loss.area_lost_m2)} lost, " if loss.area_lost_m2 else ""
    growth = _growth_text(loss.error_factor)
    measure = "PEB" if loss.expected_95_m is None else "error"
    return f"Depends most on {loss.anchor}. Without it: {lost}mean {measure} {growth}."


def weak_spot_line(weak: WeakSpot, unit: LengthUnit = "m") -> str:
    return f"{area_text(weak.area_m2)} near {place_text(weak.spot, unit)}: {cause_text(weak)}."


def cause_text(weak: WeakSpot) -> str:
    spot = weak.spot
    seen = counted(spot.anchors_in_sight, "anchor") if spot.anchors_in_sight else "no anchor"
    in_sight = f"{seen} in direct sight"
    if weak.cause == Status.NEEDS_EVERY_ANCHOR:
        return "fails if one anchor is lost"
    if weak.cause == Status.TOO_FEW_IN_SIGHT:
        return f"only {in_sight}" if spot.anchors_in_sight else in_sight
    if not spot.path_count:
        return "no fix, because no signal arrives"
    paths = counted(spot.path_count, "path") if spot.links is None else counted(spot.links, "link")
    if spot.no_fix == "too-few-links":
        return f"no fix from only {paths}" if spot.links else "no fix, because no link counts"
    if spot.no_fix:
        other = ", so a mirrored spot fits as well" * (spot.no_fix == "mirror")
        return f"no fix from {paths} to anchors nearly in one line{other}"
    if weak.cause == Status.NO_FIX:
        if spot.path_count == 1:
            return "no fix from a single path"
        return f"no fix from {paths}, too few or all in one line"
    return f"{_measure(spot)} up to {error_text(spot.judged_m)}, from {paths} and with {in_sight}"


def short_cause_text(weak: WeakSpot) -> str:
    if weak.cause == Status.NEEDS_EVERY_ANCHOR:
        return "If one is lost"
    if weak.cause == Status.TOO_FEW_IN_SIGHT:
        return f"{weak.spot.anchors_in_sight} in sight"
    return error_text(weak.spot.judged_m)


def _measure(spot: Spot) -> str:
    return "PEB" if spot.expected_95_m is None else "CE95"


def _growth_text(factor: float) -> str:
    return f"{(factor - 1) * 100:+.0f} %" if factor < 2 else f"×{factor:,.1f}"
