"""Fills convex wedges by scan lines."""

import math
from typing import NamedTuple

import numpy as np

from anchorplan.compiled import inlined, kernel, step

TILE_COLUMNS = 128
TILE_ROWS = 32


class Window(NamedTuple):
    """Cell centres in local coordinates: the first one, and the nudge that decides ties."""

    x: float
    y: float
    step_m: float
    rows: int
    columns: int
    nudge_x: float
    nudge_y: float


@inlined
def span_of(sides: np.ndarray, wedge: int, window: Window, row: int) -> tuple[int, int]:
    """The columns of a row that lie in the wedge: the first, and one past the last."""
    y = window.y + window.nudge_y + row * window.step_m
    first, last = 0.0, float(window.columns)
    for side in range(4):
        slope = sides[wedge, side, 0] * window.step_m
        start = sides[wedge, side, 0] * (window.x + window.nudge_x) + sides[wedge, side, 1] * y
        start += sides[wedge, side, 2]
        if slope > 0:
            first = max(first, np.ceil(-start / slope))
        elif slope < 0:
            last = min(last, np.ceil(-start / slope))
        elif start < 0:
            return 0, 0
    return (int(first), int(last)) if first < last else (0, 0)


@step
def rows_of(sides: np.ndarray, wedge: int, window: Window) -> tuple[int, int]:
    """Rows outside this range hold nothing of the wedge."""
    left, right = (
        window.x + window.nudge_x,
        window.x + window.nudge_x + (window.columns - 1) * window.step_m,
    )
    first, last = 0.0, float(window.rows)
    for side in range(4):
        slope = sides[wedge, side, 1] * window.step_m
        start = max(sides[wedge, side, 0] * left, sides[wedge, side, 0] * right)
        start += sides[wedge, side, 1] * (window.y + window.nudge_y) + sides[wedge, side, 2]
        if slope > 0:
            first = max(first, np.floor(-start / slope))
        elif slope < 0:
            last = min(last, np.floor(-start / slope) + 2)
        elif start < 0:
            return 0, 0
    return (int(first), int(last)) if first < last else (0, 0)


@kernel
def bound_wedges(
    beams: np.ndarray, wedges: np.ndarray, farthest_m: float, boxes: np.ndarray
) -> None:
    """Write (left, bottom, right, top) around what each wedge holds within its beam's reach."""
    for index in range(len(wedges)):
        wedge = wedges[index]
        beam = beams[wedge.beam]
        reach_m = min(beam.reach, farthest_m + abs(beam.x) + abs(beam.y))
        left, bottom, right, top = math.inf, math.inf, -math.inf, -math.inf
        ends_early = (
            min(wedge.a + wedge.b * wedge.low, wedge.a + wedge.b * wedge.high) * reach_m > 1
        )
        for slope in (wedge.low, wedge.high):
            for depth in (beam.near, 1 / (wedge.a + wedge.b * slope) if ends_early else reach_m):
                x = beam.x + depth * (beam.nx - slope * beam.ny)
                y = beam.y + depth * (beam.ny + slope * beam.nx)
                left, bottom, right, top = min(left, x), min(bottom, y), max(right, x), max(top, y)
        boxes[index, 0], boxes[index, 1] = (
            max(left, beam.x - reach_m) - 1e-3,
            max(bottom, beam.y - reach_m) - 1e-3,
        )
        boxes[index, 2], boxes[index, 3] = (
            min(right, beam.x + reach_m) + 1e-3,
            min(top, beam.y + reach_m) + 1e-3,
        )


@kernel
def mark_tiles(sides: np.ndarray, boxes: np.ndarray, grid: Window, reached: np.ndarray) -> None:
    """Set `reached[tile row, tile column]` wherever a wedge may touch the tile."""
    for wedge in range(len(boxes)):
        low, high = _cells_between(boxes[wedge, 1], boxes[wedge, 3], grid.y, grid.step_m, grid.rows)
        first, last = _cells_between(
            boxes[wedge, 0], boxes[wedge, 2], grid.x, grid.step_m, grid.columns
        )
        if low == high or first == last:
            continue
        for column in range(first // TILE_COLUMNS, (last - 1) // TILE_COLUMNS + 1):
            x = grid.x + column * TILE_COLUMNS * grid.step_m
            strip = Window(
                x, grid.y, grid.step_m, grid.rows, TILE_COLUMNS, grid.nudge_x, grid.nudge_y
            )
            bottom, top = rows_of(sides, wedge, strip)
            bottom, top = max(bottom, low), min(top, high)
            for row in range(
                bottom // TILE_ROWS, (top - 1) // TILE_ROWS + 1 if bottom < top else 0
            ):
                reached[row, column] = True


@step
def wedges_in(sides: np.ndarray, boxes: np.ndarray, window: Window, found: np.ndarray) -> int:
    """Write (wedge, first row, past its last row) for the wedges that may touch the window."""
    right, top = window.x + window.columns * window.step_m, window.y + window.rows * window.step_m
    count = 0
    for wedge in range(len(boxes)):
        if (
            boxes[wedge, 0] > right
            or boxes[wedge, 2] < window.x
            or boxes[wedge, 1] > top
            or boxes[wedge, 3] < window.y
        ):
            continue
        low, high = _cells_between(
            boxes[wedge, 1], boxes[wedge, 3], window.y, window.step_m, window.rows
        )
        first, last = rows_of(sides, wedge, window)
        found[count, 0], found[count, 1], found[count, 2] = wedge, max(first, low), min(last, high)
        count += max(first, low) < min(last, high)
    return count


@inlined
def _cells_between(
    low: float, high: float, first: float, step_m: float, count: int
) -> tuple[int, int]:
    start, end = np.ceil((low - first) / step_m), np.floor((high - first) / step_m) + 1
    return int(min(max(start, 0.0), count)), int(min(max(end, 0.0), count))
