"""The worker threads."""

import threading
import time

import numpy as np
from PySide6.QtWidgets import QLabel

from anchorplan.errors import InputError
from anchorplan.gui.features.status import Progress
from anchorplan.gui.state.live_map import Coarseness
from anchorplan.kernel_cache import COMPILER
from anchorplan.solver.engine import Solver, solve
from samples import RECTANGLE, plan_of, ring

FINE = plan_of(ring(RECTANGLE), [(1, 1), (9, 1), (5, 5)], step_m=0.025, max_order=1)
# Long enough for the kernels to compile.
PATIENCE_MS = 300_000


def until_stopped(job):
    while True:
        job.report(0.5, "Compiling…")
        time.sleep(0.005)


def test_the_coarse_map_comes_first(make_window, qtbot):
    window, arrived = make_window(FINE, synchronous=False), []
    window.live.solved.connect(
        lambda accuracy, final: arrived.append((accuracy.cells.step_m, final))
    )
    qtbot.waitUntil(lambda: window.live.final_map is not None, timeout=PATIENCE_MS)
    assert arrived == [(0.05, False), (0.025, True)]


def test_after_a_drag_the_map_is_that_of_the_last_plan(make_window, user_of, qtbot):
    window = make_window(FINE, synchronous=False)
    user, finished = user_of(window), []
    user.hold((1, 1))
    for x in np.linspace(1, 4, 20):
        user.pull((x, 3))
    user.let_go((4, 3))
    window.live.when_final(finished.append)
    qtbot.waitUntil(lambda: bool(finished), timeout=PATIENCE_MS)
    assert finished[0].plan.anchors[0].position == (4, 3)
    np.testing.assert_allclose(finished[0].peb, solve(window.document.plan).peb, rtol=1e-6)


def test_the_coarse_grid_adapts_to_the_time_a_map_takes():
    def step_after(duration_s):
        coarseness = Coarseness()
        for _ in range(8):
            coarseness.record(duration_s)
        return coarseness.step_m(FINE) or 0.025

    assert step_after(0.002) < step_after(0.015) < step_after(0.1)


def test_progress_shows_and_the_window_closes_in_mid_solve(make_window, qtbot, monkeypatch):
    monkeypatch.setattr(Solver, "solve", lambda _, plan, step_m, job: until_stopped(job))
    window = make_window(synchronous=False)
    progress = window.findChild(Progress)
    qtbot.waitUntil(lambda: progress.row.isVisible() and "Compiling…" in progress.label.text())
    assert window.close()
    assert window.tasks.join(60)


def test_while_kernels_compile_a_coarse_map_follows_the_plan_and_is_not_judged(
    make_window, user_of, qtbot, monkeypatch
):
    compiled, really_solve = threading.Event(), Solver.solve

    def solve_late(solver, plan, step_m, job):
        while not compiled.wait(0.01):
            job.check()
        return really_solve(solver, plan, step_m, job)

    monkeypatch.setattr(Solver, "solve", solve_late)
    monkeypatch.setattr(COMPILER, "enabled", True)
    monkeypatch.setattr(COMPILER, "busy", True)
    window = make_window(FINE, synchronous=False)
    live, summary = window.live, window.findChild(QLabel, "summary")
    qtbot.waitUntil(lambda: window.shown.layer is not None, timeout=PATIENCE_MS)
    user_of(window).drag((1, 1), (4, 3))
    qtbot.waitUntil(lambda: live.map.plan is window.document.plan, timeout=PATIENCE_MS)
    assert live.map.plan.anchors[0].position == (4, 3)
    assert live.final_map is None
    assert "coarse map, not judged" in summary.text()
    COMPILER.enabled = COMPILER.busy = False
    compiled.set()
    qtbot.waitUntil(lambda: summary.text().startswith("PEB"), timeout=PATIENCE_MS)
    assert live.final_map.cells.step_m == 0.025


def test_the_stop_button_cancels_a_task(threaded_window, user_of, qtbot):
    events, progress = [], threaded_window.findChild(Progress)
    threaded_window.tasks.run(
        "Placing", until_stopped, events.append, on_end=lambda: events.append("end")
    )
    qtbot.waitUntil(progress.stop.isVisible)
    user_of(threaded_window).press(progress.stop)
    qtbot.waitUntil(lambda: events == ["end"])


def test_of_tasks_with_one_key_the_running_and_the_newest_deliver(threaded_window, qtbot):
    gate, results = threading.Event(), []
    for number in range(4):
        threaded_window.tasks.run(
            "", lambda _, n=number: gate.wait() and n, results.append, key="k", finish_running=True
        )
    gate.set()
    qtbot.waitUntil(lambda: results == [0, 3])


def test_a_plan_that_cannot_be_solved_says_why_and_shows_no_stale_map(window, user, monkeypatch):
    def refuse(*_):
        raise InputError("Too many paths.")

    monkeypatch.setattr(Solver, "solve", refuse)
    user.tool("Split")
    user.click((3, 0))
    assert user.messages() == ["The map cannot be computed. Too many paths."]
    assert window.shown.layer is None
