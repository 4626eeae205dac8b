"""Starts the window, and ends the process cleanly."""

import gc
import os
import signal
import sys
import traceback
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from anchorplan.child_process import stop_all
from anchorplan.errors import Cancelled, InputError
from anchorplan.kernel_cache import COMPILER
from anchorplan.storage import RESOURCES

if TYPE_CHECKING:
    from anchorplan.gui.window import MainWindow

_FIRST_SIZE = (1366, 768)
_JOIN_S = 2.0
_COLLECT_MS = 200
_YOUNG_OBJECTS = 2000


def run(path: Path | None) -> int:
    application = prepare()
    window = open_window(path)
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window.close))
    code = application.exec()
    stop_all()
    if not window.tasks.join(_JOIN_S):
        # A library's own loop cannot be interrupted, and nothing that it holds is worth the wait.
        os._exit(code)
    return code


def prepare() -> QApplication:
    """The rest of the window is imported only after this, which spares it the collector's time."""
    application = QApplication(sys.argv[:1])
    _collect_garbage_here(application)
    _speed_up_imports()
    application.setApplicationName("Anchorplan")
    application.setDesktopFileName("anchorplan")
    application.setWindowIcon(QIcon(str(RESOURCES / "icons" / "anchorplan.svg")))
    application.setStyle("Fusion")
    COMPILER.enabled = True
    # The GUI thread waits this long for a worker that runs Python, dozens of times in a frame.
    sys.setswitchinterval(0.001)
    return application


def open_window(path: Path | None) -> "MainWindow":
    from anchorplan.gui.context.files import example_paths, recent_paths
    from anchorplan.gui.widgets.theme import apply_theme
    from anchorplan.gui.window import MainWindow
    from anchorplan.plan import file, presets

    apply_theme()
    window = MainWindow()
    catch_errors(window)
    if not window.restore_layout():
        screen = window.screen().availableSize()
        window.resize(*_FIRST_SIZE)
        if screen.width() <= _FIRST_SIZE[0] or screen.height() <= _FIRST_SIZE[1]:
            window.setWindowState(Qt.WindowState.WindowMaximized)
    last = next(filter(Path.is_file, recent_paths()[:1]), None)
    examples = [] if path or last else example_paths()
    plan = file.load(examples[0]) if examples else presets.new_plan()
    # In this order, because a worker that imports the solver slows down everything else.
    window.show()
    window.document.load(plan)
    QTimer.singleShot(0, window, lambda: _begin(window, path, last))
    return window


def _begin(window: "MainWindow", path: Path | None, last: Path | None) -> None:
    window.started.emit()
    # Recovered work is newer than the file that it came from, and than the last plan.
    path = path or (None if window.document.modified else last)
    if path and path.resolve() != window.document.path:
        window.files.open(path)


def catch_errors(window: "MainWindow") -> None:
    """Show whatever escapes a slot in a dialog; the plan is immutable, so it stays whole."""
    from anchorplan.gui.widgets.messages import show_exception

    def show(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if not isinstance(error, InputError | Cancelled):
            traceback.print_exception(error)
        # Later, because a dialog cannot open in the middle of painting.
        QTimer.singleShot(0, window, lambda: show_exception(window, error))

    sys.excepthook = show


def _speed_up_imports() -> None:
    """PySide reads the source of every module imported after it, for a feature not used here."""
    if features := sys.modules.get("shibokensupport.feature"):
        vars(features)["_mod_uses_pyside"] = lambda _: False


def _collect_garbage_here(application: QApplication) -> None:
    """Left alone, the collector also runs on workers, where destroying a Qt object crashes."""
    modules = 0

    def collect() -> None:
        nonlocal modules
        young, middle, old = gc.get_count()
        # A full pass is long enough to be felt in a drag.
        idle = application.mouseButtons() == Qt.MouseButton.NoButton
        if len(sys.modules) != modules:
            # What an import makes lives for good, and would make each pass over it long.
            modules = len(sys.modules)
            gc.freeze()
        elif young > _YOUNG_OBJECTS:
            gc.collect(2 if old > 20 and idle else 1 if middle > 3 else 0)

    def collect_frozen(state: Qt.ApplicationState) -> None:
        """Plans and drawings are frozen along with the imports. They go while nobody looks."""
        if state == Qt.ApplicationState.ApplicationInactive:
            gc.unfreeze()
            gc.collect()
            gc.freeze()

    gc.disable()
    timer = QTimer(application, interval=_COLLECT_MS)
    timer.timeout.connect(collect)
    timer.start()
    application.applicationStateChanged.connect(collect_frozen)
