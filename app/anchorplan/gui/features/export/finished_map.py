"""Waits for the finished map of the current plan, so that no export is coarse or out of date."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer

from anchorplan.gui.context import EXPORT_KEY, Context
from anchorplan.gui.state.preferences import length_unit
from anchorplan.presentation.layer_image import judged_layer

if TYPE_CHECKING:
    from anchorplan.report.map_pictures import ShownMap


_LOOK_MS = 50
Use = Callable[[Callable[[], "ShownMap"]], None]


class FinishedMap(QTimer):
    """`use` gets a function that gives the `ShownMap`; call it on a worker, as it imports.

    That happens once no task is left that could still replace the layer on show.
    """

    def __init__(
        self, context: Context, parent: QObject, use: Use, fail: Callable[[str], object]
    ) -> None:
        super().__init__(parent, interval=_LOOK_MS)
        self._context, self._use, self._fail = context, use, fail
        self.timeout.connect(self._look)
        context.live.failed.connect(self._give_up)
        context.document.loaded.connect(self._end)
        self.start()
        context.live.when_final(lambda _: None)
        self._look()

    def _look(self) -> None:
        context = self._context
        # Exports do not wait for each other.
        busy = any(not (task.key or "").startswith(EXPORT_KEY) for task in context.tasks.running)
        if self.isActive() and context.live.final_map and not busy:
            self._end()
            self._use(_snapshot(context))

    def _give_up(self, text: str) -> None:
        if self.isActive():
            self._end()
            self._fail(text)

    def _end(self) -> None:
        self.stop()
        self.deleteLater()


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
