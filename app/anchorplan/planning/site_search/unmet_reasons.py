"""Why a search by the error to expect did not meet a requirement."""

import numpy as np

from anchorplan.expected.ambiguity import least_links
from anchorplan.expected.counted_anchors import counted_domains, syncs_over_the_air
from anchorplan.expected.point import Cause, expected_error
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.planning.problem import Problem
from anchorplan.planning.requirements import AreaResult, Assessment
from anchorplan.planning.samples import Goal, middle_of
from anchorplan.planning.site_search.trial import Trial

_CAUSES: dict[Cause, str] = {
    "clutter": "the clutter. Mount anchors higher",
    "walls": "the walls that links cross. Check their materials",
    "racks": "the racks that links cross. Mount anchors higher, or mark the aisles",
    "calibration": "the installation's calibration. Calibrate it better",
    "noise": "ranging noise. Allow anchors nearer",
}
_ASKED_SPOTS = 9


def unmet_reasons(
    problem: Problem, trial: Trial, spots: list[Node], assessment: Assessment, most_tried: int
) -> tuple[str, ...]:
    """One sentence for each missed area: what rules it out, or else what was tried."""
    goals = {(goal.name, goal.requirement): goal for goal in trial.goals}

    def reason(area: AreaResult) -> str:
        goal = area.requirement and goals.get((area.name, area.requirement))
        if not goal:
            return "it holds no floor."
        return _ruled_out(problem, trial, spots, goal) or (
            f"no layout that was tried, with up to {most_tried} anchors, meets it."
            f"{_largest_cause(trial, goal, assessment)}{_by_wire(problem.plan, assessment)}"
        )

    return tuple(f"{area.name}: {reason(area)}" for area in assessment.missed)


def _by_wire(plan: Plan, assessment: Assessment) -> str:
    sync = plan.network.sync
    parted = len(counted_domains(assessment.accuracy.plan)) > 1
    limited = syncs_over_the_air(plan) and (sync.range_m or sync.needs_sight)
    return " Synchronising by wire may help too." if parted or limited else ""


def _ruled_out(problem: Problem, trial: Trial, spots: list[Node], goal: Goal) -> str:
    plan, wanted = problem.plan, goal.requirement
    if wanted.coverage >= 1:
        return (
            "no distance holds every fix, since range errors have no limit. Ask for 99 % or less."
        )
    least = least_links(plan, any(zone.kind == "aisle" for zone in plan.zones))
    if plan.radio.max_anchors and plan.radio.max_anchors < least:
        return f"a fix needs {least} anchors, and the receiver uses only {plan.radio.max_anchors}."
    reached, seen = trial.reaching([*problem.fixed, *problem.others, *spots])[:, goal.rows]
    for lacking, what in (
        (reached < least, "is reached"),
        (seen < wanted.min_anchors_in_sight, "is in direct sight"),
    ):
        share = float(trial.samples.weights[goal.rows] @ lacking)
        if share > 1 - wanted.coverage + 1e-9:
            x, y = middle_of(trial.samples.points[goal.rows][lacking])
            return (
                f"{100 * share:.0f} % of it, around ({x:.1f}, {y:.1f}), {what} from too few of the "
                "allowed spots. Allow anchors there, or exclude that part from the floor."
            )
    return ""


def _largest_cause(trial: Trial, goal: Goal, assessment: Assessment) -> str:
    """At some cells of the area that miss, in the layout on offer."""
    accuracy, points = assessment.accuracy, trial.samples.points[goal.rows]
    errors_m = np.array([accuracy.judged_m[accuracy.cells.index_of(at)] for at in points.tolist()])
    missing = points[np.isfinite(errors_m) & (errors_m > goal.requirement.peb_m)]
    sizes_m: dict[Cause, float] = {}
    for x, y in missing[:: len(missing) // _ASKED_SPOTS + 1].tolist():
        for cause, size_m in expected_error(accuracy.plan, (x, y)).causes.items():
            sizes_m[cause] = sizes_m.get(cause, 0) + size_m
    if not sizes_m or np.isinf(errors_m).sum() > len(missing):
        return " Too much of it has no fix. Allow more places, or ease the requirement."
    advice = _CAUSES[max(sizes_m, key=sizes_m.__getitem__)]
    return f" The largest cause of error is {advice}, or ease the requirement."
