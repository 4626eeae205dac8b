"""Finding a layout of anchors, and keeping and comparing named layouts."""

import functools

from PySide6.QtWidgets import QWidget

from anchorplan.gui.context import Context
from anchorplan.gui.features.placement.mounting_points import paint_points
from anchorplan.gui.widgets.form import scrolling


def install(context: Context) -> None:
    # The panels bring in the solver, which must not slow the start.
    def placement() -> QWidget:
        from anchorplan.gui.features.placement.panel import PlacementPanel

        return scrolling(PlacementPanel(context))

    def layouts() -> QWidget:
        from anchorplan.gui.features.placement.layouts_panel import LayoutsPanel

        return LayoutsPanel(context)

    docks, add = context.docks, functools.partial(context.menus.add, "Analyse")
    docks.add("Placement", placement, icon="mdi6.auto-fix", tip="Find a layout of anchors.")
    tip = "Keep named layouts, and compare two side by side."
    docks.add("Layouts", layouts, shown=False, icon="mdi6.compare", tip=tip)
    add("Suggest the next anchor", lambda: docks.show("Placement").suggest_next())
    add("Fewest that meet the requirements", lambda: docks.show("Placement").find_fewest())
    context.menus.at("Analyse").addSeparator()
    context.canvas.add_overlay(paint_points)
