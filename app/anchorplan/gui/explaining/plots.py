"""The delay plot and the plot of the PEB's distribution."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from anchorplan.gui.canvas.drawing import faded, pen
from anchorplan.gui.explaining.state import PathKey
from anchorplan.gui.preferences import preferences
from anchorplan.gui.theme import colours
from anchorplan.presentation.cdf import Curve, cdf_points
from anchorplan.presentation.layer_image import error_text, round_values

if TYPE_CHECKING:
    from anchorplan.presentation.delay_plot import DelayPlot

_PATH_COLOUR, _DIFFUSE_COLOUR = "#2f7fde", "#e08214"
_DASHED, _DOTTED = Qt.PenStyle.DashLine, Qt.PenStyle.DotLine


class ThemedPlot(pg.PlotWidget):
    """It follows the theme, and fits its data by itself."""

    def __init__(self, x_title: str, y_title: str) -> None:
        super().__init__(enableMenu=False)
        self._titles = {"bottom": x_title, "left": y_title}
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.setAntialiasing(True)
        self.setMinimumSize(220, 110)
        self.getPlotItem().layout.setContentsMargins(0, 6, 8, 0)
        self._restyle("theme")
        preferences().changed.connect(self._restyle)

    def _restyle(self, key: str) -> None:
        if key == "theme":
            self.setBackground(colours().paper)
            for side, title in self._titles.items():
                axis = self.getAxis(side)
                axis.setPen(colours().faint)
                axis.setTextPen(colours().ink)
                axis.enableAutoSIPrefix(False)
                axis.setStyle(maxTickLevel=1)
                axis.setLabel(title, color=colours().ink.name())


class DelayView(ThemedPlot):
    picked = Signal(object)

    def __init__(self) -> None:
        super().__init__("Delay (ns)", "dB over noise")
        self.setAccessibleName("Delay plot")
        self.setToolTip("Stems are paths: click one. The shaded curve is the diffuse multipath.")
        self.diffuse = pg.PlotCurveItem(
            pen=pen(_DIFFUSE_COLOUR), brush=faded(_DIFFUSE_COLOUR, 0.25)
        )
        self.stems = pg.PlotCurveItem(pen=pen(_PATH_COLOUR), connect="pairs")
        self.heads = pg.ScatterPlotItem(pen=None)
        self.noise, self.threshold = _level("noise", _DASHED), _level("threshold", _DOTTED)
        self._name = pg.TextItem("diffuse", _DIFFUSE_COLOUR, anchor=(1, 0))
        for item in (self.diffuse, self.noise, self.threshold, self.stems, self.heads, self._name):
            self.addItem(item)
        self.heads.sigClicked.connect(lambda _, points, *__: self.picked.emit(points[0].data().key))

    def show_plot(self, plot: "DelayPlot | None", lit: PathKey | None) -> None:
        for item in self.getPlotItem().items:
            item.setVisible(plot is not None)
        if plot is None:
            self.setRange(xRange=(0, 50), yRange=(-10, 30))
            return
        delays_ns, levels_db = np.array([(path.delay_ns, path.snr_db) for path in plot.paths]).T
        ends_db = np.column_stack([np.full_like(levels_db, plot.bottom_db), levels_db])
        self.stems.setData(np.repeat(delays_ns, 2), ends_db.ravel(), connect="pairs")
        brushes = {False: pg.mkBrush(_PATH_COLOUR), True: pg.mkBrush(colours().accent)}
        self.heads.setData(
            delays_ns,
            levels_db,
            data=plot.paths,
            size=[11 if path.key == lit else 7 for path in plot.paths],
            brush=[brushes[path.key == lit] for path in plot.paths],
        )
        self.diffuse.setData(plot.delays_ns, plot.diffuse_db, fillLevel=plot.bottom_db)
        self.threshold.setVisible(plot.threshold_db is not None)
        self.threshold.setValue(plot.threshold_db or 0)
        for level in (self.noise, self.threshold):
            # On a plate, as the diffuse curve may run right behind it.
            level.label.fill = pg.mkBrush(faded(colours().paper, 0.85))
            level.label.setColor(colours().faint)
        top_db = max(levels_db.max(), plot.diffuse_db.max(), plot.threshold_db or 0, 5) + 5
        first_ns, last_ns = plot.delays_ns[[0, -1]]
        self._name.setPos(last_ns, top_db)
        left_ns = first_ns - 0.05 * (last_ns - first_ns)
        self.setRange(xRange=(left_ns, last_ns), yRange=(plot.bottom_db, top_db), padding=0)


def _level(name: str, style: Qt.PenStyle) -> pg.InfiniteLine:
    options = {"position": 1, "anchors": [(1, 0.5), (1, 0.5)]}
    line = pg.InfiniteLine(0, 0, pen("#808892", 1, style), label=name, labelOpts=options)
    line.label.textItem.document().setDocumentMargin(1)
    return line


class CdfView(ThemedPlot):
    """The PEB runs on a logarithmic axis."""

    def __init__(self) -> None:
        super().__init__("", "Share of the floor (%)")
        self.setAccessibleName("Distribution of the PEB")
        self.curves: list[pg.PlotCurveItem] = []
        self._limit = pg.InfiniteLine(0, 90, pen("#808892", 1, _DASHED))
        self.addItem(self._limit)
        self.showGrid(x=True, y=True, alpha=0.25)
        self.getAxis("left").setTicks([[(share, str(share)) for share in range(0, 101, 25)]])

    def show_curves(self, curves: Sequence[Curve], limit_m: float) -> None:
        while len(self.curves) < len(curves):
            self.curves.append(pg.PlotCurveItem())
            self.addItem(self.curves[-1])
        while len(self.curves) > len(curves):
            self.removeItem(self.curves.pop())
        points = [cdf_points(curve.accuracy.distribution) for curve in curves]
        low_m, high_m = _span_m([peb_m for peb_m, _ in points if len(peb_m)], limit_m)
        for item, curve, (peb_m, shares) in zip(self.curves, curves, points, strict=True):
            # It runs on to the edge, where the gap to 100 % is the share with no fix.
            x = np.log10(np.append(peb_m, max(high_m, *peb_m[-1:], low_m)))
            y = 100 * np.append(shares, shares[-1] if len(shares) else 0)
            # The first lies thin on top, so that an equal curve under it still shows.
            first = item is self.curves[0]
            item.setData(x, y, pen=pen(curve.colour, 1.5 if first else 3), antialias=True)
            item.setZValue(first)
        self._limit.setValue(math.log10(limit_m))
        self.getAxis("bottom").setTicks([_marks(low_m, high_m)])
        self.setRange(xRange=np.log10([low_m, high_m]), yRange=(-7, 107), padding=0)


def _span_m(curves_m: list[np.ndarray], limit_m: float) -> tuple[float, float]:
    """A few cells beside an anchor or a blind spot must not use up the axis."""
    ends_m = [limit_m, *(end for peb_m in curves_m for end in np.percentile(peb_m, (1, 99)))]
    return min(ends_m) / 1.5, max(ends_m) * 1.5


def _marks(low_m: float, high_m: float) -> list[tuple[float, str]]:
    ratio = high_m / low_m
    digits = (1, 2, 3, 5, 7) if ratio < 12 else (1, 2, 5) if ratio < 300 else (1,)
    return [(math.log10(at_m), error_text(at_m)) for at_m in round_values(low_m, high_m, digits)]
