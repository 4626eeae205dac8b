"""Chooses the layer on show, and keeps it in step with the map off the GUI thread."""

import functools
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QComboBox

from anchorplan.errors import InputError
from anchorplan.gui.explaining.path_dialog import ask_path
from anchorplan.gui.explaining.state import explained
from anchorplan.gui.messages import plain_tip, show_error
from anchorplan.gui.window import MainWindow
from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.presentation.layer_image import Layer
from anchorplan.presentation.layers import LAYERS, PATH_SINR, LayerKind, path_kind

_TASK_KEY = "layer"
_ONE_PATH = "SINR of one path…"
_PEB = LAYERS["peb"]


class LayerChooser(QComboBox):
    """`kind` is None while another feature's layer is on show."""

    chosen = Signal()

    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        self._window, self._state = window, explained(window)
        self.kind: LayerKind | None = _PEB
        self._job: Job | None = None
        self._entries = QStandardItemModel(self)
        self.setModel(self._entries)
        self.addItems([*(kind.title for kind in LAYERS.values()), _ONE_PATH])
        self.setAccessibleName("Layer")
        self.setToolTip("What the map shows")
        self.setMaxVisibleItems(self.count())
        self.activated.connect(self._pick)
        self._actions = [
            window.add_action("View/Layer", self.itemText(n), functools.partial(self._pick, n))
            for n in range(self.count())
        ]
        window.live.solved.connect(self._compute)
        window.live.failed.connect(self._stop)
        window.shown.owner_changed.connect(self._follow_owner)
        window.shown.changed.connect(self._show_choice)
        window.document.settled_changed.connect(self._follow_plan)
        window.document.loaded.connect(lambda: self.choose(_PEB))
        self._state.changed.connect(self._follow_path)
        self._follow_plan()

    def choose(self, kind: LayerKind) -> None:
        self._stop()
        if kind is _PEB:
            self._window.shown.reset()
        self.kind = kind
        self._show_choice()
        self.chosen.emit()
        self._compute()

    def _pick(self, index: int) -> None:
        if index < len(LAYERS):
            self.choose(list(LAYERS.values())[index])
        elif path := ask_path(self._window, self._state.path):
            self._state.set(path=path)
            self.choose(path_kind(*path))
        self._show_choice()

    def _compute(self) -> None:
        kind, window, accuracy = self.kind, self._window, self._window.live.map
        if kind is None or kind is _PEB or accuracy is None or kind.obstacle(accuracy.plan):
            return
        dragging = window.document.previewing
        final = accuracy is window.live.final_map
        self._job = None
        self._job = window.tasks.run(
            kind.title,
            functools.partial(kind.make, accuracy),
            self._show,
            key=_TASK_KEY,
            quiet=kind.instant or not final,
            finish_running=dragging and not self._is_refining(),
            on_error=self._fail,
            on_end=self._leave_if_stopped,
        )

    def _is_refining(self) -> bool:
        return any(task.key == _TASK_KEY and not task.quiet for task in self._window.tasks.running)

    def _show(self, layer: Layer) -> None:
        before = self._window.shown.layer
        # A scale that moved under a drag would hide what the drag changes.
        if self._window.document.previewing and before and before.title == layer.title:
            layer = replace(layer, limits=before.limits)
        self._window.shown.show(layer, self)

    def _stop(self) -> None:
        self._job = None
        self._window.tasks.cancel(_TASK_KEY)

    def _fail(self, error: InputError) -> None:
        self.choose(_PEB)
        show_error(self._window, f"This layer cannot be computed. {error}")

    def _leave_if_stopped(self) -> None:
        """After the user's Stop, what is on show would belong to an older plan."""
        if self._job and self._job.cancelled:
            self.choose(_PEB)

    def _follow_owner(self) -> None:
        owner = self._window.shown.owner
        if owner is not self:
            self._stop()
            self.kind = None if owner else _PEB
            self._show_choice()
            self.chosen.emit()

    def _follow_path(self, name: str) -> None:
        if name == "path" and self._state.path and self.kind and PATH_SINR in self.kind.key:
            kind = path_kind(*self._state.path)
            if not kind.obstacle(self._window.document.settled):
                self.choose(kind)

    def _follow_plan(self) -> None:
        plan = self._window.document.settled
        obstacles = [*(kind.obstacle(plan) for kind in LAYERS.values()), _lacks_source(plan)]
        for index, (action, obstacle) in enumerate(zip(self._actions, obstacles, strict=True)):
            entry, tip = self._entries.item(index), obstacle and f"This layer {obstacle}."
            entry.setEnabled(not obstacle)
            entry.setToolTip(plain_tip(tip))
            action.setEnabled(not obstacle)
            action.setStatusTip(tip)
        if self.kind and (obstacle := self.kind.obstacle(plan)):
            self._window.say(f'Back to the PEB: "{self.kind.title}" {obstacle}.')
            self.choose(_PEB)

    def _show_choice(self) -> None:
        """A layer that is not in the list shows its title in place of an entry."""
        subject = self.kind or self._window.shown.layer
        title = subject.title if subject else ""
        self.setPlaceholderText(title)
        self.setCurrentIndex(self.findText(title))
        for index, action in enumerate(self._actions):
            action.setCheckable(True)
            action.setChecked(index == self.currentIndex())


def _lacks_source(plan: Plan) -> str:
    return "" if plan.active_anchors or plan.active_agents else "needs an anchor"
