"""What a placement gives."""

from dataclasses import dataclass

import numpy as np

from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.planning.requirements import Assessment, assess_plan
from anchorplan.solver.engine import Solver


@dataclass(frozen=True, eq=False)
class Curve:
    """`coverages` is (count, goal): the share under `levels_m`, on the search's samples."""

    counts: np.ndarray
    goals: tuple[str, ...]
    levels_m: np.ndarray
    coverages: np.ndarray


@dataclass(frozen=True, eq=False)
class Benefits:
    """`shares` says how much each of the `points` would help, from 0 to 1 for the best."""

    points: np.ndarray
    shares: np.ndarray
    pitch_m: float


@dataclass(frozen=True, eq=False)
class Proposal:
    """`before` and `after` are from the full solver. `unmet_reasons` say why a target is missed."""

    before: Assessment
    after: Assessment
    curve: Curve | None = None
    unmet_reasons: tuple[str, ...] = ()
    benefits: Benefits | None = None

    @property
    def plan(self) -> Plan:
        return self.after.accuracy.plan


def judged(
    before: Plan, after: Plan, job: Job | None = None, solver: Solver | None = None
) -> Proposal:
    """The figures of a layout that a search left, also one that was stopped."""
    job, solver = job or Job(), solver or Solver()
    stage = "Checking with the full solver"
    found = assess_plan(after, job.part(0, 0.5, stage), False, solver)
    return Proposal(assess_plan(before, job.part(0.5, 1, stage), False, solver), found)
