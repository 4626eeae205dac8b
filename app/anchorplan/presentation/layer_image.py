"""A layer of values over the floor, and its colours and scale, for the window and for figures."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Literal

import numpy as np

from anchorplan.plan.cells import Cells
from anchorplan.plan.document import Plan
from anchorplan.plan.values import Point
from anchorplan.solver.accuracy_map import AccuracyMap

Limits = tuple[float, float]

NO_FIX_COLOUR = "#a9a9a9"

# Both ramps run from bad to good and stay apart with any colour blindness. The first is viridis.
_SEQUENTIAL = (
    "#440154 #482475 #414487 #355f8d #2a788e #21918c #22a884 #44bf70 #7ad151 #bddf26 #fde725"
)
_DIVERGING = "#8c3b00 #e08214 #fdd0a0 #f7f7f7 #b4d4ea #4393c3 #0b4a8b"
_SHADES = 256
_SAMPLED_CELLS = 20_000
# A few cells beside a blind spot have huge errors; they must not use up the scale.
_MAX_LOG_RATIO = 100.0
_MIN_LOG_RATIO = 2.0
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Category:
    label: str
    colour: str


@dataclass(frozen=True, eq=False)
class Layer:
    """`values` is (row, column): NaN off the floor, inf for no fix, an index for categories.

    `variant` is the plan that they were solved for, where that is not the map's own.
    """

    cells: Cells
    values: np.ndarray
    title: str
    unit: str = ""
    scale: Literal["log", "linear", "diverging", "categories"] = "log"
    categories: tuple[Category, ...] = ()
    limits: Limits | None = None
    higher_is_better: bool = False
    inf_label: str = "No fix"
    inf_colour: str = NO_FIX_COLOUR
    variant: Plan | None = None

    def value_at(self, point: Point) -> float:
        index = self.cells.index_of(point)
        return float(self.values[index]) if index else math.nan

    @cached_property
    def extremes(self) -> Limits:
        """Of the finite values."""
        finite = self.values[np.isfinite(self.values)]
        return (float(finite.min()), float(finite.max())) if finite.size else (math.inf, -math.inf)


def peb_layer(accuracy: AccuracyMap) -> Layer:
    return Layer(accuracy.cells, accuracy.peb, "Position error bound", "m")


def expected_layer(accuracy: AccuracyMap, percent: Literal[50, 95] = 95) -> Layer:
    assert accuracy.expected is not None
    values = accuracy.expected.ce50_m if percent == 50 else accuracy.expected.ce95_m
    return Layer(accuracy.cells, values.astype(float), f"Expected error (CE{percent})", "m")


def judged_layer(accuracy: AccuracyMap) -> Layer:
    """What the plan's verdict rests on."""
    return expected_layer(accuracy) if accuracy.expected else peb_layer(accuracy)


def limits_of(layer: Layer) -> Limits:
    """The layer's own limits, or round ones that hold nearly all of its values."""
    if layer.limits:
        return layer.limits
    if layer.scale == "categories":
        return 0.0, max(len(layer.categories) - 1.0, 1.0)
    values = layer.values[np.isfinite(layer.values)].astype(float)
    values = values[:: values.size // _SAMPLED_CELLS + 1]
    if layer.scale == "log":
        return _log_limits(values[values > 0])
    low, high = np.percentile(values, (0.5, 99)).tolist() if values.size else (0.0, 1.0)
    if layer.scale == "diverging":
        reach = round_up(max(abs(low), abs(high)) or 1.0)
        return -reach, reach
    step = round_up((high - low) / 8 or abs(high) / 8 or 1.0)
    step = max(step, 1.0) if _is_count(layer) else step
    first = math.floor(low / step)
    return first * step, max(math.ceil(high / step), first + 1) * step


def position_of(layer: Layer, values: np.ndarray) -> np.ndarray:
    """Where the values lie on the colour scale, from 0 to 1."""
    low, high = limits_of(layer)
    clipped = np.clip(values, low, high)
    if layer.scale == "log":
        return (np.log(clipped) - math.log(low)) / math.log(high / low)
    return (clipped - low) / (high - low)


def ramp(layer: Layer) -> np.ndarray:
    """(256, 3) colours from the lower limit to the upper one."""
    shades = _shades(_DIVERGING if layer.scale == "diverging" else _SEQUENTIAL)
    return shades[:: 1 if layer.higher_is_better else -1]


@cache
def _shades(names: str) -> np.ndarray:
    stops = np.array([_rgb(name) for name in names.split()])
    places = np.linspace(0, len(stops) - 1, _SHADES)
    channels = [np.interp(places, np.arange(len(stops)), channel) for channel in stops.T]
    return np.stack(channels, axis=1).round().astype(np.uint8)


def to_rgba(layer: Layer) -> np.ndarray:
    """(row, column, 4) bytes, clear off the floor. Row 0 is the lowest."""
    values = layer.values.astype(np.float32)
    if layer.scale == "categories":
        shades = np.array([_rgb(category.colour) for category in layer.categories])
        index = np.clip(values, 0, len(shades) - 1)
    else:
        shades = ramp(layer)
        index = position_of(layer, values) * (_SHADES - 1) + 0.5
    palette = np.zeros((len(shades) + 2, 4), np.uint8)
    palette[:-1, :3], palette[:-1, 3] = np.vstack([shades, _rgb(layer.inf_colour)]), 255
    index[values == np.inf] = len(shades)
    index[np.isnan(values)] = len(shades) + 1
    pixels = palette.view(np.uint32).ravel().take(index.astype(np.intp))
    return pixels.view(np.uint8).reshape(*values.shape, 4)


def ticks(layer: Layer) -> list[tuple[float, str]]:
    """Labels with their positions on the colour scale, from 0 to 1.

    An end that values go past says so.
    """
    if layer.scale == "categories":
        count = len(layer.categories)
        return [((n + 0.5) / count, entry.label) for n, entry in enumerate(layer.categories)]
    (low, high), (least, most) = limits_of(layer), layer.extremes
    slack = _ROUNDING * max(abs(low), abs(high))
    signs = {0.0: "≤ " * (least < low - slack), 1.0: "≥ " * (most > high + slack)}
    return [(at, signs.get(round(at, 6), "") + label) for at, label in round_marks(layer)]


def round_marks(layer: Layer) -> list[tuple[float, str]]:
    """Round values of a scale of numbers, as positions with labels."""
    low, high = limits_of(layer)
    if layer.scale == "log" and high / low > 5:
        marks = round_values(low, high, (1, 2, 5) if high / low <= 1000 else (1,))
    else:
        step = max(round_up((high - low) / 8), 1.0 if _is_count(layer) else 0.0)
        marks = [n * step for n in range(math.floor(low / step), math.ceil(high / step) + 1)]
    slack = 1e-9 * min(high - low, abs(low) or 1.0)
    marks = [mark for mark in marks if low - slack <= mark <= high + slack]
    positions = position_of(layer, np.array(marks)).tolist()
    return [(at, value_text(layer, mark)) for at, mark in zip(positions, marks, strict=True)]


def round_values(low: float, high: float, digits: tuple[float, ...]) -> list[float]:
    """The digits times any power of ten, from `low` to `high`."""
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    values = (digit * 10.0**decade for decade in decades for digit in digits)
    return [value for value in values if low * (1 - 1e-9) <= value <= high * (1 + 1e-9)]


def value_text(layer: Layer, value: float) -> str:
    if math.isnan(value):
        return "Not floor"
    if value == math.inf:
        return layer.inf_label
    if layer.scale == "categories":
        return layer.categories[int(value)].label
    text = error_text(value) if layer.unit == "m" else f"{_rounded(value)} {layer.unit}".strip()
    return f"+{text}" if layer.scale == "diverging" and value > 0 else text


def error_text(metres: float) -> str:
    """An error in the unit that suits its size."""
    if not math.isfinite(metres):
        return "No fix" if metres > 0 else "–"
    size_m = float(f"{abs(metres):.3g}")
    factor, unit = (1, "m") if size_m >= 1 else (1000, "mm") if 0 < size_m < 0.01 else (100, "cm")
    return f"{_rounded(metres * factor)} {unit}"


def round_up(value: float) -> float:
    """The least of 1, 2 or 5 times a power of ten that is not under the value."""
    decade = 10.0 ** math.floor(math.log10(value))
    return next(digit * decade for digit in (1, 2, 5, 10) if digit * decade >= value * (1 - 1e-9))


def _log_limits(values: np.ndarray) -> Limits:
    if not values.size:
        return 0.01, 1.0
    least, most = np.percentile(values, (1, 98)).tolist()
    low = 1 / round_up(1 / least)
    return low, round_up(min(max(most, low * _MIN_LOG_RATIO), low * _MAX_LOG_RATIO))


def _is_count(layer: Layer) -> bool:
    if layer.unit or layer.scale != "linear":
        return False
    sample = layer.values.ravel()[:: layer.values.size // _SAMPLED_CELLS + 1]
    return not np.any(sample[np.isfinite(sample)] % 1)


def _rounded(value: float) -> str:
    text = f"{value:,.0f}" if 999.5 <= abs(value) < 1e9 else f"{value + 0.0:.3g}"
    return text.replace("-", "−")


def _rgb(colour: str) -> tuple[int, ...]:
    return tuple(bytes.fromhex(colour.removeprefix("#")))
