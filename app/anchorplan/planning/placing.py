"""The three placement actions: the next anchor, the best N, and the fewest that suffice."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from anchorplan.errors import InputError
from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.plan.values import MAX_ANCHORS
from anchorplan.planning import search
from anchorplan.planning.areas import has_requirements
from anchorplan.planning.candidates import Candidates
from anchorplan.planning.greedy import Curve, curve_through, grow
from anchorplan.planning.mounts import staying_anchors
from anchorplan.planning.relaxation import relaxed
from anchorplan.planning.requirements import Assessment, assess_plan
from anchorplan.planning.selection import Selection
from anchorplan.planning.unmet_reasons import unmet_reasons
from anchorplan.solver.engine import Solver

OnBest = Callable[[Plan], object]

# Effort is counted in moves and table entries, never in seconds, so that a seed repeats exactly.
_MOVES, _MOVES_PER_ANCHOR = 600, 100
_WORK, _WORK_PER_ANCHOR, _MOST_WORK = 3e8, 1e8, 4e9
_SHRINKING_EFFORT, _REFINING_EFFORT = 0.25, 0.08
# How far anchors may move in each round of refinement, in pitches of the spots.
_REFINING_RADII: tuple[float, ...] = (1.0, 0.6, 0.3, 0.15)
# With few anchors the best layouts lie in a long, shallow valley, and rounds cost little.
_FEW_ANCHORS, _RADII_FOR_FEW = 5, (1.0, 1.0, 0.6, 0.4, 0.25, 0.15, 0.08)
_LATE_ROUND = 8
# Refinement rarely closes more of a shortfall than this.
_NEAR_MISS = 0.03
_REPAIRS = 4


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


def suggest_next(
    plan: Plan, seed: int = 0, job: Job | None = None, on_best: OnBest | None = None
) -> Proposal:
    """One more anchor; all of the plan's stay."""
    job = job or Job()
    _check_count(len(plan.anchors) + 1)
    placer = _Placer(plan, plan.anchors, True, seed, on_best)
    selection = placer.candidates.everywhere(1, job.part(0, 0.6, "Trying spots"))
    search.aim_within_reach(selection, selection.goal_status())
    gains = selection.gains()
    free = np.isfinite(gains)
    placer.fill(selection, 1, job.part(0.6, 0.6))
    shares = gains[free].clip(0) / max(gains.max(), 1e-300)
    benefits = Benefits(selection.positions[free], shares, placer.candidates.pitch_m)
    search.polish(selection, job)
    nodes = placer.refined(selection.nodes, job.part(0.6, 0.9, "Refining"))
    return replace(placer.proposal(nodes, job.part(0.9, 1)), benefits=benefits)


def best_layout(
    plan: Plan, count: int, seed: int = 0, job: Job | None = None, on_best: OnBest | None = None
) -> Proposal:
    """The best `count` working anchors, those that stay included."""
    job, staying = job or Job(), staying_anchors(plan)
    _check_count(count + sum(not anchor.enabled for anchor in staying))
    placer = _Placer(plan, staying, True, seed, on_best)
    free = count - len(placer.candidates.fixed)
    if free < 0:
        raise InputError(
            f"{len(placer.candidates.fixed)} anchors are locked or measured, which is more than "
            f"the {count} asked for."
        )
    selection = placer.candidates.everywhere(count, job.part(0, 0.25, "Trying spots"))
    placer.fill(selection, free, job.part(0.25, 0.3, "Adding anchors"))
    placer.prefer_present(selection, lambda own: len(own) == free)
    placer.improve(selection, job.part(0.3, 0.7, "Swapping anchors"))
    curve = curve_through(selection, has_requirements(plan), job)
    nodes = placer.refined(selection.nodes, job.part(0.7, 0.95, "Refining"))
    return replace(placer.proposal(nodes, job.part(0.95, 1)), curve=curve)


def fewest_anchors(
    plan: Plan, seed: int = 0, job: Job | None = None, on_best: OnBest | None = None
) -> Proposal:
    """As few anchors as meet the plan's requirements or, failing that, as are worth having."""
    if not has_requirements(plan):
        raise InputError("The plan states no requirement, so there is nothing to meet. Set one.")
    job = job or Job()
    placer = _Placer(plan, staying_anchors(plan), False, seed, on_best)
    selection = placer.candidates.everywhere(0, job.part(0, 0.2, "Trying spots"))
    grow(selection, job.part(0.2, 0.25, "Adding anchors"))
    placer.prefer_present(selection, lambda own: len(own) <= len(selection.chosen))
    placer.strive(selection, job.part(0.25, 0.37, "Swapping anchors"))
    searched = placer.within_reach(selection, job.part(0.37, 0.45, "Easing what cannot be met"))
    near_miss = placer.shrink(searched, job.part(0.45, 0.7, "Trying with fewer"))
    curve = curve_through(selection, True, job)
    nodes = placer.settled(searched, near_miss, job.part(0.7, 0.95, "Refining"))
    proposal = replace(placer.proposal(nodes, job.part(0.95, 1)), curve=curve)
    return replace(proposal, unmet_reasons=unmet_reasons(plan, selection, proposal.after.missed))


def judged(
    before: Plan, after: Plan, job: Job | None = None, solver: Solver | None = None
) -> Proposal:
    """The figures of a layout that a search left, also one that was stopped."""
    job, solver = job or Job(), solver or Solver()
    stage = "Checking with the full solver"
    found = assess_plan(after, job.part(0, 0.5, stage), False, solver)
    return Proposal(assess_plan(before, job.part(0.5, 1, stage), False, solver), found)


def _check_count(count: int) -> None:
    if not 1 <= count <= MAX_ANCHORS:
        raise InputError(f"The number of anchors must be from 1 to the limit of {MAX_ANCHORS:,}.")


class _Placer:
    def __init__(
        self,
        plan: Plan,
        staying: tuple[Node, ...],
        weighted: bool,
        seed: int,
        on_best: OnBest | None,
    ) -> None:
        self._rng, self._on_best, self._solver = np.random.default_rng(seed), on_best, Solver()
        self._before = plan
        self.candidates = Candidates(plan, staying, weighted, self._rng)

    def fill(self, selection: Selection, count: int, job: Job) -> None:
        search.fill(selection, count, job)
        if len(selection.chosen) < count:
            search.pack(selection, count)
        if len(selection.chosen) < count:
            fitting = selection.fixed + len(selection.chosen)
            raise InputError(
                f"The allowed places have room for only {fitting} anchor{'s' * (fitting != 1)} "
                f"at a spacing of {self.candidates.plan.placement.min_spacing_m:g} m."
            )
        self._show(selection.nodes)

    def prefer_present(self, selection: Selection, suits: Callable[[list[Node]], bool]) -> None:
        """Go on from the plan's own layout if it keeps the rules and stands better."""
        own, found, standing = (
            self.candidates.present_layout(),
            list(selection.chosen),
            selection.goal_status(),
        )
        if not own or not suits(own):
            return
        selection.choose(())
        for spot in [selection.spots.index(node, selection.fixed) for node in own]:
            if selection.is_free(spot):
                selection.add(spot)
        present = selection.goal_status()
        saves = present.met and len(own) < len(found)
        if len(selection.chosen) < len(own) or not (saves or present.rank < standing.rank):
            selection.choose(found)

    def improve(
        self, selection: Selection, job: Job, effort: float = 1.0, until_met: bool = False
    ) -> None:
        """With little effort, only the late and sharp rounds are run."""
        moves = int(effort * (_MOVES + _MOVES_PER_ANCHOR * len(selection.chosen)))
        work = effort * min(_WORK + _WORK_PER_ANCHOR * len(selection.chosen), _MOST_WORK)
        first_round = _LATE_ROUND if effort <= _REFINING_EFFORT else 0
        for standing in search.improve(selection, self._rng, job, moves, work, first_round):
            if until_met and standing.met:
                return
            if not until_met:
                self._show(selection.nodes)
        search.polish(selection, job)

    def strive(self, selection: Selection, job: Job) -> None:
        """Swap towards the goals that are missed, but not at the price of one that is met."""
        self._show(selection.nodes)
        chosen, before = list(selection.chosen), selection.goal_status()
        if not before.met:
            self.improve(selection, job, until_met=True)
            if selection.goal_status().shortfalls[before.shortfalls == 0].any():
                selection.choose(chosen)

    def within_reach(self, selection: Selection, job: Job) -> Selection:
        """One goal that is out of reach must not stop the saving of anchors on the others."""
        shortfalls = selection.goal_status().shortfalls
        if shortfalls.all() or shortfalls.max() <= _NEAR_MISS:
            return selection
        self.candidates.plan = relaxed(self.candidates.plan, selection)
        easier = self.candidates.again(selection, job)
        grow(easier, job.part(1, 1))
        return easier

    def shrink(self, selection: Selection, job: Job) -> list[Node] | None:
        """Drop anchors while swaps restore the goals. Returns the next smaller layout, if close."""
        done = 0.0
        while selection.chosen and (standing := selection.goal_status()).met:
            self._show(selection.nodes)
            enough, step = list(selection.chosen), job.part(done, done := (1 + 3 * done) / 4)
            search.aim_at_targets(selection, standing)
            search.drop_least_useful(selection)
            self.improve(selection, step, _SHRINKING_EFFORT, until_met=True)
            if (
                not selection.goal_status().met
                and selection.goal_status().shortfalls.max() < _NEAR_MISS
            ):
                self.improve(selection, job.part(done, done := (1 + 3 * done) / 4), until_met=True)
            if shortfall := selection.goal_status().shortfalls.max():
                smaller = selection.nodes
                selection.choose(enough)
                return smaller if shortfall < _NEAR_MISS else None
        return None

    def refined(self, nodes: list[Node], job: Job) -> list[Node]:
        """Move the anchors off the spots, in ever smaller steps."""
        candidates, radii = self.candidates, _REFINING_RADII
        if not nodes or not candidates.mounts.movable:
            return nodes
        if len(nodes) <= _FEW_ANCHORS and candidates.cheap:
            radii = _RADII_FOR_FEW
        for number, radius in enumerate(radii):
            step = job.part(number / len(radii), (number + 1) / len(radii))
            selection = candidates.around(nodes, radius * candidates.pitch_m, step.part(0, 0.5))
            self.improve(selection, step.part(0.5, 1), _REFINING_EFFORT)
            nodes = selection.nodes
        return nodes

    def settled(self, selection: Selection, near_miss: list[Node] | None, job: Job) -> list[Node]:
        """The smallest layout that passes with the full solver, or else the best that is found."""
        if near_miss is not None:
            nodes = self.refined(near_miss, job.part(0, 0.35))
            if self._assessed(nodes, job.part(0.35, 0.4)).passed:
                return nodes
        nodes = self.refined(selection.nodes, job.part(0.4, 0.75))
        standing = selection.goal_status()
        if standing.shortfalls.max() > _NEAR_MISS:
            return nodes
        return self._repaired(nodes, job.part(0.75, 1)) or nodes

    def proposal(self, nodes: list[Node], job: Job) -> Proposal:
        return judged(self._before, self._as_asked(nodes), job, self._solver)

    def _repaired(self, nodes: list[Node], job: Job) -> list[Node] | None:
        """Add anchors for what the samples missed. None if that does not bring a pass."""
        for number in range(_REPAIRS + 1):
            step = job.part(number / (_REPAIRS + 1), (number + 1) / (_REPAIRS + 1))
            assessment = self._assessed(nodes, step.part(0, 0.2))
            if assessment.passed:
                return nodes
            if number == _REPAIRS or not all(area.area_m2 for area in assessment.missed):
                break
            selection = self.candidates.near_misses(nodes, assessment, step.part(0.2, 0.9))
            if not grow(selection, step.part(0.9, 1)):
                break
            if len(selection.chosen) == len(nodes):
                search.fill(selection, len(nodes) + 1, step.part(1, 1))
            nodes = selection.nodes
            self._show(nodes)
        return None

    def _assessed(self, nodes: list[Node], job: Job) -> Assessment:
        return assess_plan(self.candidates.plan_with(nodes), job, False, self._solver)

    def _show(self, nodes: list[Node]) -> None:
        if self._on_best:
            self._on_best(self._as_asked(nodes))

    def _as_asked(self, nodes: list[Node]) -> Plan:
        """With the user's requirements, whatever the search has relaxed."""
        asked = self._before
        return replace(
            self.candidates.plan_with(nodes), zones=asked.zones, requirement=asked.requirement
        )
