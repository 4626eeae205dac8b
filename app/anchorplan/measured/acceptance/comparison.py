"""The measurements that a plan holds, against what it expects."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from anchorplan.bound.ellipse import Ellipse
from anchorplan.errors import InputError
from anchorplan.expected.ambiguity import least_links
from anchorplan.geometry.floor import floor_of
from anchorplan.jobs import Job
from anchorplan.measured.acceptance.diagnosis import diagnose
from anchorplan.measured.acceptance.findings import Finding
from anchorplan.measured.acceptance.fixes import errors_of, fixes_of
from anchorplan.measured.acceptance.links import Links, links_of
from anchorplan.measured.acceptance.observations import Observations, observations_of
from anchorplan.measured.acceptance.verdicts import AreaVerdict, Sample, verdicts_of
from anchorplan.plan.document import Plan
from anchorplan.plan.lengths import listed


@dataclass(frozen=True, eq=False)
class Comparison:
    """`fixes` is (epoch, x or y), NaN for a miss. `ellipses` are by spot, and expect 95 %."""

    plan: Plan
    seen: Observations
    fixes: np.ndarray
    measured: Sample
    predicted: Sample
    ellipses: dict[int, Ellipse]
    links: Links
    areas: tuple[AreaVerdict, ...]
    findings: tuple[Finding, ...]
    notes: tuple[str, ...]

    @cached_property
    def counted(self) -> Sample:
        """Without the points that were picked for being bad."""
        return self.measured.at(np.array([point.kind != "weak" for point in self.seen.points]))

    @property
    def fix_count(self) -> int:
        return int(np.isfinite(self.counted.error_m).sum())

    @property
    def misses(self) -> int:
        return len(self.counted.error_m) - self.fix_count

    def percentile_m(self, percent: float) -> float:
        return pooled_m(self.counted.error_m, percent)

    @property
    def passed(self) -> bool | None:
        """None if nothing is required, or if nothing fails but a required area has no point."""
        verdicts = [area.passed for area in self.areas if area.requirement]
        return False if False in verdicts else (verdicts and None not in verdicts) or None


def pooled_m(error_m: np.ndarray, percent: float) -> float:
    """Over all fixes together, without the misses."""
    fixed_m = error_m[np.isfinite(error_m)]
    return float(np.percentile(fixed_m, percent)) if len(fixed_m) else math.nan


def compare(plan: Plan, job: Job | None = None) -> Comparison:
    job, seen = job or Job(), observations_of(plan)
    if seen.ranged.any() and math.isinf(least_links(plan)):
        raise InputError("Ranges to free-running anchors give no fix. Choose another scenario.")
    fixes = fixes_of(plan, seen, job.part(0, 0.4))
    measured = Sample(seen.spot, errors_of(plan, seen, fixes))
    links, drawn = links_of(plan, seen, job.part(0.4, 0.9))
    predicted = predicted_sample(plan, seen, drawn)
    job.report(0.9, "Looking for causes")
    notes = list(seen.notes)
    floor = floor_of(plan)
    if astray := tuple(point.name for point in seen.points if not floor.holds(point.position)):
        notes += [f"These test points are not on the plan's floor: {listed(astray)}."] * bool(
            plan.walls
        )
    if len(drawn) < len(seen.points):
        notes.append(f"The prediction covers {len(drawn):,} of the points, evenly picked.")
    if (most := plan.radio.max_anchors) and np.bincount(seen.epoch, minlength=1).max() > most:
        notes.append(f"The plan counts on the {most} strongest anchors; all logged ones were used.")
    working, heard = (np.bincount(links.spot, links.works & own) for own in (True, links.loss < 1))
    if heard.sum() < 0.8 * (due := np.minimum(working, most or np.inf).sum()):
        notes.append(
            f"The prediction counts on {due:,.0f} links; {heard.sum():,.0f} of them gave ranges."
        )
    if plan.active_site is None:
        notes.append("The plan expects no error on site, so the prediction is for the usual site.")
    if any(anchor.range_offset_m for anchor in seen.anchors) and seen.ranged.any():
        notes.append(
            "The anchors' fitted offsets are taken off the ranges. The result holds once the "
            "system does the same, and flatters it at the points that they were fitted on."
        )
    return Comparison(
        plan,
        seen,
        fixes,
        measured,
        predicted,
        {spot: _holding_95(moved) for spot, moved in drawn.items() if np.isfinite(moved).all()},
        links,
        verdicts_of(plan, seen, measured, predicted),
        diagnose(plan, seen, links, fixes),
        tuple(notes),
    )


def predicted_sample(plan: Plan, seen: Observations, drawn: dict[int, np.ndarray]) -> Sample:
    spot = np.repeat([*drawn], [moved.shape[1] for moved in drawn.values()])
    fixes = np.hstack([*drawn.values()]).T + seen.spot_places[spot, :2]
    return Sample(spot, errors_of(plan, replace(seen, spot=spot), fixes))


def _holding_95(moved: np.ndarray) -> Ellipse:
    """About the true spot, so that a bias widens it."""
    moments = moved @ moved.T / moved.shape[1] + 1e-10 * np.eye(2)
    reach = np.percentile((moved * np.linalg.solve(moments, moved)).sum(axis=0), 95)
    return Ellipse.of(moments * reach)
