"""Tables of measured SINRs: in, out, and beside the model's."""

import functools

from PySide6.QtWidgets import QWidget

from anchorplan.gui.context import Context
from anchorplan.gui.features.measured_sinr import sinr_actions


def install(context: Context) -> None:
    def build() -> QWidget:
        from anchorplan.gui.features.measured_sinr.panel import SinrPanel

        return SinrPanel(context)

    add, document = context.menus.add, context.document
    show = functools.partial(context.docks.show, sinr_actions.DOCK)
    context.docks.add(sinr_actions.DOCK, build, shown=False, icon="mdi6.table-large")
    document.loaded.connect(lambda: document.plan.sinr_table and show())
    add("File/Import", "Measured SINRs…", lambda: sinr_actions.load_table(context))
    add("File/Export", "SINR template…", lambda: sinr_actions.export_template(context))
