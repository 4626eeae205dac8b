"""Contour lines of a layer, at round values of its colour scale."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from anchorplan.plan.values import Point
from anchorplan.presentation.layer_image import (
    Layer,
    limits_of,
    position_of,
    round_marks,
    round_values,
    value_text,
)

_MOST_CELLS = 60_000
# Specks, such as the carrier phase's ripple leaves, would hide the map.
_SHORTEST_LINE_CELLS = 12
_MOST_LINES_A_LEVEL = 400
_LABELS_A_LEVEL = 3
_FEW_MARKS = 5


@dataclass(frozen=True, eq=False)
class Contour:
    """`lines` are (point, x or y) in plan coordinates, longest first."""

    label: str
    lines: list[np.ndarray]

    @property
    def label_places(self) -> list[Point]:
        longest = self.lines[:_LABELS_A_LEVEL]
        middles = (line[len(line) // 2] for line in longest if len(line) * 4 > len(longest[0]))
        return [(float(x), float(y)) for x, y in middles]


def contours_of(layer: Layer) -> list[Contour]:
    """A line of a count runs round the cells that reach it."""
    from contourpy import LineType, contour_generator

    stride = math.ceil(math.sqrt(layer.values.size / _MOST_CELLS)) or 1
    values = layer.values[::stride, ::stride].astype(float)
    if layer.scale == "categories" or min(values.shape) < 2:
        return []
    low, high = limits_of(layer)
    if layer.scale == "log":
        values, low, high = np.log(np.maximum(values, low / 2)), math.log(low), math.log(high)
    tracer = contour_generator(
        layer.cells.x[::stride],
        layer.cells.y[::stride],
        np.ma.masked_invalid((values - low) / (high - low)),
        line_type=LineType.Separate,
    )
    levels = [(label, _longest(tracer.lines(level - 1e-9))) for level, label in _levels(layer)]
    return [Contour(label, lines) for label, lines in levels if lines]


def _levels(layer: Layer) -> list[tuple[float, str]]:
    """The scale's marks, with more between them where it has only a few."""
    marks = round_marks(layer)
    if layer.scale != "log" or len(marks) > _FEW_MARKS:
        return marks
    values = round_values(*limits_of(layer), (1, 1.5, 2, 3, 5, 7))
    places = position_of(layer, np.array(values)).tolist()
    finer = [(at, value_text(layer, value)) for at, value in zip(places, values, strict=True)]
    return max(marks, finer, key=len)


def _longest(lines: Any) -> list[np.ndarray]:
    kept = (line for line in lines if len(line) >= _SHORTEST_LINE_CELLS)
    return sorted(kept, key=len, reverse=True)[:_MOST_LINES_A_LEVEL]
