"""The Distribution dock."""

from anchorplan.gui.context import Context
from anchorplan.gui.features.distribution.panel import DistributionPanel


def install(context: Context) -> None:
    context.docks.add(
        "Distribution",
        lambda: DistributionPanel(context),
        area="bottom",
        shown=False,
        icon="mdi6.chart-bell-curve-cumulative",
        shortcut="Ctrl+Shift+D",
        tip="How much of the floor reaches which accuracy. Pin curves to compare settings.",
        toolbar="labelled",
    )
