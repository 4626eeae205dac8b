"""The field of a seed, and saving plots as a picture."""

from collections.abc import Sequence
from pathlib import Path

from anchorplan.gui.context import Context
from anchorplan.gui.widgets.fields import NumberField
from anchorplan.jobs import Job
from anchorplan.measured.simulation.trial_defaults import MAX_SEED
from anchorplan.plan.document import Plan
from anchorplan.presentation.plots import Plot

_PICTURE_FILTERS = "PNG (*.png);;SVG (*.svg);;PDF (*.pdf)"


def seed_field() -> NumberField:
    field = NumberField(minimum=0, maximum=MAX_SEED, whole=True)
    field.set_value(0)
    field.setToolTip("The same seed gives the same result.")
    return field


def save_plots(
    context: Context, plan: Plan, title: str, lines: Sequence[str], plots: Sequence[Plot]
) -> None:
    def write(path: Path, _: Job) -> list[str]:
        from anchorplan.report.plot_picture import write_plots

        return write_plots(path, plan, title, lines, plots)

    context.export("Save the picture", f"{title}.png", _PICTURE_FILTERS, write)
