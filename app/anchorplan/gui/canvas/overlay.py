"""One sheet of the canvas. Sheets are painted in rising order of `z`."""

import time
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QObject, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QWidget

from anchorplan.gui.canvas.viewport import Viewport

Paint = Callable[[QPainter, Viewport], object]

Z_UNDERLAY, Z_MAP, Z_ON_MAP, Z_WALLS, Z_MARKS, Z_NODES, Z_TOP = range(0, 70, 10)
Z_TOOL, Z_FRAME = 70, 80

_SLOW_PAINT_S = 0.012
_SETTLE_MS = 120


class Overlay(QObject):
    """A cached overlay is kept as a picture.

    If that is slow to paint, the old picture is stretched during a pan or zoom, and painted anew
    once the view rests.
    """

    def __init__(self, canvas: QWidget, paint: Paint, z: float, cached: bool) -> None:
        super().__init__(canvas)
        self.z = z
        self.visible = True
        self._canvas, self._paint, self._cached = canvas, paint, cached
        self._picture: QImage | None = None
        self._painted_view = self._latest_view = Viewport()
        self._slow = self._blank = False
        self._settle = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settle.timeout.connect(self.refresh)

    def refresh(self) -> None:
        self._picture = None
        self._canvas.update()

    def set_visible(self, visible: bool) -> None:
        self.visible = visible
        self.refresh()

    def draw(self, painter: QPainter, view: Viewport) -> None:
        if not self._cached:
            self._paint(painter, view)
            return
        ratio = self._canvas.devicePixelRatioF()
        usable = self._picture is not None and self._picture.devicePixelRatio() == ratio
        if self._picture is None or not usable or (view != self._painted_view and not self._slow):
            self._picture = self._render(view, ratio)
        if view == self._painted_view:
            if not self._blank:
                painter.drawImage(0, 0, self._picture)
            return
        if view != self._latest_view:
            self._latest_view = view
            self._settle.start()
        place = view.rectangle(self._painted_view.bounds)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.drawImage(place, self._picture, QRectF(self._picture.rect()))

    def _render(self, view: Viewport, ratio: float) -> QImage:
        started_s = time.perf_counter()
        picture = QImage(
            QSize(view.width, view.height) * ratio, QImage.Format.Format_ARGB32_Premultiplied
        )
        picture.setDevicePixelRatio(ratio)
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(self._canvas.font())
            self._paint(painter, view)
        self._painted_view = self._latest_view = view
        self._slow = time.perf_counter() - started_s > _SLOW_PAINT_S
        self._blank = not np.frombuffer(picture.constBits(), np.uint32).max(initial=0)
        return picture
