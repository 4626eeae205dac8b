"""The drawing tools, and the Settings, Properties and Objects docks."""

import functools

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton

from anchorplan.gui.panels.objects import ObjectsPanel
from anchorplan.gui.panels.properties import PropertiesPanel
from anchorplan.gui.panels.settings import SettingsPanel
from anchorplan.gui.preferences import preferences
from anchorplan.gui.tools.aiming import SNAP_TO_GRID, SNAP_TO_WALLS
from anchorplan.gui.tools.nodes import AgentTool, AnchorTool
from anchorplan.gui.tools.openings import DoorTool, WindowTool
from anchorplan.gui.tools.select import SelectTool
from anchorplan.gui.tools.split import SplitTool
from anchorplan.gui.tools.tape import TapeTool
from anchorplan.gui.tools.walls import PillarTool, RoomTool, WallTool
from anchorplan.gui.tools.zones import FloorTool, ZoneTool
from anchorplan.gui.widgets.form import scrolling
from anchorplan.gui.window import MainWindow

ORDER = 15

_TOOL_GROUPS = (
    (AnchorTool, AgentTool),
    (RoomTool, WallTool, DoorTool, WindowTool, PillarTool, SplitTool),
    (ZoneTool, FloorTool, TapeTool),
)
_SNAPS = (
    (SNAP_TO_WALLS, "Snap to walls", "mdi6.magnet", "Ends, midpoints, crossings and right angles."),
    (SNAP_TO_GRID, "Snap to grid", "mdi6.grid", "The grid gets finer as you zoom in."),
)


def install(window: MainWindow) -> None:
    _add_snap_switches(window)
    window.canvas.default_tool = select = SelectTool(window)
    window.add_tool(select)
    for group in _TOOL_GROUPS:
        window.tool_box.addSeparator()
        for tool in group:
            window.add_tool(tool(window))
    document = window.document
    window.add_dock("Settings", lambda: scrolling(SettingsPanel(document)))
    window.add_dock("Properties", lambda: scrolling(PropertiesPanel(document)))
    window.add_dock("Objects", lambda: ObjectsPanel(window))
    document.selection_changed.connect(lambda: _bring_properties_forward(window))


def _add_snap_switches(window: MainWindow) -> None:
    for key, text, icon, tip in _SNAPS:
        action = window.add_action(
            "Tools",
            text,
            functools.partial(preferences().set, key),
            icon=icon,
            tip=f"{tip} Hold Ctrl to suspend it.",
            checked=preferences().get(key, True),
        )
        button = QToolButton(autoRaise=True)
        button.setDefaultAction(action)
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        window.tool_box.options_layout.addWidget(button)
    window.menu("Tools").addSeparator()


def _bring_properties_forward(window: MainWindow) -> None:
    """Only from under Settings: any other panel on top is one that the user is working with."""
    settings, properties = window.docks["Settings"], window.docks["Properties"]
    on_top = not settings.visibleRegion().isEmpty()
    if window.document.selection and on_top and properties in window.tabifiedDockWidgets(settings):
        properties.raise_()
