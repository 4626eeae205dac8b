"""The tools that draw the building and its zones, and the tape."""

from anchorplan.gui.context import Context
from anchorplan.gui.features.drawing.openings import DoorTool, WindowTool
from anchorplan.gui.features.drawing.split import SplitTool
from anchorplan.gui.features.drawing.tape import TapeTool
from anchorplan.gui.features.drawing.walls import PillarTool, RoomTool, WallTool
from anchorplan.gui.features.drawing.zones import FloorTool, ZoneTool

_TOOL_GROUPS = (
    (RoomTool, WallTool, DoorTool, WindowTool, PillarTool, SplitTool),
    (ZoneTool, FloorTool, TapeTool),
)


def install(context: Context) -> None:
    for group in _TOOL_GROUPS:
        context.tool_box.addSeparator()
        for tool in group:
            context.tool_box.add(tool(context))
