"""What the window gives each feature to build with."""

import functools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import cast

from PySide6.QtCore import SignalInstance
from PySide6.QtWidgets import QMainWindow, QVBoxLayout, QWidget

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
from anchorplan.gui.widgets.parts import stack
from anchorplan.jobs import Job

# Starts the key of every task that writes a file.
EXPORT_KEY = "export"
# Runs on a worker, and may give notes for the user.
Writer = Callable[[Path, Job], Sequence[str] | None]
_NOTE_MS = 6000


class Context:
    """`parent` owns dialogs and QObjects. `column` holds the canvas and the strips around it."""

    def __init__(
        self,
        window: QMainWindow,
        started: SignalInstance,
        closing: SignalInstance,
        synchronous: bool,
    ) -> None:
        self.parent: QWidget = window
        self.started, self.closing, self.status_bar = started, closing, window.statusBar()
        self.document = Document(window)
        self.tasks = Tasks(window, synchronous)
        self.live = LiveMap(self.document, self.tasks)
        self.shown = ShownLayer(self.live, self.tasks)
        self.beside = SideBySide(self.shown, self.tasks)
        self.inspected = Inspected(self.document)
        self.files = Files(window, self.document, self.tasks)
        self.canvas = Canvas(self.shown, self.beside)
        self.menus = Menus(window)
        self.tool_box = ToolBox(self.canvas, self.menus)
        self.docks = Docks(window, self.menus)
        centre = QWidget()
        stack(centre, self.tool_box.options_bar, self.canvas, stretched=self.canvas, margin_px=0)
        window.setCentralWidget(centre)
        self.column = cast(QVBoxLayout, centre.layout())
        self.column.setSpacing(0)

    def say(self, text: str) -> None:
        self.status_bar.showMessage(text, _NOTE_MS)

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
