"""How the window responds: a scripted drag and editing among 5,000 walls.

    python tests/benchmarks/window.py [PLAN ...]

Each plan, by default the office, needs an anchor. Without a display Qt paints off screen.
"""

import argparse
import contextlib
import itertools
import math
import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QEvent, QEventLoop, QObject, Qt, QTimer
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication

from anchorplan.gui import application
from anchorplan.gui.state.live_map import TASK_KEY
from anchorplan.plan import edits, file, presets
from anchorplan.plan.cells import cells_of, plan_bounds
from anchorplan.plan.items import Node, Wall

OFFICE = Path(__file__).parent / "plans" / "office.plan.json"
MOUSE_INTERVAL_MS = 8
DRAG_S = 4.0


class Watch(QObject):
    """Notes when the event loop gets to run, and how many different maps reach the screen."""

    def __init__(self, window):
        super().__init__()
        self._window, self._layer = window, None
        self.beats, self.maps_painted = [time.perf_counter()], 0
        self._timer = QTimer(self, interval=2, timerType=Qt.PreciseTimer)
        self._timer.timeout.connect(lambda: self.beats.append(time.perf_counter()))
        self._timer.start()
        window.canvas.views[0].viewport().installEventFilter(self)

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Paint:
            self.maps_painted += self._window.shown.layer is not self._layer
            self._layer = self._window.shown.layer
        return False

    def stop(self):
        """The longest stall, in ms."""
        self._timer.stop()
        self._window.canvas.views[0].viewport().removeEventFilter(self)
        return 1000 * max(b - a for a, b in itertools.pairwise([*self.beats, time.perf_counter()]))


def run_until(done, each=lambda: None, interval_ms=1):
    """Run the event loop; returns the seconds that it took."""
    started, loop = time.perf_counter(), QEventLoop()
    timer = QTimer(interval=interval_ms, timerType=Qt.PreciseTimer)
    timer.timeout.connect(lambda: loop.quit() if done() else each())
    timer.start()
    loop.exec()
    timer.stop()
    return time.perf_counter() - started


def mouse(window, kind, point, held=True, keys=Qt.NoModifier):
    pixel = window.canvas.view.to_screen(point)
    button = Qt.NoButton if kind == QEvent.MouseMove else Qt.LeftButton
    buttons = Qt.LeftButton if held else Qt.NoButton
    event = QMouseEvent(kind, pixel, pixel, button, buttons, keys)
    QApplication.sendEvent(window.canvas.views[0].viewport(), event)


def circle(window, start, act, duration_s=DRAG_S):
    """Call `act(point)` at a mouse's rate along a circle of 80 pixels, once round in 1.5 s."""
    radius_m, began = 80 / window.canvas.view.px_per_m, time.perf_counter()

    def point():
        angle = math.tau * (time.perf_counter() - began) / 1.5
        return start[0] + radius_m * (math.cos(angle) - 1), start[1] + radius_m * math.sin(angle)

    run_until(
        lambda: time.perf_counter() - began > duration_s, lambda: act(point()), MOUSE_INTERVAL_MS
    )
    return point()


def drag(window, start, keys=Qt.NoModifier):
    mouse(window, QEvent.MouseButtonPress, start)
    end = circle(window, start, lambda point: mouse(window, QEvent.MouseMove, point, keys=keys))
    mouse(window, QEvent.MouseButtonRelease, end, held=False)


def load(window, plan):
    window.document.load(plan)
    run_until(lambda: not window.tasks.running)


def measure_drag(window, path):
    plan = file.load(path)
    load(window, plan)
    left, bottom, right, top = plan_bounds(plan)
    middle = ((left + right) / 2, (bottom + top) / 2)
    anchor = min(plan.anchors, key=lambda node: math.dist(node.position, middle))
    watch = Watch(window)
    drag(window, anchor.position)
    rate, coarse = watch.maps_painted / DRAG_S, window.live.map.cells
    final_s = run_until(
        lambda: window.live.final_map and window.shown.layer.cells == cells_of(plan)
    )
    print(f"{path.name}: {len(plan.walls)} walls, {len(plan.anchors)} anchors")
    report(f"maps painted a second in a drag ({coarse.step_m:.3g} m cells)", rate, "")
    report(f"full resolution ({cells_of(plan).step_m:g} m) after letting go", 1000 * final_s)
    report("longest stall of the GUI thread", watch.stop())
    # Snapping leaves the anchor in place on many moves, which then need no map.
    load(window, plan)
    watch = Watch(window)
    drag(window, anchor.position, Qt.ControlModifier)
    report("maps painted a second without snapping", watch.maps_painted / DRAG_S, "")
    report("longest stall then", watch.stop())
    report("a cancelled solve stops within", max(cancel_ms(window, n) for n in range(1, 6)))


def report(what, value, unit="ms"):
    print(f"  {what:50} {value:6.0f} {unit}")


def cancel_ms(window, trial):
    """Change the radio, so that everything is solved anew, and cancel part of the way in."""
    run_until(lambda: not window.tasks.running)
    plan = window.document.settled
    window.document.apply(
        edits.with_path(plan, "radio.snr_at_1m_db", plan.radio.snr_at_1m_db + 1), "SNR"
    )
    cancel_at = time.perf_counter() + 0.04 * trial
    run_until(lambda: time.perf_counter() > cancel_at)
    window.tasks.cancel(TASK_KEY)
    return 1000 * run_until(lambda: all(task.key != TASK_KEY for task in window.tasks.running))


def many_rooms():
    """50 × 50 rooms of 4 m, each side a wall of its own."""
    lines = [((4.0 * i, 4.0 * j), (4.0 * i + 4, 4.0 * j)) for i in range(50) for j in range(51)]
    lines += [(start[::-1], end[::-1]) for start, end in lines]
    walls = tuple(Wall(f"W{n}", *line, "brick") for n, line in enumerate(lines))
    anchors = tuple(Node(f"A{n}", (90.0 + 8 * (n % 3), 90.0 + 8 * (n // 3))) for n in range(9))
    return replace(presets.new_plan(), walls=walls, anchors=anchors)


def measure_editing(window):
    plan, canvas, middle = many_rooms(), window.canvas, (100.0, 100.0)
    load(window, plan)
    canvas.fit((70, 80, 130, 120))
    gestures = {
        "hover": lambda: circle(
            window, middle, lambda at: mouse(window, QEvent.MouseMove, at, False), 2
        ),
        "drag an anchor": lambda: drag(window, plan.anchors[0].position),
        "drag a corner": lambda: drag(window, middle),
        "pan with all in view": lambda: (canvas.fit(), circle(window, middle, canvas.centre_on, 2)),
    }
    print(f"{len(plan.walls)} walls: longest stall")
    for name, gesture in gestures.items():
        run_until(lambda: not window.tasks.running)
        watch = Watch(window)
        gesture()
        report(name, watch.stop())


@contextlib.contextmanager
def fresh_window():
    """At 1366 × 768, with no stored preferences."""
    if not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(XDG_CONFIG_HOME=home, XDG_DATA_HOME=home)
        qt = application.prepare()
        window = application.open_window(None)
        window.showNormal()
        window.resize(1366, 768)
        yield window
        window.document.load(presets.new_plan())
        window.close()
        window.tasks.join()
        qt.quit()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("plans", nargs="*", type=Path, default=[OFFICE])
    paths = parser.parse_args().plans
    with fresh_window() as window:
        for path in paths:
            measure_drag(window, path)
        measure_editing(window)


if __name__ == "__main__":
    main()
