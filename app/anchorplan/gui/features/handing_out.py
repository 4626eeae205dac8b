"""The menu entries for pictures, grids and the report."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING

from anchorplan.gui.handing_out import delivery
from anchorplan.gui.handing_out.finished_map import FinishedMap
from anchorplan.gui.handing_out.picture_dialog import PictureDialog
from anchorplan.gui.handing_out.report_dialog import ask_and_write_report
from anchorplan.gui.messages import ask_save_path, show_error
from anchorplan.gui.window import MainWindow

if TYPE_CHECKING:
    from anchorplan.report.map_pictures import ShownMap
    from anchorplan.report.pictures import Picture

ORDER = 32

_GRID_FILTERS = "CSV (*.csv);;NumPy arrays (*.npz)"


def install(window: MainWindow) -> None:
    add = functools.partial(window.add_action, "File/Export")
    add(
        "&Report…",
        lambda: ask_and_write_report(window),
        icon="mdi6.file-chart-outline",
        shortcut="Ctrl+R",
        tip="Write the report for the customer, with the mounting sheet.",
        toolbar=True,
    )
    add(
        "&Picture…",
        lambda: _choose_picture(window),
        icon="mdi6.image-outline",
        shortcut="Ctrl+E",
        tip="Save or copy the map, the distribution or the plots of the pinned point.",
    )
    add("&Grid of values…", lambda: _choose_grid(window), tip="Save the map as CSV or NPZ.")
    window.add_action(
        "Edit",
        "Copy the map as a picture",
        lambda: _when_finished(window, functools.partial(_copy_map, window)),
        shortcut="Ctrl+Shift+C",
    )


def _choose_picture(window: MainWindow) -> None:
    dialog = PictureDialog(window)
    dialog.exec()
    dialog.deleteLater()


def _choose_grid(window: MainWindow) -> None:
    if path := ask_save_path(window, "Save the grid", window.document.title, _GRID_FILTERS):
        _when_finished(window, lambda showing: delivery.save_grid(window, showing, path))


def _copy_map(window: MainWindow, showing: Callable[[], "ShownMap"]) -> None:
    def picture() -> "Picture":
        from anchorplan.report.map_pictures import layer_picture

        return layer_picture(showing())

    delivery.copy_picture(window, picture, delivery.remembered_size())


def _when_finished(window: MainWindow, use: Callable[[Callable[[], "ShownMap"]], None]) -> None:
    finished_map = FinishedMap(window, window)
    finished_map.ready.connect(use)
    finished_map.failed.connect(lambda text: show_error(window, text))
    for ended in (finished_map.ready, finished_map.failed, window.document.loaded):
        ended.connect(finished_map.deleteLater)
    window.say("Finishing the map…")
    finished_map.request()
