"""The inspector's delay plot on paper."""

from dataclasses import dataclass

import numpy as np

from anchorplan.plan.sinr_table import path_name
from anchorplan.presentation.cdf import CURVE_COLOURS
from anchorplan.presentation.delay_plot import DelayPlot
from anchorplan.report.charts import Axis, Chart
from anchorplan.report.page import legends
from anchorplan.report.page.legends import Symbol
from anchorplan.report.page.plan_drawing import Spot, draw_spots
from anchorplan.report.page.sheet import INK, Box, Sheet

_PATH = Symbol("Path", CURVE_COLOURS[0], "disc")
_DIFFUSE = Symbol("Diffuse multipath", CURVE_COLOURS[1])
_NOISE = Symbol("Noise floor", INK, "dashed")
_THRESHOLD = Symbol("Detection threshold", CURVE_COLOURS[2], "dotted")
_NAMED_PATHS = 6


@dataclass(frozen=True)
class DelayPanel:
    plot: DelayPlot
    caption: str = ""

    def height_for(self, width: float) -> float:
        return Chart.height_for(width, self._symbols)

    def draw(self, sheet: Sheet, box: Box) -> None:
        plot, paths = self.plot, sorted(self.plot.paths, key=lambda path: -path.snr_db)
        levels = {_NOISE: 0.0} | (
            {} if plot.threshold_db is None else {_THRESHOLD: plot.threshold_db}
        )
        top_db = max(paths[0].snr_db, plot.diffuse_db.max(), *levels.values()) + 4
        delay = Axis.linear("Delay (ns)", max(plot.delays_ns[0] - 2, 0), plot.delays_ns[-1])
        power = Axis.linear("Power over the noise (dB)", plot.bottom_db, top_db)
        chart = Chart.drawn(sheet, box, delay, power, self._symbols)
        with sheet.clipped(chart.box):
            legends.draw_strokes(sheet, [chart(plot.delays_ns, plot.diffuse_db)], _DIFFUSE, 1.2)
            for symbol, level_db in levels.items():
                legends.draw_strokes(sheet, [chart((delay.low, delay.high), level_db)], symbol, 0.9)
            stems = [chart(path.delay_ns, (power.low, path.snr_db)) for path in paths]
            sheet.lines(stems, _PATH.colour, 0.8)
        tips = [
            Spot(path_name(path.walls) * (rank < _NAMED_PATHS), (path.delay_ns, path.snr_db), _PATH)
            for rank, path in enumerate(paths)
        ]
        draw_spots(sheet, lambda points: chart(*np.transpose(points)), tips, chart.box)

    @property
    def _symbols(self) -> list[Symbol]:
        return [_PATH, _DIFFUSE, _NOISE] + [_THRESHOLD] * (self.plot.threshold_db is not None)
