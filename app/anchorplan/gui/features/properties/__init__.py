"""The Properties and Objects docks."""

from PySide6.QtCore import QTimer

from anchorplan.gui.context import Context
from anchorplan.gui.features.properties.objects import ObjectsPanel
from anchorplan.gui.features.properties.panel import PropertiesPanel
from anchorplan.gui.widgets.form import scrolling

_BUILT_AFTER_MS = 2500


def install(context: Context) -> None:
    document, docks = context.document, context.docks
    docks.add("Properties", lambda: scrolling(PropertiesPanel(document)))
    docks.add("Objects", lambda: ObjectsPanel(context))
    # Else the first drag would wait for it.
    later = QTimer(context.parent, singleShot=True, interval=_BUILT_AFTER_MS)
    later.timeout.connect(docks["Properties"].panel)
    context.started.connect(later.start)
    # Any other panel on top is one that the user is working with.
    document.selection_changed.connect(
        lambda: docks.raise_over("Properties", "Settings") if document.selection else None
    )
