"""Keeps a copy of unsaved work on disk, and finds the copies that dead windows left."""

import contextlib
import shutil
import threading
import uuid
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from anchorplan.errors import InputError
from anchorplan.gui.state.document import PLAN_SUFFIX, Document
from anchorplan.gui.state.preferences import data_folder
from anchorplan.gui.state.tasks import Tasks
from anchorplan.plan import file
from anchorplan.plan.document import Plan

_DELAY_MS = 2000
_PLAN, _ORIGIN, _FINGERPRINT = f"copy{PLAN_SUFFIX}", "origin.txt", "origin.sha256"


@dataclass(frozen=True)
class Copy:
    """One window's folder. Its lock file, which names a process, tells whether that still runs."""

    folder: Path
    lock: QLockFile

    @classmethod
    def at(cls, folder: Path) -> "Copy":
        lock = QLockFile(str(folder / "lock"))
        lock.setStaleLockTime(0)
        return cls(folder, lock)

    @property
    def plan_path(self) -> Path:
        return self.folder / _PLAN

    @property
    def origin(self) -> Path | None:
        """The file that the plan was opened from."""
        with contextlib.suppress(OSError):
            text = (self.folder / _ORIGIN).read_text("utf-8", "surrogateescape")
            return Path(text) if text else None
        return None

    @property
    def fingerprint(self) -> bytes | None:
        """That of the origin as the window knew it."""
        with contextlib.suppress(OSError):
            return (self.folder / _FINGERPRINT).read_bytes()
        return None

    def write(self, plan: Plan, origin: Path | None, fingerprint: bytes | None) -> None:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            if not self.lock.isLocked():
                self.lock.tryLock(0)
            (self.folder / _ORIGIN).write_text(str(origin or ""), "utf-8", "surrogateescape")
            (self.folder / _FINGERPRINT).write_bytes(fingerprint or b"")
        except OSError as error:
            raise InputError(f"Cannot write {self.folder}: {error.strerror}.") from error
        file.save(plan, self.plan_path, keep_previous=False)

    def discard(self) -> None:
        self.lock.unlock()
        shutil.rmtree(self.folder, ignore_errors=True)


def claim_orphan() -> Copy | None:
    """The newest copy whose window no longer runs, locked for the caller."""
    plans = (data_folder() / "autosave").glob(f"*/{_PLAN}")
    newest_first = sorted(plans, key=lambda path: path.stat().st_mtime, reverse=True)
    return next(
        (copy for path in newest_first if (copy := Copy.at(path.parent)).lock.tryLock(0)), None
    )


class Autosave(QObject):
    """Writes shortly after a change; the copy goes when the plan is saved or given up."""

    failed = Signal(str)

    def __init__(self, parent: QObject, document: Document, tasks: Tasks) -> None:
        super().__init__(parent)
        self._document, self._tasks = document, tasks
        self._copy = Copy.at(data_folder() / "autosave" / uuid.uuid4().hex)
        self._wanted = False
        self._writing = threading.Lock()
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self._write_soon)
        document.state_changed.connect(self._follow)

    def adopt(self, copy: Copy) -> None:
        """Go on with a recovered copy, so that there is never a moment without one."""
        self.discard()
        self._copy, self._wanted = copy, True

    def discard(self) -> None:
        self._timer.stop()
        with self._writing:
            self._wanted = False
            self._copy.discard()

    def _follow(self) -> None:
        if self._document.modified:
            self._wanted = True
            if not self._timer.isActive():
                self._timer.start()
        elif self._wanted:
            self.discard()

    def _write_soon(self) -> None:
        plan, origin = self._document.settled, self._document.path
        fingerprint = self._document.fingerprint

        def write(_: object) -> None:
            with self._writing:
                if self._wanted:
                    self._copy.write(plan, origin, fingerprint)

        self._tasks.run(
            "Autosaving",
            write,
            key="autosave",
            quiet=True,
            finish_running=True,
            on_error=lambda error: self.failed.emit(str(error)),
        )
