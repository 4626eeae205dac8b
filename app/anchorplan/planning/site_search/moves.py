"""Steps that change a trial: add an anchor, drop one, move them about, and line them up."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from anchorplan.geometry.floor import floor_of
from anchorplan.plan.building.storey import OtherFloorAnchor
from anchorplan.plan.items import Node
from anchorplan.planning.mounts import positions_of
from anchorplan.planning.problem import Problem
from anchorplan.planning.site_search.trial import Trial

_TRIED_FOR_ONE = 16
_JUMP_SHARE = 0.2
# Anchors nearer than this share of their mean spacing are a cluster, and one costs this share of
# an anchor's part in the loss.
_CLUSTER_SPACING, _CLUSTER_COST = 0.8, 1.0
_TEMPERATURE = 0.02
_IN_LINE_M = 0.01
_LINING_REACH = 0.4


class Moves:
    """New places are taken from `spots`."""

    def __init__(self, problem: Problem, trial: Trial, spots: list[Node]) -> None:
        self._problem, self._trial, self._rng = problem, trial, problem.rng
        self._spots, self._places = spots, positions_of(spots)
        self._area_m2 = floor_of(problem.plan).area.area

    def free_spots(self, without: int = -1) -> np.ndarray:
        """Whether each spot is far enough from every anchor but the one in that slot."""
        free, others = np.ones(len(self._spots), bool), self._others(without)
        for place in others:
            free &= np.hypot(*(self._places - place).T) >= self._least_m
        return free

    def add(self, tries: int = _TRIED_FOR_ONE) -> bool:
        """The best of some spots near the cells that lose most. False if there is no room."""
        trial, free = self._trial, np.flatnonzero(self.free_spots())
        if not len(free):
            return False
        slot = trial.free_slot()
        if len(free) > tries:
            free = np.unique(
                [free[self._near(self._needy_point(), self._places[free])] for _ in range(tries)]
            )
        costs = [self._cost_with(slot, self._spots[spot]) for spot in free]
        trial.change({slot: self._spots[free[np.argmin(costs)]]})
        return True

    def drop(self, count: int = 1) -> None:
        """The least useful anchors; no two neighbours, as each may hide the other's use."""
        trial, reach_m = self._trial, 2.5 * self._spacing_m
        gone: list[Node] = []
        for slot in sorted(trial.movable, key=lambda slot: self._cost_with(slot, None)):
            node = trial.slots[slot]
            if (
                node
                and len(gone) < count
                and all(math.dist(node.position, g.position) > reach_m for g in gone)
            ):
                gone.append(node)
                trial.change({slot: None})

    def join_strays(self) -> None:
        """Move each anchor that cannot be synchronised to the best of some spots where it can."""
        trial = self._trial
        for slot in trial.strays:
            losses: dict[Node, float] = {}
            spots = self._rng.permutation(np.flatnonzero(self.free_spots(slot)))
            for spot in (self._spots[n] for n in spots[: 20 * _TRIED_FOR_ONE]):
                if slot not in trial.strays or len(losses) == 2 * _TRIED_FOR_ONE:
                    break
                if trial.keeps_time(slot, spot):
                    losses[spot] = self._cost_with(slot, spot)
            if losses:
                trial.change({slot: min(losses, key=losses.__getitem__)})

    def improve(self, work: float, done: Callable[[], bool] = lambda: False) -> None:
        """Anneal for so much of the trial's work, or until an accepted move leaves it `done`."""
        trial, rng = self._trial, self._rng
        limit, slots = trial.work + work, trial.movable
        while slots and trial.work < limit:
            trial.work += 500
            slot, node = self._proposed(slots)
            if node is None or node == trial.slots[slot]:
                continue
            part = trial.loss / (len(slots) + len(self._problem.fixed))
            heat = _TEMPERATURE * (limit - trial.work) / work
            before = trial.loss + part * (
                self._crowding(slot, trial.slots[slot]) + heat * rng.exponential()
            )
            undo = trial.change({slot: node})
            if trial.loss + part * self._crowding(slot, node) >= before:
                trial.undo(undo)
            elif done():
                return

    def line_up(self, tolerable: Callable[[], bool]) -> None:
        """Move anchors into the rows and columns of others, as long as that stays tolerable."""
        trial = self._trial
        for _ in range(2):
            moved = False
            for slot in trial.movable:
                tried = sorted(
                    self._lined_up(slot), key=lambda e: (-e[0], trial.loss_with({slot: e[1]}))
                )
                for _, node in tried[:4]:
                    undo = trial.change({slot: node})
                    if tolerable():
                        moved = True
                        break
                    trial.undo(undo)
            if not moved:
                return

    def _lined_up(self, slot: int) -> Iterator[tuple[float, Node]]:
        """Allowed places near an anchor that are more in line than its own, with how much."""
        mounts, node = self._problem.mounts, self._trial.slots[slot]
        assert node is not None
        others, own = self._others(slot) @ mounts.turn.T, mounts.turn @ node.position
        lines = []
        for axis in range(2):
            values = np.unique(others[:, axis].round(3))
            values = values[np.argsort(abs(values - own[axis]))[:2]]
            lines.append(
                [own[axis], *values[abs(values - own[axis]) < _LINING_REACH * self._spacing_m]]
            )
        points = np.array([(u, v) for u in lines[0] for v in lines[1]]) @ mounts.turn
        before = _in_line(own, others)
        for moved in dict.fromkeys(mounts.nearest(points, 0.5, node)):
            gain = _in_line(mounts.turn @ moved.position, others) - before
            apart = self._crowding(slot, moved) <= self._crowding(slot, node) + 0.02
            if gain > 0 and apart and self._is_free(slot, moved):
                yield gain, moved

    def _proposed(self, slots: list[int]) -> tuple[int, Node | None]:
        """Mostly a step of an anchor near a cell that loses; now and then a jump to one."""
        trial, rng, point = self._trial, self._rng, self._needy_point()
        if rng.random() < _JUMP_SHARE:
            slot, spot = slots[rng.integers(len(slots))], self._near(point, self._places)
        else:
            places = positions_of(trial.nodes)
            nearness = np.hypot(*(places - point).T) * rng.lognormal(0, 0.7, len(slots))
            own = nearness.argmin()
            slot, spot = (
                slots[own],
                self._near(places[own], self._places, 0.15 * rng.lognormal(0, 0.7)),
            )
        return slot, self._spots[spot] if self._is_free(slot, self._spots[spot]) else None

    def _needy_point(self) -> np.ndarray:
        losses = np.cumsum(self._trial.cell_losses + 1e-12)
        return self._trial.points.reshape(-1, 2)[
            np.searchsorted(losses, self._rng.random() * losses[-1])
        ]

    def _near(self, point: np.ndarray, places: np.ndarray, spacings: float = 0.4) -> int:
        """Of places that differ only in their heading, any."""
        aim = point + self._rng.normal(0, spacings * self._spacing_m, 2)
        distances_m = np.hypot(*(places - aim).T)
        return int(self._rng.choice(np.flatnonzero(distances_m == distances_m.min())))

    def _cost_with(self, slot: int, node: Node | None) -> float:
        trial = self._trial
        crowding = self._crowding(slot, node) - self._crowding(slot, trial.slots[slot])
        part = trial.loss / (len(trial.nodes) + len(self._problem.fixed) + 3)
        return trial.loss_with({slot: node}) + part * crowding

    def _crowding(self, slot: int, node: Node | None) -> float:
        if node is None:
            return 0.0
        gaps = np.hypot(*(self._others(slot) - node.position).T) / (
            _CLUSTER_SPACING * self._spacing_m
        )
        return _CLUSTER_COST * float(((1 - gaps).clip(0) ** 2).sum())

    def _is_free(self, slot: int, node: Node) -> bool:
        return bool((np.hypot(*(self._others(slot) - node.position).T) >= self._least_m).all())

    def _others(self, slot: int) -> np.ndarray:
        return positions_of(
            [
                node
                for n, node in enumerate(self._trial.slots)
                if node and n != slot and not isinstance(node, OtherFloorAnchor)
            ]
        )

    @property
    def _least_m(self) -> float:
        return max(self._problem.plan.placement.min_spacing_m, 0.1)

    @property
    def _spacing_m(self) -> float:
        return math.sqrt(self._area_m2 / max(len(self._trial.nodes) + len(self._problem.fixed), 3))


def _in_line(place: np.ndarray, others: np.ndarray) -> float:
    """Grows with the anchors that share its row and its column; the first of each counts most."""
    return float(np.sqrt((abs(others - place) < _IN_LINE_M).sum(axis=0)).sum())
