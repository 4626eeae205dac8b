"""Tables of measured SINRs: in, out, and beside the model's."""

import functools

from anchorplan.gui.context import Context
from anchorplan.gui.features.measured_sinr import sinr_actions
from anchorplan.gui.features.measured_sinr.panel import SinrPanel


def install(context: Context) -> None:
    add, document = context.menus.add, context.document
    show = functools.partial(context.docks.show, sinr_actions.DOCK)
    context.docks.add(
        sinr_actions.DOCK, lambda: SinrPanel(context), shown=False, icon="mdi6.table-large"
    )
    document.loaded.connect(lambda: document.plan.sinr_table and show())
    add("File/Import", "Measured SINRs…", lambda: sinr_actions.load_table(context))
    add("File/Export", "SINR template…", lambda: sinr_actions.export_template(context))
