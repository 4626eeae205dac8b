"""The cells on which a search judges layouts, and what it asks of each."""

import math
from dataclasses import dataclass

import numpy as np

from anchorplan.geometry.floor import floor_of
from anchorplan.plan.cells import Cells, cells_of
from anchorplan.plan.document import Plan
from anchorplan.plan.settings import Requirement
from anchorplan.planning.areas import Area, areas_of
from anchorplan.planning.requirements import Assessment
from anchorplan.planning.weak_spots import Status

# What a plan without requirements is judged by: its 90th percentile.
DEFAULT_GOAL = Requirement(coverage=0.9)

_LEAST_PER_GOAL = 200
_MOST_SUBDIVISION = 4
_MOST_CELLS = 1_000_000
_PER_OUTCOME = 1500


@dataclass(frozen=True, eq=False)
class Goal:
    """A requirement and its rows among the samples."""

    name: str
    requirement: Requirement
    area_m2: float
    rows: slice


@dataclass(frozen=True, eq=False)
class Samples:
    """One row for each pair of a goal and one of its cells.

    `members` are flat indices into the grid and `on_floor` into its floor cells. The weights of a
    goal's rows add up to 1.
    """

    cells: Cells
    goals: tuple[Goal, ...]
    members: np.ndarray
    on_floor: np.ndarray
    weights: np.ndarray

    @property
    def points(self) -> np.ndarray:
        row, column = np.divmod(self.members, self.cells.columns)
        return np.c_[self.cells.x[column], self.cells.y[row]]


def even_samples(plan: Plan, count: int, weighted: bool) -> Samples:
    """About `count` cells over the floor, and denser ones in small zones with a requirement."""
    own = cells_of(plan)
    areas = areas_of(plan, own)
    step_m = max(math.sqrt(floor_of(plan).area.area / count), own.step_m)
    smallest_m2 = min(len(area.members) for area in _required(areas)) * own.step_m**2
    stride = min(math.ceil(step_m / math.sqrt(smallest_m2 / _LEAST_PER_GOAL)), _MOST_SUBDIVISION)
    finest_m = own.step_m * max(1, math.sqrt(own.rows * own.columns / _MOST_CELLS))
    cells = cells_of(plan, max(step_m / stride, finest_m))
    coarse = areas_of(plan, cells)
    if any(
        len(fine.members) and not len(area.members)
        for fine, area in zip(areas, coarse, strict=True)
        if fine.requirement or not fine.zone
    ):
        cells, coarse = own, areas
    importance = _importance(coarse, cells) if weighted else np.ones(cells.rows * cells.columns)
    parts = []
    for area in _required(coarse):
        members = _thinned(area.members, cells, round(step_m / cells.step_m))
        weights = importance[members]
        parts.append((area, members, weights if weights.any() else weights + 1))
    return _joined(cells, coarse[0], parts)


def samples_of_misses(assessment: Assessment, rng: np.random.Generator) -> Samples:
    """Cells of the plan's own grid, in which even a sliver that fails has its true share."""
    accuracy = assessment.accuracy
    areas, parts = areas_of(accuracy.plan, accuracy.cells), []
    for area in _required(areas):
        fails = assessment.status.ravel()[area.members] > Status.MET
        groups = [group for group in (area.members[fails], area.members[~fails]) if len(group)]
        drawn = [rng.permutation(group)[:_PER_OUTCOME] for group in groups]
        weights = [
            np.full(len(some), len(group) / len(some))
            for some, group in zip(drawn, groups, strict=True)
        ]
        parts.append((area, np.concatenate(drawn), np.concatenate(weights)))
    return _joined(accuracy.cells, areas[0], parts)


def middle_of(points: np.ndarray) -> np.ndarray:
    """The one of (point, x or y) that is nearest their median."""
    return points[np.linalg.norm(points - np.median(points, axis=0), axis=1).argmin()]


def _required(areas: list[Area]) -> list[Area]:
    return [area for area in areas if area.requirement and len(area.members)] or areas[:1]


def _importance(areas: list[Area], cells: Cells) -> np.ndarray:
    """Where weighted zones overlap, the later one counts."""
    importance = np.ones(cells.rows * cells.columns)
    for area in areas:
        if area.zone and area.zone.weight != 1:
            importance[area.members] = area.zone.weight
    return importance / max(importance.max(), 1)


def _thinned(members: np.ndarray, cells: Cells, stride: int) -> np.ndarray:
    stride = max(min(stride, math.isqrt(len(members) // _LEAST_PER_GOAL)), 1)
    row, column = np.divmod(members, cells.columns)
    kept = members[(row % stride == stride // 2) & (column % stride == stride // 2)]
    return kept if len(kept) else members


def _joined(cells: Cells, floor: Area, parts: list[tuple[Area, np.ndarray, np.ndarray]]) -> Samples:
    goals, first = [], 0
    for area, own, _ in parts:
        area_m2, rows = len(area.members) * cells.step_m**2, slice(first, first + len(own))
        goals.append(Goal(area.name, area.requirement or DEFAULT_GOAL, area_m2, rows))
        first = rows.stop
    members = np.concatenate([own for _, own, _ in parts])
    weights = np.concatenate([each / each.sum() for _, _, each in parts])
    return Samples(cells, tuple(goals), members, np.searchsorted(floor.members, members), weights)
