"""The plot of the distributions of the error to expect and of the PEB."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from anchorplan.gui.canvas.painting import pen
from anchorplan.gui.widgets.plots import ThemedPlot
from anchorplan.presentation.cdf import Curve
from anchorplan.presentation.layer_image import error_text, round_values
from anchorplan.solver.accuracy_map import Distribution
from anchorplan.solver.expected.expected_map import FixDistribution


class Trace(NamedTuple):
    """One line of a curve. A bound beside an error to expect is `dashed`."""

    curve: Curve
    measure: str
    spread: Distribution | FixDistribution
    dashed: bool = False


def traces_of(curve: Curve) -> list[Trace]:
    accuracy = curve.accuracy
    bound = Trace(curve, "PEB", accuracy.distribution, dashed=bool(accuracy.expected))
    return [Trace(curve, "expected error", accuracy.judged), bound] if bound.dashed else [bound]


class CdfView(ThemedPlot):
    """Distances run on a logarithmic axis."""

    def __init__(self) -> None:
        super().__init__("", "Share (%)")
        self.setAccessibleName("Distribution")
        self.curves: list[pg.PlotCurveItem] = []
        self._limit = pg.InfiniteLine(0, 90, pen("#808892", 1, Qt.PenStyle.DotLine))
        self.addItem(self._limit)
        self.showGrid(x=True, y=True, alpha=0.25)
        self.getAxis("left").setTicks([[(share, str(share)) for share in range(0, 101, 25)]])

    def show_curves(self, curves: Sequence[Trace], limit_m: float) -> None:
        while len(self.curves) < len(curves):
            self.curves.append(pg.PlotCurveItem())
            self.addItem(self.curves[-1])
        while len(self.curves) > len(curves):
            self.removeItem(self.curves.pop())
        points = [trace.spread.curve for trace in curves]
        low_m, high_m = _span_m([sizes_m for sizes_m, _ in points if len(sizes_m)], limit_m)
        for item, trace, (sizes_m, shares) in zip(self.curves, curves, points, strict=True):
            # It runs on to the edge, where the gap to 100 % is the share with no fix.
            x = np.log10(np.append(sizes_m, max(high_m, *sizes_m[-1:], low_m)))
            y = 100 * np.append(shares, shares[-1] if len(shares) else 0)
            # The first lies thin on top, so that an equal curve under it still shows.
            first = trace.curve is curves[0].curve
            style = Qt.PenStyle.DashLine if trace.dashed else Qt.PenStyle.SolidLine
            line = pen(trace.curve.colour, 1.5 if first else 3, style)
            item.setData(x, y, pen=line, antialias=True)
            item.setZValue(first)
        self._limit.setValue(math.log10(limit_m))
        self.getAxis("bottom").setTicks([_marks(low_m, high_m)])
        self.setRange(xRange=np.log10([low_m, high_m]), yRange=(-7, 107), padding=0)


def _span_m(curves_m: list[np.ndarray], limit_m: float) -> tuple[float, float]:
    """A few cells beside an anchor or a blind spot must not use up the axis."""
    ends_m = [limit_m, *(end for sizes_m in curves_m for end in np.percentile(sizes_m, (1, 99)))]
    return min(ends_m) / 1.5, max(ends_m) * 1.5


def _marks(low_m: float, high_m: float) -> list[tuple[float, str]]:
    ratio = high_m / low_m
    digits = (1, 2, 3, 5, 7) if ratio < 12 else (1, 2, 5) if ratio < 300 else (1,)
    return [(math.log10(at_m), error_text(at_m)) for at_m in round_values(low_m, high_m, digits)]
