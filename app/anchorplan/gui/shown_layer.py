"""The layer on show, its colour scale and its picture."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QImage

from anchorplan.errors import InputError
from anchorplan.gui.document import Document
from anchorplan.gui.live_map import LiveMap
from anchorplan.gui.tasks import Tasks
from anchorplan.presentation.layer_image import Layer, Limits, limits_of, peb_layer, to_rgba
from anchorplan.solver.accuracy_map import AccuracyMap

LayerMaker = Callable[[AccuracyMap], Layer]

_TASK_KEY = "colours"
_CELLS_COLOURED_AT_ONCE = 300_000


class ShownLayer(QObject):
    """Shows the PEB until a feature, the `owner`, puts another layer in its place."""

    changed = Signal()
    owner_changed = Signal()

    def __init__(self, parent: QObject, document: Document, live: LiveMap, tasks: Tasks) -> None:
        super().__init__(parent)
        self.layer: Layer | None = None
        self.image = QImage()
        self.has_no_fix = False
        self.owner: object = None
        self.locked = False
        self._document, self._live, self._tasks = document, live, tasks
        self._make: LayerMaker | None = peb_layer
        self._source: Layer | None = None
        self._locked_limits: dict[tuple[str, str], Limits] = {}
        live.solved.connect(self._follow_map)
        live.failed.connect(self._clear)
        document.loaded.connect(self._start_over)

    def follow(self, make: LayerMaker, owner: object = None) -> None:
        """Show `make(map)` for this map and each later one."""
        self._hand_over(make, owner)
        self._follow_map()

    def show(self, layer: Layer, owner: object = None) -> None:
        self._hand_over(None, owner)
        self._display(layer)

    def reset(self, owner: object = None) -> None:
        """Back to the PEB; if an owner is given, only while the layer on show is its own."""
        if owner is None or owner == self.owner:
            self.follow(peb_layer)

    def set_locked(self, locked: bool) -> None:
        if locked != self.locked:
            self.locked = locked
            self._locked_limits.clear()
            self._display(self._source, steady=locked)

    def set_limits(self, low: float, high: float) -> None:
        """Lock the scale at these limits."""
        if self.layer is None:
            return
        if not low < high or (self.layer.scale == "log" and low <= 0):
            above = " and above zero" if self.layer.scale == "log" else ""
            raise InputError(f"The scale's lower end must be under its upper end{above}.")
        self.locked = True
        self._locked_limits[_scale_key(self.layer)] = (low, high)
        self._display(self._source)

    def _hand_over(self, make: LayerMaker | None, owner: object) -> None:
        self._make = make
        if owner != self.owner:
            self.owner = owner
            self.owner_changed.emit()

    def _start_over(self) -> None:
        if self._make is None:
            self._hand_over(peb_layer, None)
        self._clear()

    def _clear(self) -> None:
        self._display(None)

    def _follow_map(self) -> None:
        if self._make:
            accuracy = self._live.map
            # A scale that moved under a drag would hide what the drag changes.
            self._display(self._make(accuracy) if accuracy else None, self._document.previewing)

    def _display(self, layer: Layer | None, steady: bool = False) -> None:
        self._source = layer
        self._tasks.cancel(_TASK_KEY)
        if layer is None or not layer.values.size:
            self._present(None, QImage(), False)
            return
        scaled = replace(layer, limits=self._limits(layer, steady))
        if layer.values.size <= _CELLS_COLOURED_AT_ONCE:
            self._present(*coloured(scaled))
        else:
            self._tasks.run(
                "Colouring the map",
                lambda _: coloured(scaled),
                lambda result: self._present(*result),
                key=_TASK_KEY,
                quiet=True,
            )

    def _limits(self, layer: Layer, steady: bool) -> Limits:
        if steady and self.layer and self.layer.title == layer.title:
            limits = limits_of(self.layer)
        else:
            limits = limits_of(layer)
        lockable = self.locked and layer.scale != "categories"
        return self._locked_limits.setdefault(_scale_key(layer), limits) if lockable else limits

    def _present(self, layer: Layer | None, image: QImage, has_no_fix: bool) -> None:
        self.layer, self.image, self.has_no_fix = layer, image, has_no_fix
        self.changed.emit()


def _scale_key(layer: Layer) -> tuple[str, str]:
    """Layers of one unit share a locked scale, so that they can be compared."""
    return layer.unit or layer.title, layer.scale


def coloured(layer: Layer) -> tuple[Layer, QImage, bool]:
    """The image has the top row first: Qt scales fastest when it need not mirror."""
    rgba = np.ascontiguousarray(to_rgba(layer)[::-1])
    rows, columns = layer.values.shape
    image = QImage(rgba.data, columns, rows, QImage.Format.Format_RGBA8888)
    owned = image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
    _worked_out = layer.extremes  # for the legend, which is painted on the GUI thread
    return layer, owned, bool(np.any(layer.values == np.inf))
