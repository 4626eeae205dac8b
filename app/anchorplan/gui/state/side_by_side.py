"""What the second view shows beside the plan."""

from PySide6.QtCore import QObject, Signal

from anchorplan.errors import InputError
from anchorplan.gui.state.document import Document
from anchorplan.gui.state.live_map import LiveMap
from anchorplan.gui.state.shown_layer import PEB, ShownLayer
from anchorplan.gui.state.tasks import Tasks
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.layout_edits import use_layout


class SideBySide(QObject):
    """`subject` is a layout's name, an earlier state of the plan, or None for the plan itself."""

    changed = Signal()

    def __init__(self, first: ShownLayer, tasks: Tasks) -> None:
        super().__init__(first)
        self.is_open = False
        self.subject: str | Plan | None = None
        self._first, self._other = first, Document(self)
        self.live = LiveMap(self._other, tasks, "second map")
        self.shown = ShownLayer(self.live, tasks, "second layer")
        first.live.document.loaded.connect(self.close)
        first.live.document.floor_changed.connect(self.close)
        first.live.document.settled_changed.connect(self._follow_layout)

    def open(self, subject: str | Plan | None = None) -> None:
        """It starts with the first view's kind of layer."""
        kind = self.shown.kind if self.is_open else self._first.kind
        self.shown.choose(PEB)
        self.is_open, self.subject = True, subject
        if isinstance(subject, Plan):
            self._other.apply(subject, "Compare", merge=True)
        self.shown.follow(self._first.live if subject is None else self.live)
        self._follow_layout()
        self.shown.choose(
            kind if kind and not kind.obstacle(self.shown.live.document.plan) else PEB
        )
        self.changed.emit()

    def close(self) -> None:
        if self.is_open:
            self.is_open, self.subject = False, None
            self.share_scale(False)
            self.shown.choose(PEB)
            self.shown.follow(self.live)
            self._other.load(Plan())
            self.changed.emit()

    def share_scale(self, shared: bool) -> None:
        first, second = self._first, self.shown
        first.partner, second.partner = (second, first) if shared else (None, None)
        first.colour()
        second.colour()
        self.changed.emit()

    def _follow_layout(self) -> None:
        if not isinstance(self.subject, str):
            return
        plan = self._first.live.document.settled
        try:
            layout = next(each for each in plan.layouts if each.name == self.subject)
            self._other.apply(use_layout(plan, layout), "Compare", merge=True)
        except (StopIteration, InputError) as error:
            self.shown.dropped.emit(f"“{self.subject}” can no longer be shown. {error}")
            self.close()
