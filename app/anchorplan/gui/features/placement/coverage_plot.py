"""Coverage against the number of anchors."""

import html

import pyqtgraph as pg
from PySide6.QtCore import Qt

from anchorplan.gui.canvas.painting import pen
from anchorplan.gui.widgets.plots import ThemedPlot
from anchorplan.gui.widgets.theme import colours
from anchorplan.planning.proposal import Curve
from anchorplan.presentation.cdf import CURVE_COLOURS
from anchorplan.presentation.layer_image import error_text, round_up

_HEIGHT_PX, _LEGEND_ROW_PX = 150, 18
_MOST_NAMED = 4


class CoveragePlot(ThemedPlot):
    def __init__(self) -> None:
        super().__init__("Anchors", "Coverage (%)")
        self.setAccessibleName("Coverage against the number of anchors")
        self.showGrid(x=True, y=True, alpha=0.2)
        self.getAxis("left").setTicks([[(share, str(share)) for share in (0, 50, 100)]])
        self._legend = pg.LegendItem(verticalSpacing=-8, labelTextSize="8pt")
        # Under the plot, where it hides no curve.
        self.getPlotItem().layout.addItem(self._legend, 4, 1)

    def show_curve(self, curve: Curve, count: int, on_site: bool) -> None:
        """A dashed line marks the proposed count."""
        self.clear()
        self._legend.clear()
        measure = "fixes within" if on_site else "PEB under"
        self.setFixedHeight(_HEIGHT_PX + _LEGEND_ROW_PX * min(len(curve.goals), _MOST_NAMED))
        self._legend.setLabelTextColor(colours().ink)
        for number, (name, level_m) in enumerate(zip(curve.goals, curve.levels_m, strict=True)):
            label = html.escape(f"{name[:18]}: {measure} {error_text(level_m)}")
            line = pen(CURVE_COLOURS[number % len(CURVE_COLOURS)], 2)
            shares = 100 * curve.coverages[:, number]
            drawn = self.plot(curve.counts, shares, pen=line)
            if number < _MOST_NAMED:
                self._legend.addItem(drawn, label)
        self.addItem(pg.InfiniteLine(count, 90, pen(colours().ink, 1, Qt.PenStyle.DashLine)))
        most = max(int(curve.counts.max()), count)
        marks = range(0, most + 1, int(round_up(max(most / 7, 1))))
        self.getAxis("bottom").setTicks([[(mark, str(mark)) for mark in marks]])
        self.setRange(xRange=(-0.04 * most, 1.05 * most), yRange=(-12, 112), padding=0)
