"""Selecting, moving and changing what is on the plan, and placing anchors."""

import functools

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton

from anchorplan.gui.context import Context
from anchorplan.gui.features.editing.edit_menu import EditMenu, add_history
from anchorplan.gui.features.editing.nodes import AgentTool, AnchorTool
from anchorplan.gui.features.editing.select import SelectTool
from anchorplan.gui.state.preferences import preferences
from anchorplan.gui.tools.aiming import SNAP_TO_GRID, SNAP_TO_WALLS

_SNAPS = (
    (SNAP_TO_WALLS, "Snap to walls", "mdi6.magnet", "Ends, midpoints, crossings and right angles."),
    (SNAP_TO_GRID, "Snap to grid", "mdi6.grid", "The grid gets finer as you zoom in."),
)


def install(context: Context) -> None:
    add_history(context)
    EditMenu(context)
    _add_snap_switches(context)
    context.canvas.default_tool = select = SelectTool(context)
    context.tool_box.add(select)
    context.tool_box.addSeparator()
    context.tool_box.add(AnchorTool(context))
    context.tool_box.add(AgentTool(context))


def _add_snap_switches(context: Context) -> None:
    for key, text, icon, tip in _SNAPS:
        action = context.menus.add(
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
        context.tool_box.options_layout.addWidget(button)
    context.menus.at("Tools").addSeparator()
