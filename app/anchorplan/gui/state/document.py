"""The open plan, its history and its selection."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from anchorplan.plan.building.floors import on_floor
from anchorplan.plan.building.storey import OtherFloor
from anchorplan.plan.cells import cells_of
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import KINDS, Ref, items_of
from anchorplan.plan.validation import validate

MAX_UNDO_STEPS = 1000
PLAN_SUFFIX = ".plan.json"


@dataclass(frozen=True)
class _Step:
    """A state to return to, and the name of the change that lies between."""

    label: str
    plan: Plan
    edition: Plan
    # The state on the other side of the change, showing the floor where that was made.
    beyond: Plan
    selection: frozenset[Ref]
    # The path, the saved plan and the fingerprint, where the change began another file.
    file: tuple[Path | None, Plan | None, bytes | None] | None = None


class Document(QObject):
    """`settled` is the plan between gestures; `plan` also shows the gesture in hand.

    `fingerprint` is that of the file at `path` when it was last read or written here.
    `edition` is the plan as it was last edited, and stays while another floor is shown.
    """

    plan_changed = Signal()
    settled_changed = Signal()
    loaded = Signal()
    floor_changed = Signal()
    selection_changed = Signal()
    state_changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.plan = self.settled = self.edition = Plan()
        self.path: Path | None = None
        self.fingerprint: bytes | None = None
        self.selection: frozenset[Ref] = frozenset()
        # An undecided placement has a say. None stands for the plan being saved or left.
        self.may_become: Callable[[Plan | None], bool] = lambda plan: True
        self._saved: Plan | None = self.plan
        self._undo: list[_Step] = []
        self._redo: list[_Step] = []

    @property
    def previewing(self) -> bool:
        return self.plan is not self.settled

    @property
    def modified(self) -> bool:
        return self.edition is not self._saved

    @property
    def title(self) -> str:
        if self.path:
            return self.path.name.removesuffix(PLAN_SUFFIX)
        return self.settled.name or "Untitled"

    @property
    def undo_label(self) -> str:
        return self._undo[-1].label if self._undo else ""

    @property
    def redo_label(self) -> str:
        return self._redo[-1].label if self._redo else ""

    def load(
        self,
        plan: Plan,
        path: Path | None = None,
        modified: bool = False,
        fingerprint: bytes | None = None,
    ) -> None:
        self.path, self._saved = path, None if modified else plan
        self.fingerprint = fingerprint
        self._undo, self._redo = [], []
        self._settle(plan, (), loaded=True)

    def start_anew(self, plan: Plan, label: str) -> None:
        """An unsaved plan in place of the open one, which one undo step brings back."""
        self._redo = [_Step(label, plan, plan, self.settled, frozenset(), (None, None, None))]
        self.redo()

    def mark_saved(self, path: Path, fingerprint: bytes | None) -> None:
        self.path, self._saved, self.fingerprint = path, self.edition, fingerprint
        self.state_changed.emit()

    def apply(
        self, plan: Plan, label: str, select: Iterable[Ref] | None = None, merge: bool = False
    ) -> None:
        """Make one undo step, or with `merge` extend the last one if it has the same label."""
        if plan == self.settled:
            self.cancel_preview()
            return
        try:
            _validate_change(self.settled, plan)
        except Exception:
            self.cancel_preview()
            raise
        if not self.may_become(plan):
            self.cancel_preview()
            return
        if merge and self.undo_label == label and self.settled is self.edition:
            self._undo[-1] = replace(self._undo[-1], beyond=plan)
        else:
            self._undo.append(_Step(label, self.settled, self.edition, plan, self.selection))
            del self._undo[:-MAX_UNDO_STEPS]
        self._redo.clear()
        self._settle(plan, self.selection if select is None else select)

    def show_floor(self, name: str) -> None:
        """This is no edit."""
        if name != self.settled.storey.name and self.may_become(None):
            self._settle(on_floor(self.settled, name), (), edition=self.edition)

    def preview(self, plan: Plan) -> None:
        if plan is not self.plan:
            self.plan = plan
            self.plan_changed.emit()

    def cancel_preview(self) -> None:
        self.preview(self.settled)

    def undo(self) -> None:
        self._travel(self._undo, self._redo)

    def redo(self) -> None:
        self._travel(self._redo, self._undo)

    def rewind(self, plan: Plan) -> None:
        """Return to this earlier state, and forget the steps since."""
        edition = self.edition
        if plan is not self.settled:
            steps = [index for index, step in enumerate(self._undo) if step.plan is plan]
            edition = self._undo[max(steps)].edition if steps else plan
            del self._undo[max(steps, default=len(self._undo)) :]
        self._redo.clear()
        self._settle(plan, self.selection, edition=edition)

    def select(self, refs: Iterable[Ref]) -> None:
        selection = frozenset(refs)
        if selection != self.selection:
            self.selection = selection
            self.selection_changed.emit()

    def _travel(self, source: list[_Step], target: list[_Step]) -> None:
        # The history may change while the question is open.
        if source and self.may_become(source[-1].plan) and source:
            step = source.pop()
            file = step.file and (self.path, self._saved, self.fingerprint)
            target.append(
                _Step(step.label, step.beyond, self.edition, step.plan, self.selection, file)
            )
            if step.file:
                self.path, self._saved, self.fingerprint = step.file
            self._settle(step.plan, step.selection, bool(step.file), step.edition)

    def _settle(
        self,
        plan: Plan,
        selection: Iterable[Ref],
        loaded: bool = False,
        edition: Plan | None = None,
    ) -> None:
        wanted, before = set(selection), self.selection
        other_floor = plan.storey.name != self.settled.storey.name
        self.plan, self.settled, self.edition = plan, plan, edition or plan
        self.selection = frozenset(
            Ref(kind, item.name) for kind in KINDS for item in items_of(plan, wanted, [kind])
        )
        if loaded:
            self.loaded.emit()
        elif other_floor:
            self.floor_changed.emit()
        self.plan_changed.emit()
        self.settled_changed.emit()
        self.state_changed.emit()
        if self.selection != before:
            self.selection_changed.emit()


def _validate_change(before: Plan, after: Plan) -> None:
    """Validate, leaving out the bulky parts that the change did not touch."""
    touched = after
    if after.drawing is before.drawing:
        touched = replace(touched, drawing=None)
    if all(getattr(after, key) is getattr(before, key) for key in ("walls", "materials", "zones")):
        touched = replace(touched, walls=())
    if after.other_floors is before.other_floors and after.materials is before.materials:
        touched = replace(touched, other_floors=tuple(map(_named_parts, after.other_floors)))
    validate(touched)
    cells_of(after)


def _named_parts(floor: OtherFloor) -> OtherFloor:
    """What an edit on another floor can clash with."""
    return OtherFloor(
        storey=floor.storey,
        ceiling_m=floor.ceiling_m,
        anchor_m=floor.anchor_m,
        anchors=floor.anchors,
        switches=floor.switches,
    )
