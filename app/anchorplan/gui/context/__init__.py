"""What the window gives each feature to build with."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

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
from anchorplan.gui.widgets.messages import ask_save_path, show_error
from anchorplan.jobs import Job

# Starts the key of every task that writes a file.
EXPORT_KEY = "export"
# Runs on a worker, and may give notes for the user.
Writer = Callable[[Path, Job], Sequence[str] | None]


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

    def write(self, path: Path, work: Writer) -> None:
        """Write a file in the background. Of two exports to one place, the later wins."""
        done = functools.partial(self.announce, f"Wrote {path.name}.")
        self.tasks.run(
            f"Writing {path.name}", functools.partial(work, path), done, key=f"{EXPORT_KEY} {path}"
        )

    def export(self, title: str, suggested: str, filters: str, work: Writer) -> None:
        if path := ask_save_path(self.parent, title, suggested, filters):
            self.write(path, work)

    def announce(self, text: str, notes: Sequence[str] | None) -> None:
        self.say(text)
        if notes:
            show_error(self.parent, "\n\n".join([text, *notes]))
