"""The Settings dock and the material editor."""

from anchorplan.gui.context import Context
from anchorplan.gui.features.settings.materials import MaterialsDialog
from anchorplan.gui.features.settings.panel import SettingsPanel
from anchorplan.gui.widgets.form import scrolling


def install(context: Context) -> None:
    document = context.document
    context.docks.add("Settings", lambda: scrolling(SettingsPanel(document)))
    context.menus.add(
        "Edit", "&Materials…", lambda: MaterialsDialog(context.parent, document).open()
    )
