"""What the window gives each feature to build with."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import SignalInstance
from PySide6.QtWidgets import QStatusBar, QVBoxLayout, QWidget

from anchorplan.gui.canvas.canvas import Canvas
from anchorplan.gui.context.docks import Docks
from anchorplan.gui.context.files import Files
from anchorplan.gui.context.menus import Menus
from anchorplan.gui.context.tool_box import ToolBox
from anchorplan.gui.state.document import Document
from anchorplan.gui.state.inspected import Inspected
from anchorplan.gui.state.live_map import LiveMap
from anchorplan.gui.state.shown_layer import ShownLayer
from anchorplan.gui.state.side_by_side import SideBySide
from anchorplan.gui.state.tasks import Tasks


@dataclass(frozen=True)
class Context:
    """`parent` owns dialogs and QObjects. `column` holds the canvas and the strips around it."""

    document: Document
    tasks: Tasks
    live: LiveMap
    shown: ShownLayer
    beside: SideBySide
    inspected: Inspected
    files: Files
    canvas: Canvas
    menus: Menus
    tool_box: ToolBox
    docks: Docks
    status_bar: QStatusBar
    column: QVBoxLayout
    parent: QWidget
    say: Callable[[str], None]
    started: SignalInstance
    closing: SignalInstance
