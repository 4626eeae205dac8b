"""What is painted under and over the map, in pixels. Overlays lie in rising order of `z`."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QObject, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QApplication

from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.state.preferences import preferences
from anchorplan.plan.document import Plan

Paint = Callable[[QPainter, Viewport], object]
# Whether an overlay is kept as a picture: until `refresh`, or while this of the plan stays equal.
Cached = bool | Callable[[Plan], object]

Z_UNDERLAY, Z_MAP, Z_ON_MAP, Z_WALLS, Z_MARKS, Z_NODES, Z_TOP, Z_TOOL, Z_FRAME = range(0, 90, 10)

_SLOW_PAINT_S = 0.012
_SETTLE_MS = 120


@dataclass
class _Picture:
    image: QImage
    view: Viewport
    key: object
    slow: bool
    blank: bool


class Overlay(QObject):
    """Only one for `any_plan` also shows beside the open plan, and must paint `view.plan`.

    If a cached one is slow to paint, its picture is stretched during a pan or zoom, and painted
    anew once the view rests.
    """

    changed = Signal()

    def __init__(
        self,
        parent: QObject,
        paint: Paint,
        z: float,
        cached: Cached = False,
        any_plan: bool = False,
    ) -> None:
        super().__init__(parent)
        self.z, self.any_plan, self.visible = z, any_plan, True
        self._paint, self._cached = paint, cached
        self._pictures: dict[object, _Picture] = {}
        self._stretched: dict[object, Viewport] = {}
        self._settle = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settle.timeout.connect(self.refresh)
        preferences().changed.connect(self._restyle)

    def refresh(self) -> None:
        self._pictures.clear()
        self._stretched.clear()
        self.changed.emit()

    def set_visible(self, visible: bool) -> None:
        self.visible = visible
        self.refresh()

    def draw(self, painter: QPainter, view: Viewport, item: object) -> None:
        """Each `item` that it is drawn in has its own picture."""
        if not self._cached:
            self._paint(painter, view)
            return
        ratio = painter.device().devicePixelRatioF()
        # In a tuple, which compares by identity first.
        key = (ratio, self._cached is True or self._cached(view.plan))
        kept = self._pictures.get(item)
        if kept is None or kept.key != key or (view != kept.view and not kept.slow):
            kept = self._pictures[item] = self._render(view, ratio, key)
        if view != kept.view:
            if view != self._stretched.get(item):
                self._stretched[item] = view
                self._settle.start()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            place = view.rectangle(kept.view.bounds)
            painter.drawImage(place, kept.image, QRectF(kept.image.rect()))
        elif not kept.blank:
            painter.drawImage(0, 0, kept.image)

    def _render(self, view: Viewport, ratio: float, key: object) -> _Picture:
        started_s = time.perf_counter()
        size = QSize(view.width, view.height) * ratio
        image = QImage(size, QImage.Format.Format_ARGB32_Premultiplied)
        image.setDevicePixelRatio(ratio)
        image.fill(Qt.GlobalColor.transparent)
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(QApplication.font())
            self._paint(painter, view)
        slow = time.perf_counter() - started_s > _SLOW_PAINT_S
        blank = not np.frombuffer(image.constBits(), np.uint32).max(initial=0)
        return _Picture(image, view, key, slow, blank)

    def _restyle(self, key: str) -> None:
        if key in ("theme", "units"):
            self.refresh()
