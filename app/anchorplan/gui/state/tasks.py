"""Long work off the GUI thread, with its results brought back onto it."""

import concurrent.futures
import functools
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from anchorplan.errors import Cancelled, InputError
from anchorplan.jobs import Job, ProgressCallback

_THREADS = 8
_PROGRESS_INTERVAL_S = 0.05


@dataclass(eq=False)
class Task:
    label: str
    work: Callable[[Job], Any]
    on_done: Callable[[Any], object] | None
    on_progress: ProgressCallback | None
    on_error: Callable[[InputError], object] | None
    on_end: Callable[[], object] | None
    key: str | None
    quiet: bool
    pause_ms: int
    job: Job = field(init=False)
    fraction: float = 0.0
    stage: str = ""
    reported_s: float = 0.0


class Tasks(QObject):
    """The one bridge between threads. A synchronous one does all work inside `run`."""

    changed = Signal()
    _posted = Signal(object)

    def __init__(self, parent: QObject, synchronous: bool = False) -> None:
        super().__init__(parent)
        self.synchronous = synchronous
        self.running: list[Task] = []
        self._waiting: dict[str | None, Task] = {}
        self._futures: set[concurrent.futures.Future[None]] = set()
        self._executor = concurrent.futures.ThreadPoolExecutor(_THREADS, "anchorplan-task")
        self._closed = False
        self._posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def run(
        self,
        label: str,
        work: Callable[[Job], Any],
        on_done: Callable[[Any], object] | None = None,
        *,
        key: str | None = None,
        quiet: bool = False,
        finish_running: bool = False,
        pause_ms: int = 0,
        on_progress: ProgressCallback | None = None,
        on_error: Callable[[InputError], object] | None = None,
        on_end: Callable[[], object] | None = None,
    ) -> Job:
        """Call `work(job)` on a thread, and the callbacks on the GUI thread.

        Tasks with the same key run one at a time, and the newest replaces the others; with
        `finish_running` the one that has begun still delivers. `pause_ms` between them lets the
        window paint a result before the next one competes for the interpreter.
        """
        task = Task(label, work, on_done, on_progress, on_error, on_end, key, quiet, pause_ms)
        task.job = Job(functools.partial(self._report, task))
        ahead = next((other for other in self.running if key and other.key == key), None)
        if ahead is None:
            self._start(task)
            return task.job
        self._drop_waiting(key)
        self._waiting[key] = task
        if not finish_running:
            ahead.job.cancel()
        return task.job

    def follow(
        self, key: str, work: Callable[[Job], Any] | None, take: Callable[[Any], object]
    ) -> None:
        """Quietly keep a mark on the plan up to date, at whatever rate the work allows.

        `take` gets None without `work`, and after a fault of the plan, which the map reports.
        """
        if work:
            self.run(
                key,
                work,
                take,
                key=key,
                quiet=True,
                finish_running=True,
                on_error=lambda _: take(None),
            )
        else:
            self.cancel(key)
            take(None)

    def cancel(self, key: str) -> None:
        self._drop_waiting(key)
        for task in self.running:
            if task.key == key:
                task.job.cancel()

    def post(self, function: Callable[[], object]) -> None:
        """Call the function on the GUI thread."""
        if self.synchronous:
            self._call(function)
        elif not self._closed:
            self._posted.emit(function)

    def close(self) -> None:
        """Cancel everything; no callback runs after this."""
        self._closed = True
        self._waiting.clear()
        for task in self.running:
            task.job.cancel()
        self._executor.shutdown(wait=False)

    def join(self, timeout_s: float | None = None) -> bool:
        """Wait for the threads after `close`; False if one is still busy."""
        if concurrent.futures.wait(self._futures, timeout_s).not_done:
            return False
        self._executor.shutdown()
        return True

    def _call(self, function: Callable[[], object]) -> None:
        if not self._closed:
            function()

    def _drop_waiting(self, key: str | None) -> None:
        if task := self._waiting.pop(key, None):
            task.job.cancel()
            if task.on_end:
                task.on_end()

    def _start(self, task: Task) -> None:
        if self._closed:
            return
        self.running.append(task)
        self.changed.emit()
        if self.synchronous:
            self._work(task)
        else:
            self._futures = {future for future in self._futures if not future.done()}
            self._futures.add(self._executor.submit(self._work, task))

    def _work(self, task: Task) -> None:
        result, fault = None, None
        try:
            task.job.check()
            result = task.work(task.job)
        except Exception as error:
            fault = error
        self.post(lambda: self._finish(task, result, fault))

    def _report(self, task: Task, fraction: float, stage: str) -> None:
        now_s = time.monotonic()
        if stage != task.stage or now_s - task.reported_s > _PROGRESS_INTERVAL_S:
            task.fraction, task.stage, task.reported_s = fraction, stage, now_s
            self.post(lambda: self._show_progress(task, fraction, stage))

    def _show_progress(self, task: Task, fraction: float, stage: str) -> None:
        self.changed.emit()
        if task.on_progress and not task.job.cancelled:
            task.on_progress(fraction, stage)

    def _finish(self, task: Task, result: Any, fault: Exception | None) -> None:
        if task.pause_ms and not self.synchronous:
            QTimer.singleShot(task.pause_ms, self, lambda: self._start_following(task))
        else:
            self._start_following(task)
        try:
            if not task.job.cancelled and not isinstance(fault, Cancelled):
                _deliver(task, result, fault)
        finally:
            if task.on_end:
                task.on_end()
            self.changed.emit()

    def _start_following(self, task: Task) -> None:
        self.running.remove(task)
        if following := self._waiting.pop(task.key, None):
            self._start(following)


def _deliver(task: Task, result: Any, fault: Exception | None) -> None:
    if isinstance(fault, InputError) and task.on_error:
        task.on_error(fault)
    elif fault:
        raise fault
    elif task.on_done:
        task.on_done(result)
