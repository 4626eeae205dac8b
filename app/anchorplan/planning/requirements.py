"""Judges a map against the requirements of the floor and of its zones."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from anchorplan.expected.counted_anchors import own_uncounted_anchors
from anchorplan.jobs import Job
from anchorplan.plan.building.floors import with_others_off
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.plan.settings import Requirement
from anchorplan.planning.areas import Area, areas_of, chances_within, needs_losses
from anchorplan.planning.weak_spots import Spot, Status, WeakSpot, weak_spots, worst_spot
from anchorplan.planning.wrong_floor import WrongFloor, wrong_floor
from anchorplan.radio.other_floors import other_floors_anchors
from anchorplan.solver.accuracy_map import AccuracyMap, Distribution
from anchorplan.solver.engine import Solver
from anchorplan.solver.expected.expected_map import FixDistribution

# A share of whole cells must not miss a typed fraction by rounding.
SHARE_SLACK = 1e-9
# When anchors are ranked by what their loss does, no fix counts as this error.
_NO_FIX_M = 100.0


@dataclass(frozen=True)
class AreaResult:
    """`coverage` is the share that meets the distance and the sight condition together: of the
    fixes where an error is expected, or else of the area. The median and the 90th percentile are
    always the bound's.

    A zone with no requirement of its own is measured against the floor's, without a verdict.
    Figures that do not exist are NaN. `coverage_after_loss` is the least over all single losses,
    reached by losing `critical_anchor`.
    """

    name: str
    requirement: Requirement | None
    area_m2: float
    coverage: float
    median_m: float
    percentile_90_m: float
    worst: Spot | None
    coverage_after_loss: float = math.nan
    critical_anchor: str = ""
    expected_50_m: float | None = None
    expected_95_m: float | None = None
    no_fix_share: float = math.nan

    @property
    def on_site(self) -> bool:
        """Whether it is judged by the error to expect."""
        return self.expected_95_m is not None

    @property
    def decisive_coverage(self) -> float:
        """The figure that is compared with the required coverage."""
        if self.requirement and self.requirement.survive_anchor_loss and self.critical_anchor:
            return min(self.coverage, self.coverage_after_loss)
        return self.coverage

    @property
    def passed(self) -> bool | None:
        """None without a requirement. An area with no floor cannot meet one."""
        if self.requirement is None:
            return None
        return self.decisive_coverage >= self.requirement.coverage - SHARE_SLACK


@dataclass(frozen=True)
class AnchorLoss:
    """The map without one anchor.

    `area_lost_m2` met its requirements and no longer does; where there is none, it had a fix and
    no longer has. `error_factor` is the geometric mean of the growth of what is judged.
    `coverages` follows `Assessment.areas`, and `missed` names the areas that then fall short.
    """

    anchor: str
    area_lost_m2: float
    error_factor: float
    percentile_90_m: float
    coverages: tuple[float, ...]
    missed: tuple[str, ...]
    expected_95_m: float | None


@dataclass(frozen=True, eq=False)
class Assessment:
    """`status` is (row, column) of `Status`. `losses` starts with the most harmful.

    The map leaves out the `uncounted` anchors, which come with what is wrong with each.
    """

    accuracy: AccuracyMap
    areas: tuple[AreaResult, ...]
    status: np.ndarray
    weak_spots: tuple[WeakSpot, ...]
    losses: tuple[AnchorLoss, ...]
    uncounted: dict[str, str] = field(default_factory=dict)

    @property
    def floor(self) -> AreaResult:
        return self.areas[0]

    @property
    def missed(self) -> tuple[AreaResult, ...]:
        return tuple(area for area in self.areas if area.passed is False)

    @property
    def passed(self) -> bool | None:
        """None if the plan states no requirement."""
        return not self.missed if any(area.requirement for area in self.areas) else None

    @cached_property
    def wrong_floor(self) -> WrongFloor:
        return wrong_floor(self.accuracy.plan)

    @property
    def most_needed(self) -> AnchorLoss | None:
        return self.losses[0] if self.losses else None


def assess_plan(
    plan: Plan, job: Job | None = None, all_losses: bool = True, solver: Solver | None = None
) -> Assessment:
    """Solve the plan on its own grid and judge it."""
    job, solver = job or Job(), solver or Solver()
    share = 0.3 if all_losses or needs_losses(plan) else 1.0
    accuracy = solver.solve(plan, job=job.part(0, share))
    return assess(accuracy, job.part(share, 1), all_losses, solver)


def assess(
    accuracy: AccuracyMap,
    job: Job | None = None,
    all_losses: bool = True,
    solver: Solver | None = None,
) -> Assessment:
    """Judge a solved map.

    The map is solved again without each anchor if `all_losses` is set or a requirement needs it.
    """
    plan, areas = accuracy.plan, areas_of(accuracy.plan, accuracy.cells)
    job, solver, uncounted = job or Job(), solver or Solver(), own_uncounted_anchors(plan)
    anchors = tuple(anchor for anchor in plan.active_anchors if anchor.name not in uncounted)
    if uncounted:
        counted = solver.solve(
            replace(plan, anchors=anchors), accuracy.cells.step_m, job.part(0, 0)
        )
        accuracy = replace(counted, plan=plan)
    status = status_of(accuracy, areas)
    losses, fragile = [], np.zeros(status.shape, bool)
    if all_losses or needs_losses(plan):
        robust = [a for a in areas if a.requirement and a.requirement.survive_anchor_loss]
        for anchor, without in _maps_without(accuracy, anchors, solver, job):
            losses.append(_loss(anchor, accuracy, without, areas, status))
            fragile |= status_of(without, robust) > Status.MET
    status[fragile & (status == Status.MET)] = Status.NEEDS_EVERY_ANCHOR
    losses.sort(key=lambda loss: (-len(loss.missed), -loss.area_lost_m2, -loss.error_factor))
    results = tuple(_result(accuracy, areas, number, losses) for number in range(len(areas)))
    patches = tuple(weak_spots(accuracy, areas, status))
    return Assessment(accuracy, results, status, patches, tuple(losses), uncounted)


def status_of(accuracy: AccuracyMap, areas: list[Area]) -> np.ndarray:
    """(row, column) of `Status` with every anchor working."""
    status = np.zeros(accuracy.peb.size, np.int8)
    for area in areas:
        if area.requirement:
            chances = chances_within(accuracy, area, area.requirement.peb_m)
            own = np.full(len(chances), Status.MET, np.int8)
            own[~_in_sight(accuracy, area, area.requirement)] = Status.TOO_FEW_IN_SIGHT
            own[chances < max(area.requirement.coverage - SHARE_SLACK, SHARE_SLACK)] = (
                Status.ERROR_TOO_LARGE
            )
            own[np.isinf(accuracy.judged_m.flat[area.members])] = Status.NO_FIX
            status[area.members] = np.maximum(status[area.members], own)
    return status.reshape(accuracy.peb.shape)


def _in_sight(accuracy: AccuracyMap, area: Area, requirement: Requirement) -> np.ndarray:
    return accuracy.anchors_in_sight.ravel()[area.members] >= requirement.min_anchors_in_sight


def _coverage(accuracy: AccuracyMap, area: Area) -> float:
    requirement = area.requirement or accuracy.plan.requirement
    if requirement is None or not len(area.members):
        return math.nan
    chances = chances_within(accuracy, area, requirement.peb_m)
    return float(np.mean(chances * _in_sight(accuracy, area, requirement), dtype=float))


def _result(
    accuracy: AccuracyMap, areas: list[Area], number: int, losses: list[AnchorLoss]
) -> AreaResult:
    area = areas[number]
    spread = (
        Distribution(accuracy.peb.ravel()[area.members]) if area.zone else accuracy.distribution
    )
    result = AreaResult(
        area.name,
        area.requirement,
        len(area.members) * accuracy.cells.step_m**2,
        _coverage(accuracy, area),
        spread.percentile(50),
        spread.percentile(90),
        worst_spot(accuracy, areas, area.members),
        no_fix_share=spread.no_fix_share,
    )
    if accuracy.expected:
        fixes = FixDistribution(accuracy.expected.percentiles_at(area.members))
        result = replace(
            result,
            expected_50_m=fixes.percentile(50),
            expected_95_m=fixes.percentile(95),
            no_fix_share=fixes.no_fix_share,
        )
    if not losses or math.isnan(result.coverage):
        return result
    worst = min(losses, key=lambda loss: loss.coverages[number])
    return replace(
        result, coverage_after_loss=worst.coverages[number], critical_anchor=worst.anchor
    )


def _maps_without(
    accuracy: AccuracyMap, anchors: tuple[Node, ...], solver: Solver, job: Job
) -> Iterator[tuple[Node, AccuracyMap]]:
    plan = accuracy.plan
    serving = anchors + other_floors_anchors(plan)
    for number, lost in enumerate(serving if accuracy.floor.any() else ()):
        step = job.part(number / len(serving), (number + 1) / len(serving), "Losing each anchor")
        rest = replace(plan, anchors=anchors[:number] + anchors[number + 1 :])
        if number >= len(anchors):
            rest = with_others_off(rest, {lost.name})
        yield lost, solver.solve(rest, accuracy.cells.step_m, step)


def _loss(
    anchor: Node, before: AccuracyMap, after: AccuracyMap, areas: list[Area], status: np.ndarray
) -> AnchorLoss:
    fails_now = (status == Status.MET) & (status_of(after, areas) > Status.MET)
    then_m, now_m = before.judged_m, after.judged_m
    fix_lost = (status == Status.NOT_REQUIRED) & np.isfinite(then_m) & np.isinf(now_m)
    changed = before.floor & (now_m != then_m)
    growth = np.minimum(now_m[changed], _NO_FIX_M) / np.minimum(then_m[changed], _NO_FIX_M)
    coverages = tuple(_coverage(after, area) for area in areas)
    return AnchorLoss(
        anchor.name,
        int(np.count_nonzero(fails_now | fix_lost)) * before.cells.step_m**2,
        math.exp(np.log(growth).sum() / len(areas[0].members)),
        after.distribution.percentile(90),
        coverages,
        tuple(
            area.name
            for area, coverage in zip(areas, coverages, strict=True)
            if area.requirement and not coverage >= area.requirement.coverage - SHARE_SLACK
        ),
        after.expected.distribution.percentile(95) if after.expected else None,
    )
