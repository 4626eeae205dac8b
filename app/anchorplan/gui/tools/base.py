"""The base of the tools that work on the open plan."""

from anchorplan.gui.canvas.tool import Pointer, Tool
from anchorplan.gui.context import Context


class PlanTool(Tool):
    def __init__(self, context: Context) -> None:
        self.context, self.document, self.canvas = context, context.document, context.canvas

    def right_click(self, pointer: Pointer) -> None:
        if not self.cancel():
            self.canvas.set_tool(None)
