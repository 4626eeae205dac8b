"""The placement actions for a plan that is judged by the error to expect.

A search starts from regular layouts and returns to one where that costs little.
"""

import math
from dataclasses import replace

import numpy as np

from anchorplan.errors import InputError
from anchorplan.expected.ambiguity import least_links
from anchorplan.geometry.floor import floor_of
from anchorplan.jobs import Job
from anchorplan.plan.items import Node
from anchorplan.plan.values import MAX_ANCHORS
from anchorplan.planning.areas import has_requirements
from anchorplan.planning.mounts import positions_of
from anchorplan.planning.problem import Problem
from anchorplan.planning.proposal import Benefits, Curve, Proposal
from anchorplan.planning.regular_layouts import REGULAR_ALLOWANCE, RegularLayouts
from anchorplan.planning.requirements import Assessment
from anchorplan.planning.samples import even_samples
from anchorplan.planning.site_search.moves import Moves
from anchorplan.planning.site_search.trial import Trial
from anchorplan.planning.site_search.unmet_reasons import unmet_reasons
from anchorplan.radio.link_budget import range_m

_SAMPLES_PER_ANCHOR, _SAMPLE_LIMITS = 45, (1200, 30_000)
_SPOTS_PER_ANCHOR, _SPOT_LIMITS = 40, (400, 20_000)
_MAPPED_SPOTS = 900
# Effort is counted in the trial's work, never in seconds, so that a seed repeats exactly.
_WORK, _WORK_PER_ANCHOR, _MOST_WORK = 4e6, 1.1e6, 2e8
# An anchor pays if it wins the fixes of this much floor; that is judged over a few anchors.
_PAYING_M2, _WINDOW = 1.0, 5
# Where so many links work and it still fails, the cause is not a lack of them.
_CROWD = 16
# The samples see a share of the fixes about this well.
_SAMPLING_MARGIN = 0.001
# A regular or lined-up layout may have this much more error.
_TIDY_ALLOWANCE = 1.06
_CHECKS = 6
# Shortfalls that another grid may close, and that moving anchors hardly will.
_NEAR_MISS, _FAR_MISS = 0.02, 0.15
# A cap on the anchors of a fix is pursued if it leaves less than this of the shortfall.
_CAP_GAIN = 0.9


class SitePlacer:
    def __init__(self, problem: Problem) -> None:
        if math.isinf(least_links(problem.plan)):
            raise InputError("No layout helps: free-running anchors give a first-path chip no fix.")
        self._problem, self._regular = problem, RegularLayouts(problem)
        self._most_tried, self._grids_suffice = 0, False
        area_m2 = floor_of(problem.plan).area.area
        self._sparsest = max(3, int(area_m2 / min(range_m(problem.plan), 60) ** 2 * 2))

    def one_more(self, job: Job) -> Proposal:
        problem = self._problem
        self._prepare(len(problem.fixed) + 1, job)
        trial, (spots, pitch_m) = self._trial, problem.mounts.spread(_MAPPED_SPOTS)
        self._aim_within_reach()
        spots = list(np.array(spots, object)[Moves(problem, trial, spots).free_spots()])
        if not spots:
            raise problem.no_room(0)
        slot, gains = trial.free_slot(), np.empty(len(spots))
        for number, spot in enumerate(spots):
            job.report(0.8 * number / len(spots), "Trying spots")
            gains[number] = trial.loss - trial.loss_with({slot: spot})
            if not trial.keeps_time(slot, spot):
                gains[number] = -1
        trial.change({slot: spots[gains.argmax()]})
        self._line_up_cheaply(0.15 * max(gains.max(), 0))
        benefits = Benefits(positions_of(spots), gains.clip(0) / max(gains.max(), 1e-300), pitch_m)
        return replace(problem.proposal(trial.nodes, job.part(0.9, 1)), benefits=benefits)

    def best(self, count: int, job: Job) -> Proposal:
        problem = self._problem
        self._prepare(len(problem.fixed) + count, job)
        trial, moves = self._trial, self._moves
        job.report(0.05, "Trying regular layouts")
        grids = [grid for grid, _ in zip(self._regular.up_to(count), range(24), strict=False)]
        present = self._present_layout()
        trial.choose(max(grids, key=len, default=[]))
        self._aim_within_reach()
        trial.choose(min([*grids, present[:count]], key=self._loss_of))
        while len(trial.nodes) < count:
            job.report(0.2, "Adding anchors")
            if not moves.add() and not self._pack(count):
                raise problem.no_room(len(trial.nodes))
        self._line_up_cheaply(0.03 * trial.loss)
        grids.append(trial.nodes)
        for number in range(6):
            job.report(0.2 + number / 10, "Moving anchors")
            problem.show(trial.nodes)
            self._aim_within_reach()
            moves.improve(self._work / 8)
        moves.join_strays()
        self._line_up_cheaply(0.06 * trial.loss)
        found, (met, ratio) = trial.nodes, self._standing(trial.nodes)
        own = [layout for layout in (present, *grids) if len(layout) == count]
        for layout, (own_met, own_ratio) in sorted(
            ((each, self._standing(each)) for each in own), key=lambda e: e[1][1]
        ):
            if (
                own_met >= met
                and own_ratio <= _TIDY_ALLOWANCE * ratio
                and not self._strays_of(layout)
            ):
                found = layout
                break
        curve = self._curve(found, job.part(0.8, 0.9, "Counting anchors"))
        return replace(problem.proposal(found, job.part(0.9, 1)), curve=curve)

    def fewest(self, job: Job) -> Proposal:
        problem = self._problem
        start = self._first_layout(job.part(0, 0.1, "Trying regular layouts"))
        shortfall, adding = self._shortfall_of(start), job.part(0.1, 0.3, "Adding anchors")
        self._grids_suffice = shortfall < _NEAR_MISS
        if shortfall > _FAR_MISS:
            start = self._with_strongest_only(start, adding.part(0, 0.5))
        self._trial.choose(start)
        self._grow(adding.part(0.5, 0.7))
        start = self._trial.nodes
        if shortfall <= _FAR_MISS and not self._is_met():
            start = self._with_strongest_only(start, adding.part(0.7, 1))
        self._trial.choose(start)
        for least in (_FAR_MISS / 3, 0.0):
            if not self._is_met():
                self._ease(least)
                self._strive(self._work / 8)
        self._shrink(job.part(0.3, 0.75, "Trying with fewer"))
        nodes = self._checked(start, job.part(0.75, 0.92, "Checking with the full solver"))
        strays = self._strays_of(nodes)
        nodes = [node for node in nodes if node not in strays]
        curve = self._curve(nodes, job.part(0.92, 0.95, "Counting anchors"))
        proposal = replace(problem.proposal(nodes, job.part(0.95, 1)), curve=curve)
        self._trial.choose(nodes)
        reasons = unmet_reasons(problem, self._trial, self._spots, proposal.after, self._most_tried)
        return replace(proposal, unmet_reasons=reasons)

    def _prepare(self, count: int, job: Job) -> None:
        """Samples and spots for about so many anchors."""
        problem, count = self._problem, max(count, self._sparsest)
        samples = even_samples(
            problem.plan,
            int(np.clip(_SAMPLES_PER_ANCHOR * count, *_SAMPLE_LIMITS)),
            problem.weighted,
        )
        self._spots = problem.mounts.spread(int(np.clip(_SPOTS_PER_ANCHOR * count, *_SPOT_LIMITS)))[
            0
        ]
        self._trial = Trial(problem.plan, samples, problem.fixed + problem.others, job)
        self._moves = Moves(problem, self._trial, self._spots)
        self._needed = np.array(
            [min(g.requirement.coverage + _SAMPLING_MARGIN, 1) for g in samples.goals]
        )
        self._levels_m = self._trial.targets_m
        self._work = min(_WORK + _WORK_PER_ANCHOR * count, _MOST_WORK)

    def _first_layout(self, job: Job) -> list[Node]:
        """The plan's own if it meets the goals, or else the regular one that comes nearest."""
        problem = self._problem
        self._prepare(3 * self._sparsest, job)
        start = self._present_layout()
        if self._shortfall_of(start):
            start = self._regular.first_sufficient(self._shortfall_of, self._sparsest, job)
        self._prepare(len(start) + len(problem.fixed), job)
        problem.show(start)
        return start

    def _with_strongest_only(self, best: list[Node], job: Job) -> list[Node]:
        """Among thick walls, more anchors bring more bad links than good ones. So cap the anchors
        of a fix, as most systems can. If that meets the goals, the plan keeps the cap."""
        problem, plan = self._problem, self._problem.plan
        if plan.radio.max_anchors:
            return best
        least = int(least_links(plan))
        shortfall = self._shortfall_of(best)

        def capped(most: int | None) -> None:
            problem.plan = replace(plan, radio=replace(plan.radio, max_anchors=most))
            self._trial.use_strongest(most)

        # One link more than a fix needs did best in rooms of masonry, once anchors had moved.
        capped(least + 1)
        if self._shortfall_of(best) < _CAP_GAIN * shortfall:
            self._grow(job)
            if self._is_met():
                return self._trial.nodes
        capped(None)
        return best

    def _grow(self, job: Job) -> None:
        """Move and add anchors until the goals are met, or more anchors stop paying."""
        trial, moves, missing_m2 = self._trial, self._moves, []
        areas_m2 = np.array([goal.area_m2 for goal in trial.goals])
        limit = trial.work + self._work
        self._strive(self._work / 8)
        while trial.work < limit and (shortfalls := trial.shortfalls(self._needed)).any():
            missing_m2.append(shortfalls @ areas_m2)
            job.report(1 - 0.9 ** len(missing_m2))
            won_m2 = missing_m2[max(len(missing_m2) - 1 - _WINDOW, 0)] - missing_m2[-1]
            closes = missing_m2[-1] * _WINDOW < won_m2 * max(len(trial.nodes) / 2, _WINDOW)
            pays = won_m2 > _PAYING_M2 * _WINDOW and trial.links.mean() < _CROWD
            full = len(trial.nodes) + len(self._problem.staying) >= MAX_ANCHORS
            if full or (len(missing_m2) > _WINDOW and not (closes or pays)) or not moves.add():
                return
            self._most_tried = max(self._most_tried, len(trial.nodes) + len(self._problem.fixed))
            self._strive(min(self._work / 30, 2e6))

    def _ease(self, least: float) -> None:
        """Lower each goal with a shortfall over `least`, so that no anchors are piled up for it.

        The share gives way if cells without a fix are what is wrong, and else the distance.
        """
        trial = self._trial
        missed, reached_m = trial.shortfalls(self._needed) > least, trial.reached_m()
        far = missed & (reached_m > 1.3 * self._levels_m)
        self._levels_m = np.where(far, 1.5 * reached_m, self._levels_m)
        trial.aim(self._levels_m)
        share = np.minimum(self._needed * np.where(far, trial.served(), 1), trial.coverages())
        self._needed = np.where(missed, share - 0.015, self._needed)

    def _shrink(self, job: Job) -> None:
        """Drop anchors while moving the others restores the goals."""
        trial, batch = self._trial, max(len(self._trial.nodes) // 12, 1)
        start, limit = trial.work, trial.work + self._work
        while trial.nodes and trial.work < limit:
            job.report((trial.work - start) / self._work)
            enough = trial.nodes
            self._problem.show(enough)
            self._moves.drop(batch)
            if not self._strive(
                min(self._work / (4 if batch == 1 else 12), limit - trial.work + 1)
            ):
                trial.choose(enough)
                if batch == 1:
                    return
                batch //= 2

    def _checked(self, start: list[Node], job: Job) -> list[Node]:
        """The smallest layout that the full solver passes, or a regular one not much larger."""
        trial, problem, found = self._trial, self._problem, None
        for number in range(_CHECKS):
            if number == 0:
                self._strive(self._work / 12, to_the_end=True)
                self._moves.line_up(self._is_met)
            step = job.part(number / (_CHECKS + 2), (number + 1) / (_CHECKS + 2))
            if self._confirms(problem.assessed(trial.nodes, step)):
                found = trial.nodes
                break
            self._grow(step.part(1, 1))
        last = trial.nodes
        most = (
            int(REGULAR_ALLOWANCE * (len(found) + len(self._problem.fixed)))
            - len(self._problem.fixed)
            if found is not None
            else len(start)
        )
        present = self._present_layout()
        rivals = [present] * (len(present) <= len(last) and not self._shortfall_of(present))
        if self._grids_suffice:
            rivals += self._regular.sufficient(self._shortfall_of, most, 24, job)[:3]
        for layout in [*rivals, *[start] * (found is None or len(start) < len(found))]:
            trial.choose(layout)
            if self._confirms(problem.assessed(layout, job.part(0.9, 0.9))):
                return layout
        return last

    def _confirms(self, assessment: Assessment) -> bool:
        """Whether every goal that was not eased passes. If not, ask more of the samples."""
        trial, confirmed = self._trial, True
        results = {(area.name, area.requirement): area for area in assessment.areas}
        for number, (goal, seen) in enumerate(zip(trial.goals, trial.coverages(), strict=True)):
            area, wanted = results.get((goal.name, goal.requirement)), goal.requirement
            eased = self._needed[number] < wanted.coverage or self._levels_m[number] != wanted.peb_m
            if area and not eased and not area.passed:
                confirmed = False
                self._needed[number] = min(
                    seen + wanted.coverage - area.decisive_coverage + _SAMPLING_MARGIN, 1
                )
        return confirmed

    def _strive(self, work: float, to_the_end: bool = False) -> bool:
        """Move anchors towards the goals that are missed, or with `to_the_end` for more margin."""
        trial, urgency, before = self._trial, np.ones(len(self._needed)), self._trial.nodes
        for _ in range(3):
            shortfalls = trial.shortfalls(self._needed)
            if not shortfalls.any() and not to_the_end:
                return True
            urgency *= np.where(shortfalls > 0, 3.0, 1.0)
            trial.aim(self._levels_m, urgency / urgency.max())
            self._moves.improve(work / 3, lambda: not to_the_end and self._is_met(quickly=True))
        if to_the_end and not self._is_met():
            trial.choose(before)
        return self._is_met()

    def _is_met(self, quickly: bool = False) -> bool:
        """Trying each loss takes long, so `quickly` does it only now and then."""
        trial = self._trial
        if trial.shortfalls(self._needed, after_loss=False).any():
            return False
        if any(goal.requirement.survive_anchor_loss for goal in trial.goals):
            skips = quickly and self._problem.rng.random() > 0.25
            return not skips and not trial.shortfalls(self._needed).any()
        return True

    def _shortfall_of(self, nodes: list[Node]) -> float:
        self._trial.choose(nodes)
        self._most_tried = max(self._most_tried, len(nodes) + len(self._problem.fixed))
        shortfalls = self._trial.shortfalls(self._needed, after_loss=False)
        return float(
            (shortfalls if shortfalls.any() else self._trial.shortfalls(self._needed)).mean()
        )

    def _strays_of(self, nodes: list[Node]) -> list[Node | None]:
        self._trial.choose(nodes)
        return [self._trial.slots[slot] for slot in self._trial.strays]

    def _loss_of(self, nodes: list[Node]) -> float:
        self._trial.choose(nodes)
        return self._trial.loss

    def _standing(self, nodes: list[Node]) -> tuple[bool, float]:
        """Whether the goals are met, and the worst ratio of error to target, no fix counted in."""
        trial = self._trial
        trial.choose(nodes)
        trial.aim(trial.targets_m)
        ratios = trial.reached_m() / trial.targets_m / np.maximum(trial.served(), 1e-3) ** 8
        return has_requirements(self._problem.plan) and self._is_met(), float(ratios.max())

    def _aim_within_reach(self) -> None:
        """At each goal's error as it stands, or at the common margin once all are met."""
        trial = self._trial
        ratios = trial.reached_m() / trial.targets_m
        ratios = np.maximum(ratios, min(ratios.max(), 1))
        trial.aim(
            np.minimum(trial.targets_m * ratios, np.maximum(trial.targets_m, 1.0)),
            (ratios / ratios.max()) ** 2,
        )

    def _line_up_cheaply(self, allowance: float) -> None:
        trial = self._trial
        limit = trial.loss + allowance
        self._moves.line_up(lambda: trial.loss <= limit and not trial.strays)

    def _present_layout(self) -> list[Node]:
        """Unless it breaks the spacing."""
        own = self._problem.present_layout()
        places = positions_of([*own, *self._problem.fixed])
        gaps_m = np.linalg.norm(places[: len(own), None] - places, axis=2)
        least_m = max(self._problem.plan.placement.min_spacing_m, 0.1)
        return own if np.count_nonzero(gaps_m < least_m) == len(own) else []

    def _pack(self, count: int) -> bool:
        """Choose spots from left to right, which fits more than choosing the best ones first."""
        chosen: list[Node] = []
        least_m = max(self._problem.plan.placement.min_spacing_m, 0.1)
        for spot in sorted(self._spots, key=lambda node: node.position):
            others = (*chosen, *self._problem.fixed)
            if len(chosen) < count and all(
                math.dist(spot.position, o.position) >= least_m for o in others
            ):
                chosen.append(spot)
        self._trial.choose(max(chosen, self._trial.nodes, key=len))
        return len(chosen) == count

    def _curve(self, nodes: list[Node], job: Job) -> Curve:
        """Coverage as the least useful anchors go and the most useful come."""
        trial, moves = self._trial, self._moves
        trial.choose(nodes)
        levels_m = trial.targets_m
        if not has_requirements(self._problem.plan):
            levels_m = np.array([float(f"{level:.2g}") for level in trial.reached_m()])
        trial.aim(levels_m, np.ones(len(levels_m)))
        found = {len(nodes): trial.coverages()}
        for _ in range(int(np.clip(len(nodes) // 3, 4, 12))):
            job.report(0)
            if moves.add(8):
                found[len(trial.nodes)] = trial.coverages()
        trial.choose(nodes)
        while trial.nodes:
            job.report(1 - len(trial.nodes) / len(nodes))
            moves.drop(max(len(trial.nodes) // 8, 1))
            found[len(trial.nodes)] = trial.coverages()
        counts, names = sorted(found), tuple(goal.name for goal in trial.goals)
        return Curve(
            np.array(counts) + len(self._problem.fixed),
            names,
            levels_m,
            np.array([found[n] for n in counts]),
        )
