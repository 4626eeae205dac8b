"""How soon the window is usable and shows a map: on a first start, and on later ones.

    python tests/benchmarks/start.py [--later-only] [PLAN]

Times count from the launch of the process. The window is usable once it has painted the plan and
its event loop has come round. Without a display Qt paints off screen.
"""

import argparse
import atexit
import compileall
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec

LATER_STARTS = 5


def watched_start(launched, arguments):
    """Runs the real command in this process, and prints what it saw."""
    from PySide6.QtCore import QEvent, QObject, QTimer

    from anchorplan.cli import main
    from anchorplan.gui import application

    seen, open_window = {}, application.open_window

    def note(what):
        seen.setdefault(what, time.time() - launched)

    class Watch(QObject):
        def __init__(self, window):
            super().__init__(window)
            self.window, self.painted, self.beat = window, [], None
            window.canvas.views[0].viewport().installEventFilter(self)
            self.startTimer(5)

        def eventFilter(self, _, event):
            if event.type() == QEvent.Paint and self.window.document.plan.walls:
                self.painted.append("usable window, s")
                if self.window.shown.layer:
                    self.painted.append("first map, s")
                    self.painted += ["full map, s"] * bool(self.window.live.final_map)
            return False

        def timerEvent(self, _):
            if self.beat:
                stall_ms = 1000 * (time.time() - self.beat)
                seen["longest stall, ms"] = max(seen.get("longest stall, ms", 0), stall_ms)
            if self.painted:
                seen.setdefault("CPU time to the usable window, s", time.process_time())
                self.beat = time.time()
            for what in self.painted:
                note(what)
            if "full map, s" in seen:
                QTimer.singleShot(0, self.window.close)

    application.open_window = lambda path: Watch(open_window(path)).window
    atexit.register(lambda: print(json.dumps(seen)))
    main(arguments)


def start(plans, **settings):
    with tempfile.TemporaryDirectory() as home:
        settings |= {"XDG_CONFIG_HOME": home, "XDG_DATA_HOME": home}
        command = [sys.executable, "-P", __file__, "--watch", str(time.time()), *plans]
        said = subprocess.run(command, env=os.environ | settings, capture_output=True, check=True)
    return json.loads(said.stdout)


def report(title, starts):
    print(title)
    for what in sorted(starts[0], key=starts[0].get):
        values = [each[what] for each in starts]
        spread = f"({min(values):.2f} to {max(values):.2f})" if values[1:] else ""
        print(f"  {what:34} {statistics.median(values):6.2f}  {spread}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("plan", nargs="?", help="by default, the example of a first start")
    parser.add_argument("--later-only", action="store_true", help="with the usual kernel cache")
    options = parser.parse_args()
    plans = [options.plan] if options.plan else []
    if not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    # As an installation does.
    compileall.compile_dir(find_spec("anchorplan").submodule_search_locations[0], quiet=1)
    with tempfile.TemporaryDirectory() as kernels:
        settings = {} if options.later_only else {"NUMBA_CACHE_DIR": kernels}
        first = start(plans, **settings)
        if not options.later_only:
            report("First start, with no compiled kernels", [first])
        report("Later starts", [start(plans, **settings) for _ in range(LATER_STARTS)])


if __name__ == "__main__":
    if sys.argv[1:2] == ["--watch"]:
        watched_start(float(sys.argv[2]), sys.argv[3:])
    else:
        main()
