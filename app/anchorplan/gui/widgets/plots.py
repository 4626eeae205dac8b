"""The base of all plots."""

import pyqtgraph as pg

from anchorplan.gui.state.preferences import preferences
from anchorplan.gui.widgets.theme import colours


class ThemedPlot(pg.PlotWidget):
    """It follows the theme, and fits its data by itself."""

    def __init__(self, x_title: str, y_title: str) -> None:
        super().__init__(enableMenu=False)
        self._titles = {"bottom": x_title, "left": y_title}
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.setAntialiasing(True)
        self.setMinimumSize(220, 110)
        self.getPlotItem().layout.setContentsMargins(0, 6, 8, 2)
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
