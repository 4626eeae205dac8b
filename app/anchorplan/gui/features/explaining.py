"""Layers and marks on the map, and the Inspector, Distribution and Measured SINR docks."""

import functools
import importlib
import math
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton, QWidget

from anchorplan.gui.explaining.image_marks import ImageMarks, LitImage
from anchorplan.gui.explaining.inspection import Inspection
from anchorplan.gui.explaining.layer_chooser import LayerChooser
from anchorplan.gui.explaining.map_marks import AgentBounds, ContourMarks, EllipseMarks
from anchorplan.gui.explaining.paper_study import export_study
from anchorplan.gui.explaining.state import explained
from anchorplan.gui.window import MainWindow
from anchorplan.plan.values import Point

ORDER = 35


def install(window: MainWindow) -> None:
    chooser = LayerChooser(window)
    window.toolbar.addWidget(chooser)
    for marks in (ContourMarks, EllipseMarks, ImageMarks, LitImage, AgentBounds):
        marks(window)
    _add_inspector(window)
    _add_distribution(window, chooser)
    _add_measured_sinr(window)
    tip = "Redraw the paper's figures on a stand-in room, and try its claims."
    window.add_action("File/Export", "The paper's study…", lambda: export_study(window), tip=tip)


def _add_inspector(window: MainWindow) -> None:
    inspection = Inspection(window)

    def build() -> QWidget:
        from anchorplan.gui.explaining.inspector_panel import InspectorPanel

        return InspectorPanel(window, inspection)

    dock = window.add_dock("Inspector", build, area="bottom", shown=False)
    dock.visibilityChanged.connect(inspection.set_active)
    tip = "Why is a spot this good or bad? Point at it, or click to pin it."
    _add_opener(window, "Inspector", "mdi6.crosshairs-question", "I", tip)
    window.canvas.clicked.connect(functools.partial(_pin, window))
    window.canvas.escaped.connect(explained(window).unpin)


def _pin(window: MainWindow, point: Point) -> None:
    """A click off the floor lets the pinned point go."""
    state, accuracy = explained(window), window.live.map
    if accuracy and math.isnan(accuracy.peb_at(point)):
        state.unpin()
    else:
        state.set(pinned=point, without=frozenset())
        window.show_dock("Inspector")


def _add_distribution(window: MainWindow, chooser: LayerChooser) -> None:
    def build() -> QWidget:
        from anchorplan.gui.explaining.distribution_panel import DistributionPanel

        return DistributionPanel(window, chooser)

    _add_resting_dock(window, "Distribution", build, area="bottom")
    tip = "How much of the floor reaches which accuracy. Pin curves to compare settings."
    _add_opener(window, "Distribution", "mdi6.chart-bell-curve-cumulative", "Ctrl+Shift+D", tip)


def _add_measured_sinr(window: MainWindow) -> None:
    def build() -> QWidget:
        from anchorplan.gui.explaining.sinr_panel import SinrPanel

        return SinrPanel(window)

    def act(name: str) -> None:
        getattr(importlib.import_module("anchorplan.gui.explaining.sinr_actions"), name)(window)

    _add_resting_dock(window, "Measured SINR", build)
    show = functools.partial(window.show_dock, "Measured SINR")
    window.add_action("Analyse", "Measured SINR", show, icon="mdi6.table-large")
    window.document.loaded.connect(lambda: window.document.plan.sinr_table and show())
    window.add_action("File/Import", "Measured SINRs…", lambda: act("load_table"))
    window.add_action("File/Export", "SINR template…", lambda: act("export_template"))


def _add_resting_dock(
    window: MainWindow, title: str, build: Callable[[], QWidget], **place: Any
) -> None:
    """Its panel is told whether it is in view, so that it can rest while it is not."""
    dock, seen = window.add_dock(title, build, shown=False, **place), False

    def tell(visible: bool) -> None:
        nonlocal seen
        if visible != seen:
            seen = visible
            window.panel(title).set_active(visible)

    dock.visibilityChanged.connect(tell)


def _add_opener(window: MainWindow, title: str, icon: str, shortcut: str, tip: str) -> None:
    show = functools.partial(window.show_dock, title)
    action = window.add_action("Analyse", title, show, icon=icon, shortcut=shortcut, tip=tip)
    button = QToolButton(
        autoRaise=True, toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon
    )
    button.setDefaultAction(action)
    window.toolbar.addWidget(button)
