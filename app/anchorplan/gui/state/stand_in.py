"""Coarse maps that stand in for the solver's while its kernels are being compiled."""

import functools

from PySide6.QtCore import QObject, QTimer, Signal

from anchorplan.gui.state.document import Document
from anchorplan.gui.state.tasks import Tasks
from anchorplan.jobs import Job
from anchorplan.kernel_cache import COMPILER
from anchorplan.plan.document import Plan
from anchorplan.solver.accuracy_map import AccuracyMap
from anchorplan.solver.point_by_point import coarse_map, interpreter

_CELL_COUNTS = (60, 300, 1500)
_LOOK_MS = 100


class StandIn(QObject):
    made = Signal(object)

    def __init__(self, document: Document, tasks: Tasks, key: str) -> None:
        super().__init__(document)
        self._document, self._tasks, self._key = document, tasks, key
        self._process = interpreter()
        self._plan: Plan | None = None
        self._timer = QTimer(self, interval=_LOOK_MS)
        self._timer.timeout.connect(self._look)

    def stand_by(self) -> None:
        """Until `leave`, follow the plan whenever something is being compiled."""
        if COMPILER.enabled and not self._timer.isActive():
            self._timer.start()

    def leave(self) -> None:
        self._timer.stop()
        self._plan = None
        self._tasks.cancel(self._key)
        self._process.stop()

    def _look(self) -> None:
        plan = self._document.settled
        if plan is not self._plan and COMPILER.is_needed:
            self._plan = plan
            self._make(plan, 0)

    def _make(self, plan: Plan, level: int) -> None:
        def work(job: Job) -> AccuracyMap | None:
            try:
                return coarse_map(plan, _CELL_COUNTS[level], self._process, job)
            except ChildProcessError:
                return None

        # A fault of the plan is for the solver to report.
        take = functools.partial(self._take, plan, level)
        self._tasks.run("", work, take, key=self._key, quiet=True, on_error=lambda _: None)

    def _take(self, plan: Plan, level: int, accuracy: AccuracyMap | None) -> None:
        if accuracy and plan is self._document.settled:
            self.made.emit(accuracy)
            if level + 1 < len(_CELL_COUNTS):
                self._make(plan, level + 1)
