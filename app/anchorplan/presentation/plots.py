"""A plot as plain values, which both the window and a picture can draw."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

# These read on light and on dark ground.
BLUE, ORANGE, GREY = "#2f7de1", "#e8710a", "#8b9099"

Range = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Series:
    """`points` is (point, x or y). A line breaks where a value is not finite."""

    label: str
    points: np.ndarray
    colour: str
    style: Literal["line", "dashed", "dots"] = "line"


@dataclass(frozen=True)
class Plot:
    """`marks` are upright lines (x, label), the most important first. `square` keeps shapes."""

    caption: str
    x_title: str
    y_title: str
    x_range: Range
    y_range: Range
    series: tuple[Series, ...]
    marks: tuple[tuple[float, str], ...] = ()
    square: bool = False


def series(label: str, x: np.ndarray, y: np.ndarray, colour: str, dashed: bool = False) -> Series:
    return Series(label, np.column_stack([x, y]), colour, "dashed" if dashed else "line")


def spaced_marks(plot: Plot, gap: float, within: Range) -> list[tuple[float, str]]:
    """The marks whose labels fit `within` an x range, at least `gap` apart."""
    kept: list[tuple[float, str]] = []
    for x, label in plot.marks:
        if within[0] <= x <= within[1] and all(abs(x - other) >= gap for other, _ in kept):
            kept.append((x, label))
    return kept
