"""Progress and cancellation, shared by all long work."""

from collections.abc import Callable

import numpy as np

from anchorplan.errors import Cancelled

ProgressCallback = Callable[[float, str], None]


class Job:
    """Handed to long work, which reports to it and stops once it is cancelled.

    `on_progress(fraction, stage)` is called on the thread that does the work.
    """

    def __init__(self, on_progress: ProgressCallback | None = None) -> None:
        self._on_progress = on_progress
        # An array, so that compiled kernels can watch it without the interpreter lock.
        self.stop_flag = np.zeros(1, np.uint8)

    @property
    def cancelled(self) -> bool:
        return bool(self.stop_flag[0])

    def cancel(self) -> None:
        self.stop_flag[0] = 1

    def check(self) -> None:
        if self.cancelled:
            raise Cancelled

    def report(self, fraction: float, stage: str = "") -> None:
        """Report progress from 0 to 1; raises `Cancelled` if the job was stopped."""
        self.check()
        if self._on_progress:
            self._on_progress(fraction, stage)

    def part(self, start: float, end: float, stage: str = "") -> "Job":
        """A job for one step, whose progress fills `start` to `end` of this one."""
        step = Job(lambda done, inner: self.report(start + done * (end - start), stage or inner))
        step.stop_flag = self.stop_flag
        return step

    def silent(self) -> "Job":
        """A job that stops with this one and reports nothing."""
        step = Job()
        step.stop_flag = self.stop_flag
        return step
