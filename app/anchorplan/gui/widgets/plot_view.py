"""Draws a `Plot` with pyqtgraph, over its key."""

import html

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetrics, QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QVBoxLayout, QWidget

from anchorplan.gui.widgets.plots import ThemedPlot
from anchorplan.gui.widgets.theme import colours, faded
from anchorplan.presentation.plots import ORANGE, Plot, Series, spaced_marks

_SIGNS = {"line": "━━", "dashed": "╍╍", "dots": "●"}


class PlotCanvas(ThemedPlot):
    """For plots with the same axes as the first one."""

    def __init__(self, plot: Plot) -> None:
        super().__init__(plot.x_title, plot.y_title)
        self.shown = plot
        self.mark_labels: list[pg.TextItem] = []
        self.setToolTip("Drag to move, scroll to zoom, double-click to see it all.")
        self.setMouseEnabled(True, plot.square)
        self.setAspectLocked(plot.square)
        self.showGrid(x=not plot.marks, y=True, alpha=0.15)
        self.getViewBox().sigRangeChanged.connect(self._name_marks)
        self.getViewBox().sigResized.connect(self._name_marks)

    def show_plot(self, plot: Plot) -> None:
        self.shown, self.mark_labels = plot, []
        self.clear()
        self.setAccessibleName(plot.caption)
        for x, _ in plot.marks:
            self.addItem(pg.InfiniteLine(x, pen=pg.mkPen(faded(ORANGE, 0.7))))
        for series in plot.series:
            self.addItem(_item(series, plot.square))
        self._frame()
        self._name_marks()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._frame()

    def _frame(self) -> None:
        self.setRange(xRange=self.shown.x_range, yRange=self.shown.y_range, padding=0)

    def _name_marks(self) -> None:
        """As many as fit; zooming in shows the rest."""
        for label in self.mark_labels:
            self.removeItem(label)
        (left, right), (_, top) = self.getViewBox().viewRange()
        font = self.font()
        font.setPointSizeF(0.8 * font.pointSizeF())
        gap = QFontMetrics(font).height() * (right - left) / max(self.getViewBox().width(), 1)
        self.mark_labels = []
        for x, name in spaced_marks(self.shown, gap, (left, right)):
            self.mark_labels.append(
                label := pg.TextItem(name, colours().ink, angle=90, anchor=(1, 0.85))
            )
            label.setFont(font)
            label.setPos(x, top)
            self.addItem(label, ignoreBounds=True)


def _item(series: Series, outline: bool) -> pg.GraphicsObject:
    """A solid `outline` is broad, so that it shows under a dashed one that agrees with it."""
    x, y = series.points.T
    if series.style == "dots":
        return pg.ScatterPlotItem(
            x, y, size=3, pen=None, brush=pg.mkBrush(faded(series.colour, 0.7))
        )
    style = Qt.PenStyle.DashLine if series.style == "dashed" else Qt.PenStyle.SolidLine
    width = 3.5 if outline and series.style == "line" else 1.6
    stroke = pg.mkPen(series.colour, width=width, style=style)
    return pg.PlotCurveItem(x, y, pen=stroke, connect="finite", antialias=True)


class PlotView(QWidget):
    """Empty until it is given a plot."""

    def __init__(self) -> None:
        super().__init__()
        self.canvas: PlotCanvas | None = None
        self._key = QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True)
        self._key.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self._key.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(2)
        self._layout.addWidget(self._key)

    def show_plot(self, plot: Plot | None) -> None:
        if plot and self.canvas is None:
            self.canvas = PlotCanvas(plot)
            self._layout.insertWidget(0, self.canvas, 1)
        if self.canvas:
            self.canvas.setVisible(plot is not None)
            if plot:
                self.canvas.show_plot(plot)
        named = [series for series in plot.series if series.label] if plot else []
        self._key.setText(" &nbsp; ".join(map(_key_entry, named)))
        self._make_room_for_key()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._make_room_for_key()

    def _make_room_for_key(self) -> None:
        """Splitters and docks overlook that a label has wrapped."""
        self._key.setMinimumHeight(0)
        self._key.setMinimumHeight(max(self._key.heightForWidth(self.width()), 0))


def _key_entry(series: Series) -> str:
    label = html.escape(series.label).replace(" ", "&nbsp;")
    return f'<span style="color: {series.colour}">{_SIGNS[series.style]}</span>&nbsp;{label}'
