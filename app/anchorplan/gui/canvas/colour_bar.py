"""The colour scale beside a view. Its handles drag the limits."""

import html

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QLabel, QVBoxLayout, QWidget

from anchorplan.gui.state.preferences import preferences
from anchorplan.gui.state.shown_layer import ShownLayer
from anchorplan.gui.widgets.theme import colours
from anchorplan.presentation.layer_image import Layer, limits_of, ramp, ticks

OPACITY_KEY = "map opacity"
DEFAULT_OPACITY_PERCENT = 90

_BAR_PX, _MAX_HEIGHT_PX = 14, 340


def map_opacity() -> float:
    return preferences().get(OPACITY_KEY, DEFAULT_OPACITY_PERCENT) / 100


class ColourBar(QWidget):
    """The item has no log scale, so its levels are positions on the layer's scale, from 0 to 1."""

    clicked = Signal()

    def __init__(self, shown: ShownLayer) -> None:
        super().__init__()
        self._shown = shown
        self._dragged: Layer | None = None
        self._drawn: object = None
        self._marks: object = None
        self.item = pg.ColorBarItem((0, 1), _BAR_PX, rounding=0.01, colorMapMenu=False)
        self.plot = pg.GraphicsView(background=None)
        self.plot.setCentralItem(self.item)
        self.keys = QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True, margin=3)
        self._lay_out()
        self.item.sigLevelsChanged.connect(self._drag)
        self.item.sigLevelsChangeFinished.connect(self._let_go)
        self.plot.scene().sigMouseClicked.connect(self.clicked)
        shown.changed.connect(self._show)
        preferences().changed.connect(self._show)

    def resizeEvent(self, event: QEvent) -> None:
        self._show()

    def _lay_out(self) -> None:
        metrics = self.fontMetrics()
        labels_px = metrics.horizontalAdvance("≥ +20 cm") + 6
        self.setFixedWidth(metrics.height() + _BAR_PX + labels_px + 13)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.plot.setAccessibleName("Colour scale")
        self.plot.setToolTip("Drag a handle to change the scale, or click to type its limits.")
        self.plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plot.setMaximumHeight(_MAX_HEIGHT_PX)
        self.item.layout.setContentsMargins(5, metrics.height(), 0, metrics.height() / 2)
        self.item.axis.setWidth(labels_px)
        self.item.axis.setStyle(hideOverlappingLabels=False, tickLength=3, tickTextOffset=2)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.plot, 100)
        column.addWidget(self.keys)
        column.addStretch(1)

    def _show(self) -> None:
        layer, ink = self._shown.layer, colours().ink
        self.keys.setText(self._keys_text(layer) if layer else "")
        self.plot.setVisible(layer is not None and layer.scale != "categories")
        if layer is None or layer.scale == "categories":
            return
        line = self.fontMetrics().height()
        room_px = min(self.height() - 2 * line, _MAX_HEIGHT_PX) - 2 * line
        marks = ticks(layer)
        if len(marks) * line > room_px:
            marks = marks[:-2:2] + marks[-1:]
        title = self.fontMetrics().elidedText(
            layer.title, Qt.TextElideMode.ElideRight, room_px + line
        )
        # In a drag the map changes many times a second, the marks at times, and the rest never.
        if (
            drawn := (title, layer.scale, layer.higher_is_better, ink, map_opacity())
        ) != self._drawn:
            self._drawn, shades = drawn, ramp(layer)
            self.item.setColorMap(pg.ColorMap(None, shades[::15]))
            self.item.bar.setOpacity(map_opacity())
            self.item.getAxis("left").setLabel(html.escape(title), color=ink.name())
            self.item.axis.setTextPen(ink)
            self.item.axis.setRange(0, 1)
        if marks != self._marks:
            self._marks = marks
            self.item.axis.setTicks([marks])

    def _keys_text(self, layer: Layer) -> str:
        keys = [(entry.label, entry.colour) for entry in layer.categories]
        keys += [(layer.inf_label, self._shown.inf_colour(layer))] * self._shown.has_no_fix
        lines = [f'<font color="{colour}">█</font> {html.escape(text)}' for text, colour in keys]
        if layer.scale == "categories":
            lines.insert(0, f"<b>{html.escape(layer.title)}</b>")
        elif self._shown.locked:
            lines.append("Locked")
        return "".join(f'<p style="margin: 3px">{line}</p>' for line in lines)

    def _drag(self) -> None:
        self._dragged = layer = self._dragged or self._shown.layer
        if layer is None:
            return
        (low, high), at = limits_of(layer), np.array(self.item.levels())
        if layer.scale == "diverging":
            # White must go on meaning no change.
            widening = max(at[1] - 1 - at[0], -0.45)
            at = np.array([-widening, 1 + widening])
        limits = low * (high / low) ** at if layer.scale == "log" else low + (high - low) * at
        self._shown.set_limits(*limits.tolist())
        self.item.axis.setRange(0, 1)

    def _let_go(self) -> None:
        self._dragged = None
        self.item.setLevels((0, 1))
