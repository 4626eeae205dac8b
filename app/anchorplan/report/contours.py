"""Contour lines of a layer, at the marks of its colour scale."""

import math
from dataclasses import dataclass

import numpy as np

from anchorplan.plan.values import Point
from anchorplan.report.layer_image import Layer, limits_of, ticks

_MOST_CELLS = 60_000
# Specks, such as the carrier phase's ripple leaves, would hide the map.
_SHORTEST_LINE_CELLS = 12
_MOST_LINES_A_LEVEL = 400
_LABELS_A_LEVEL = 3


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
    levels = [(label, _longest(tracer.lines(level - 1e-9))) for level, label in ticks(layer)]
    return [Contour(label, lines) for label, lines in levels if lines]


def _longest(lines: list) -> list[np.ndarray]:
    kept = (line for line in lines if len(line) >= _SHORTEST_LINE_CELLS)
    return sorted(kept, key=len, reverse=True)[:_MOST_LINES_A_LEVEL]
