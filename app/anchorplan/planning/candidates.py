"""Makes the selections that a search works on: over all spots, or around a layout."""

from dataclasses import replace

import numpy as np

from anchorplan.errors import InputError
from anchorplan.jobs import Job
from anchorplan.plan import edits
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.variants import with_measurements
from anchorplan.plan.items import Node
from anchorplan.planning.mounts import Mounts, positions_of
from anchorplan.planning.requirements import Assessment
from anchorplan.planning.samples import Samples, even_samples, samples_of_misses
from anchorplan.planning.selection import Selection
from anchorplan.planning.spot_table import Column, columns_of, table_of
from anchorplan.solver.scheduling.tiling import require_floor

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
    """Tries out spots. `staying` anchors keep their place; `weighted` uses the zones' weights."""

    def __init__(
        self, plan: Plan, staying: tuple[Node, ...], weighted: bool, rng: np.random.Generator
    ) -> None:
        _check_placeable(plan)
        plan = _ranging_to_anchors(plan)
        self.plan, self._staying, self._weighted, self._rng = plan, staying, weighted, rng
        self.fixed = [anchor for anchor in staying if anchor.enabled]
        self.mounts = Mounts(plan)
        # Path overlap makes a sample some twenty times as dear.
        self.cheap = not (plan.paths_overlap and plan.reflection_order)
        self.pitch_m, self._sample_count, self._reach = 1.0, _SAMPLE_LIMITS[0], 1.0
        self._spots: list[Node] = []

    def plan_with(self, nodes: list[Node]) -> Plan:
        """New anchors are numbered from left to right."""
        ordered = sorted(nodes, key=lambda node: node.position)
        return edits.add(replace(self.plan, anchors=self._staying), "anchors", ordered)

    def present_layout(self) -> list[Node]:
        """The plan's own movable anchors, as far as they hang in allowed places."""
        own = [anchor for anchor in self.plan.anchors if anchor not in self._staying]
        allowed = self.mounts.allows(positions_of(own))
        return [replace(anchor, name="") for anchor, ok in zip(own, allowed, strict=True) if ok]

    def everywhere(self, expected: int, job: Job) -> Selection:
        """Spots over all allowed places, for about `expected` anchors; none is chosen yet."""
        self._reach = reach = self._typical_reach(job.part(0, 0.05))
        wanted = max(_SAMPLES_PER_REACH / reach, _SAMPLES_PER_ANCHOR * expected)
        samples = np.clip(max(wanted, _LEAST_CHEAP_SAMPLES * self.cheap), *_SAMPLE_LIMITS)
        spots = np.clip(max(_SPOTS_PER_REACH / reach, _SPOTS_PER_ANCHOR * expected), *_SPOT_LIMITS)
        shrink = min(1.0, (_MOST_ENTRIES / (samples * spots * reach)) ** 0.5)
        self._sample_count = int(samples * shrink)
        self._spots, self.pitch_m = self.mounts.spread(max(int(spots * shrink), 4 * expected))
        sampled = even_samples(self.plan, self._sample_count, self._weighted)
        spots_to_try = [*self._spots, *self.present_layout()]
        selection = self._selection([], spots_to_try, sampled, job.part(0.05, 1))
        _check_informative(self.plan, selection)
        return selection

    def again(self, selection: Selection, job: Job) -> Selection:
        """The same layout, chosen, among all spots, for the goals that the plan has now."""
        samples = even_samples(self.plan, self._sample_count, self._weighted)
        return self._selection(selection.nodes, self._spots, samples, job)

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
        samples = even_samples(self.plan, int(sample_count), self._weighted)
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
        spots = [*self.fixed, *dict.fromkeys([*chosen, *others])]
        columns = columns_of(self.plan, spots, samples, job)
        table = table_of(self.plan_with(chosen), columns, samples, job)
        fixed = len(self.fixed)
        selection = Selection(table, spots, samples, fixed, self.plan.placement.min_spacing_m)
        selection.choose(range(fixed, fixed + len(chosen)))
        return selection

    def _typical_reach(self, job: Job) -> float:
        """The share of the floor that an anchor reaches, from a few spots."""
        spots = self.mounts.spread(_SPOT_LIMITS[0])[0]
        if not spots:
            raise InputError(
                "There is no place where an anchor may go. Allow walls or the ceiling, draw a "
                "mounting zone or list points, and check the stand-off and the keep-out zones."
            )
        samples = even_samples(self.plan, _SAMPLE_LIMITS[0], False)
        pilots = spots[:: max(len(spots) // _PILOT_SPOTS, 1)]
        columns: list[Column] = columns_of(self.plan, pilots, samples, job)
        return max(
            float(np.mean([len(each.rows) for each in columns])) / len(samples.members), 0.01
        )


def _ranging_to_anchors(plan: Plan) -> Plan:
    """Anchors are of no use to a cooperating tag that leaves them out of its measurements."""
    measurements = plan.scenario.measurements
    if plan.scenario.mode != "coop" or "anchors" in measurements:
        return plan
    return with_measurements(plan, ("anchors", *measurements))


def _check_placeable(plan: Plan) -> None:
    require_floor(plan)
    if plan.measured_sinr and not plan.measured_sinr.model_for_unlisted:
        raise InputError(
            "The map uses measured SINRs alone, and they say nothing about new spots. Use the "
            "model for unlisted paths, or switch the table off."
        )


def _check_informative(plan: Plan, selection: Selection) -> None:
    if selection.table.information[:3].any():
        return
    cause = "no path from them is detected on the floor"
    if plan.scenario.mode == "nsync-async" and len(selection.table.spots):
        cause = "a free-running anchor helps only through its reflections, and none are used"
    raise InputError(f"No allowed spot tells the tag anything about its position: {cause}.")
