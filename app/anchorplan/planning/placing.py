"""The three placement actions: the next anchor, the best N, and the fewest that suffice."""

import numpy as np

from anchorplan.errors import InputError
from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.plan.values import MAX_ANCHORS
from anchorplan.planning.areas import has_requirements
from anchorplan.planning.bound_search.placer import BoundPlacer
from anchorplan.planning.mounts import staying_anchors
from anchorplan.planning.problem import OnBest, Problem
from anchorplan.planning.proposal import Proposal
from anchorplan.planning.proposal import judged as judged
from anchorplan.planning.site_search.placer import SitePlacer


def suggest_next(
    plan: Plan, seed: int = 0, job: Job | None = None, on_best: OnBest | None = None
) -> Proposal:
    """One more anchor; all of the plan's stay."""
    _check_count(len(plan.anchors) + 1)
    return _placer(plan, plan.anchors, True, seed, on_best).one_more(job or Job())


def best_layout(
    plan: Plan, count: int, seed: int = 0, job: Job | None = None, on_best: OnBest | None = None
) -> Proposal:
    """The best `count` working anchors, those that stay included."""
    staying = staying_anchors(plan)
    locked = sum(anchor.enabled for anchor in staying)
    _check_count(count + len(staying) - locked)
    if locked > count:
        raise InputError(
            f"{locked} anchors are locked, mounted or measured: more than the {count} asked for."
        )
    return _placer(plan, staying, True, seed, on_best).best(count - locked, job or Job())


def fewest_anchors(
    plan: Plan, seed: int = 0, job: Job | None = None, on_best: OnBest | None = None
) -> Proposal:
    """As few anchors as meet the plan's requirements or, failing that, as are worth having."""
    if not has_requirements(plan):
        raise InputError("The plan states no requirement, so there is nothing to meet. Set one.")
    return _placer(plan, staying_anchors(plan), False, seed, on_best).fewest(job or Job())


def _placer(
    plan: Plan, staying: tuple[Node, ...], weighted: bool, seed: int, on_best: OnBest | None
) -> BoundPlacer | SitePlacer:
    problem = Problem(plan, staying, weighted, np.random.default_rng(seed), on_best)
    return SitePlacer(problem) if plan.active_site else BoundPlacer(problem)


def _check_count(count: int) -> None:
    if not 1 <= count <= MAX_ANCHORS:
        raise InputError(f"The number of anchors must be from 1 to the limit of {MAX_ANCHORS:,}.")
