"""Threads that work through a list together, while the caller reports progress."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Any, TypeVar

from anchorplan.compiled import is_compiling
from anchorplan.jobs import Job

Item = TypeVar("Item")
Result = TypeVar("Result")

_REPORT_EVERY_S = 0.1


class ThreadPool(ThreadPoolExecutor):
    def __init__(self, threads: int | None = None) -> None:
        self._size = threads or _core_count()
        super().__init__(self._size, "anchorplan-tile")

    def each(self, work: Callable[[Item], Result], items: Sequence[Item], job: Job) -> list[Result]:
        """The results, in the order of the items."""
        waiting = list(enumerate(items))[::-1]
        results: dict[int, Any] = {}

        def take_turns() -> None:
            while True:
                job.check()
                try:
                    number, item = waiting.pop()
                except IndexError:
                    return
                results[number] = work(item)

        running = {self.submit(take_turns) for _ in range(min(self._size, len(items)))}
        try:
            while running:
                done, running = wait(running, _REPORT_EVERY_S, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                stage = "Compiling, on first use only…" if is_compiling() else "Solving"
                job.report(len(results) / len(items), stage)
        finally:
            waiting.clear()
            wait(running)
        return [results[number] for number in range(len(items))]


def _core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
