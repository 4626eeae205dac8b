"""The verdict with the other kind of receiver: what reflections would gain, or what they give."""

import math

from anchorplan.errors import InputError
from anchorplan.jobs import Job
from anchorplan.plan.cells import step_for
from anchorplan.plan.edits.variants import with_direct_paths_only, with_reflections
from anchorplan.planning.requirements import Assessment, assess
from anchorplan.solver.engine import Solver

_CELLS, _CELLS_PER_REQUIREMENT = 20_000, 400


def with_other_receiver(assessment: Assessment, job: Job | None = None) -> Assessment | None:
    """On a coarser grid. None with nothing to compare, or with more reflections than the limit."""
    plan, job, solver = assessment.accuracy.plan, job or Job(), Solver()
    if not assessment.floor.area_m2 or not (plan.active_anchors or plan.active_agents):
        return None
    other = with_direct_paths_only(plan) if plan.reflection_order else with_reflections(plan)
    try:
        accuracy = solver.solve(other, _step_m(assessment), job.part(0, 0.5, "Comparing receivers"))
        return assess(accuracy, job.part(0.5, 1), False, solver)
    except InputError:
        return None


def _step_m(assessment: Assessment) -> float:
    """Fine enough for the smallest area that has a requirement."""
    areas = (assessment.floor, *(area for area in assessment.areas if area.requirement))
    finest_m = math.sqrt(min(a.area_m2 for a in areas if a.area_m2) / _CELLS_PER_REQUIREMENT)
    accuracy = assessment.accuracy
    return max(min(step_for(accuracy.plan, _CELLS), finest_m), accuracy.cells.step_m)
