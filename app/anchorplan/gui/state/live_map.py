"""Keeps the accuracy map in step with the plan: coarse first, then at full resolution."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from anchorplan.errors import InputError
from anchorplan.gui.state.document import Document
from anchorplan.gui.state.stand_in import StandIn
from anchorplan.gui.state.tasks import Tasks
from anchorplan.jobs import Job
from anchorplan.plan.cells import cells_of
from anchorplan.plan.document import Plan
from anchorplan.solver.accuracy_map import AccuracyMap

TASK_KEY = "map"

_REST_MS = 250
_MAX_WALLS_FOLLOWED = 2_000
_COARSE_CELLS = (5_000, 10_000, 20_000, 40_000, 80_000)
_SLOW_S, _FAST_S = 0.015, 0.005
_TIMINGS_TO_JUDGE = 4


class Coarseness:
    """Chooses the coarse grid so that a drag gets about one map a frame."""

    def __init__(self) -> None:
        self._level = 2
        self._timings_s: list[float] = []

    def step_m(self, plan: Plan) -> float | None:
        """None where the plan's own grid is coarse enough."""
        cells = cells_of(plan)
        # In half steps, so that a small change of the plan's size keeps the solver's results.
        factor = round(2 * (cells.rows * cells.columns / _COARSE_CELLS[self._level]) ** 0.5) / 2
        return cells.step_m * factor if factor > 1 else None

    def record(self, duration_s: float) -> None:
        """Judges by the second best of a few: the first on a new grid redoes every anchor."""
        self._timings_s.append(duration_s)
        if len(self._timings_s) < _TIMINGS_TO_JUDGE:
            return
        typical_s = sorted(self._timings_s)[1]
        self._timings_s.clear()
        change = -1 if typical_s > _SLOW_S else 1 if typical_s < _FAST_S else 0
        self._level = min(max(self._level + change, 0), len(_COARSE_CELLS) - 1)


@dataclass(frozen=True)
class _Request:
    number: int
    plan: Plan
    step_m: float | None
    dragging: bool


class LiveMap(QObject):
    """While `standing_in`, `map` is a coarse one from the point code. It is never final."""

    solved = Signal(object, bool)
    failed = Signal(str)

    def __init__(self, document: Document, tasks: Tasks, key: str = TASK_KEY) -> None:
        super().__init__(document)
        self.map: AccuracyMap | None = None
        self.document, self._tasks, self._key = document, tasks, key
        self._final = self.standing_in = False
        self._number = 0
        self._coarseness = Coarseness()
        self._solver: Any = None
        self._refining = False
        self._callbacks: list[Callable[[AccuracyMap], object]] = []
        self._rest = QTimer(self, singleShot=True, interval=_REST_MS)
        self._rest.timeout.connect(self._refine)
        self._stand_in = StandIn(document, tasks, f"{key} stand-in")
        self._stand_in.made.connect(self._show_meanwhile)
        document.loaded.connect(self._forget)
        document.floor_changed.connect(self._forget)
        document.plan_changed.connect(self._request)

    @property
    def final_map(self) -> AccuracyMap | None:
        """The map of the current plan at full resolution, if it is there yet."""
        current = self.map is not None and self.map.plan is self.document.plan
        return self.map if current and self._final else None

    def when_final(self, callback: Callable[[AccuracyMap], object]) -> None:
        if accuracy := self.final_map:
            callback(accuracy)
            return
        self._callbacks.append(callback)
        if not any(task.key == self._key for task in self._tasks.running):
            self._refine()

    def _forget(self) -> None:
        self.map, self.standing_in = None, False
        self._callbacks.clear()
        self._tasks.cancel(self._key)

    def _request(self) -> None:
        self._number += 1
        self._rest.stop()
        plan, dragging = self.document.plan, self.document.previewing
        if dragging and self._too_slow_to_follow(plan):
            self._tasks.cancel(self._key)
            self._rest.start()
            return
        # After a drag the coarse map is there already, or on its way.
        shown = self.map is not None and self.map.plan is plan and not self.standing_in
        try:
            step_m = None if shown else self._coarseness.step_m(plan)
        except InputError as error:
            self._fail(error)
            return
        if not shown:
            self._stand_in.stand_by()
        self._submit(_Request(self._number, plan, step_m, dragging))

    def _too_slow_to_follow(self, plan: Plan) -> bool:
        """Finding the floor anew among very many walls would make the drag itself jerk."""
        return (
            len(plan.walls) > _MAX_WALLS_FOLLOWED and plan.walls is not self.document.settled.walls
        )

    def _refine(self) -> None:
        self._submit(_Request(self._number, self.document.plan, None, dragging=False))

    def _submit(self, request: _Request) -> None:
        # Cancelling at every mouse move would starve a drag of maps.
        let_finish = request.dragging and not self._refining
        self._refining = not request.dragging
        self._tasks.run(
            "Computing the map",
            lambda job: self._solve(request, job),
            lambda result: self._arrive(request, *result),
            key=self._key,
            quiet=True,
            finish_running=let_finish,
            on_error=self._fail,
        )

    def _solve(self, request: _Request, job: Job) -> tuple[AccuracyMap, float]:
        """Runs on the worker, which also bears the slow import of the engine."""
        if self._solver is None:
            job.report(0.0, "Starting…")
            from anchorplan.solver.engine import Solver

            self._solver = Solver(rough_previews=True)
        started_s = time.perf_counter()
        accuracy = self._solver.solve(request.plan, request.step_m, job)
        return accuracy, time.perf_counter() - started_s

    def _arrive(self, request: _Request, accuracy: AccuracyMap, duration_s: float) -> None:
        if request.dragging:
            self._coarseness.record(duration_s)
        newest = request.number == self._number
        self._stand_in.leave()
        self.standing_in = False
        self.map, self._final = accuracy, newest and request.step_m is None
        self.solved.emit(accuracy, self._final)
        if self._final:
            callbacks, self._callbacks = self._callbacks, []
            for callback in callbacks:
                callback(accuracy)
        elif newest and request.dragging and not self._tasks.synchronous:
            self._rest.start()
        elif newest:
            self._refine()

    def _show_meanwhile(self, accuracy: AccuracyMap) -> None:
        self.map, self._final, self.standing_in = accuracy, False, True
        self.solved.emit(accuracy, False)

    def _fail(self, error: InputError) -> None:
        self._stand_in.leave()
        self._forget()
        self.failed.emit(str(error))
