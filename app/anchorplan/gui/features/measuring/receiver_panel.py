"""Runs the position estimator at the pinned point, and draws its scatter over the bound."""

import functools
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtGui import QPainter

from anchorplan.gui.canvas.painting import draw_label, faded, pen
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.features.measuring.parts import seed_field
from anchorplan.gui.features.measuring.simulation_panel import SimulationPanel
from anchorplan.gui.state.preferences import length_text
from anchorplan.gui.widgets.fields import LengthField, NumberField
from anchorplan.gui.widgets.fields_dialog import filled
from anchorplan.gui.widgets.theme import colours
from anchorplan.jobs import Job
from anchorplan.measured.simulation import trial_defaults
from anchorplan.measured.simulation.trials import Trials, run_trials
from anchorplan.plan.document import Plan
from anchorplan.presentation.layer_image import round_up
from anchorplan.presentation.plots import BLUE, ORANGE, Plot
from anchorplan.presentation.simulation_plots import MOST_DOTS, scatter_plot, trials_line

_LENS_PX = 70
_ELLIPSE_PX = 14


class ReceiverPanel(SimulationPanel):
    title = "Simulated receiver"

    def __init__(self, context: Context) -> None:
        self._state = context.inspected
        count = NumberField(minimum=2, maximum=trial_defaults.MAX_TRIALS, whole=True)
        self.trials, self.seed = filled(count, trial_defaults.TRIALS), seed_field()
        self.search = filled(LengthField(0.1, trial_defaults.MAX_SEARCH_M), trial_defaults.SEARCH_M)
        self.search.setToolTip("How far to either side of the true point the estimator searches.")
        super().__init__(
            context, {"Trials": self.trials, "Search ±": self.search, "Seed": self.seed}
        )
        self._state.changed.connect(self._follow_pin)
        self.forget()

    def prompt(self) -> str:
        if self._state.pinned is None:
            return "Click the floor with the Select tool to pin a point, then press Run."
        place = ", ".join(map(length_text, self._state.pinned))
        return f"Run estimates the position at {place} from simulated signals, many times over."

    def work(self, plan: Plan) -> Callable[[Job], Trials] | None:
        if self._state.pinned is None:
            self.summary.setText("No point is pinned.")
            return None
        values = self.trials.value(), self.search.value(), self.seed.value()
        return functools.partial(
            run_trials, plan, self._state.pinned, *values, without=self._state.without
        )

    def describe(self, result: Trials) -> tuple[str, list[Plot]]:
        return trials_line(result), [scatter_plot(result)]

    def paint(self, result: Trials, painter: QPainter, view: Viewport) -> None:
        """In a lens, as centimetres do not show at the scale of a floor."""
        at, ellipse = result.bound.at, result.bound_ellipse
        magnification = max(1.0, round_up(_ELLIPSE_PX / (ellipse.major_m * view.px_per_m)))
        centre = view.to_screen(at)
        if magnification > 1:
            painter.setPen(pen(colours().faint))
            painter.setBrush(colours().paper)
            painter.drawEllipse(centre, _LENS_PX, _LENS_PX)
            draw_label(painter, centre + QPointF(0, _LENS_PX + 10), f"errors ×{magnification:g}")
        shown_m = magnification * result.errors_m[:MOST_DOTS]
        inside = np.linalg.norm(shown_m, axis=1) * view.px_per_m < _LENS_PX
        painter.setPen(pen(faded(colours().ink, 0.4), 2))
        painter.drawPoints(view.polygon(at + shown_m[inside | (magnification == 1)]))
        for each, stroke in (
            (ellipse, pen(BLUE, 4)),
            (result.ellipse, pen(ORANGE, 2, Qt.PenStyle.DashLine)),
        ):
            painter.setPen(stroke)
            painter.drawPolyline(view.polygon(each.outline(at, magnification)))

    def _follow_pin(self, name: str) -> None:
        if name in ("pinned", "without"):
            self.forget()
        if name == "pinned" and self.in_view:
            # The click that pins a point goes on to raise the Inspector.
            QTimer.singleShot(0, self, lambda: self._context.docks.show(self.title))
