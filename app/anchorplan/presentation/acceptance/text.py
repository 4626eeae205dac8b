"""An acceptance test in words and tables, for the terminal, the window and the report."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from anchorplan.measured.acceptance.building import BuildingComparison
from anchorplan.measured.acceptance.calibration import Calibration
from anchorplan.measured.acceptance.comparison import Comparison
from anchorplan.measured.acceptance.links import Links
from anchorplan.measured.acceptance.observations import medians, quantiles
from anchorplan.measured.acceptance.self_survey import SelfSurvey
from anchorplan.measured.acceptance.verdicts import AreaVerdict, Estimate, Sample, spots_to_prove
from anchorplan.plan.acceptance import PointKind
from anchorplan.plan.edits.reframing import system_axes
from anchorplan.plan.lengths import LengthUnit, counted, format_length
from anchorplan.presentation.layer_image import error_text
from anchorplan.presentation.verdict_text import share_text

KIND_NAMES: dict[PointKind, str] = {"even": "Floor", "zone": "Zone only", "weak": "Picked as bad"}
METHOD = (
    "Each point has equal weight, and an epoch without a fix counts as a miss. In brackets are "
    "bounds that hold with 95 % confidence each. They count points, not fixes, as the fixes at one "
    "point share its errors."
)
SURVEY_HEADER = "Fixed?", "From the plan", "Uncertainty, 95 %", "x", "y", "Links"
NO_CAUSE = "No cause of error stands out."


class Rows(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


def size_text(metres: float) -> str:
    """Two digits, as a third would claim more than a test knows."""
    return error_text(float(f"{metres:.2g}") if abs(metres) < 1 else metres)


def _signed(metres: float) -> str:
    if not math.isfinite(metres):
        return "–"
    text = f"{round(metres * 100):+} cm" if abs(metres) < 1 else f"{metres:+,.2f} m"
    return text.replace("-", "−").replace("+0 cm", "0 cm")


def verdict_line(comparison: Comparison) -> str:
    judged = [area for area in comparison.areas if area.requirement]
    if not judged:
        return "No verdict: the plan states no requirement."
    if comparison.passed is None:
        untested = next(area for area in judged if area.passed is None)
        return f"No verdict: no test point counts for {untested.name}."
    if comparison.passed:
        doubt = "" if all(area.sure for area in judged) else ", but too few points to be sure"
        return f"Passed{doubt}."
    failed = [area for area in judged if area.passed is False]
    doubt = "" if any(area.sure for area in failed) else ", but too few points to be sure"
    return f"Failed{doubt}."


def building_lines(building: BuildingComparison) -> tuple[str, list[str]]:
    """The verdict, and a line for each floor."""
    lines = [f"{n}: {verdict_line(c)} {figures_line(c)}" for n, c in building.floors.items()]
    lines += [f"{name}: not tested." for name in building.untested]
    if building.passed is None:
        return "No verdict: not every floor has one.", lines
    deciding = [c for c in building.floors.values() if c.passed is building.passed]
    sure = [area.sure for c in deciding for area in c.areas if area.passed is building.passed]
    doubt = "" if (all if building.passed else any)(sure) else ", but too few points to be sure"
    word = "Passed" if building.passed else "Failed"
    return f"{word} on {counted(len(deciding), 'floor')}{doubt}.", lines


def figures_line(comparison: Comparison) -> str:
    count, spots = comparison.fix_count, counted(comparison.counted.spots, "point")
    ce50, ce95 = (size_text(comparison.percentile_m(percent)) for percent in (50, 95))
    fixes = f"{count:,} fix{'es' * (count != 1)} at {spots}" + f": CE50 {ce50}, CE95 {ce95}" * bool(
        count
    )
    return f"{fixes}." + f" {counted(comparison.misses, 'epoch')} gave no fix." * bool(
        comparison.misses
    )


def area_line(area: AreaVerdict) -> str:
    """For an area with a requirement."""
    asked = area.requirement
    assert asked is not None
    if area.coverage is None:
        return f"{area.name} has no test point with readings."
    return (
        f"{area.name}: {share_text(area.coverage.value)} of the fixes are within "
        f"{error_text(asked.peb_m)}, where {asked.coverage * 100:g} % must be. "
        + sureness_line(area)
    )


def sureness_line(area: AreaVerdict) -> str:
    if area.requirement is None or area.coverage is None:
        return ""
    spots, needed = area.measured.spots, spots_to_prove(area.requirement.coverage)
    if area.sure:
        return f"With {counted(spots, 'point')}, that is sure."
    more = f", and a proof takes {needed} or more" if spots < needed < math.inf else ""
    return f"Too few points to tell: there {'is' if spots == 1 else 'are'} {spots:,}{more}."


def _beside(metres: float, other_m: float) -> str:
    """Without its unit, if the other has the same."""
    text = size_text(metres) if metres else "0"
    return (
        text.removesuffix(" " + size_text(other_m).rpartition(" ")[2])
        if other_m < math.inf
        else text
    )


def _bounded(estimate: Estimate) -> str:
    value, low, high = estimate
    if math.isnan(value) or math.isinf(low) or (low, high) == (0, math.inf):
        return size_text(value)
    least, most = _beside(low, value), _beside(high, value)
    if high == math.inf:
        return f"{size_text(value)} (≥ {least})"
    if " " in least + most:
        least, most = size_text(low), size_text(high)
    return f"{size_text(value)} ({least}–{most})"


def _share_bounded(share: Estimate) -> str:
    low, high = math.floor(share.low * 100), math.ceil(share.high * 100)
    return f"{share_text(share.value)} ({low}–{high})"


def _pair(first_m: float, second_m: float) -> str:
    if not math.isfinite(first_m):
        return size_text(first_m)
    return f"{_beside(first_m, second_m)} / {size_text(second_m)}"


def pair_text(sample: Sample) -> str:
    return _pair(sample.quantile_m(0.5), sample.quantile_m(0.95))


def area_rows(comparison: Comparison) -> Rows:
    def row(area: AreaVerdict) -> list[str]:
        asked, within = area.requirement, area.coverage
        return [
            area.name,
            {True: "Pass", False: "Fail", None: "Untested" if asked else "–"}[area.passed],
            "–" if area.passed is None else "Yes" if area.sure else "Too few",
            f"{area.measured.spots:,}",
            _share_bounded(within) if within else "–",
            *(_bounded(area.measured.quantile(share)) for share in (0.5, 0.95)),
            pair_text(area.predicted),
        ]

    header = "Area", "Result", "Sure", "Points", "Within", "CE50", "CE95", "Predicted"
    return Rows(header, [*map(row, comparison.areas)])


def point_rows(comparison: Comparison) -> Rows:
    points, measured = comparison.seen.points, comparison.measured
    own_m, planned_m = (
        quantiles(sample.spot, sample.error_m, len(points), (0.5, 0.95))
        for sample in (measured, comparison.predicted)
    )
    fixes = np.bincount(measured.spot, np.isfinite(measured.error_m))
    epochs = np.bincount(measured.spot)
    rows = [
        [
            point.name,
            KIND_NAMES[point.kind],
            f"{fixes[n]:,.0f} of {epochs[n]:,}",
            *map(size_text, own_m[n]),
            _pair(*planned_m[n]),
        ]
        for n, point in enumerate(points)
    ]
    return Rows(("Point", "Counts for", "Fixes", "CE50", "CE95", "Predicted"), rows)


def worst_first(links: Links) -> Links:
    """By error and loss together."""
    badness = np.nan_to_num(abs(links.error_m)) + 0.5 * links.loss * links.works
    return links.take(np.argsort(-badness, kind="stable"))


def ways_of(links: Links) -> list[str]:
    cases = [~links.traced, ~links.works, links.clear]
    return np.select(cases, ["–", "No link", "Clear"], "Obstructed").tolist()


def link_rows(comparison: Comparison, most: int) -> Rows:
    links, seen = worst_first(comparison.links), comparison.seen
    links = links.take(np.arange(len(links.spot))[:most])
    columns = (
        [seen.points[spot].name for spot in links.spot],
        [seen.anchors[anchor].name for anchor in links.anchor],
        map(_signed, links.error_m.tolist()),
        ["–" if math.isnan(m) else _signed(m).lstrip("+") for m in links.scatter_m.tolist()],
        [f"{share * 100:.0f} %" for share in links.loss.tolist()],
        [f"{metres:,.1f} m" for metres in links.distance_m.tolist()],
        ways_of(links),
    )
    header = "Point", "Anchor", "Error", "Scatter", "Lost", "Length", "In the plan"
    return Rows(header, [*zip(*columns, strict=True)])


def anchor_rows(comparison: Comparison) -> Rows:
    links, anchors = comparison.links, comparison.seen.anchors
    heard = links.take(np.isfinite(links.range_m))
    error_m = medians(heard.anchor, heard.error_m, len(anchors))
    counts = np.bincount(heard.anchor, minlength=len(anchors))
    losses = np.bincount(heard.anchor, heard.loss, len(anchors)) / np.maximum(counts, 1)
    rows = [
        [a.name, a.device_id, str(n), _signed(m), f"{loss * 100:.0f} %", _signed(a.range_offset_m)]
        for a, n, m, loss in zip(anchors, counts, error_m, losses, strict=True)
        if n
    ]
    return Rows(("Anchor", "Device ID", "Points", "Median error", "Lost", "Offset taken off"), rows)


def calibration_lines(fit: Calibration, comparison: Comparison) -> list[str]:
    figures, spots = (
        fit.figures,
        np.bincount(fit.before.spot, minlength=len(comparison.seen.points)) > 0,
    )
    sigmas = ", ".join(map(size_text, (figures.link_m, figures.common_m, figures.noise_m)))
    return [
        f"On points left out of the fit, the offsets take CE50 / CE95 from {pair_text(fit.before)} "
        f"to {pair_text(fit.after)}. {fit.spots_improved} of {fit.before.spots} points gain."
        + " That is no gain, so the offsets will not be applied."
        * (not fit.gains),
        f"The site's figures: σ of link, common offset and noise {sigmas}; clutter "
        f"× {figures.clutter_scale:g}; racks and walls × {figures.obstacle_scale:g}. With them the "
        f"plan predicts {pair_text(fit.predicted)} at these points, where it now predicts "
        f"{pair_text(comparison.predicted.at(spots))}.",
    ]


def offset_rows(offsets_m: dict[str, float]) -> Rows:
    return Rows(("Anchor", "Range offset"), [(n, _signed(m)) for n, m in offsets_m.items()])


def survey_line(survey: SelfSurvey) -> str:
    free = [each for each in survey.anchors if each.ellipse]
    moved = sum(each.has_moved for each in free)
    return (
        f"{counted(len(free), 'anchor')} surveyed; {moved} off the plan by more than the "
        f"uncertainty. The ranges read {_signed(survey.offset_m)} in common, and fit to "
        f"{size_text(survey.sigma_m)}."
    )


def survey_rows(survey: SelfSurvey, unit: LengthUnit) -> list[list[str]]:
    axes = system_axes(survey.plan)
    return [
        [
            each.anchor.name,
            size_text(each.shift_m) + " (moved)" * each.has_moved if each.ellipse else "Fixed",
            f"± {size_text(each.ellipse.major_m)}" if each.ellipse else "–",
            *(format_length(value, unit, 2) for value in axes.from_plan(each.position).tolist()),
            str(each.links),
        ]
        for each in survey.anchors
    ]
