"""Makes the selections that a search works on: over all spots, or around a layout."""

import numpy as np

from anchorplan.errors import InputError
from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.planning.bound_search.selection import GoalStatus, Selection
from anchorplan.planning.bound_search.spot_table import Column, columns_of, table_of
from anchorplan.planning.mounts import positions_of
from anchorplan.planning.problem import Problem
from anchorplan.planning.requirements import Assessment
from anchorplan.planning.samples import Samples, even_samples, samples_of_misses

# Samples and spots are counted per area that one anchor reaches, within these limits.
_SAMPLES_PER_REACH, _SAMPLES_PER_ANCHOR, _SAMPLE_LIMITS = 550, 80, (1400, 30_000)
_SPOTS_PER_REACH, _SPOTS_PER_ANCHOR, _SPOT_LIMITS = 280, 25, (320, 6000)
_MOST_ENTRIES = 3_000_000
_PILOT_SPOTS = 30
_LEAST_CHEAP_SAMPLES = 3000
_FINER_SAMPLING = 3.1
_NEIGHBOURS, _ALL_NEIGHBOURS = (6, 20), 300
_SPOTS_NEAR_MISSES = 150


class Candidates:
    """Tries out spots."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.mounts, self._rng = problem, problem.mounts, problem.rng
        # Path overlap makes a sample some twenty times as dear.
        self.cheap = not (problem.plan.paths_overlap and problem.plan.reflection_order)
        self.pitch_m, self._sample_count, self._reach = 1.0, _SAMPLE_LIMITS[0], 1.0
        self._spots: list[Node] = []

    @property
    def plan(self) -> Plan:
        return self.problem.plan

    def everywhere(self, expected: int, job: Job) -> Selection:
        """Spots over all allowed places, for about `expected` anchors; none is chosen yet."""
        self._reach = reach = self._typical_reach(job.part(0, 0.05))
        wanted = max(_SAMPLES_PER_REACH / reach, _SAMPLES_PER_ANCHOR * expected)
        samples = np.clip(max(wanted, _LEAST_CHEAP_SAMPLES * self.cheap), *_SAMPLE_LIMITS)
        spots = np.clip(max(_SPOTS_PER_REACH / reach, _SPOTS_PER_ANCHOR * expected), *_SPOT_LIMITS)
        shrink = min(1.0, (_MOST_ENTRIES / (samples * spots * reach)) ** 0.5)
        self._sample_count = int(samples * shrink)
        self._spots, self.pitch_m = self.mounts.spread(max(int(spots * shrink), 4 * expected))
        sampled = even_samples(self.plan, self._sample_count, self.problem.weighted)
        spots_to_try = [*self._spots, *self.problem.present_layout()]
        selection = self._selection([], spots_to_try, sampled, job.part(0.05, 1))
        _check_informative(self.plan, selection)
        return selection

    def again(self, nodes: list[Node], job: Job) -> Selection:
        """The layout, chosen, among all spots, for the goals that the plan has now."""
        samples = even_samples(self.plan, self._sample_count, self.problem.weighted)
        return self._selection(nodes, self._spots, samples, job)

    def shortfall(self, nodes: list[Node], job: Job) -> float:
        return float(self.status(nodes, job).shortfalls.mean())

    def status(self, nodes: list[Node], job: Job) -> GoalStatus:
        samples = even_samples(self.plan, self._sample_count, self.problem.weighted)
        return self._selection(nodes, [], samples, job.silent()).goal_status()

    def around(self, nodes: list[Node], radius_m: float, job: Job) -> Selection:
        """The layout, chosen, and spots near each of its anchors, on finer samples."""
        count = int(np.clip(_ALL_NEIGHBOURS // len(nodes), *_NEIGHBOURS))
        near = [
            spot for node in nodes for spot in self.mounts.around(node, radius_m, count, self._rng)
        ]
        affordable = _MOST_ENTRIES / ((len(near) + len(nodes)) * self._reach)
        sample_count = max(
            min(self._sample_count * _FINER_SAMPLING, affordable), self._sample_count
        )
        samples = even_samples(self.plan, int(sample_count), self.problem.weighted)
        return self._selection(nodes, near, samples, job)

    def near_misses(self, nodes: list[Node], assessment: Assessment, job: Job) -> Selection:
        """The layout, chosen, and spots near its weak spots, on the plan's own grid."""
        weak = np.array([each.spot.at for each in assessment.weak_spots]).reshape(-1, 1, 2)
        distance_m = np.linalg.norm(positions_of(self._spots) - weak, axis=2).min(0, initial=np.inf)
        nearness = distance_m * self._rng.lognormal(0, 0.7, len(distance_m))
        near = [self._spots[spot] for spot in np.argsort(nearness)[:_SPOTS_NEAR_MISSES]]
        return self._selection(nodes, near, samples_of_misses(assessment, self._rng), job)

    def _selection(
        self, chosen: list[Node], others: list[Node], samples: Samples, job: Job
    ) -> Selection:
        spots = [*self.problem.fixed, *self.problem.others, *dict.fromkeys([*chosen, *others])]
        columns = columns_of(self.plan, spots, samples, job)
        table = table_of(self.problem.plan_with(chosen), columns, samples, job)
        fixed = len(self.problem.fixed) + len(self.problem.others)
        selection = Selection(table, spots, samples, fixed, self.plan.placement.min_spacing_m)
        selection.choose(range(fixed, fixed + len(chosen)))
        return selection

    def _typical_reach(self, job: Job) -> float:
        """The share of the floor that an anchor reaches, from a few spots."""
        spots = self.mounts.spread(_SPOT_LIMITS[0])[0]
        samples = even_samples(self.plan, _SAMPLE_LIMITS[0], False)
        pilots = spots[:: max(len(spots) // _PILOT_SPOTS, 1)]
        columns: list[Column] = columns_of(self.plan, pilots, samples, job)
        return max(
            float(np.mean([len(each.rows) for each in columns])) / len(samples.members), 0.01
        )


def _check_informative(plan: Plan, selection: Selection) -> None:
    if selection.table.information[:3].any():
        return
    cause = "no path from them is detected on the floor"
    if plan.scenario.mode == "nsync-async" and len(selection.table.spots):
        cause = "a free-running anchor helps only through its reflections, and none are used"
    raise InputError(f"No allowed spot tells the tag anything about its position: {cause}.")
