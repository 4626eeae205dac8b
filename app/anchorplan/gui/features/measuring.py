"""Surveys, the simulated receiver, the route tool and the tracker. Each loads when first used."""

from types import ModuleType

from PySide6.QtWidgets import QWidget

from anchorplan.gui.explaining.state import explained
from anchorplan.gui.tools.routes import RouteTool
from anchorplan.gui.window import MainWindow

ORDER = 70

_RECEIVER, _TRACKER = "Simulated receiver", "Tracker"


def install(window: MainWindow) -> None:
    route_action = window.add_tool(RouteTool(window))
    window.add_dock(_RECEIVER, lambda: _receiver_panel(window), area="bottom", shown=False)
    window.add_dock(_TRACKER, lambda: _tracker_panel(window), area="bottom", shown=False)
    window.files.add_opener(
        "Surveys", (".npz", ".mat"), lambda path: _surveys().open_survey(window, path)
    )

    def simulate() -> None:
        panel = window.show_dock(_RECEIVER)
        if explained(window).pinned:
            panel.run()
        else:
            window.canvas.set_tool(None)

    def track() -> None:
        panel = window.show_dock(_TRACKER)
        if window.document.settled.routes:
            panel.run()
        else:
            route_action.trigger()

    window.menu("Analyse").addSeparator()
    for text, slot, icon, tip in (
        (
            "Open a survey…",
            lambda: _surveys().choose_survey(window),
            "mdi6.waveform",
            "Estimate SINRs and the diffuse profile from recorded impulse responses.",
        ),
        (
            "Try a synthetic survey…",
            lambda: _surveys().make_survey(window),
            "mdi6.flask-outline",
            "The same, on recordings made up from this plan.",
        ),
        (
            "Simulate a receiver",
            simulate,
            "mdi6.scatter-plot-outline",
            "Run a position estimator at the pinned point, and set it beside the bound.",
        ),
        ("Track along a route", track, "mdi6.walk", "Follow a walking tag with a Kalman filter."),
    ):
        window.add_action("Analyse", text, slot, icon=icon, tip=tip)


def _surveys() -> ModuleType:
    from anchorplan.gui.measuring import survey_actions

    return survey_actions


def _receiver_panel(window: MainWindow) -> QWidget:
    from anchorplan.gui.measuring.receiver_panel import ReceiverPanel

    return ReceiverPanel(window)


def _tracker_panel(window: MainWindow) -> QWidget:
    from anchorplan.gui.measuring.tracker_panel import TrackerPanel

    return TrackerPanel(window)
