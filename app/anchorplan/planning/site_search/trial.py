"""A layout on trial: its fixes are sampled at each sample cell, and again where an anchor moves."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from anchorplan.expected.aisles import aisle_zones
from anchorplan.geometry.scene import scene_of
from anchorplan.jobs import Job
from anchorplan.plan.cells import cells_of
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.plan.values import MAX_ANCHORS
from anchorplan.planning.requirements import SHARE_SLACK
from anchorplan.planning.samples import Samples
from anchorplan.planning.site_search.slot_domains import (
    Domains,
    one_domain_a_cell,
    regrouped,
    slot_domains,
    stray_slots,
)
from anchorplan.solver.anchor_information import anchor_information
from anchorplan.solver.expected import arrays as a
from anchorplan.solver.expected.fixes import WORK_FIELDS, describe_fixes
from anchorplan.solver.expected.sampling import squared_errors
from anchorplan.solver.kernels.arrays import RANGE_PLANES, aligned
from anchorplan.solver.kernels.lanes import WIDTH
from anchorplan.solver.scheduling.tiling import tiling_of

# Each cell takes other draws, so a share of the fixes rests on tens of thousands.
_DRAWS, _STEPS = 32, 10
_NO_FIX_M2 = 1e8
# A cell loses this much more for each link that it lacks, so that a first anchor counts too.
_LACKING_LOSS = 0.2
_KEPT_BYTES = 300 << 20
# Work is counted in links sampled; tracing an anchor costs about this many, and a change these.
_TRACING_WORK, _CHANGE_WORK = 12_000, 2000


class _Column(NamedTuple):
    """One anchor's links, in the groups of samples that it reaches."""

    groups: np.ndarray
    values: np.ndarray
    in_sight: np.ndarray


class Undo(NamedTuple):
    nodes: dict[int, Node | None]
    groups: np.ndarray
    results: tuple[np.ndarray, ...]
    domains: Domains


class Trial:
    """Anchors sit in numbered slots, the first of which are `fixed`.

    A goal that must survive a loss has its cells twice, the second time without their strongest
    link. That guides the search; `coverages` tries each loss in earnest.
    """

    def __init__(self, plan: Plan, samples: Samples, fixed: list[Node], job: Job) -> None:
        self.goals, self.fixed, self.work = samples.goals, len(fixed), 0
        self._plan, self.samples, self._job = plan, samples, job.silent()
        self._setting = a.setting_of(plan, tiling_of(plan, cells_of(plan)))
        self._rows, self._goal, self._spare, self._shares = _grouped(samples)
        self.points = samples.points[self._rows]
        x, y = (self.points.reshape(-1, 2) - scene_of(plan).origin).T
        self._spots = a.spots_at(scene_of(plan), aisle_zones(plan), x, y)
        self._spots[:, a.WITHOUT_STRONGEST] = self._spare[:, None]
        self._columns: dict[Node, _Column] = {}
        self._kept_bytes = 0
        self._fixes = aligned(len(self._rows), a.FIX_FIELDS, WIDTH)
        self._squares = np.empty((*self._rows.shape, _DRAWS), np.float32)
        self._lacking, self._losses, self._within, self.links = np.zeros((4, *self._rows.shape))
        self._seen = np.zeros(self._rows.shape)
        self._wanted = np.array([g.requirement.min_anchors_in_sight for g in self.goals])[
            self._goal
        ]
        self.targets_m = np.array([goal.requirement.peb_m for goal in self.goals], float)
        self._levels_m, self._urgency = self.targets_m, np.ones(len(self.goals))
        self.slots: list[Node | None] = []
        self._domains: Domains = []
        self._links = a.Links(
            np.zeros(0), np.zeros((len(self._rows), 0), np.int32), np.zeros((0, 3))
        )
        self._widen(max(8, len(fixed) + 1))
        self._evaluate(np.arange(len(self._rows)))
        self.change(dict(enumerate(fixed)))

    @property
    def movable(self) -> list[int]:
        return [slot for slot in range(self.fixed, len(self.slots)) if self.slots[slot]]

    @property
    def nodes(self) -> list[Node]:
        return list(filter(None, self.slots[self.fixed :]))

    @property
    def strays(self) -> list[int]:
        """The movable slots whose anchors cannot be synchronised."""
        return [s for s in stray_slots(self._plan, self.slots, self._domains) if s >= self.fixed]

    @property
    def cell_losses(self) -> np.ndarray:
        """(group, lane), each with its weight in `loss`."""
        return self._losses * self._shares * self._urgency[self._goal, None]

    @property
    def loss(self) -> float:
        """A soft count of the fixes that miss their goal's level."""
        return float(self.cell_losses.sum())

    def keeps_time(self, slot: int, node: Node) -> bool:
        """Whether the anchor could be synchronised in that slot."""
        slots = [*self.slots[:slot], node, *self.slots[slot + 1 :]]
        return slot not in stray_slots(self._plan, slots, slot_domains(self._plan, slots))

    def aim(self, levels_m: np.ndarray, urgency: np.ndarray | None = None) -> None:
        self._levels_m = levels_m
        self._urgency = self._urgency if urgency is None else urgency
        self._score(np.arange(len(self._rows)))

    def use_strongest(self, most: int | None) -> None:
        self._setting = self._setting._replace(most_links=most or MAX_ANCHORS)
        self._evaluate(np.arange(len(self._rows)))

    def free_slot(self) -> int:
        if all(self.slots):
            self._widen(len(self.slots) + len(self.slots) // 4 + 2)
        return self.slots.index(None)

    def choose(self, nodes: list[Node]) -> None:
        """Anchors that are chosen already keep their slots."""
        self._widen(self.fixed + len(nodes))
        present, wanted = set(self.nodes), set(nodes)
        changes: dict[int, Node | None] = {
            s: None for s in self.movable if self.slots[s] not in wanted
        }
        free = [s for s in range(self.fixed, len(self.slots)) if s in changes or not self.slots[s]]
        self.change(changes | dict(zip(free, (n for n in nodes if n not in present), strict=False)))

    def change(self, nodes: Mapping[int, Node | None], only: np.ndarray | bool = True) -> Undo:
        """`only` limits the groups that are brought up to date, for a change that is undone."""
        self._job.check()
        before = {slot: self.slots[slot] for slot in nodes}
        touched = np.zeros(len(self._rows), bool)
        for node in filter(None, (*before.values(), *nodes.values())):
            touched[self._column(node).groups] = True
        self._put(nodes)
        domains, self._domains = self._domains, slot_domains(self._plan, self.slots)
        groups = np.flatnonzero((touched | regrouped(domains, self._domains, set(nodes))) & only)
        undo = Undo(before, groups, tuple(array[groups] for array in self._results), domains)
        self._evaluate(groups)
        return undo

    def undo(self, undo: Undo) -> None:
        self._put(undo.nodes)
        self._domains = undo.domains
        for array, values in zip(self._results, undo.results, strict=True):
            array[undo.groups] = values

    def loss_with(self, nodes: Mapping[int, Node | None]) -> float:
        undo = self.change(nodes)
        loss = self.loss
        self.undo(undo)
        return loss

    def coverages(self, after_loss: bool = True) -> np.ndarray:
        """By goal, the share of the fixes within its level."""
        shares = (self._within * self._shares).sum(axis=1) * ~self._spare
        coverages = np.bincount(self._goal, shares, len(self.goals))
        if after_loss and self._spare.any():
            surviving = np.array([goal.requirement.survive_anchor_loss for goal in self.goals])
            judged = surviving[self._goal] & ~self._spare
            for slot in np.flatnonzero((self._links.entries[judged] >= 0).any(axis=0)).tolist():
                undo = self.change({slot: None}, judged)
                coverages = np.minimum(coverages, np.where(surviving, self.coverages(False), 1))
                self.undo(undo)
        return coverages

    def shortfalls(self, needed: np.ndarray, after_loss: bool = True) -> np.ndarray:
        lacking = needed - self.coverages(after_loss)
        return np.where(lacking > SHARE_SLACK, lacking, 0)

    def served(self) -> np.ndarray:
        """By goal, the share of its cells that has a fix and enough anchors in sight."""
        shares = (self._shares * (self._lacking == 0)).sum(axis=1) * ~self._spare
        return np.bincount(self._goal, shares, len(self.goals))

    def reached_m(self) -> np.ndarray:
        """By goal, the distance that holds its required share of the fixes of the served cells."""
        found = []
        for number, goal in enumerate(self.goals):
            cells = ((self._goal == number) & ~self._spare)[:, None] & (self._lacking == 0)
            squares = self._squares[cells & (self._shares > 0)]
            share = min(goal.requirement.coverage, 0.99)
            found.append(
                np.quantile(squares, share) ** 0.5 if len(squares) else self.targets_m[number]
            )
        return np.array(found, float)

    def reaching(self, nodes: list[Node]) -> np.ndarray:
        """(in reach or in direct sight, sample): how many of these anchors are."""
        counts = np.zeros((2, *self._rows.shape))
        for column in map(self._column, nodes):
            counts[:, column.groups] += [column.values[:, 0] > 0, column.in_sight]
        by_sample = np.zeros((2, len(self.samples.members)))
        by_sample[:, self._rows] = counts
        return by_sample

    @property
    def _results(self) -> tuple[np.ndarray, ...]:
        return self._squares, self._lacking, self._losses, self._within, self.links

    def _column(self, node: Node) -> _Column:
        if node not in self._columns:
            if self._kept_bytes > _KEPT_BYTES:
                self._columns, self._kept_bytes = {}, 0
            link = anchor_information(self._plan, node, self.samples.cells, self._job)
            cells = self.samples.on_floor[self._rows]
            groups = np.flatnonzero((link.strongest_snr[cells] > 0).any(axis=1))
            values = link.ranges[:, cells[groups]].swapaxes(0, 1).astype(np.float32)
            self._columns[node] = _Column(groups, values, link.in_sight[cells[groups]])
            self._kept_bytes += values.nbytes
            self.work += _TRACING_WORK
        return self._columns[node]

    def _widen(self, count: int) -> None:
        if count <= len(self.slots):
            return
        chosen = {slot: node for slot, node in enumerate(self.slots) if node}
        groups = len(self._rows)
        values = aligned(count * groups, RANGE_PLANES, WIDTH)
        self._links = a.Links(values, np.full((groups, count), -1, np.int32), np.zeros((count, 3)))
        self._work, self.slots = aligned(count + 1, WORK_FIELDS, WIDTH), [None] * count
        self._seen.fill(0)
        self._put(chosen)

    def _put(self, nodes: Mapping[int, Node | None]) -> None:
        values, entries, anchors = self._links
        for slot, node in nodes.items():
            if old := self.slots[slot]:
                column = self._column(old)
                entries[column.groups, slot] = -1
                self._seen[column.groups] -= column.in_sight
            self.slots[slot] = node
            if node:
                column, anchors[slot] = self._column(node), a.anchor_row(self._plan, node)
                entries[column.groups, slot] = places = slot * len(entries) + column.groups
                values[places] = column.values
                self._seen[column.groups] += column.in_sight

    def _evaluate(self, groups: np.ndarray) -> None:
        with one_domain_a_cell(self._links, groups, self._domains):
            self._sample(groups)

    def _sample(self, groups: np.ndarray) -> None:
        setting, links, spots, fixes = self._setting, self._links, self._spots, self._fixes
        describe_fixes(setting, links, spots, groups, self._work, fixes)
        no_fix, lacking = fixes[groups, a.NO_FIX] > 0, fixes[groups, a.LACKING]
        unseen = self._wanted[groups, None] - self._seen[groups]
        unseen = (unseen + (self._spare & (self._wanted > 0))[groups, None]).clip(0)
        self._lacking[groups] = np.maximum(lacking, 0.5 * no_fix) + unseen
        self.links[groups] = fixes[groups, a.LINKS]
        chosen = (groups[:, None] * WIDTH + np.arange(WIDTH))[self._lacking[groups] == 0]
        self._squares[groups] = _NO_FIX_M2
        self._squares.reshape(-1, _DRAWS)[chosen] = squared_errors(
            setting, links, spots, fixes, chosen, _DRAWS, _STEPS
        )
        self.work += _CHANGE_WORK + int(self.links[groups].sum()) + 2 * WIDTH * len(groups)
        self._score(groups)

    def _score(self, groups: np.ndarray) -> None:
        levels_m2 = self._levels_m[self._goal[groups], None, None].astype(np.float32) ** 2
        ratios = np.minimum(self._squares[groups] / levels_m2, 1e4)
        mean = np.full(_DRAWS, 1 / _DRAWS, np.float32)
        self._within[groups] = (ratios < 1).astype(np.float32) @ mean
        ratios *= ratios
        self._losses[groups] = ratios / (1 + ratios) @ mean + _LACKING_LOSS * self._lacking[groups]


def _grouped(samples: Samples) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Neighbouring samples in groups: their rows and, by group, the goal and whether it is the
    second copy; then each lane's share of its goal, 0 for padding."""
    rows, goals, spare, shares = [], [], [], []
    x, y = samples.points.T
    for number, goal in enumerate(samples.goals):
        own = np.arange(goal.rows.start, goal.rows.stop)
        own = own[np.lexsort((x[own], np.unique(y[own], return_inverse=True)[1] // 3))]
        padding = (0, -len(own) % WIDTH)
        for copy in range(1 + goal.requirement.survive_anchor_loss):
            rows.append(np.pad(own, padding, "edge").reshape(-1, WIDTH))
            shares.append(np.pad(samples.weights[own], padding).reshape(-1, WIDTH))
            goals += [number] * len(rows[-1])
            spare += [copy > 0] * len(rows[-1])
    return np.concatenate(rows), np.array(goals), np.array(spare), np.concatenate(shares)
