"""The plot of one link's paths over their delay."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from anchorplan.gui.canvas.painting import faded, pen
from anchorplan.gui.state.inspected import PathKey
from anchorplan.gui.widgets.plots import ThemedPlot
from anchorplan.gui.widgets.theme import colours
from anchorplan.presentation.delay_plot import DelayPlot

_PATH_COLOUR, _DIFFUSE_COLOUR = "#2f7fde", "#e08214"
_DASHED, _DOTTED = Qt.PenStyle.DashLine, Qt.PenStyle.DotLine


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

    def show_plot(self, plot: DelayPlot | None, lit: PathKey | None) -> None:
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
