"""Runs the tracker along a route, and draws its track on the plan."""

import functools
from collections.abc import Callable

from PySide6.QtGui import QPainter

from anchorplan.gui.canvas.painting import pen
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.features.measuring.parts import seed_field
from anchorplan.gui.features.measuring.simulation_panel import SimulationPanel
from anchorplan.gui.widgets.fields import ChoiceField, LengthField
from anchorplan.gui.widgets.fields_dialog import filled
from anchorplan.gui.widgets.theme import colours
from anchorplan.jobs import Job
from anchorplan.measured.simulation import trial_defaults
from anchorplan.measured.simulation.tracking import Track, route_named, run_tracker
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import names_in
from anchorplan.presentation.plots import ORANGE, Plot
from anchorplan.presentation.simulation_plots import error_plot, route_plot, track_line


class TrackerPanel(SimulationPanel):
    title = "Tracker"

    def __init__(self, context: Context) -> None:
        self.route, self.seed = ChoiceField(), seed_field()
        self.step = filled(LengthField(0.001, trial_defaults.MAX_STEP_M), trial_defaults.STEP_M)
        self.step.setToolTip("How far the tag moves between two measurements.")
        super().__init__(context, {"Route": self.route, "Step": self.step, "Seed": self.seed})
        context.document.settled_changed.connect(self._list_routes)
        context.document.selection_changed.connect(self._list_routes)
        self.route.edited.connect(self.forget)
        self._list_routes()
        self.forget()

    def prompt(self) -> str:
        if not self._context.document.settled.routes:
            return "Draw a route with the Route tool (U), then press Run."
        return "Run follows a tag along the route with a Kalman filter, on simulated signals."

    def work(self, plan: Plan) -> Callable[[Job], Track] | None:
        if not plan.routes:
            self.summary.setText("The plan has no route.")
            return None
        points = route_named(plan, self.route.value()).points
        return functools.partial(run_tracker, plan, points, self.step.value(), self.seed.value())

    def describe(self, result: Track) -> tuple[str, list[Plot]]:
        plan = self._context.document.settled
        return track_line(result), [error_plot(result), route_plot(plan, result)]

    def paint(self, result: Track, painter: QPainter, view: Viewport) -> None:
        for stroke in (pen(colours().paper, 4), pen(ORANGE, 2)):
            painter.setPen(stroke)
            painter.drawPolyline(view.polygon(result.estimates))

    def _list_routes(self) -> None:
        """A route that is selected on the plan is the chosen one."""
        document = self._context.document
        self.route.set_choices({route.name: route.name for route in document.settled.routes})
        selected = names_in(document.selection, "routes")
        if len(selected) == 1 and self.route.value() not in selected:
            self.route.set_value(*selected)
            self.forget()
