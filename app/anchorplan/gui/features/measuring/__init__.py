"""Surveys, the simulated receiver, the route tool and the tracker. Each loads when first used."""

import functools
from types import ModuleType

from PySide6.QtWidgets import QWidget

from anchorplan.gui.context import Context
from anchorplan.gui.features.measuring.route_tool import RouteTool

_RECEIVER, _TRACKER = "Simulated receiver", "Tracker"


def install(context: Context) -> None:
    route_action = context.tool_box.add(RouteTool(context))
    context.docks.add(_RECEIVER, lambda: _receiver_panel(context), area="bottom", shown=False)
    context.docks.add(_TRACKER, lambda: _tracker_panel(context), area="bottom", shown=False)
    context.files.add_opener(
        "Surveys", (".npz", ".mat"), lambda path: _surveys().open_survey(context, path)
    )

    def simulate() -> None:
        panel = context.docks.show(_RECEIVER)
        if context.inspected.pinned:
            panel.run()
        else:
            context.canvas.set_tool(None)

    def track() -> None:
        panel = context.docks.show(_TRACKER)
        if context.document.settled.routes:
            panel.run()
        else:
            route_action.trigger()

    context.menus.at("Analyse").addSeparator()
    add = functools.partial(context.menus.add, "Analyse")
    tip = "Estimate SINRs and the diffuse profile from recorded impulse responses."
    add("Open a survey…", lambda: _surveys().choose_survey(context), icon="mdi6.waveform", tip=tip)
    tip, icon = "The same, on recordings made up from this plan.", "mdi6.flask-outline"
    add("Try a synthetic survey…", lambda: _surveys().make_survey(context), icon=icon, tip=tip)
    tip = "Run a position estimator at the pinned point, and set it beside the bound."
    add("Simulate a receiver", simulate, icon="mdi6.scatter-plot-outline", tip=tip)
    tip = "Follow a walking tag with a Kalman filter."
    add("Track along a route", track, icon="mdi6.walk", tip=tip)


def _surveys() -> ModuleType:
    from anchorplan.gui.features.measuring import survey_actions

    return survey_actions


def _receiver_panel(context: Context) -> QWidget:
    from anchorplan.gui.features.measuring.receiver_panel import ReceiverPanel

    return ReceiverPanel(context)


def _tracker_panel(context: Context) -> QWidget:
    from anchorplan.gui.features.measuring.tracker_panel import TrackerPanel

    return TrackerPanel(context)
