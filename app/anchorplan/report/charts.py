"""The distribution of the error as a chart, and the frame that all charts share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from anchorplan.plan.settings import Requirement
from anchorplan.presentation.cdf import Curve
from anchorplan.presentation.layer_image import error_text, round_up, round_values
from anchorplan.presentation.verdict_text import requirement_text
from anchorplan.report.grids import figures_text
from anchorplan.report.page import legends
from anchorplan.report.page.fonts import width_of
from anchorplan.report.page.legends import Symbol
from anchorplan.report.page.sheet import INK, MUTED, RULE, Box, Sheet
from anchorplan.solver.accuracy_map import Distribution
from anchorplan.solver.expected.expected_map import FixDistribution

_X_AXIS_HEIGHT, _Y_AXIS_WIDTH = 32.0, 42.0


@dataclass(frozen=True)
class Axis:
    title: str
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]

    @classmethod
    def linear(cls, title: str, low: float, high: float) -> "Axis":
        """Widened to round values."""
        step = round_up((high - low) / 8 or 1.0)
        first = math.floor(low / step)
        values = [n * step for n in range(first, max(math.ceil(high / step), first + 1) + 1)]
        return cls(title, values[0], values[-1], [(v, f"{v:g}".replace("-", "−")) for v in values])

    def share(self, values: ArrayLike) -> np.ndarray:
        return (np.asarray(values, float) - self.low) / (self.high - self.low)


@dataclass(frozen=True)
class Chart:
    """A drawn frame; calling it gives the place of values on the sheet."""

    box: Box
    x: Axis
    y: Axis

    @classmethod
    def drawn(cls, sheet: Sheet, box: Box, x: Axis, y: Axis, symbols: Sequence[Symbol]) -> "Chart":
        key_box = box.inset(left=_Y_AXIS_WIDTH)
        key_height = legends.symbols_height(symbols, key_box.width)
        legends.draw_symbols(sheet, replace(key_box, top=box.bottom - key_height), symbols)
        chart = cls(box.inset(_Y_AXIS_WIDTH, 5, 14, _X_AXIS_HEIGHT + key_height), x, y)
        chart._draw_axes(sheet)
        return chart

    @staticmethod
    def height_for(width: float, symbols: Sequence[Symbol]) -> float:
        return (
            width * 0.45 + _X_AXIS_HEIGHT + legends.symbols_height(symbols, width - _Y_AXIS_WIDTH)
        )

    def __call__(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        across, up = np.broadcast_arrays(self.x.share(x), self.y.share(y))
        box = self.box
        return np.stack([box.left + across * box.width, box.bottom - up * box.height], axis=-1)

    def _draw_axes(self, sheet: Sheet) -> None:
        box, free_from = self.box, -math.inf
        for value, label in self.x.ticks:
            x, half = self(value, 0)[0], width_of(label, legends.SIZE) / 2
            sheet.lines([[(x, box.top), (x, box.bottom)]], RULE, 0.4)
            if x - half > free_from:
                sheet.text(x, box.bottom + 8, label, legends.SIZE, MUTED, ha="center")
                free_from = x + half + 4
        for value, label in self.y.ticks:
            y = self(0, value)[1]
            sheet.lines([[(box.left, y), (box.right, y)]], RULE, 0.4)
            sheet.text(box.left - 4, y, label, legends.SIZE, MUTED, ha="right")
        sheet.lines([box.corners], MUTED, 0.5)
        sheet.text(box.left + box.width / 2, box.bottom + 20, self.x.title, 7.5, ha="center")
        upright: dict[str, Any] = {"rotation": 90, "rotation_mode": "anchor", "ha": "center"}
        sheet.text(
            box.left - _Y_AXIS_WIDTH + 7, box.top + box.height / 2, self.y.title, 7.5, **upright
        )


@dataclass(frozen=True)
class CdfLine:
    symbol: Symbol
    distribution: Distribution | FixDistribution

    @property
    def described(self) -> Symbol:
        """The symbol, with the curve's key figures after its name."""
        return replace(
            self.symbol, label=f"{self.symbol.label} ({figures_text(self.distribution)})"
        )


def cdf_lines(curve: Curve) -> list[CdfLine]:
    """The error to expect, if there is one, and the bound."""
    label, colour, accuracy = curve.label, curve.colour, curve.accuracy
    if accuracy.expected is None:
        return [CdfLine(Symbol(label, colour), accuracy.distribution)]
    return [
        CdfLine(Symbol(f"{label}, expected error", colour), accuracy.judged),
        CdfLine(Symbol(f"{label}, PEB", colour, "dashed"), accuracy.distribution),
    ]


@dataclass(frozen=True)
class CdfPanel:
    """Cells with no fix keep a curve from reaching the top."""

    curves: Sequence[CdfLine]
    requirement: Requirement | None = None
    caption: str = ""

    def height_for(self, width: float) -> float:
        return Chart.height_for(width, self._symbols())

    @property
    def _on_site(self) -> bool:
        return any(isinstance(curve.distribution, FixDistribution) for curve in self.curves)

    def draw(self, sheet: Sheet, box: Box) -> None:
        share = Axis(
            "Share" if self._on_site else "Share of the floor",
            0,
            1,
            [(n / 5, f"{n * 20} %") for n in range(6)],
        )
        chart = Chart.drawn(sheet, box, self._error_axis(), share, self._symbols())
        with sheet.clipped(chart.box.inset(top=-2, bottom=-2)):
            for curve in self.curves:
                legends.draw_strokes(sheet, _line(chart, curve.distribution), curve.symbol, 1.3)
        if asked := self.requirement:
            at = math.log10(asked.peb_m)
            legends.draw_strokes(sheet, [chart(at, (0, 1))], Symbol("", MUTED, "dotted"), 0.9)
            legends.draw_mark(sheet, chart(at, asked.coverage), self._symbols()[-1])

    def _symbols(self) -> list[Symbol]:
        symbols = [curve.described for curve in self.curves]
        if asked := self.requirement:
            plain = Requirement(asked.peb_m, asked.coverage)
            label = f"Required: {requirement_text(plain, self._on_site)}"
            symbols.append(Symbol(label, INK, "cross"))
        return symbols

    def _error_axis(self) -> Axis:
        """Logarithmic, over all but the far tails of the cells that have a fix."""
        fixed = (curve.distribution.curve[0] for curve in self.curves)
        fixed = (values[np.isfinite(values) & (values > 0)] for values in fixed)
        ends = [end for v in fixed if v.size for end in (v[v.size // 1000], v[v.size * 99 // 100])]
        ends = ends or [0.01, 1.0]
        if self.requirement:
            ends += [self.requirement.peb_m * 0.9, self.requirement.peb_m * 1.1]
        low = 1 / round_up(1 / min(ends))
        high = round_up(max(*ends, low * 4))
        digits = (1, 2, 5) if high / low <= 2000 else (1,)
        ticks = [(math.log10(v), error_text(v)) for v in round_values(low, high, digits)]
        title = "Expected error, or bound" if self._on_site else "Position error bound"
        return Axis(title, math.log10(low), math.log10(high), ticks)


def _line(chart: Chart, distribution: Distribution | FixDistribution) -> list[np.ndarray]:
    """It runs on level to the right edge, which shows the share that has no fix."""
    peb_m, shares = distribution.curve
    if not peb_m.size:
        return []
    places = np.log10(peb_m)
    return [chart([places[0], *places, max(places[-1], chart.x.high)], [0, *shares, shares[-1]])]
