"""Contour lines, error ellipses and the resting agents' own bounds, drawn over the map."""

import functools

from PySide6.QtCore import QLineF, QObject, QPointF, QRectF
from PySide6.QtGui import QPainter, QPainterPath

from anchorplan.gui.canvas.map_view import MapView
from anchorplan.gui.canvas.overlay import Z_MARKS, Z_NODES, Z_ON_MAP, Overlay
from anchorplan.gui.canvas.painting import (
    DARK,
    LIGHT,
    draw_caption,
    draw_label,
    faded,
    label_box,
    lines_path,
    pen,
)
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.widgets.fields import NumberField
from anchorplan.gui.widgets.fields_dialog import FieldsDialog, filled
from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.presentation.contours import Contour, contours_of
from anchorplan.presentation.ellipses import ellipses_of
from anchorplan.presentation.layer_image import Layer, error_text

_CROSS_PX = 4
_BELOW_AGENT_PX = 20
_AROUND_NODE_PX = QRectF(-36, -32, 72, 64)


class ContourMarks(QObject):
    """Of the layer in one view."""

    def __init__(self, context: Context, view: MapView) -> None:
        super().__init__(context.parent)
        self._context, self._shown = context, view.shown
        self.contours: list[Contour] = []
        self._path = QPainterPath()
        self._overlay = view.add(Overlay(self, self._paint, Z_ON_MAP + 1, True, any_plan=True))
        view.add(Overlay(self, self._paint_labels, Z_MARKS - 0.5, any_plan=True))
        view.shown.changed.connect(self._trace)

    def show(self, visible: bool) -> None:
        self._context.inspected.set(contours=visible)
        self._trace()

    def _trace(self) -> None:
        layer = self._shown.layer if self._context.inspected.contours else None
        work = functools.partial(_traced, layer) if layer else None
        self._context.tasks.follow(f"contours {id(self)}", work, self._take)

    def _take(self, traced: tuple[list[Contour], QPainterPath] | None) -> None:
        self.contours, self._path = traced or ([], QPainterPath())
        self._overlay.set_visible(bool(self.contours))

    def _paint(self, painter: QPainter, view: Viewport) -> None:
        on_screen = view.transform.map(self._path)
        # Two hairlines paint many times faster than one with a halo.
        painter.strokePath(on_screen.translated(1, 1), pen(faded(DARK, 0.8)))
        painter.strokePath(on_screen, pen(LIGHT))

    def _paint_labels(self, painter: QPainter, view: Viewport) -> None:
        nodes = view.plan.anchors + view.plan.agents if self.contours else ()
        taken = [_AROUND_NODE_PX.translated(view.to_screen(node.position)) for node in nodes]
        for contour in self.contours:
            for place in contour.label_places:
                box = label_box(painter, view.to_screen(place), contour.label)
                if not any(box.intersects(other) for other in taken):
                    taken.append(box.adjusted(-12, -8, 12, 8))
                    draw_label(painter, box.center(), contour.label)


def _traced(layer: Layer, _: Job) -> tuple[list[Contour], QPainterPath]:
    contours = contours_of(layer)
    return contours, lines_path(line for contour in contours for line in contour.lines)


class EllipseMarks(QObject):
    def __init__(self, context: Context) -> None:
        super().__init__(context.parent)
        self._context, self._state = context, context.inspected
        self.caption = ""
        self._overlay = context.canvas.add_overlay(self._paint, Z_MARKS - 1, cached=True)
        self._switch = context.menus.add_switch(
            "Bound ellipses",
            self._overlay.set_visible,
            lambda shown: self._state.set(ellipses=shown),
            shown=False,
            icon="mdi6.ellipse-outline",
        )
        context.menus.add("View", "&Ellipse magnification…", self._ask_magnification)
        for signal in (context.live.solved, context.live.failed, context.document.loaded):
            signal.connect(self._overlay.refresh)

    def _ask_magnification(self) -> None:
        field = filled(NumberField("×", 0.001, 1e6, "to suit the view"), self._state.magnification)
        note = "An ellipse spans one standard deviation of the bound, times this factor."
        if FieldsDialog(
            self._context.parent, "Bound ellipses", {"Magnification": field}, note
        ).confirmed():
            self._state.set(magnification=field.value())
            self._switch.setChecked(True)
            self._overlay.refresh()

    def _paint(self, painter: QPainter, view: Viewport) -> None:
        if (accuracy := self._context.live.map) is None:
            return
        ellipses = ellipses_of(accuracy, self._state.magnification, view.bounds)
        outlines = view.transform.map(lines_path(ellipses.outlines))
        painter.strokePath(outlines, pen(faded(DARK, 0.7), 2.8))
        painter.strokePath(outlines, pen(LIGHT, 1.3))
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

    def __init__(self, context: Context) -> None:
        super().__init__(context.parent)
        self._context = context
        self.peb_m: dict[str, float] = {}
        self._overlay = context.canvas.add_overlay(self._paint, Z_NODES + 1)
        context.menus.add_switch("Resting tags' PEB", self._overlay.set_visible, self._compute)
        context.document.plan_changed.connect(self._compute)

    def _compute(self, *_: object) -> None:
        plan = self._context.document.plan
        wanted = plan.active_agents and self._overlay.visible
        work = functools.partial(_agent_bounds, plan) if wanted else None
        self._context.tasks.follow("agent bounds", work, self._take)

    def _take(self, peb_m: dict[str, float] | None) -> None:
        self.peb_m = peb_m or {}
        self._overlay.refresh()

    def _paint(self, painter: QPainter, view: Viewport) -> None:
        for agent in self._context.document.plan.active_agents:
            if agent.name in self.peb_m:
                below = view.to_screen(agent.position) + QPointF(0, _BELOW_AGENT_PX)
                draw_label(painter, below, f"PEB: {error_text(self.peb_m[agent.name])}")


def _agent_bounds(plan: Plan, _: Job) -> dict[str, float]:
    from anchorplan.bound.point import resting_agent_bounds

    return resting_agent_bounds(plan)
