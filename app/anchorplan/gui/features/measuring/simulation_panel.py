"""What the receiver's and the tracker's panels share: run, stop and show the result."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QSplitter, QWidget

from anchorplan.gui.canvas.overlay import Z_TOP
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.features.measuring.parts import save_plots
from anchorplan.gui.widgets.fields import TextField, committed
from anchorplan.gui.widgets.labels import bold, notes_box, plain_label
from anchorplan.gui.widgets.parts import button, push_button, row, share_width, stack
from anchorplan.gui.widgets.plot_view import PlotView
from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.presentation.plots import Plot

_FIELD_CHARACTERS = 7


class SimulationPanel(QSplitter):
    """A result is dropped, and a run stopped, as soon as the plan changes."""

    title = ""

    def __init__(self, context: Context, fields: Mapping[str, QWidget]) -> None:
        super().__init__()
        self._context = context
        self.result: Any = None
        self.run_button = push_button("Run", lambda: self.forget() if self.running else self.run())
        self.save_button = button(
            "Picture…", "mdi6.image-outline", "Save as a picture.", self._save
        )
        self.summary, self.notes, self.plot = bold(plain_label(wrap=True)), notes_box(), PlotView()
        self._lay_out(fields)
        self._overlay = context.canvas.add_overlay(self._paint, Z_TOP + 1, cached=True)
        context.docks[self.title].watch(self._overlay.set_visible)
        context.document.settled_changed.connect(self.forget)

    @property
    def running(self) -> bool:
        tasks = self._context.tasks.running
        return any(task.key == self.title and not task.job.cancelled for task in tasks)

    def prompt(self) -> str:
        """What to do next, while there is no result."""
        raise NotImplementedError

    def work(self, plan: Plan) -> Callable[[Job], Any] | None:
        """The run, with the fields' present values; None if something must be chosen first."""
        raise NotImplementedError

    def describe(self, result: Any) -> tuple[str, list[Plot]]:
        """The result in one line, and its plots, of which the panel shows the first."""
        raise NotImplementedError

    def paint(self, result: Any, painter: QPainter, view: Viewport) -> None:
        raise NotImplementedError

    def run(self) -> None:
        if not committed(self):
            return
        self.forget()
        if work := self.work(self._context.document.settled):
            self.summary.setText("Running…")
            self.run_button.setText("Stop")
            self._context.tasks.run(
                self.title,
                work,
                self._show_result,
                key=self.title,
                on_progress=lambda _, stage: self.summary.setText(f"{stage}…"),
                on_error=lambda error: self.summary.setText(str(error)),
                on_end=self._ended,
            )

    @property
    def in_view(self) -> bool:
        return self._context.docks[self.title].in_view

    def _ended(self) -> None:
        """Also after the status bar's Stop, and after an older run that a newer one replaced."""
        if not self.running:
            self.run_button.setText("Run")
            if self.summary.text().endswith("…"):
                self.summary.setText("Stopped.")

    def forget(self) -> None:
        self._context.tasks.cancel(self.title)
        self.result = None
        self.run_button.setText("Run")
        self.summary.setText("")
        self.notes.setPlainText(self.prompt())
        self.plot.show_plot(None)
        self.save_button.setEnabled(False)
        self._overlay.refresh()

    def _show_result(self, result: Any) -> None:
        self.result = result
        line, plots = self.describe(result)
        self.summary.setText(line)
        self.notes.setPlainText(" ".join([*result.notes, result.method]))
        self.plot.show_plot(plots[0])
        self.save_button.setEnabled(True)
        self._overlay.refresh()

    def _save(self) -> None:
        line, plots = self.describe(self.result)
        lines = [line, self.notes.toPlainText()]
        save_plots(self._context, self._context.document.settled, self.title, lines, plots)

    def _paint(self, painter: QPainter, view: Viewport) -> None:
        if self.result is not None:
            self.paint(self.result, painter, view)

    def _lay_out(self, fields: Mapping[str, QWidget]) -> None:
        controls = (part for labelled in fields.items() for part in labelled)
        for field in fields.values():
            if isinstance(field, TextField):
                field.setFixedWidth(
                    self.fontMetrics().horizontalAdvance("0" * _FIELD_CHARACTERS) + 8
                )
        buttons = row(self.run_button, self.save_button, None)
        left = stack(
            QWidget(), row(*controls, None), buttons, self.summary, self.notes, stretched=self.notes
        )
        share_width(self, (left, 45), (self.plot, 55))
