"""How long the window's thread is held up while the pointer moves with the inspector open.

python tests/benchmarks/inspector.py [PLAN ...]
"""

import math
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

MOVES, MOVE_MS, TICK_MS = 240, 16, 2


def measure(application, window, path):
    from PySide6.QtCore import QEventLoop, Qt, QTimer
    from PySide6.QtTest import QTest

    from anchorplan.gui.features.inspector.inspection import Inspection
    from anchorplan.plan.file import load

    window.document.load(load(path))
    window.docks.show("Inspector")
    inspection, canvas = window.findChild(Inspection), window.canvas
    while window.live.final_map is None:
        application.processEvents(QEventLoop.WaitForMoreEvents)
    left, bottom, right, top = window.live.final_map.cells.bounds
    points = [
        (left + (right - left) * share, bottom + (top - bottom) * (0.5 + 0.4 * math.sin(9 * share)))
        for share in np.linspace(0.05, 0.95, MOVES)
    ]
    canvas.hovered.emit(points[0])
    while inspection.explanation is None:
        application.processEvents(QEventLoop.WaitForMoreEvents)
    ticks_s, answers, loop = [], [], QEventLoop()

    def move():
        QTest.mouseMove(canvas.views[0].viewport(), canvas.view.to_screen(points.pop(0)).toPoint())
        if not points:
            loop.quit()

    timers = [QTimer(interval=ms, timerType=Qt.PreciseTimer) for ms in (MOVE_MS, TICK_MS)]
    for timer, slot in zip(
        timers, (move, lambda: ticks_s.append(time.perf_counter())), strict=True
    ):
        timer.timeout.connect(slot)
        timer.start()
    inspection.changed.connect(lambda: answers.append(1))
    loop.exec()
    gaps_ms = 1000 * np.diff(ticks_s)
    print(
        f"{Path(path).name}: held up for {np.percentile(gaps_ms, 95):.0f} ms at the 95th "
        f"percentile and {gaps_ms.max():.0f} ms at most; "
        f"{len(answers) / (ticks_s[-1] - ticks_s[0]):.0f} answers a second"
    )


def main():
    from anchorplan.gui.application import open_window, prepare

    application = prepare()
    window = open_window(None)
    window.showNormal()
    window.resize(1366, 768)
    for path in sys.argv[1:] or sorted((Path(__file__).parent / "plans").glob("*.json")):
        measure(application, window, path)
    window.close()
    window.tasks.join()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(XDG_CONFIG_HOME=home, XDG_DATA_HOME=home, QT_QPA_PLATFORM="offscreen")
        main()
