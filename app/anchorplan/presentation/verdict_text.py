"""An assessment in words and table rows, for the terminal, the window and documents."""

import math

from anchorplan.plan.lengths import LengthUnit, counted, format_length
from anchorplan.plan.settings import Requirement
from anchorplan.planning.requirements import SHARE_SLACK, AnchorLoss, AreaResult, Assessment
from anchorplan.planning.weak_spots import Spot, Status, WeakSpot
from anchorplan.presentation.layer_image import error_text

AREA_COLUMNS = ("Area", "Result", "Required", "Met on", "One lost", "Median", "90 %", "Worst")
LOSS_COLUMNS = ("Anchor lost", "Area lost", "Mean error", "90 %", "Then missed")


def share_text(share: float) -> str:
    """Rounded down, so that a narrow miss never reads as the required figure."""
    return "–" if math.isnan(share) else f"{math.floor((share + SHARE_SLACK) * 1000) / 10:g} %"


def no_fix_text(share: float) -> str:
    return "under 0.1 %" if 0 < share < 0.001 else share_text(share)


def area_text(area_m2: float) -> str:
    return f"{area_m2:,.0f} m²" if area_m2 >= 10 else f"{area_m2:.2g} m²"


def requirement_text(requirement: Requirement) -> str:
    parts = [f"under {error_text(requirement.peb_m)} on {requirement.coverage * 100:g} %"]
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
    if assessment.passed:
        return "Pass: the requirement is met." if stated == 1 else "Pass: all requirements are met."
    if stated == 1:
        return "Fail: the requirement is missed."
    missed = len(assessment.missed)
    return f"Fail: {missed} of {stated} requirements {'is' if missed == 1 else 'are'} missed."


def receiver_line(other: Assessment) -> str:
    """What the receiver that the plan does not use would reach."""
    reflects, error_m = other.accuracy.plan.reflection_order, other.floor.percentile_90_m
    reached = (
        f"90 % within about {error_text(float(f'{error_m:.2g}'))}"
        if math.isfinite(error_m)
        else f"no fix on about {100 * other.accuracy.distribution.no_fix_share:.0f} %"
    )
    verdict = "" if other.passed is None else f", and would {result_text(other.passed).lower()}"
    receiver = "that uses reflections" if reflects else "of the first path only"
    return f"A receiver {receiver} would have {reached}{verdict}."


def miss_line(area: AreaResult) -> str:
    """By how much an area misses its requirement."""
    assert area.requirement is not None
    if not area.area_m2:
        return f"{area.name} holds no floor."
    needed = area.requirement.coverage
    lost = f" without {area.critical_anchor}" if area.decisive_coverage < area.coverage else ""
    reached = share_text(area.decisive_coverage)
    return f"{area.name}: met on {reached}{lost}, but {needed * 100:g} % is required."


def area_row(area: AreaResult) -> tuple[str, ...]:
    return (
        area.name,
        result_text(area.passed),
        requirement_text(area.requirement) if area.requirement else "–",
        share_text(area.coverage),
        share_text(area.coverage_after_loss),
        error_text(area.median_m),
        error_text(area.percentile_90_m),
        error_text(area.worst.peb_m if area.worst else math.nan),
    )


def loss_row(loss: AnchorLoss) -> tuple[str, ...]:
    return (
        loss.anchor,
        area_text(loss.area_lost_m2),
        _growth_text(loss.error_factor),
        error_text(loss.percentile_90_m),
        ", ".join(loss.missed) or "–",
    )


def comparison_rows(*assessments: Assessment) -> list[tuple[str, ...]]:
    """A label, then one figure for each assessment of the same floor and zones."""
    columns = [_figures(assessment) for assessment in assessments]
    return [(row[0][0], *(text for _, text in row)) for row in zip(*columns, strict=True)]


def setting_notes(before: Assessment, after: Assessment) -> list[str]:
    """What a placement changed besides the anchors."""
    if before.accuracy.plan.scenario == after.accuracy.plan.scenario:
        return []
    return ["The tag did not range to anchors, so they were added to its measurements."]


def _figures(assessment: Assessment) -> list[tuple[str, str]]:
    floor, blind = assessment.floor, assessment.accuracy.distribution.no_fix_share
    figures = [
        ("Anchors", str(len(assessment.accuracy.plan.active_anchors))),
        ("Median", error_text(floor.median_m)),
        ("90 % within", error_text(floor.percentile_90_m)),
        ("No fix on", no_fix_text(blind)),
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
    return f"Worst spot: {error_text(spot.peb_m).replace('No', 'no')} at {place_text(spot, unit)}."


def dependence_line(loss: AnchorLoss) -> str:
    lost = f"{area_text(loss.area_lost_m2)} lost, " if loss.area_lost_m2 else ""
    growth = _growth_text(loss.error_factor)
    return f"Depends most on {loss.anchor}. Without it: {lost}mean error {growth}."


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
    paths = counted(spot.path_count, "path")
    if weak.cause == Status.NO_FIX:
        if spot.path_count == 1:
            return "no fix from a single path"
        return f"no fix from {paths}, too few or all in one line"
    return f"error up to {error_text(spot.peb_m)}, from {paths} and with {in_sight}"


def short_cause_text(weak: WeakSpot) -> str:
    if weak.cause == Status.NEEDS_EVERY_ANCHOR:
        return "If one is lost"
    if weak.cause == Status.TOO_FEW_IN_SIGHT:
        return f"{weak.spot.anchors_in_sight} in sight"
    return error_text(weak.spot.peb_m)


def _growth_text(factor: float) -> str:
    return f"{(factor - 1) * 100:+.0f} %" if factor < 2 else f"×{factor:,.1f}"
