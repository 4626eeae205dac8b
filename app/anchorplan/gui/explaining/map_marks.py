"""Contour lines, error ellipses and the resting agents' own bounds, drawn over the map."""

import functools

from PySide6.QtCore import QLineF, QObject, QPointF, QRectF
from PySide6.QtGui import QAction, QPainter, QPainterPath

from anchorplan.gui.canvas.drawing import draw_label, faded, label_box, lines_path, pen
from anchorplan.gui.canvas.overlay import Z_MARKS, Z_NODES, Z_ON_MAP, Overlay
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.dialogs.fields_dialog import FieldsDialog, filled
from anchorplan.gui.explaining.state import explained
from anchorplan.gui.theme import icon
from anchorplan.gui.widgets.fields import NumberField
from anchorplan.gui.window import MainWindow
from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.presentation.contours import Contour, contours_of
from anchorplan.presentation.ellipses import ellipses_of
from anchorplan.presentation.layer_image import error_text

# The map has the same colours in either theme, so what lies on it does too.
DARK, LIGHT = "#111418", "#ffffff"

_CROSS_PX = 4
_BELOW_AGENT_PX = 20
_AROUND_NODE_PX = QRectF(-36, -32, 72, 64)


def add_switch(
    window: MainWindow, text: str, overlay: Overlay, attribute: str, icon_name: str
) -> QAction:
    """A switch on the toolbar and under View > Show, off at first, that the state follows."""
    state, action = explained(window), window.add_show_toggle(text, overlay, shown=False)
    action.toggled.connect(lambda on: state.set(**{attribute: on}))
    state.set(**{attribute: action.isChecked()})
    action.setIcon(icon(icon_name))
    action.setIconVisibleInMenu(False)
    window.toolbar.addAction(action)
    return action


def draw_caption(painter: QPainter, view: Viewport, text: str, line: int = 0) -> None:
    """At the lower right; `line` counts upwards."""
    box = label_box(painter, QPointF(), text)
    above_px = 6 + (line + 0.5) * (box.height() + 2)
    draw_label(painter, QPointF(view.width - 8 - box.width() / 2, view.height - above_px), text)


def draw_haloed(painter: QPainter, view: Viewport, path: QPainterPath) -> None:
    """Thin lines in plan coordinates that show on dark and bright colours alike."""
    on_screen = view.transform.map(path)
    painter.strokePath(on_screen, pen(faded(DARK, 0.7), 2.8))
    painter.strokePath(on_screen, pen(LIGHT, 1.3))


class ContourMarks(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        self.contours: list[Contour] = []
        self._path = QPainterPath()
        self._overlay = window.canvas.add_overlay(self._paint, Z_ON_MAP + 1, cached=True)
        switch = add_switch(window, "Contour lines", self._overlay, "contours", "mdi6.fingerprint")
        switch.toggled.connect(self._trace)
        window.shown.changed.connect(self._trace)
        window.canvas.add_overlay(self._paint_labels, Z_MARKS - 0.5)

    def _trace(self) -> None:
        layer, tasks = self._window.shown.layer, self._window.tasks
        if layer and self._overlay.visible:
            tasks.run(
                "Tracing contours",
                lambda _: _with_path(contours_of(layer)),
                self._take,
                key="contours",
                quiet=True,
                finish_running=self._window.document.previewing,
            )
        else:
            tasks.cancel("contours")
            self._take(([], QPainterPath()))

    def _take(self, traced: tuple[list[Contour], QPainterPath]) -> None:
        self.contours, self._path = traced
        self._overlay.refresh()

    def _paint(self, painter: QPainter, view: Viewport) -> None:
        on_screen = view.transform.map(self._path)
        # Two hairlines paint many times faster than one with a halo.
        painter.strokePath(on_screen.translated(1, 1), pen(faded(DARK, 0.8)))
        painter.strokePath(on_screen, pen(LIGHT))

    def _paint_labels(self, painter: QPainter, view: Viewport) -> None:
        plan = self._window.document.plan
        nodes = plan.anchors + plan.agents if self.contours else ()
        taken = [_AROUND_NODE_PX.translated(view.to_screen(node.position)) for node in nodes]
        for contour in self.contours:
            for place in contour.label_places:
                box = label_box(painter, view.to_screen(place), contour.label)
                if not any(box.intersects(other) for other in taken):
                    taken.append(box.adjusted(-12, -8, 12, 8))
                    draw_label(painter, box.center(), contour.label)


def _with_path(contours: list[Contour]) -> tuple[list[Contour], QPainterPath]:
    return contours, lines_path(line for contour in contours for line in contour.lines)


class EllipseMarks(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._state = window, explained(window)
        self.caption = ""
        self._overlay = window.canvas.add_overlay(self._paint, Z_MARKS - 1, cached=True)
        self._switch = add_switch(
            window, "Error ellipses", self._overlay, "ellipses", "mdi6.ellipse-outline"
        )
        window.add_action("View", "&Ellipse magnification…", self._ask_magnification)
        for signal in (window.live.solved, window.live.failed, window.document.loaded):
            signal.connect(self._overlay.refresh)

    def _ask_magnification(self) -> None:
        field = filled(NumberField("×", 0.001, 1e6, "to suit the view"), self._state.magnification)
        note = "An ellipse spans one standard deviation of the bound, times this factor."
        if FieldsDialog(self._window, "Error ellipses", {"Magnification": field}, note).confirmed():
            self._state.set(magnification=field.value())
            self._switch.setChecked(True)
            self._overlay.refresh()

    def _paint(self, painter: QPainter, view: Viewport) -> None:
        if (accuracy := self._window.live.map) is None:
            return
        ellipses = ellipses_of(accuracy, self._state.magnification, view.bounds)
        draw_haloed(painter, view, lines_path(ellipses.outlines))
        for colour, width in ((LIGHT, 3), (DARK, 1)):
            painter.setPen(pen(colour, width))
            for centre in map(view.to_screen, ellipses.too_large):
                for arm in (QPointF(_CROSS_PX, _CROSS_PX), QPointF(_CROSS_PX, -_CROSS_PX)):
                    painter.drawLine(QLineF(centre - arm, centre + arm))
        self.caption = ellipses.caption if ellipses.outlines or ellipses.too_large else ""
        if self.caption:
            draw_caption(painter, view, self.caption)


class AgentBounds(QObject):
    """Each resting agent's PEB with no tag about, written under it."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        self.peb_m: dict[str, float] = {}
        self._overlay = window.canvas.add_overlay(self._paint, Z_NODES + 1)
        window.add_show_toggle("Resting tags' PEB", self._overlay).toggled.connect(self._compute)
        window.document.plan_changed.connect(self._compute)

    def _compute(self) -> None:
        plan, tasks = self._window.document.plan, self._window.tasks
        if plan.active_agents and self._overlay.visible:
            tasks.run(
                "Locating the resting agents",
                functools.partial(_agent_bounds, plan),
                self._take,
                key="agent bounds",
                quiet=True,
                finish_running=True,
                on_error=lambda _: self._take({}),  # the map reports the same fault
            )
        else:
            tasks.cancel("agent bounds")
            self._take({})

    def _take(self, peb_m: dict[str, float]) -> None:
        self.peb_m = peb_m
        self._overlay.refresh()

    def _paint(self, painter: QPainter, view: Viewport) -> None:
        for agent in self._window.document.plan.active_agents:
            if agent.name in self.peb_m:
                below = view.to_screen(agent.position) + QPointF(0, _BELOW_AGENT_PX)
                draw_label(painter, below, f"PEB: {error_text(self.peb_m[agent.name])}")


def _agent_bounds(plan: Plan, _: Job) -> dict[str, float]:
    from anchorplan.bound.point import resting_agent_bounds

    return resting_agent_bounds(plan)
