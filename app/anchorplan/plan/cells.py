"""The grid of cells that a map is valued on."""

import math
from dataclasses import dataclass

import numpy as np

from anchorplan.errors import InputError
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Wall, Zone
from anchorplan.plan.values import MAX_CELLS, Point
from anchorplan.recent import by_identity

Bounds = tuple[float, float, float, float]

_ROUND_STEPS_M = (0.01, 0.02, 0.025, 0.05, 0.1, 0.2, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0)
_AUTOMATIC_CELLS = 250_000


@dataclass(frozen=True)
class Cells:
    lower_left: Point
    step_m: float
    rows: int
    columns: int

    @property
    def x(self) -> np.ndarray:
        return self.lower_left[0] + (np.arange(self.columns) + 0.5) * self.step_m

    @property
    def y(self) -> np.ndarray:
        return self.lower_left[1] + (np.arange(self.rows) + 0.5) * self.step_m

    @property
    def bounds(self) -> Bounds:
        left, bottom = self.lower_left
        return left, bottom, left + self.columns * self.step_m, bottom + self.rows * self.step_m

    def index_of(self, point: Point) -> tuple[int, int] | None:
        """Row and column of the cell that holds the point, or None outside the grid."""
        column = math.floor((point[0] - self.lower_left[0]) / self.step_m)
        row = math.floor((point[1] - self.lower_left[1]) / self.step_m)
        return (row, column) if 0 <= row < self.rows and 0 <= column < self.columns else None


@by_identity
def wall_ends(walls: tuple[Wall, ...]) -> np.ndarray:
    """(wall, start or end, x or y). Shared between callers: do not write to it."""
    return np.array([(*wall.start, *wall.end) for wall in walls], float).reshape(-1, 2, 2)


def plan_bounds(plan: Plan) -> Bounds | None:
    """The box around the walls and `floor` zones; None if there are neither."""
    return _bounds(plan.walls, plan.zones)


@by_identity
def _bounds(walls: tuple[Wall, ...], zones: tuple[Zone, ...]) -> Bounds | None:
    outlines = [np.array(zone.outline) for zone in zones if zone.kind == "floor"]
    points = np.concatenate([wall_ends(walls).reshape(-1, 2), *outlines])
    if not len(points):
        return None
    (left, bottom), (right, top) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    return left, bottom, right, top


def step_for(plan: Plan, cell_count: int) -> float:
    """The finest round step that covers the plan with at most about `cell_count` cells."""
    left, bottom, right, top = plan_bounds(plan) or (0, 0, 0, 0)
    finest_m = math.sqrt((right - left) * (top - bottom) / cell_count)
    return next((step for step in _ROUND_STEPS_M if step >= finest_m), finest_m)


def cells_of(plan: Plan, step_m: float | None = None) -> Cells:
    """The plan's grid, at its own step unless another is given."""
    step = step_m or plan.grid.step_m or max(0.02, step_for(plan, _AUTOMATIC_CELLS))
    if not 0 < step < math.inf:
        raise InputError(f"The grid step must be a length above 0; it is {step:g}.")
    bounds = plan_bounds(plan)
    if bounds is None:
        return Cells((0.0, 0.0), step, 0, 0)
    left, bottom, right, top = bounds
    if max((right - left) / step, 1) * max((top - bottom) / step, 1) > MAX_CELLS:
        raise InputError(
            f"A grid step of {step:g} m on {right - left:.1f} × {top - bottom:.1f} m gives more "
            f"than the limit of {MAX_CELLS:,} cells. Use {step_for(plan, MAX_CELLS):g} m or more."
        )
    if plan.walls:
        # A floor zone may reach past the walls; cells still count from the walls' corner.
        wall_left, wall_bottom = (_bounds(plan.walls, ()) or bounds)[:2]
        left = wall_left - _steps_over(wall_left - left, step) * step
        bottom = wall_bottom - _steps_over(wall_bottom - bottom, step) * step
    rows, columns = _steps_over(top - bottom, step), _steps_over(right - left, step)
    return Cells((left, bottom), step, max(rows, 1), max(columns, 1))


def _steps_over(length_m: float, step_m: float) -> int:
    return math.ceil(length_m / step_m - 1e-6)
