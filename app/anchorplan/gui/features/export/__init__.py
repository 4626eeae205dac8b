"""The menu entries for pictures, grids and the report."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING

from anchorplan.gui.context import Context
from anchorplan.gui.features.export import delivery
from anchorplan.gui.features.export.finished_map import FinishedMap, Use
from anchorplan.gui.features.export.paper_study import export_study
from anchorplan.gui.features.export.picture_dialog import PictureDialog
from anchorplan.gui.features.export.report_dialog import ask_and_write_report
from anchorplan.gui.widgets.messages import ask_save_path, show_error

if TYPE_CHECKING:
    from anchorplan.report.map_pictures import ShownMap
    from anchorplan.report.pictures import Picture

_GRID_FILTERS = "CSV (*.csv);;NumPy arrays (*.npz)"


def install(context: Context) -> None:
    add = functools.partial(context.menus.add, "File/Export")
    add(
        "&Report…",
        lambda: ask_and_write_report(context),
        icon="mdi6.file-chart-outline",
        shortcut="Ctrl+R",
        tip="Write the report for the customer, with the mounting sheet.",
        toolbar="labelled",
    )
    add(
        "&Picture…",
        lambda: PictureDialog(context).confirmed(),
        icon="mdi6.image-outline",
        shortcut="Ctrl+E",
        tip="Save or copy the map, the distribution or the plots of the pinned point.",
    )
    add("&Grid of values…", lambda: _choose_grid(context), tip="Save the map as CSV or NPZ.")
    tip = "Redraw the paper's figures on a stand-in room, and try its claims."
    add("The paper's study…", lambda: export_study(context), tip=tip)
    context.menus.add(
        "Edit",
        "Copy the map as a picture",
        lambda: _when_finished(context, functools.partial(_copy_map, context)),
        shortcut="Ctrl+Shift+C",
    )


def _choose_grid(context: Context) -> None:
    if path := ask_save_path(
        context.parent, "Save the grid", context.document.title, _GRID_FILTERS
    ):
        _when_finished(context, lambda shown_map: delivery.save_grid(context, shown_map, path))


def _copy_map(context: Context, shown_map: Callable[[], "ShownMap"]) -> None:
    def picture() -> "Picture":
        from anchorplan.report.map_pictures import layer_picture

        return layer_picture(shown_map())

    delivery.copy_picture(context, picture, delivery.remembered_size())


def _when_finished(context: Context, use: Use) -> None:
    context.say("Finishing the map…")
    FinishedMap(context, context.parent, use, functools.partial(show_error, context.parent))
