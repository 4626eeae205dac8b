"""The Requirements, Placement and Layouts docks."""

import functools
import importlib

from PySide6.QtWidgets import QWidget

from anchorplan.gui.planning.mounting_points import paint_points
from anchorplan.gui.window import MainWindow

ORDER = 32

_PANELS = (
    ("Requirements", "mdi6.check-decagram-outline", "Does the plan meet what was promised?"),
    ("Placement", "mdi6.auto-fix", "Find a layout of anchors."),
    ("Layouts", "mdi6.compare", "Keep named layouts, and compare two side by side."),
)
_ACTIONS = (
    ("Suggest the next anchor", "suggest_next"),
    ("Fewest that meet the requirements", "find_fewest"),
)


def install(window: MainWindow) -> None:
    for title, icon, tip in _PANELS:
        window.add_dock(title, functools.partial(_build, window, title), shown=title != "Layouts")
        show = functools.partial(window.show_dock, title)
        window.add_action("Analyse", title, show, icon=icon, tip=tip)
    for text, method in _ACTIONS:
        window.add_action("Analyse", text, functools.partial(_place, window, method))
    window.menu("Analyse").addSeparator()
    window.canvas.add_overlay(functools.partial(paint_points, window.document))


def _build(window: MainWindow, title: str) -> QWidget:
    """The panels bring in the solver and the plots, which must not slow the start."""
    module = importlib.import_module(f"anchorplan.gui.planning.{title.lower()}_panel")
    return module.build(window)


def _place(window: MainWindow, method: str) -> None:
    getattr(window.show_dock("Placement"), method)()
