"""The colour scale at the right of the canvas."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from anchorplan.gui.canvas.drawing import faded, pen
from anchorplan.gui.canvas.map_painter import map_opacity
from anchorplan.gui.canvas.scales import RULER_PX
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.shown_layer import ShownLayer
from anchorplan.gui.theme import colours, icon
from anchorplan.presentation.layer_image import Layer, ramp, ticks

_PAD_PX, _BAR_PX, _MAX_BAR_HEIGHT_PX = 7, 14, 260
_LEFT_ALIGNED = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class Legend:
    """`box` is where it was last painted."""

    def __init__(self, shown: ShownLayer) -> None:
        self._shown = shown
        self.box = QRectF()

    def paint(self, painter: QPainter, view: Viewport) -> None:
        layer = self._shown.layer
        self.box = QRectF()
        if layer is None:
            return
        keys = [(entry.label, entry.colour) for entry in layer.categories]
        if self._shown.has_no_fix:
            keys.append((layer.inf_label, layer.inf_colour))
        if layer.scale == "categories":
            self._paint_categories(painter, view, layer.title, keys)
        else:
            self._paint_scale(painter, view, layer, keys)

    def _paint_categories(
        self, painter: QPainter, view: Viewport, title: str, keys: list[tuple[str, str]]
    ) -> None:
        metrics = painter.fontMetrics()
        widths = [metrics.horizontalAdvance(label) + _BAR_PX + _PAD_PX for label, _ in keys]
        width = max(metrics.horizontalAdvance(title), *widths)
        inner = self._plate(painter, view, width, (len(keys) + 1) * (metrics.height() + 2))
        painter.drawText(inner, Qt.AlignmentFlag.AlignLeft, title)
        _paint_keys(painter, inner.topLeft() + QPointF(0, metrics.height() + 4), keys)

    def _paint_scale(
        self, painter: QPainter, view: Viewport, layer: Layer, keys: list[tuple[str, str]]
    ) -> None:
        metrics, marks = painter.fontMetrics(), ticks(layer)
        line = metrics.height()
        labels = [label for _, label in marks] + [label for label, _ in keys]
        width = line + _BAR_PX + _PAD_PX + 3 + max(map(metrics.horizontalAdvance, [*labels, "0"]))
        extra = line * (1 + len(keys) + self._shown.locked) + 6 * bool(keys)
        bar_height = min(_MAX_BAR_HEIGHT_PX, view.height - RULER_PX - extra - 6 * _PAD_PX)
        inner = self._plate(painter, view, width, bar_height + extra)
        bar = QRectF(inner.left() + line + 3, inner.top() + line / 2, _BAR_PX, bar_height)
        _paint_title(painter, QRectF(inner.topLeft(), inner.bottomLeft() + QPointF(line, 0)), layer)
        _paint_bar(painter, bar, layer, marks)
        _paint_keys(painter, bar.bottomLeft() + QPointF(0, line / 2 + 6), keys)
        if self._shown.locked:
            place = QRectF(bar.left(), inner.bottom() - _BAR_PX, _BAR_PX, _BAR_PX)
            icon("mdi6.lock").paint(painter, place.toRect())

    def _plate(self, painter: QPainter, view: Viewport, width: float, height: float) -> QRectF:
        inner = QRectF(view.width - width - 2 * _PAD_PX, RULER_PX + 2 * _PAD_PX, width, height)
        self.box = inner.adjusted(-_PAD_PX, -_PAD_PX, _PAD_PX, _PAD_PX)
        painter.setPen(pen(faded(colours().faint, 0.4)))
        painter.setBrush(faded(colours().paper, 0.95))
        painter.drawRoundedRect(self.box, 4, 4)
        painter.setPen(pen(colours().ink))
        return inner


def _paint_title(painter: QPainter, place: QRectF, layer: Layer) -> None:
    text = painter.fontMetrics().elidedText(
        layer.title, Qt.TextElideMode.ElideRight, int(place.height())
    )
    painter.save()
    painter.translate(place.bottomLeft())
    painter.rotate(-90)
    painter.drawText(
        QRectF(0, 0, place.height(), place.width()), Qt.AlignmentFlag.AlignCenter, text
    )
    painter.restore()


def _paint_bar(
    painter: QPainter, bar: QRectF, layer: Layer, marks: list[tuple[float, str]]
) -> None:
    shades = np.ascontiguousarray(ramp(layer)[::-1])
    painter.setOpacity(map_opacity())
    painter.drawImage(bar, QImage(shades.data, 1, len(shades), 3, QImage.Format.Format_RGB888))
    painter.setOpacity(1)
    line, last_y = painter.fontMetrics().height(), np.inf
    for position, label in marks:
        y = bar.bottom() - position * bar.height()
        if last_y - y >= line * 0.8:
            painter.drawLine(QLineF(bar.right(), y, bar.right() + 3, y))
            painter.drawText(
                QRectF(bar.right() + _PAD_PX, y - line, 300, 2 * line), _LEFT_ALIGNED, label
            )
            last_y = y


def _paint_keys(painter: QPainter, corner: QPointF, keys: list[tuple[str, str]]) -> None:
    for row, (label, colour) in enumerate(keys):
        top = corner.y() + row * (painter.fontMetrics().height() + 2)
        swatch = QRectF(corner.x(), top, _BAR_PX, _BAR_PX)
        painter.fillRect(swatch, faded(QColor(colour), map_opacity()))
        painter.drawText(swatch.adjusted(_BAR_PX + _PAD_PX, -4, 600, 4), _LEFT_ALIGNED, label)
