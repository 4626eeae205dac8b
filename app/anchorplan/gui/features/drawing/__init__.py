"""The tools that draw the building and its zones, and the tape."""

from anchorplan.gui.context import Context
from anchorplan.gui.features.drawing.openings import DoorTool, WindowTool
from anchorplan.gui.features.drawing.rack_rows import ask_rows
from anchorplan.gui.features.drawing.racks import RackTool
from anchorplan.gui.features.drawing.split import SplitTool
from anchorplan.gui.features.drawing.tape import TapeTool
from anchorplan.gui.features.drawing.walls import PillarTool, RoomTool, WallTool
from anchorplan.gui.features.drawing.zones import FloorTool, ZoneTool

_TOOL_GROUPS = (
    (RoomTool, WallTool, DoorTool, WindowTool, PillarTool, RackTool, SplitTool),
    (ZoneTool, FloorTool, TapeTool),
)


def install(context: Context) -> None:
    tip = "Repeat the selected racks, with aisles between the rows."
    context.menus.add("Edit", "Repeat racks in ro&ws…", lambda: ask_rows(context), tip=tip)
    for group in _TOOL_GROUPS:
        context.tool_box.addSeparator()
        for tool in group:
            context.tool_box.add(tool(context))
