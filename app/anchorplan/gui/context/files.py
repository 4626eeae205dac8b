"""Opening and saving, and the list of recent files."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtWidgets import QApplication, QWidget

from anchorplan.errors import InputError
from anchorplan.gui.state.document import PLAN_SUFFIX, Document
from anchorplan.gui.state.preferences import preferences
from anchorplan.gui.state.tasks import Tasks
from anchorplan.gui.widgets.fields import TextField
from anchorplan.gui.widgets.messages import ask, ask_open_path, ask_save_path, show_error
from anchorplan.plan import file
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.wall_edits import without_collapsed
from anchorplan.storage import RESOURCES, fingerprint, previous_version

EXAMPLES = RESOURCES / "examples"

_RECENT_FILES = 10
_COPY, _ELSEWHERE = "Save a copy…", "Save elsewhere…"
_PLAN_FILTER = f"Plans (*{PLAN_SUFFIX} *.json)"


@dataclass(frozen=True)
class _Opener:
    label: str
    suffixes: tuple[str, ...]
    open_file: Callable[[Path], object]
    fallback: bool


def example_paths() -> list[Path]:
    """The flat comes first: it is what a first start shows."""
    paths = EXAMPLES.glob(f"*{PLAN_SUFFIX}")
    return sorted(paths, key=lambda path: (path.name != f"flat{PLAN_SUFFIX}", path.name))


def recent_paths() -> list[Path]:
    return [Path(line) for line in preferences().get("recent", "").splitlines()]


class Files:
    def __init__(self, window: QWidget, document: Document, tasks: Tasks) -> None:
        self._window, self._document, self._tasks = window, document, tasks
        self._openers: list[_Opener] = []

    def add_opener(
        self,
        label: str,
        suffixes: Iterable[str],
        open_file: Callable[[Path], object],
        fallback: bool = False,
    ) -> None:
        """Handle files that are not plans; a fallback also gets those of unknown suffix."""
        self._openers.append(_Opener(label, tuple(suffixes), open_file, fallback))

    def choose_and_open(self) -> None:
        patterns = {
            opener.label: [f"*{end}" for end in opener.suffixes] for opener in self._openers
        }
        known = " ".join(pattern for group in patterns.values() for pattern in group)
        filters = [f"Plans and drawings (*.json {known})", _PLAN_FILTER]
        filters += [f"{label} ({' '.join(group)})" for label, group in patterns.items()]
        if path := ask_open_path(self._window, "Open", ";;".join([*filters, "All files (*)"])):
            self.open(path)

    def open(self, path: Path) -> None:
        if opener := self._opener_for(path.name.lower()):
            opener.open_file(path)
            return
        self._tasks.run(
            f"Opening {path.name}",
            lambda _: _read(path),
            lambda read: self._adopt(path.resolve(), *read),
            key="open",
            on_error=lambda error: show_error(self._window, str(error)),
        )

    def save(self) -> bool:
        path = self._document.path
        return self._write(path) if path else self.save_as()

    def save_as(self, remark: str = "") -> bool:
        if not self._document.may_become(None):
            return False
        suggested = self._document.title + remark + PLAN_SUFFIX
        path = ask_save_path(self._window, "Save the plan", suggested, _PLAN_FILTER)
        return path is not None and self._write(path)

    def confirm_discard(self) -> bool:
        """Whether the open plan may go; asks first if it has unsaved changes."""
        if not self._settle():
            return False
        if not self._document.modified:
            return True
        question = f"“{self._document.title}” has changes that are not saved."
        answer = ask(self._window, question, "Save", "Discard")
        return self.save() if answer == "Save" else answer == "Discard"

    def _settle(self) -> bool:
        """Makes the plan what is on show: a shortcut may come in mid-typing or in mid-drag."""
        if isinstance(field := QApplication.focusWidget(), TextField):
            field.commit()
        document = self._document
        if not document.may_become(None):
            return False
        if document.previewing:
            document.apply(without_collapsed(document.plan), "Move")
        return True

    def _opener_for(self, name: str) -> _Opener | None:
        if name.endswith(PLAN_SUFFIX):
            return None
        matching = [opener for opener in self._openers if name.endswith(opener.suffixes)]
        if not name.endswith(".json"):
            matching += [opener for opener in self._openers if opener.fallback]
        return next(iter(matching), None)

    def _adopt(self, path: Path, plan: Plan, content: bytes | None) -> None:
        if not self.confirm_discard():
            return
        if path == self._document.path:
            # The question may have saved newer work to this very file.
            plan, content = _read(path)
        # An example opens as a copy, so that Save cannot overwrite it.
        is_example = path.parent == EXAMPLES
        self._document.load(plan, None if is_example else path, fingerprint=content)
        if not is_example:
            _remember(path)

    def _write(self, path: Path) -> bool:
        document = self._document
        if not self._settle():
            return False
        is_own = path.resolve() == document.path
        if is_own and fingerprint(path) not in (None, document.fingerprint):
            question = (
                f"{path.name} was changed by another program or window since it was opened or "
                f"saved here.\n\nOverwrite keeps that version as {previous_version(path).name}. "
                "Reload shows it, and Undo then brings yours back."
            )
            answer = ask(self._window, question, _COPY, "Overwrite", other="Reload")
            if answer == "Reload":
                self._reload(path)
            if answer != "Overwrite":
                return answer == _COPY and self.save_as(" (copy)")
        try:
            file.save(document.settled, path)
        except InputError as error:
            answer = ask(self._window, f"The plan was not saved. {error}", _ELSEWHERE)
            return answer == _ELSEWHERE and self.save_as()
        document.mark_saved(path.resolve(), fingerprint(path))
        _remember(path.resolve())
        return True

    def _reload(self, path: Path) -> None:
        try:
            plan, content = _read(path)
            self._document.apply(plan, "Reload")
        except InputError as error:
            show_error(self._window, str(error))
        else:
            self._document.mark_saved(path.resolve(), content)


def _read(path: Path) -> tuple[Plan, bytes | None]:
    """The fingerprint is taken first, so that a change during the reading is noticed later."""
    content = fingerprint(path)
    return file.load(path), content


def _remember(path: Path) -> None:
    paths = [path, *(other for other in recent_paths() if other != path)]
    preferences().set("recent", "\n".join(map(str, paths[:_RECENT_FILES])))
    preferences().write()
