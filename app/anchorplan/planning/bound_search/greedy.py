"""Adding anchors one by one: until the goals are met or more stop paying, and the curve of it."""

from dataclasses import dataclass

import numpy as np

from anchorplan.jobs import Job
from anchorplan.plan.values import MAX_ANCHORS
from anchorplan.planning.bound_search import search
from anchorplan.planning.bound_search.selection import Selection
from anchorplan.planning.proposal import Curve

# Progress is judged over this many anchors: several may be needed before a first fix.
_WINDOW = 6
# An anchor pays if it wins this much floor, or if the goals are then within twice the anchors.
_PAYING_M2 = 3.0
# Where so many anchors are heard and it still fails, the cause is not a lack of them.
_MANY_HEARD = 12
_LEAST_GUIDING_GAIN = 5e-4
# When the goals cannot be met, anchors that together win less than this share are left out.
_NOT_WORTH = 0.02
_FURTHER_ANCHORS = 4


@dataclass(frozen=True, eq=False)
class _Step:
    shortfalls: np.ndarray
    unserved: float
    loss: float


def grow(selection: Selection, job: Job) -> bool:
    """Add anchors until the goals are met. If more stop paying first, keep those that paid."""
    start, steps = len(selection.chosen), []
    while not (standing := selection.goal_status()).met:
        goals = np.ones(len(standing.ratios))
        selection.aim(selection.targets_m, goals, 2, 0.3)
        steps.append(_Step(standing.shortfalls, _unserved(selection), selection.loss))
        job.report(1 - float(standing.shortfalls.max()))
        search.aim_at_targets(selection, standing)
        full = selection.count >= MAX_ANCHORS
        if full or _stalled(selection, steps) or not search.add_best(selection):
            selection.choose(selection.chosen[: start + _worthwhile(steps)])
            return False
    return True


def curve_through(selection: Selection, has_targets: bool, job: Job) -> Curve:
    """Coverage as the least useful anchors go and the most useful come; the selection stays.

    Without targets, the level is the error that the selection reaches.
    """
    chosen, standing, goals = (
        list(selection.chosen),
        selection.goal_status(),
        selection.samples.goals,
    )
    levels_m = selection.targets_m
    if not has_targets and not standing.hopeless.any():
        levels_m = np.array([float(f"{level:.2g}") for level in levels_m * standing.ratios])
    selection.aim(levels_m, np.ones(len(goals)), 2, 0.1)
    found = {}

    def note() -> None:
        job.check()
        errors, count = selection.errors(), selection.count
        found[count] = [errors.coverage(*pair) for pair in zip(goals, levels_m, strict=True)]

    note()
    for _ in range(max(_FURTHER_ANCHORS, len(chosen) // 2)):
        if search.add_best(selection):
            note()
    selection.choose(chosen)
    while selection.chosen:
        search.drop_least_useful(selection, max(len(selection.chosen) // 20, 1))
        note()
    selection.choose(chosen)
    counts = sorted(found)
    names = tuple(goal.name for goal in goals)
    return Curve(np.array(counts), names, levels_m, np.array([found[count] for count in counts]))


def _unserved(selection: Selection) -> float:
    errors, goals = selection.errors(), selection.samples.goals
    usable = [errors.coverage(*pair) for pair in zip(goals, selection.useless_m, strict=True)]
    return sum(
        max(goal.requirement.coverage - share, 0) for goal, share in zip(goals, usable, strict=True)
    )


def _stalled(selection: Selection, steps: list[_Step]) -> bool:
    if len(steps) <= _WINDOW:
        return False
    then, now, samples = steps[-1 - _WINDOW], steps[-1], selection.samples
    won = (then.shortfalls - now.shortfalls) / _WINDOW
    closes = now.shortfalls.sum() <= won.sum() * len(selection.chosen)
    if closes or won @ [goal.area_m2 for goal in samples.goals] >= _PAYING_M2:
        return False
    peb_m = selection.errors().peb_m
    failing = [
        selection.anchors_heard[goal.rows][peb_m[goal.rows] >= goal.requirement.peb_m]
        for goal, shortfall in zip(samples.goals, now.shortfalls, strict=True)
        if shortfall
    ]
    heard = np.concatenate(failing)
    saturated = len(heard) > 0 and np.median(heard) >= _MANY_HEARD
    # Before any cell passes, a falling loss is the only sign of progress.
    started = selection.goal_status().coverages[now.shortfalls > 0].min() > 0.5
    return bool(saturated or started or then.loss - now.loss < _LEAST_GUIDING_GAIN * _WINDOW)


def _worthwhile(steps: list[_Step]) -> int:
    """The first step that is nearly as good as the last, and misses no more goals."""
    last = steps[-1]
    return next(
        number
        for number, step in enumerate(steps)
        if step.shortfalls.sum() <= last.shortfalls.sum() + _NOT_WORTH
        and step.unserved <= last.unserved + _NOT_WORTH
        and np.count_nonzero(step.shortfalls) <= np.count_nonzero(last.shortfalls)
    )
