"""A plot with its key, a box of notes, and saving plots as a picture."""

import html
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLabel, QPlainTextEdit, QSizePolicy, QVBoxLayout, QWidget

from anchorplan.gui.context import Context
from anchorplan.gui.features.measuring.plot_canvas import PlotCanvas
from anchorplan.gui.widgets.fields import NumberField
from anchorplan.gui.widgets.messages import ask_save_path
from anchorplan.measured.simulation.trial_defaults import MAX_SEED
from anchorplan.plan.document import Plan
from anchorplan.presentation.plots import Plot, Series

_SIGNS = {"line": "━━", "dashed": "╍╍", "dots": "●"}
_PICTURE_FILTERS = "PNG (*.png);;SVG (*.svg);;PDF (*.pdf)"


class PlotView(QWidget):
    """Empty until it is given a plot."""

    def __init__(self) -> None:
        super().__init__()
        self.canvas: PlotCanvas | None = None
        self._key = QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True)
        self._key.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self._key.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(2)
        self._layout.addWidget(self._key)

    def show_plot(self, plot: Plot | None) -> None:
        if plot and self.canvas is None:
            self.canvas = PlotCanvas(plot)
            self._layout.insertWidget(0, self.canvas, 1)
        if self.canvas:
            self.canvas.setVisible(plot is not None)
            if plot:
                self.canvas.show_plot(plot)
        named = [series for series in plot.series if series.label] if plot else []
        self._key.setText(" &nbsp; ".join(map(_key_entry, named)))


def _key_entry(series: Series) -> str:
    label = html.escape(series.label).replace(" ", "&nbsp;")
    return f'<span style="color: {series.colour}">{_SIGNS[series.style]}</span>&nbsp;{label}'


def notes_box() -> QPlainTextEdit:
    box = QPlainTextEdit(readOnly=True)
    box.setAccessibleName("Notes")
    box.setFrameShape(QFrame.Shape.NoFrame)
    box.viewport().setAutoFillBackground(False)
    box.setMinimumHeight(30)
    return box


def seed_field() -> NumberField:
    field = NumberField(minimum=0, maximum=MAX_SEED, whole=True)
    field.set_value(0)
    field.setToolTip("The same seed gives the same result.")
    return field


def save_plots(
    context: Context, plan: Plan, title: str, lines: Sequence[str], plots: Sequence[Plot]
) -> None:
    path = ask_save_path(context.parent, "Save the picture", f"{title}.png", _PICTURE_FILTERS)
    if path is None:
        return

    def write(_: object) -> list[str]:
        from anchorplan.report.plot_picture import write_plots

        return write_plots(path, plan, title, lines, plots)

    context.tasks.run(
        "Drawing", write, lambda notes: context.say(" ".join([f"Wrote {path.name}.", *notes]))
    )
