"""Anchors in rows and columns along the building's axes, as a fitter would set them out."""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np
import shapely

from anchorplan.geometry.floor import floor_of
from anchorplan.jobs import Job
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.items import Node
from anchorplan.plan.values import MAX_ANCHORS
from anchorplan.planning.mounts import positions_of
from anchorplan.planning.problem import Problem

# A regular layout is worth this many times the anchors of an irregular one.
REGULAR_ALLOWANCE = 1.1
# How far a layout falls short of the requirements; 0 if it meets them.
Shortfall = Callable[[list[Node]], float]

# The outer rows lie on the walls, or this share of the pitch inside them.
_MARGINS = (0.0, 0.5, 0.25)
_MOST_STRETCH = 2.6
_GROWTH = 1.35
_DENSEST_PITCH_M = 2.5
_FRUITLESS_SIZES = 3
# Walls or racks along this share of the building divide it, into aisles at least this wide.
_DIVIDING_SHARE, _NARROWEST_AISLE_M = 0.3, 1.3


class RegularLayouts:
    """Each is as near to its grid as the allowed places let it be."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._turn = problem, problem.mounts.turn
        area = floor_of(problem.plan).area
        corners = shapely.get_coordinates(area) @ self._turn.T
        self._low, self._size = corners.min(axis=0), np.ptp(corners, axis=0)
        self._filled = area.area / self._size.prod()
        ends = wall_ends(problem.plan.walls) @ self._turn.T
        self._aisles = [self._aisles_across(axis, ends) for axis in range(2)]
        pitch_m = max(_DENSEST_PITCH_M, problem.plan.placement.min_spacing_m)
        self.most = min(max(int(area.area / pitch_m**2), 12), MAX_ANCHORS - len(problem.staying))

    def near(self, count: int, shapes: int = 2) -> list[list[Node]]:
        """Layouts of about `count` anchors, from the squarest few grids."""
        cells = count / self._filled
        across = math.sqrt(cells * self._size[0] / self._size[1])
        columns = range(max(int(across) - shapes, 1), int(across) + shapes + 2)
        grids = {(n, max(round(cells / n), 1)) for n in columns}
        grids |= {(max(round(cells / n), 1), n) for n in (1, 2)}
        best = sorted(sorted(grids), key=self._stretch)[:shapes]
        return [*(each for grid in best for each in self._layouts(*grid)), *self._in_aisles(count)]

    def up_to(self, count: int) -> Iterator[list[Node]]:
        """Layouts of at most `count` anchors, from about that many downwards."""
        yield from (each for each in self._in_aisles(count) if len(each) <= count)
        most = math.ceil(count / self._filled * (1 if self._filled > 0.98 else 1.2))
        grids = [(n, m) for n in range(1, most + 1) for m in range(1, most // n + 1)]
        for grid in sorted(grids, key=lambda grid: (-grid[0] * grid[1], self._stretch(grid))):
            if self._stretch(grid) < _MOST_STRETCH or self._is_long(grid):
                yield from (each for each in self._layouts(*grid) if len(each) <= count)

    def first_sufficient(self, shortfall: Shortfall, start: int, job: Job) -> list[Node]:
        """Ever denser layouts until one suffices; failing that, the one that comes nearest."""
        best: tuple[float, list[Node]] = (math.inf, [])
        count, fruitless = start, 0
        while best[0] and fruitless < _FRUITLESS_SIZES:
            job.report(math.log(count / start + 1e-9) / math.log(max(self.most / start, 2)))
            before = best[0]
            for layout in self.near(min(count, self.most)):
                job.check()
                if len(layout) <= MAX_ANCHORS - len(self._problem.staying):
                    best = min(best, (shortfall(layout), layout), key=lambda e: (e[0], len(e[1])))
            if count >= self.most:
                break
            # Until half of the shortfall is gone, too few anchors may be all that is wrong.
            fruitless = fruitless + 1 if 0.97 * before < best[0] < 0.5 else 0
            count = math.ceil(count * _GROWTH)
        return best[1]

    def sufficient(
        self, shortfall: Shortfall, count: int, patience: int, job: Job
    ) -> list[list[Node]]:
        """Those of at most `count` anchors that suffice, the smallest first.

        It stops after `patience` misses in a row.
        """
        found, misses = [], 0
        for layout in self.up_to(count):
            job.check()
            if misses == patience:
                break
            misses = misses + 1 if shortfall(layout) else 0
            found += [layout] * (not misses)
        return sorted(found, key=len)

    def _aisles_across(self, axis: int, ends: np.ndarray) -> np.ndarray:
        """The middles of the strips between long lines of walls or racks, if there are several."""
        along = ends[np.ptp(ends[..., axis], axis=1) < 0.05]
        lines, line = np.unique(along[:, 0, axis].round(1), return_inverse=True)
        lengths_m = np.bincount(line, np.ptp(along[..., 1 - axis], axis=1), len(lines))
        lines = lines[lengths_m > _DIVIDING_SHARE * self._size[1 - axis]]
        middles = ((lines[1:] + lines[:-1]) / 2)[np.diff(lines) > _NARROWEST_AISLE_M]
        points = self._along(axis, middles, np.linspace(0.02, 0.98, 25)) @ self._turn
        middles = middles[floor_of(self._problem.plan).contains(*points.T).mean(axis=0) > 0.6]
        return middles if len(middles) > 2 else middles[:0]

    def _along(self, axis: int, rows: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """(row, share, 2) in the building's axes."""
        inset_m = self._problem.mounts.stand_off_m
        places = self._low[1 - axis] + inset_m + shares * (self._size[1 - axis] - 2 * inset_m)
        return np.stack(np.meshgrid(rows, places, indexing="ij")[:: 1 - 2 * axis], axis=-1)

    def _in_aisles(self, count: int) -> Iterator[list[Node]]:
        """A row down each aisle, with at most about `count` anchors in all."""
        for axis, rows in enumerate(self._aisles):
            most = count // len(rows) if len(rows) else 0
            for columns in range(most, max(most - 2, 1), -1):
                pitch_m = min(np.diff(rows).min(), self._size[1 - axis] / columns)
                for margin in _MARGINS:
                    points = self._along(axis, rows, _spread(columns, margin))
                    yield self._spaced(points.reshape(-1, 2) @ self._turn, pitch_m)
                zigzag = self._along(axis, rows, _spread(2 * columns, 0.0))
                points = np.concatenate([row[n % 2 :: 2] for n, row in enumerate(zigzag)])
                yield self._spaced(points @ self._turn, pitch_m)

    def _stretch(self, grid: tuple[int, int]) -> float:
        pitch_m = self._size / grid
        return pitch_m.max() / pitch_m.min()

    def _is_long(self, grid: tuple[int, int]) -> bool:
        """A corridor's one or two rows are as far apart as it is wide, whatever the pitch."""
        return grid[self._size.argmin()] <= 2

    def _layouts(self, columns: int, rows: int) -> Iterator[list[Node]]:
        seen = []
        for margin, staggered in [*itertools.product(_MARGINS, [False]), (0.0, True)]:
            u, v = _spread(columns, margin), _spread(rows, margin)
            shares = [(x, y) for row, y in enumerate(v) for x in _row(u, staggered and row % 2 > 0)]
            inset_m = self._problem.mounts.stand_off_m
            points = (
                self._low + inset_m + np.array(shares) * (self._size - 2 * inset_m)
            ) @ self._turn
            layout = self._spaced(points, float((self._size / (columns, rows)).min()))
            if layout and layout not in seen:
                seen.append(layout)
                yield layout

    def _spaced(self, points: np.ndarray, pitch_m: float) -> list[Node]:
        """Mounted, and without those that crowd another or an anchor that stays."""
        problem = self._problem
        nodes = problem.mounts.nearest(points, 0.45 * pitch_m)
        places = positions_of([*problem.fixed, *nodes])
        least_m = max(problem.plan.placement.min_spacing_m, 0.35 * pitch_m)
        crowded = np.tril(np.linalg.norm(places[:, None] - places, axis=2) < least_m, -1)
        for later in np.flatnonzero(crowded.any(axis=1)):
            if later >= len(problem.fixed) and crowded[later].any():
                crowded[:, later] = False
        kept = ~crowded.any(axis=1)[len(problem.fixed) :]
        return list(itertools.compress(nodes, kept))


def _spread(count: int, margin: float) -> np.ndarray:
    return (np.arange(count) + margin) / (count - 1 + 2 * margin) if count > 1 else np.full(1, 0.5)


def _row(shares: np.ndarray, shifted: bool) -> np.ndarray:
    return (shares[:-1] + shares[1:]) / 2 if shifted and len(shares) > 1 else shares
