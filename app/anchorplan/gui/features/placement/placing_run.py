"""One placement at a time: the search in the background, and its preview until it is decided."""

import functools
from collections.abc import Callable

from PySide6.QtCore import QObject, QPointF, QTimer, Signal
from PySide6.QtGui import QPainter

from anchorplan.errors import InputError
from anchorplan.gui.canvas.painting import draw_label
from anchorplan.gui.canvas.plan_painter import draw_node
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.widgets.messages import show_error
from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.planning.placing import Proposal, judged
from anchorplan.presentation.benefit_layer import benefit_layer
from anchorplan.presentation.layer_image import Layer

_TASK_KEY = "placement"
_NOTE_MARGIN_PX = 16

# Called as action(plan, job=…, on_best=…).
Action = Callable[..., Proposal]


class PlacingRun(QObject):
    """`best` is the layout on show, and `proposal` its figures once the search has ended."""

    changed = Signal()
    progressed = Signal(float, str)

    def __init__(self, context: Context) -> None:
        super().__init__(context.parent)
        self._context, self._document = context, context.document
        self.best: Plan | None = None
        self.proposal: Proposal | None = None
        self.running = self.stopped = False
        self._start: Plan | None = None
        # Tells the callbacks of a run that was dropped from those of the present one.
        self._number = 0
        self._overlay = context.canvas.add_overlay(self._paint_preview)
        context.document.plan_changed.connect(self._follow_document)

    def start(self, action: Action) -> None:
        self.discard()
        plan = self._start = self._document.settled
        number, post = self._number, self._context.tasks.post

        def offer(best: Plan) -> None:
            post(functools.partial(self._show_best, number, best))

        self._run(lambda job: action(plan, job=job, on_best=offer))

    def stop(self) -> None:
        """The best layout so far stays on offer."""
        self._context.tasks.cancel(_TASK_KEY)

    def accept(self) -> None:
        if self.proposal:
            self._start = None
            self._document.apply(self.proposal.plan, "Place anchors")
            self.discard()

    def discard(self) -> None:
        ours = self._document.plan is self.best
        self._number += 1
        self.best = self.proposal = self._start = None
        self.running = self.stopped = False
        self.stop()
        self._context.shown.reset(self)
        if ours:
            self._document.cancel_preview()
        self.changed.emit()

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
        self.proposal = proposal
        self._show_best(self._number, proposal.plan)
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
        if self._start is None:
            return
        if self._document.settled is not self._start:
            self._context.say("The plan has changed, so the proposed layout was dropped.")
            self.discard()
        elif not self._document.previewing:
            # A click that changed nothing has ended the preview.
            QTimer.singleShot(0, self, self._preview_again)

    def _preview_again(self) -> None:
        if self.best and not self._document.previewing:
            self._document.preview(self.best)

    def _paint_preview(self, painter: QPainter, view: Viewport) -> None:
        if self._start and self.best is self._document.plan:
            for anchor in set(self._start.anchors) - set(self._document.plan.anchors):
                draw_node(painter, view, anchor, is_agent=False, active=False)
            text = (
                "Best so far" if self.running else "Preview: accept or discard it under Placement"
            )
            draw_label(painter, QPointF(view.width / 2, view.height - _NOTE_MARGIN_PX), text)
