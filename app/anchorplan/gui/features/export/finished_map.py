"""Waits for the finished map of the current plan, so that no export is coarse or out of date."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from anchorplan.gui.context import EXPORT_KEY, Context
from anchorplan.gui.state.preferences import length_unit
from anchorplan.presentation.layer_image import judged_layer

if TYPE_CHECKING:
    from anchorplan.report.map_pictures import ShownMap


_LOOK_MS = 50


class FinishedMap(QObject):
    """`ready` carries a function that gives the `ShownMap`; call it on a worker, as it imports.

    It fires once no task is left that could still replace the layer on show.
    """

    ready = Signal(object)
    failed = Signal(str)

    def __init__(self, context: Context, parent: QObject) -> None:
        super().__init__(parent)
        self._context = context
        self._timer = QTimer(self, interval=_LOOK_MS)
        self._timer.timeout.connect(self._look)
        context.live.failed.connect(self._fail)
        context.document.loaded.connect(self._timer.stop)

    def request(self) -> None:
        self._timer.start()
        self._context.live.when_final(lambda _: None)
        self._look()

    def _look(self) -> None:
        context = self._context
        # Exports do not wait for each other.
        busy = any(not (task.key or "").startswith(EXPORT_KEY) for task in context.tasks.running)
        if self._timer.isActive() and context.live.final_map and not busy:
            self._timer.stop()
            self.ready.emit(_snapshot(context))

    def _fail(self, text: str) -> None:
        if self._timer.isActive():
            self._timer.stop()
            self.failed.emit(text)


def _snapshot(context: Context) -> Callable[[], "ShownMap"]:
    accuracy, state, unit = context.live.final_map, context.inspected, length_unit()
    assert accuracy is not None
    layer = context.shown.layer or judged_layer(accuracy)
    names = ("contours", "ellipses", "magnification", "curves", "pinned", "without")
    choices = {name: getattr(state, name) for name in names}

    def shown_map() -> "ShownMap":
        from anchorplan.report.map_pictures import ShownMap
        from anchorplan.solver.scheduling.tiling import require_floor

        require_floor(accuracy.plan)
        return ShownMap(accuracy, layer, unit, **choices)

    return shown_map
