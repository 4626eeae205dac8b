"""The Requirements dock."""

from PySide6.QtWidgets import QWidget

from anchorplan.gui.context import Context
from anchorplan.gui.widgets.form import scrolling


def install(context: Context) -> None:
    def build() -> QWidget:
        # It brings in the solver, which must not slow the start.
        from anchorplan.gui.features.requirements.panel import RequirementsPanel

        return scrolling(RequirementsPanel(context))

    tip = "Does the plan meet what was promised?"
    context.docks.add("Requirements", build, icon="mdi6.check-decagram-outline", tip=tip)
