"""Keeps the explanation of the hovered or pinned point up to date, and draws its rays."""

import functools
import itertools
from typing import TYPE_CHECKING

from PySide6.QtCore import QLineF, QObject, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QPainter

from anchorplan.errors import InputError
from anchorplan.gui.canvas.overlay import Z_MARKS, Z_TOP
from anchorplan.gui.canvas.painting import DARK, LIGHT, draw_label, faded, pen
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.features.inspector.virtual_anchors import draw_image
from anchorplan.gui.state.inspected import PathKey
from anchorplan.gui.widgets.theme import colours
from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.plan.values import Point

if TYPE_CHECKING:
    from anchorplan.bound.explanation import Explanation, PathInContext
    from anchorplan.expected.point import ExpectedError

_TASK_KEY, _GAIN_KEY = "inspect", "inspect reflections"
_REST_MS = 200
_MOST_RAYS = 120


class Inspection(QObject):
    """It works only while `active`. `reflections_m` follows once the point has rested."""

    changed = Signal()
    reflections_found = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__(context.parent)
        self._context, self._state = context, context.inspected
        self.explanation: Explanation | None = None
        self.expected: ExpectedError | None = None
        self.reflections_m: float | None = None
        self.fault = ""
        self.active = False
        self._hovered: Point | None = None
        self._rest = QTimer(self, singleShot=True, interval=_REST_MS)
        self._rest.timeout.connect(self._find_reflections)
        self._rays = context.canvas.add_overlay(self._paint_rays, Z_MARKS, cached=True)
        context.menus.add_switch("Rays of the inspected point", self._rays.set_visible)
        context.canvas.add_overlay(self._paint_mirror, Z_TOP)
        context.canvas.add_overlay(self._paint_pin, Z_TOP)
        context.canvas.hovered.connect(self._hover)
        context.document.plan_changed.connect(self._request)
        context.document.loaded.connect(self._forget)
        self._state.changed.connect(self._follow_state)

    def set_active(self, active: bool) -> None:
        if active != self.active:
            self.active = active
            if not active:
                self._state.set(path=None)
            self._request()

    def lit_entry(self) -> "PathInContext | None":
        """The chosen path, also if its walls come in the other order here."""
        from anchorplan.geometry.images import bounces_of

        if self.explanation is None or self._state.path is None:
            return None
        plan, (source, walls) = self.explanation.plan, self._state.path
        wanted = bounces_of(plan, walls)
        own = [entry for entry in self.explanation.paths if entry.path.source == source]
        for entry in sorted(own, key=lambda entry: entry.path.walls != walls):
            found = bounces_of(plan, entry.path.walls)
            if found.levels == wanted.levels and found.walls in wanted.orders:
                return entry
        return None

    def _hover(self, point: Point | None) -> None:
        """The last point stays when the pointer leaves, so that its table can be reached."""
        pointer = self._context.canvas.pointer
        if point is None or self._state.pinned or (pointer and pointer.held):
            return
        self._hovered = point
        if self.active:
            self._request()

    def _follow_state(self, name: str) -> None:
        if name == "pinned" and self._state.pinned:
            self._hovered = self._state.pinned
        if name in ("pinned", "without"):
            self._request()
        self._rays.refresh()

    def _forget(self) -> None:
        self._hovered = None
        self._request()

    def _request(self) -> None:
        at, tasks = self._state.pinned or self._hovered, self._context.tasks
        self._rest.stop()
        tasks.cancel(_GAIN_KEY)
        if at is None or not self.active:
            tasks.cancel(_TASK_KEY)
            if self.explanation:
                self._take(None)
            return
        tasks.run(
            "Inspecting",
            functools.partial(_explained, self._context.document.plan, at, self._state.without),
            lambda found: self._take(*found),
            key=_TASK_KEY,
            quiet=True,
            finish_running=True,
            pause_ms=10,
            on_error=self._fail,
        )

    def _take(
        self,
        explanation: "Explanation | None",
        expected: "ExpectedError | None" = None,
        fault: str = "",
    ) -> None:
        self.expected = expected
        self.explanation, self.fault, self.reflections_m = explanation, fault, None
        self._rays.refresh()
        self.changed.emit()
        if explanation and explanation.bound.on_floor:
            self._rest.start()

    def _fail(self, error: InputError) -> None:
        self._take(None, fault=str(error))

    def _find_reflections(self) -> None:
        from anchorplan.bound.explanation import peb_with_reflections

        def take(peb_m: float | None) -> None:
            if self.explanation is subject:
                self.reflections_m = peb_m
                self.reflections_found.emit()

        if (subject := self.explanation) and subject.plan.radio.receiver == "first-path":
            plan, at = subject.plan, subject.bound.at
            self._context.tasks.run(
                "Trying reflections",
                lambda _: peb_with_reflections(plan, at),
                take,
                key=_GAIN_KEY,
                quiet=True,
            )

    def _paint_rays(self, painter: QPainter, view: Viewport) -> None:
        """The more information a path gives, the wider its ray."""
        if self.explanation is None:
            return
        lit = self.lit_entry()
        used = sorted(self.explanation.bound.paths, key=lambda path: path.share)[-_MOST_RAYS:]
        for path in used:
            weight = (path.share / (used[-1].share or 1)) ** 0.4
            opacity = (0.35 + 0.65 * weight) * (0.35 if lit else 1)
            style = Qt.PenStyle.DashLine if path.crossed_walls else Qt.PenStyle.SolidLine
            # Qt paints separate lines several times faster than a wide polyline.
            legs = [QLineF(*ends) for ends in itertools.pairwise(map(view.to_screen, path.ray))]
            painter.setPen(pen(faded(DARK, 0.55 * opacity), 1.8 + 2 * weight))
            painter.drawLines(legs)
            painter.setPen(pen(faded(LIGHT, opacity), 0.8 + 1.6 * weight, style))
            painter.drawLines(legs)
        if lit:
            self._paint_lit(painter, view, lit)

    def _paint_lit(self, painter: QPainter, view: Viewport, entry: "PathInContext") -> None:
        path, accent = entry.path, colours().accent
        image = view.to_screen(path.virtual_anchor)
        if len(path.ray) > 2:
            painter.setPen(pen(accent, 1.5, Qt.PenStyle.DashLine))
            painter.drawLine(QLineF(image, view.to_screen(path.ray[-2])))
            draw_image(painter, image, accent, 6)
        for colour, width in ((LIGHT, 5.0), (accent, 3.0)):
            painter.setPen(pen(colour, width))
            painter.drawPolyline(view.polygon(path.ray))

    def _paint_mirror(self, painter: QPainter, view: Viewport) -> None:
        if not (self.explanation and self.expected and self.expected.mirror):
            return
        here, other = map(view.to_screen, (self.explanation.bound.at, self.expected.mirror))
        for colour, width in ((LIGHT, 4.5), (colours().accent, 2.0)):
            painter.setPen(pen(colour, width))
            painter.drawEllipse(other, 8, 8)
        painter.setPen(pen(colours().accent, 2, Qt.PenStyle.DotLine))
        painter.drawLine(QLineF(here, other))
        beyond = QPointF(0, 22 if other.y() > here.y() else -22)
        draw_label(painter, other + beyond, "This spot fits as well")

    def _paint_pin(self, painter: QPainter, view: Viewport) -> None:
        if self._state.pinned:
            centre: QPointF = view.to_screen(self._state.pinned)
            for colour, radius_px in ((DARK, 7.0), (LIGHT, 6.0), (colours().accent, 3.5)):
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(faded(colour, 1))
                painter.drawEllipse(centre, radius_px, radius_px)


def _explained(
    plan: Plan, at: Point, without: frozenset[PathKey], _: Job
) -> tuple["Explanation", "ExpectedError | None"]:
    from anchorplan.bound.explanation import explain
    from anchorplan.expected.point import expected_error

    explanation = explain(plan, at, without=without)
    # These are worked out on first use, which must not be on the GUI thread.
    _worked_out: object = explanation.paths, explanation.limit, explanation.unused
    if not (plan.active_site and explanation.bound.on_floor):
        return explanation, None
    expected = expected_error(plan, at, explanation.links)
    _worked_out = expected.ce95_m, expected.causes
    return explanation, expected
