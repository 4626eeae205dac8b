"""One view of a plan, with its layer as an image."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtGui import QImage, QPainter

from anchorplan.gui.canvas.colour_bar import OPACITY_KEY, ColourBar, map_opacity
from anchorplan.gui.canvas.overlay import Overlay
from anchorplan.gui.canvas.pan_zoom import PanZoomView
from anchorplan.gui.state.document import Document
from anchorplan.gui.state.preferences import preferences
from anchorplan.gui.state.shown_layer import ShownLayer
from anchorplan.gui.widgets.theme import colours
from anchorplan.plan.document import Plan


class MapView(PanZoomView):
    # Room for the rulers, the anchors' names and the scale bar.
    margins_px = (48, 42, 28, 48)
    least_extent = 1.0

    def __init__(self, name: str, document: Document, shown: ShownLayer) -> None:
        super().__init__(name)
        self._document, self.shown = document, shown
        self.colour_bar = ColourBar(shown)
        self.image = _LayerImage(axisOrder="row-major")
        self.box.addItem(self.image, ignoreBounds=True)
        self.setMinimumSize(160, 200)
        shown.changed.connect(self._show_layer)
        preferences().changed.connect(self._restyle)
        self._restyle("theme")

    @property
    def plan(self) -> Plan:  # type: ignore[override]
        return self.shown.live.document.plan

    @property
    def shows_open_plan(self) -> bool:
        return self.shown.live.document is self._document

    def shows(self, overlay: Overlay) -> bool:
        return overlay.visible and (overlay.any_plan or self.shows_open_plan)

    def show_map(self, visible: bool) -> None:
        self.image.setVisible(visible)
        self.redraw()

    def _show_layer(self) -> None:
        if self.shown.layer is None:
            self.image.clear()
        else:
            # Coloured already, as on paper: the item knows neither a log scale nor "no fix".
            left, bottom, right, top = self.shown.layer.cells.bounds
            self.image.setImage(self.shown.pixels, autoLevels=False, opacity=map_opacity())
            self.image.setRect(left, top, right - left, bottom - top)
        self.redraw()

    def _restyle(self, key: str) -> None:
        if key in ("theme", OPACITY_KEY):
            self.shown.no_fix_colour = colours().no_fix.name()
            self.shown.colour()


class _LayerImage(pg.ImageItem):
    def render(self) -> None:
        """In the one format that Qt scales quickly."""
        super().render()
        self.qimage: QImage = self.qimage.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)

    def paint(self, painter: QPainter, *rest: Any) -> None:
        shrunk = painter.transform().m11() < 1
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, shrunk)
        super().paint(painter, *rest)
