"""What the map shows: its layer, the marks over it, and a second view beside it."""

from anchorplan.gui.context import Context
from anchorplan.gui.features.layers.layer_chooser import LayerChooser
from anchorplan.gui.features.layers.map_marks import AgentBounds, ContourMarks, EllipseMarks
from anchorplan.gui.features.layers.side_by_side import SideBySideBar


def install(context: Context) -> None:
    context.menus.toolbar.addWidget(LayerChooser(context, context.shown, "View/Layer"))
    contours = [ContourMarks(context, view) for view in context.canvas.views]
    context.menus.add_switch(
        "Contour lines", *(each.show for each in contours), shown=False, icon="mdi6.fingerprint"
    )
    EllipseMarks(context)
    AgentBounds(context)
    context.column.insertWidget(1, SideBySideBar(context))
