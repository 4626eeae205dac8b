"""The acceptance test: plan it, read the logs, compare, and correct the plan."""

from PySide6.QtWidgets import QWidget

from anchorplan.gui.context import Context

_DOCK = "Acceptance test"


def install(context: Context) -> None:
    def build() -> QWidget:
        from anchorplan.gui.features.acceptance.panel import AcceptancePanel

        return AcceptancePanel(context, context.docks[_DOCK])

    tip = "Plan test points, read logs, and set the measured fixes beside the predicted ones."
    icon = "mdi6.clipboard-check-outline"
    context.docks.add(_DOCK, build, area="bottom", shown=False, icon=icon, tip=tip)
