"""Writes plots as a picture."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from anchorplan.plan.assumptions import assumptions_line
from anchorplan.plan.document import Plan
from anchorplan.presentation.plots import ORANGE, Plot, Range, Series, spaced_marks
from anchorplan.report.charts import Axis, Chart
from anchorplan.report.page import legends
from anchorplan.report.page.legends import Symbol
from anchorplan.report.page.sheet import Box, Sheet
from anchorplan.report.picture_size import PictureSize
from anchorplan.report.pictures import Picture, write_picture
from anchorplan.storage import PathLike

_MARK_SIZE = 6.0
_DOT = 0.9 * np.array([(math.cos(n * math.tau / 8), math.sin(n * math.tau / 8)) for n in range(9)])


def write_plots(
    path: PathLike, plan: Plan, title: str, lines: Sequence[str], plots: Sequence[Plot]
) -> list[str]:
    """The first of the `lines` is the result, and the others are a footnote. Returns notes."""
    footnote = " ".join([*lines[1:], assumptions_line(plan)])
    picture = Picture(title, lines[0], footnote, [PlotPanel(plot) for plot in plots])
    return write_picture(picture, path, PictureSize())


@dataclass(frozen=True)
class PlotPanel:
    plot: Plot

    @property
    def caption(self) -> str:
        return self.plot.caption

    @property
    def _symbols(self) -> list[Symbol]:
        return [_symbol(each) for each in self.plot.series if each.label]

    def height_for(self, width: float) -> float:
        return Chart.height_for(width, self._symbols)

    def draw(self, sheet: Sheet, box: Box) -> None:
        plot = self.plot
        x, y = _axis(plot.x_title, plot.x_range), _axis(plot.y_title, plot.y_range)
        if plot.square:
            frame = Chart.drawn(Sheet(1, 1), box, x, y, self._symbols).box
            per_point = max((x.high - x.low) / frame.width, (y.high - y.low) / frame.height)
            x, y = _widened(x, per_point * frame.width), _widened(y, per_point * frame.height)
        chart = Chart.drawn(sheet, box, x, y, self._symbols)
        with sheet.clipped(chart.box):
            sheet.lines([chart(at, [y.low, y.high]) for at, _ in plot.marks], ORANGE, 0.4)
            for each in plot.series:
                _draw_series(sheet, chart, each)
        self._name_marks(sheet, chart)

    def _name_marks(self, sheet: Sheet, chart: Chart) -> None:
        gap = 1.3 * _MARK_SIZE * (chart.x.high - chart.x.low) / chart.box.width
        upright: dict[str, Any] = {"rotation": 90, "rotation_mode": "anchor", "ha": "right"}
        for x, label in spaced_marks(self.plot, gap, self.plot.x_range):
            sheet.text(chart(x, 0)[0] - 1.5, chart.box.top + 3, label, _MARK_SIZE, **upright)


def _symbol(series: Series) -> Symbol:
    return Symbol(series.label, series.colour, "disc" if series.style == "dots" else series.style)


def _draw_series(sheet: Sheet, chart: Chart, series: Series) -> None:
    finite = np.isfinite(series.points).all(axis=1)
    places = chart(*series.points[finite].T)
    if series.style == "dots":
        sheet.fill(list(places[:, None] + _DOT), series.colour)
    elif len(places):
        breaks = np.flatnonzero(np.diff(np.flatnonzero(finite)) > 1) + 1
        legends.draw_strokes(sheet, np.split(places, breaks), _symbol(series), 1.1)


def _axis(title: str, limits: Range) -> Axis:
    ticks = Axis.linear(title, *limits).ticks
    return Axis(title, *limits, [tick for tick in ticks if limits[0] <= tick[0] <= limits[1]])


def _widened(axis: Axis, span: float) -> Axis:
    middle = (axis.low + axis.high) / 2
    return _axis(axis.title, (middle - span / 2, middle + span / 2))
