"""A choice of spots from a table, with its loss, its standing and the gain of each other spot."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from anchorplan.plan.building.storey import OtherFloorAnchor
from anchorplan.plan.items import Node
from anchorplan.planning.bound_search import search_kernels as kernels
from anchorplan.planning.bound_search.search_kernels import Demand, State, Table
from anchorplan.planning.mounts import positions_of
from anchorplan.planning.requirements import SHARE_SLACK
from anchorplan.planning.samples import Goal, Samples
from anchorplan.solver.kernels.arrays import aligned
from anchorplan.solver.kernels.lanes import WIDTH

# An error beyond this, or beyond three times the target, is no better than no fix.
_USELESS_M = 10.0
_FINEST_M = 1e-6
_BISECTIONS = 16
# Stands in for the largest harm of one loss, but also feels the next largest.
_HARM_NORM = 4
_ENTRIES_PER_BOOKING = 60


@dataclass(frozen=True, eq=False)
class GoalStatus:
    """By goal: the PEB at its coverage over its target, the share that meets it, and whether
    even a useless error leaves it short."""

    ratios: np.ndarray
    coverages: np.ndarray
    shortfalls: np.ndarray
    hopeless: np.ndarray

    @property
    def met(self) -> bool:
        return not self.shortfalls.any()

    @property
    def rank(self) -> tuple[float, float, float]:
        """Lower is better: first the misses, then the least margin."""
        missed = np.log(np.maximum(self.ratios, 1)).sum()
        return float(missed), float(self.shortfalls[self.hopeless].sum()), float(self.ratios.max())


class Selection:
    """The first `fixed` spots are always chosen; `chosen` lists the others that are.

    `work` counts table entries, so that a search can be bounded without a clock.
    """

    def __init__(
        self, table: Table, spots: list[Node], samples: Samples, fixed: int, spacing_m: float
    ) -> None:
        self.table, self.spots, self.samples, self.fixed = table, spots, samples, fixed
        self.positions, self._spacing_m = positions_of(spots), spacing_m
        self.chosen: list[int] = []
        self.work = 0
        wanted = [goal.requirement for goal in samples.goals]
        self.targets_m = np.array([each.peb_m for each in wanted], float).clip(_FINEST_M, 1e6)
        self.useless_m = np.maximum(_USELESS_M, 3 * self.targets_m)
        self._too_near = np.zeros(len(spots), int)
        self._state = _empty_state(table, len(wanted), len(spots))
        sizes = [goal.rows.stop - goal.rows.start for goal in samples.goals]
        self._demand = Demand(
            np.repeat(np.arange(len(wanted)), sizes),
            samples.weights,
            self.targets_m**2,
            np.array([min(each.min_anchors_in_sight, len(spots) + 1) for each in wanted], float),
            np.array([each.survive_anchor_loss for each in wanted], np.int64),
            1,
            0.5,
        )
        kernels.book_all(table, self._demand, self._state)
        for spot in range(fixed):
            self._toggle(spot, True)

    @property
    def nodes(self) -> list[Node]:
        return [self.spots[spot] for spot in self.chosen]

    @property
    def count(self) -> int:
        """Of the anchors on this floor."""
        own = (not isinstance(spot, OtherFloorAnchor) for spot in self.spots[: self.fixed])
        return sum(own) + len(self.chosen)

    @property
    def loss(self) -> float:
        harm = self._state.harm[:, [*range(self.fixed), *self.chosen]].clip(0)
        return float(self._state.loss.sum() + ((harm**_HARM_NORM).sum(1) ** (1 / _HARM_NORM)).sum())

    @property
    def anchors_heard(self) -> np.ndarray:
        return self._state.counts

    def aim(
        self, levels_m: np.ndarray, urgency: np.ndarray, sharpness: int, guidance: float
    ) -> None:
        """Reshape the loss; `levels_m` and `urgency` are by goal. See `Demand`."""
        self._demand = self._demand._replace(
            weight=self.samples.weights * urgency[self._demand.goal],
            level_m2=levels_m**2,
            sharpness=sharpness,
            guidance=guidance,
        )
        self._state.loss.fill(0)
        self._state.harm.fill(0)
        kernels.book_all(self.table, self._demand, self._state)

    def add(self, spot: int) -> None:
        self.chosen.append(spot)
        self._toggle(spot, True)

    def remove(self, spot: int) -> None:
        self.chosen.remove(spot)
        self._toggle(spot, False)

    def choose(self, spots: Iterable[int]) -> None:
        wanted = list(spots)
        for spot in [spot for spot in self.chosen if spot not in wanted]:
            self.remove(spot)
        for spot in [spot for spot in wanted if spot not in self.chosen]:
            self.add(spot)

    def is_free(self, spot: int) -> bool:
        return not self._too_near[spot]

    def gains(self) -> np.ndarray:
        """By spot, about how far the loss would fall; −inf too near a chosen one."""
        self.work += kernels.refresh_gains(self.table, self._demand, self._state)
        return np.where(self._too_near > 0, -np.inf, self._state.gain)

    def errors(self) -> "Errors":
        state = self._state
        variants = 1 + state.counts.max() * self._demand.survives.max()
        peb_m = np.full((len(state.counts), variants), np.nan)
        kernels.errors(self.table, self._demand, state, peb_m)
        self.work += _ENTRIES_PER_BOOKING * len(peb_m)
        return Errors(self, peb_m[:, 0], peb_m[:, 1:], state.members)

    def goal_status(self) -> GoalStatus:
        errors, goals = self.errors(), self.samples.goals
        reached_m = np.array(
            [errors.percentile_m(*pair) for pair in zip(goals, self.useless_m, strict=True)]
        )
        coverages = np.array([errors.coverage(goal, goal.requirement.peb_m) for goal in goals])
        lacking = np.array([goal.requirement.coverage for goal in goals]) - coverages
        shortfalls = np.where(lacking > SHARE_SLACK, lacking, 0)
        return GoalStatus(
            reached_m / self.targets_m, coverages, shortfalls, reached_m >= self.useless_m
        )

    def _toggle(self, spot: int, adding: bool) -> None:
        state = self._state
        if adding and self.fixed + len(self.chosen) > state.members.shape[1]:
            self._widen()
        kernels.toggle(self.table, self._demand, self._state, spot, adding)
        distance_m = np.hypot(*(self.positions - self.positions[spot]).T)
        crowded = distance_m < max(self._spacing_m, _FINEST_M)
        if isinstance(self.spots[spot], OtherFloorAnchor):
            crowded = np.arange(len(self.spots)) == spot
        self._too_near += crowded * (1 if adding else -1)
        reach = self.table.spot_starts[spot + 1] - self.table.spot_starts[spot]
        self.work += _ENTRIES_PER_BOOKING * int(reach)

    def _widen(self) -> None:
        members = self._state.members
        if self._state.counts.max() == members.shape[1]:
            members, losses = (
                np.hstack([old, members]) for old in (members, self._state.row_losses)
            )
            self._state = self._state._replace(members=members, row_losses=losses)


class Errors:
    """The PEB at each row, with all anchors and, where a goal asks, without each one."""

    def __init__(
        self, selection: Selection, peb_m: np.ndarray, without_m: np.ndarray, members: np.ndarray
    ) -> None:
        self.peb_m, self._weights = peb_m, selection.samples.weights
        self._losses = {}
        for goal in selection.samples.goals:
            if goal.requirement.survive_anchor_loss:
                row, rank = np.nonzero(~np.isnan(without_m[goal.rows]))
                row += goal.rows.start
                self._losses[goal] = (
                    row,
                    selection.table.spots[members[row, rank]],
                    without_m[row, rank],
                )

    def coverage(self, goal: Goal, level_m: float) -> float:
        """The share under the level, after the worst single loss if the goal asks for that."""
        under = self.peb_m < level_m
        share = float(self._weights[goal.rows] @ under[goal.rows])
        if goal not in self._losses:
            return share
        row, spot, without_m = self._losses[goal]
        lost = self._weights[row] * (under[row].astype(float) - (without_m < level_m))
        return share - float(np.bincount(spot, lost, 1).max(initial=0))

    def percentile_m(self, goal: Goal, most_m: float) -> float:
        """The least level that gives the goal's coverage, but no more than `most_m`."""
        wanted = goal.requirement.coverage - SHARE_SLACK
        peb_m = self.peb_m[goal.rows]
        order = np.argsort(peb_m)
        rank = int(np.searchsorted(np.cumsum(self._weights[goal.rows][order]), wanted))
        low, high = min(float(peb_m[order[min(rank, len(order) - 1)]]), most_m), most_m
        if goal not in self._losses:
            return low
        for _ in range(_BISECTIONS):
            middle = math.sqrt(low * high)
            low, high = (low, middle) if self.coverage(goal, middle) >= wanted else (middle, high)
        return high


def _empty_state(table: Table, goals: int, spots: int) -> State:
    rows, planes = len(table.row_starts) - 1, len(table.information) + 1
    return State(
        members=np.zeros((rows, 4), np.int32),
        counts=np.zeros(rows, np.int64),
        row_losses=np.zeros((rows, 5)),
        loss=np.zeros(goals),
        harm=np.zeros((goals, spots)),
        gain=np.zeros(spots),
        entry_gain=np.zeros(len(table.spots), np.float32),
        stale=np.ones(rows, bool),
        variants=_scratch(planes, spots),
        trials=_scratch(planes, spots),
        results=_scratch(3, spots),
    )


def _scratch(planes: int, cases: int) -> np.ndarray:
    """With room for one more case, and for the kernels' last step past the end."""
    space = aligned(planes, (cases // WIDTH + 1) * WIDTH)
    space.fill(0)
    return space
