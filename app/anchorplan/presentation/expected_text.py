"""The error to expect at a point, in words, for the terminal and the inspector."""

import math

import numpy as np

from anchorplan.bound.point import PointBound
from anchorplan.expected.point import Cause, ExpectedError, Fix, NoFix
from anchorplan.expected.range_errors import RangeErrors
from anchorplan.plan.lengths import LengthUnit, counted, format_length
from anchorplan.presentation.layer_image import error_text
from anchorplan.solver.derived_maps import radius_95_m

CAUSE_NAMES: dict[Cause, str] = {
    "clutter": "People, furniture and goods",
    "walls": "Walls on the way",
    "racks": "Racks on the way",
    "calibration": "Calibration",
    "noise": "Ranging noise",
}
REMEDIES: dict[Cause, str] = {
    "clutter": "Mount anchors higher or nearer, or add one to outvote a blocked link.",
    "walls": "Check the walls' materials, and give this spot more anchors in direct sight.",
    "racks": "Mount anchors over this aisle, or above the racks.",
    "calibration": "Calibrate the antenna delays, survey the anchors, and synchronise them well.",
    "noise": "Bring anchors nearer.",
}
NO_FIX_NAMES: dict[NoFix, str] = {
    "too-few-links": "Too few links",
    "one-line": "Anchors in one line",
    "mirror": "Mirror ambiguity",
}

# Beyond this, the anchors' directions cost more than any one cause is likely to.
_POOR_DILUTION = 2.0
_WORTH_WINNING = 1.25


def headline(expected: ExpectedError) -> str:
    if expected.no_fix:
        return f"No fix: {NO_FIX_NAMES[expected.no_fix].lower()}"
    along = " along the aisle" if expected.aisle else ""
    ce50, ce95 = error_text(_rounded(expected.ce50_m)), error_text(_rounded(expected.ce95_m))
    return f"Expect {ce50} (CE50), {ce95} (CE95){along}"


def advice(expected: ExpectedError, unit: LengthUnit = "m") -> str:
    """Why there is no fix, or what would help most."""
    count = len(expected.anchors)
    if expected.no_fix == "too-few-links":
        if math.isinf(expected.links_needed):
            return "Free-running anchors give a first-path receiver no fix."
        working = f"{counted(count, 'link')} work{'s' * (count == 1)}" if count else "No link works"
        return f"{working} here, and a fix needs {expected.links_needed:.0f}. Add an anchor nearby."
    if expected.mirror:
        place = ", ".join(format_length(value, unit, 2) for value in expected.mirror)
        return (
            f"The anchors heard here stand nearly in one line, so the ranges fit ({place}) as "
            "well. Move one off that line, or add one."
        )
    if expected.fix is None:
        return "This spot lies in one line with its anchors. Add one off that line."
    if expected.fix.dilution > _POOR_DILUTION:
        return (
            f"The anchors' directions make range errors {expected.fix.dilution:.1f} times as "
            "large here. Surround this spot with anchors."
        )
    cause = next(iter(expected.causes))
    if cause == "walls" and (clear := _better_alone(expected, expected.fix)):
        return (
            f"Links through walls spoil the {clear} clear ones. Check the walls' materials, or try "
            "Settings > Radio > Anchors used."
        )
    return REMEDIES[cause]


def _better_alone(expected: ExpectedError, fix: Fix) -> int:
    """The number of clear links, if they would do clearly better without the rest; else 0."""
    clear = fix.errors.delay_m + fix.errors.obstacles == 0
    errors = RangeErrors(*np.array(fix.errors)[:, clear])
    alone = fix._replace(gradients=fix.gradients[clear], errors=errors)
    if clear.sum() < expected.links_needed or alone.dilution > _POOR_DILUTION:
        return 0
    better = _WORTH_WINNING * np.percentile(alone.sampled_m(2048), 95) < expected.ce95_m
    return int(clear.sum()) if better else 0


def cause_rows(expected: ExpectedError) -> list[tuple[str, str]]:
    """Each cause with the CE95 that it would give alone, the largest first."""
    return [(CAUSE_NAMES[cause], error_text(_rounded(m))) for cause, m in expected.causes.items()]


def gap_line(expected: ExpectedError, bound: PointBound) -> str:
    """Empty where either has no fix, and in an aisle, where they measure different things."""
    if expected.no_fix or expected.aisle or bound.covariance_m2 is None:
        return ""
    return gap_text(expected.ce95_m, float(radius_95_m(bound.covariance_m2[np.triu_indices(2)])))


def gap_text(expected_m: float, bound_m: float) -> str:
    """Both are distances that hold 95 % of the fixes."""
    if expected_m < _WORTH_WINNING * bound_m:
        return "The bound leaves no room to do better with these anchors and this radio."
    return (
        f"At the bound, 95 % would be within {error_text(_rounded(bound_m))}: better calibration, "
        f"mounting or receivers could win a factor of up to {expected_m / bound_m:.1f}."
    )


def _rounded(metres: float) -> float:
    """A third digit would claim more than the model knows."""
    return float(f"{metres:.2g}")
