"""One placement at a time: the search in the background, and its proposal until it is decided."""

import functools
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject, QPointF, QTimer, Signal
from PySide6.QtGui import QPainter

from anchorplan.errors import InputError
from anchorplan.gui.canvas.painting import draw_label
from anchorplan.gui.canvas.plan_painter import draw_node
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.widgets.messages import ask, show_error
from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.planning.placing import Proposal, judged
from anchorplan.planning.requirements import Assessment, assess_plan
from anchorplan.presentation.benefit_layer import benefit_layer
from anchorplan.presentation.layer_image import Layer

_TASK_KEY, _FIGURES_KEY = "placement", "placement figures"
_UNDECIDED = "The proposed layout is not accepted yet."
_NOTE_MARGIN_PX = 16

# Called as action(plan, job=…, on_best=…).
Action = Callable[..., Proposal]


class PlacingRun(QObject):
    """During the search, `best` is a preview. Its `proposal` then goes into the plan, where any
    tool can edit it and nothing else is saved in its place; discarding rewinds the plan.
    """

    changed = Signal()
    progressed = Signal(float, str)

    def __init__(self, context: Context) -> None:
        super().__init__(context.parent)
        self._context, self._document = context, context.document
        self.best: Plan | None = None
        self.proposal: Proposal | None = None
        self.running = self.stopped = self.edited = False
        self._start: Plan | None = None
        self._found: Proposal | None = None
        self._on_one_scale: list[Plan] = []
        # Tells the callbacks of a run that was dropped from those of the present one.
        self._number = 0
        self._overlay = context.canvas.add_overlay(self._paint_preview)
        context.canvas.click_filters.append(self._refuse_click)
        context.document.plan_changed.connect(self._follow_document)
        context.document.loaded.connect(self._close)
        context.document.may_become = self._may_become

    def start(self, action: Action) -> None:
        if not self._may_become(None):
            return
        self._document.select(())
        plan = self._start = self._document.settled
        self._on_one_scale = [plan]
        self._context.shown.hold_scale(True)
        number, post = self._number, self._context.tasks.post

        def offer(best: Plan) -> None:
            post(functools.partial(self._show_best, number, best))

        self._run(lambda job: action(plan, job=job, on_best=offer))

    def stop(self) -> None:
        """The best layout so far stays on offer."""
        self._context.tasks.cancel(_TASK_KEY)

    def accept(self) -> None:
        if self.proposal:
            self._on_one_scale.append(self._document.settled)
            self._close()

    def discard(self) -> None:
        start, proposed, ours = self._start, self.proposal, self._document.plan is self.best
        self._close()
        if start and proposed:
            self._document.rewind(start)
        elif ours:
            self._document.cancel_preview()

    def _close(self) -> None:
        self._number += 1
        self.best = self.proposal = self._start = self._found = None
        self.running = self.stopped = self.edited = False
        self.stop()
        self._context.tasks.cancel(_FIGURES_KEY)
        self._context.shown.reset(self)
        self._overlay.refresh()
        self.changed.emit()

    def _may_become(self, plan: Plan | None) -> bool:
        """Asks about whatever is more than an edit to the proposed anchors."""
        if self._start is None:
            self._release_scale(plan)
            return True
        parent, now = self._context.parent, self._document.settled
        if self.proposal is None:
            answer = ask(parent, "The search for anchors has not ended yet.", "Drop the search")
        elif plan is None:
            answer = ask(parent, _UNDECIDED, "Accept", "Discard")
        elif plan is self._start:
            answer = ask(parent, f"{_UNDECIDED} Undo takes it back.", "Undo")
        elif _edits_anchors(now, plan):
            return True
        else:
            answer = ask(parent, f"{_UNDECIDED} Accept it, and make this change?", "Accept")
        if answer in ("Accept", "Undo"):
            self.accept()
        elif answer != "Cancel":
            self.discard()
        return answer != "Cancel"

    def _release_scale(self, plan: Plan | None) -> None:
        """Undo and redo still compare before and after on one scale; the next edit refits it."""
        if plan and self._on_one_scale and not any(plan is kept for kept in self._on_one_scale):
            self._on_one_scale = []
            self._context.shown.hold_scale(False)

    def _refuse_click(self, _: QPointF) -> bool:
        """The tools work on the plan underneath, and not on the anchors on show."""
        if self.running:
            self._context.say("Stop the search, or wait for it, to edit its layout.")
        return self.running

    def _run(self, search: Callable[[Job], Proposal]) -> None:
        def work(job: Job) -> tuple[Proposal, Layer | None]:
            found = search(job)
            shares = found.benefits
            return found, benefit_layer(found.before.accuracy, shares) if shares else None

        self.running = True
        self.changed.emit()
        self._context.tasks.run(
            "Placing anchors",
            work,
            lambda result: self._arrive(*result),
            key=_TASK_KEY,
            on_progress=self.progressed.emit,
            on_error=self._fail,
            on_end=functools.partial(self._end, self._number),
        )

    def _show_best(self, number: int, best: Plan) -> None:
        if number == self._number and best != self.best:
            self.best = best
            self._document.preview(best)

    def _arrive(self, proposal: Proposal, benefits: Layer | None) -> None:
        start, self._start = self._start, None
        self._on_one_scale.append(proposal.plan)
        self._document.apply(proposal.plan, "Place anchors")
        self._start, self.best = start, self._document.settled
        self.proposal = self._found = proposal
        if benefits:
            self._context.shown.show(benefits, self)

    def _fail(self, error: InputError) -> None:
        self.discard()
        show_error(self._context.parent, str(error))

    def _end(self, number: int) -> None:
        start, best = self._start, self.best
        if number != self._number:
            return
        if self.proposal:
            self.running = False
            self.changed.emit()
        elif start and best and not self.stopped:
            self.stopped = True
            self._run(functools.partial(judged, start, best))
        else:
            self.discard()

    def _follow_document(self) -> None:
        document = self._document
        if self._start is None or document.previewing:
            return
        if self._found is None:
            # A change that was called off has ended the preview.
            QTimer.singleShot(0, self, self._preview_again)
        elif document.settled is not self.best:
            self.best = document.settled
            self._context.shown.reset(self)
            self._judge_edited(self._found, document.settled)

    def _judge_edited(self, found: Proposal, plan: Plan) -> None:
        def take(after: Assessment) -> None:
            self.edited = plan != found.plan
            self.proposal = Proposal(found.before, after) if self.edited else found
            self.changed.emit()

        work = functools.partial(assess_plan, plan, all_losses=False)
        self._context.tasks.run("Checking the layout", work, take, key=_FIGURES_KEY)

    def _preview_again(self) -> None:
        if self.best and not (self.proposal or self._document.previewing):
            self._document.preview(self.best)

    def _paint_preview(self, painter: QPainter, view: Viewport) -> None:
        if self._start and self.best:
            taken = {anchor.position for anchor in self._document.plan.anchors}
            for anchor in self._start.anchors:
                if anchor.position not in taken:
                    draw_node(painter, view, anchor, is_agent=False, active=False)
            text = "Best so far" if self.running else "Proposal: edit, accept or discard it"
            draw_label(painter, QPointF(view.width / 2, view.height - _NOTE_MARGIN_PX), text)


def _edits_anchors(before: Plan, after: Plan) -> bool:
    """Whether only anchors differ, and not by being replaced as a whole."""
    kept = len(before.anchors) < 2 or not set(before.anchors).isdisjoint(after.anchors)
    return kept and replace(after, anchors=before.anchors) == before
