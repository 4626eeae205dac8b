"""The placement actions for a plan that is judged by the bound."""

import functools
import itertools
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from anchorplan.jobs import Job
from anchorplan.plan.items import Node
from anchorplan.planning.areas import has_requirements
from anchorplan.planning.bound_search import search
from anchorplan.planning.bound_search.candidates import Candidates
from anchorplan.planning.bound_search.greedy import curve_through, grow
from anchorplan.planning.bound_search.relaxation import relaxed
from anchorplan.planning.bound_search.selection import Selection
from anchorplan.planning.bound_search.unmet_reasons import unmet_reasons
from anchorplan.planning.problem import Problem
from anchorplan.planning.proposal import Benefits, Proposal
from anchorplan.planning.regular_layouts import REGULAR_ALLOWANCE, RegularLayouts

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


class BoundPlacer:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._rng, self.candidates = problem, problem.rng, Candidates(problem)

    def one_more(self, job: Job) -> Proposal:
        selection = self.candidates.everywhere(1, job.part(0, 0.6, "Trying spots"))
        search.aim_within_reach(selection, selection.goal_status())
        gains = selection.gains()
        free = np.isfinite(gains)
        self.fill(selection, 1, job.part(0.6, 0.6))
        shares = gains[free].clip(0) / max(gains.max(), 1e-300)
        benefits = Benefits(selection.positions[free], shares, self.candidates.pitch_m)
        search.polish(selection, job)
        nodes = self.refined(selection.nodes, job.part(0.6, 0.9, "Refining"))
        return replace(self._problem.proposal(nodes, job.part(0.9, 1)), benefits=benefits)

    def best(self, count: int, job: Job) -> Proposal:
        expected = count + len(self._problem.fixed)
        selection = self.candidates.everywhere(expected, job.part(0, 0.25, "Trying spots"))
        self.fill(selection, count, job.part(0.25, 0.3, "Adding anchors"))
        self.prefer_present(selection, lambda own: len(own) == count)
        self.improve(selection, job.part(0.3, 0.7, "Swapping anchors"))
        curve = curve_through(selection, has_requirements(self._problem.plan), job)
        nodes = self.refined(selection.nodes, job.part(0.7, 0.92, "Refining"))
        nodes = self._or_regular(nodes, job.part(0.92, 0.95, "Trying regular layouts"))
        return replace(self._problem.proposal(nodes, job.part(0.95, 1)), curve=curve)

    def fewest(self, job: Job) -> Proposal:
        problem = self._problem
        selection = self.candidates.everywhere(0, job.part(0, 0.2, "Trying spots"))
        grow(selection, job.part(0.2, 0.25, "Adding anchors"))
        self.prefer_present(selection, lambda own: len(own) <= len(selection.chosen))
        self.strive(selection, job.part(0.25, 0.33, "Swapping anchors"))
        grid = self._sufficient_grid(selection, job.part(0.33, 0.4, "Trying regular layouts"))
        if grid:
            selection = self.candidates.again(grid, job.part(0.4, 0.4))
        searched = self.within_reach(selection, job.part(0.4, 0.45, "Easing what cannot be met"))
        near_miss = self.shrink(searched, job.part(0.45, 0.7, "Trying with fewer"))
        curve = curve_through(selection, True, job)
        nodes = self.settled(searched, near_miss, job.part(0.7, 0.9, "Refining"))
        nodes = self._or_few_regular(nodes, grid, job.part(0.9, 0.95, "Trying regular layouts"))
        proposal = replace(problem.proposal(nodes, job.part(0.95, 1)), curve=curve)
        reasons = unmet_reasons(problem.asked, selection, proposal.after.missed)
        return replace(proposal, unmet_reasons=reasons)

    def _sufficient_grid(self, selection: Selection, job: Job) -> list[Node]:
        """Adding anchors one by one can stall where a plain grid passes."""
        if selection.goal_status().met or not self._problem.mounts.movable:
            return []
        shortfall = functools.partial(self.candidates.shortfall, job=job)
        grids = RegularLayouts(self._problem)
        grid = grids.first_sufficient(shortfall, max(len(selection.chosen), 3), job)
        return grid if grid and not shortfall(grid) else []

    def _or_few_regular(self, nodes: list[Node], grid: list[Node], job: Job) -> list[Node]:
        """A regular layout that passes with hardly more anchors, or where the layout fails."""
        problem, fixed = self._problem, len(self._problem.fixed)
        if not problem.mounts.movable or (problem.plan.requirement, problem.plan.zones) != (
            problem.asked.requirement,
            problem.asked.zones,
        ):
            return nodes
        passed = problem.assessed(nodes, job.part(0, 0.3)).passed
        most = (
            int(REGULAR_ALLOWANCE * (len(nodes) + fixed)) - fixed
            if passed
            else max(len(grid), len(nodes))
        )
        shortfall = functools.partial(self.candidates.shortfall, job=job)
        grids = RegularLayouts(problem).sufficient(shortfall, most, 8, job)[:3]
        rivals = grids if passed or not grid else [*grids, grid]
        return next((g for g in rivals if problem.assessed(g, job.part(1, 1)).passed), nodes)

    def _or_regular(self, nodes: list[Node], job: Job) -> list[Node]:
        """A regular layout of as many anchors, if it is as good."""
        grids = itertools.islice(RegularLayouts(self._problem).up_to(len(nodes)), 8)
        rivals = [g for g in grids if len(g) == len(nodes) and self._problem.mounts.movable]
        return (
            min([*rivals, nodes], key=lambda each: self.candidates.status(each, job).rank)
            if rivals
            else nodes
        )

    def fill(self, selection: Selection, count: int, job: Job) -> None:
        search.fill(selection, count, job)
        if len(selection.chosen) < count:
            search.pack(selection, count)
        if len(selection.chosen) < count:
            raise self._problem.no_room(len(selection.chosen))
        self._problem.show(selection.nodes)

    def prefer_present(self, selection: Selection, suits: Callable[[list[Node]], bool]) -> None:
        """Go on from the plan's own layout if it keeps the rules and stands better."""
        own, found, standing = (
            self._problem.present_layout(),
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
                self._problem.show(selection.nodes)
        search.polish(selection, job)

    def strive(self, selection: Selection, job: Job) -> None:
        """Swap towards the goals that are missed, but not at the price of one that is met."""
        self._problem.show(selection.nodes)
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
        self._problem.plan = relaxed(self._problem.plan, selection)
        easier = self.candidates.again(selection.nodes, job)
        grow(easier, job.part(1, 1))
        return easier

    def shrink(self, selection: Selection, job: Job) -> list[Node] | None:
        """Drop anchors while swaps restore the goals. Returns the next smaller layout, if close."""
        done = 0.0
        while selection.chosen and (standing := selection.goal_status()).met:
            self._problem.show(selection.nodes)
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
            if self._problem.assessed(nodes, job.part(0.35, 0.4)).passed:
                return nodes
        nodes = self.refined(selection.nodes, job.part(0.4, 0.75))
        standing = selection.goal_status()
        if standing.shortfalls.max() > _NEAR_MISS:
            return nodes
        return self._repaired(nodes, job.part(0.75, 1)) or nodes

    def _repaired(self, nodes: list[Node], job: Job) -> list[Node] | None:
        """Add anchors for what the samples missed. None if that does not bring a pass."""
        for number in range(_REPAIRS + 1):
            step = job.part(number / (_REPAIRS + 1), (number + 1) / (_REPAIRS + 1))
            assessment = self._problem.assessed(nodes, step.part(0, 0.2))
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
            self._problem.show(nodes)
        return None
