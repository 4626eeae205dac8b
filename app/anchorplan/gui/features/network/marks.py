"""Keeps the network's verdict while it is on show, and paints it on the plan."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter

from anchorplan.gui.canvas.overlay import Z_NODES, Z_WALLS
from anchorplan.gui.canvas.painting import LIGHT, draw_label, pen
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.state.preferences import length_unit, preferences
from anchorplan.jobs import Job
from anchorplan.plan.edits import Kind
from anchorplan.presentation import plan_colours as colours

if TYPE_CHECKING:
    from anchorplan.network.verdict import NetworkVerdict

PANEL = "Network"
_KINDS: tuple[Kind, ...] = "switches", "trays"
_RINGS_PX = {"master": (14, 10), "relay": (10,), "follower": ()}


class NetworkMarks(QObject):
    """`shown` says which lines are drawn while the panel is in view: "time" and "cables"."""

    changed = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__(context.parent)
        self._context, canvas = context, context.canvas
        self.verdict: NetworkVerdict | None = None
        self.shown = {"time", "cables"}
        self._lines = canvas.add_overlay(self._paint_lines, Z_WALLS + 0.7, cached=True)
        hidden = canvas.hidden_kinds
        context.menus.add_switch(
            "Switches and trays",
            canvas.add_overlay(_paint_trays, Z_WALLS + 0.5, any_plan=True).set_visible,
            canvas.add_overlay(_paint_switches, Z_NODES - 1, any_plan=True).set_visible,
            lambda on: (hidden.difference_update if on else hidden.update)(_KINDS),
        )
        context.document.loaded.connect(lambda: self._take(None))
        context.document.floor_changed.connect(lambda: self._take(None))
        context.document.settled_changed.connect(self._judge)
        preferences().changed.connect(self._follow_units)
        context.docks[PANEL].watch(self._judge)

    def show(self, lines: str, on: bool) -> None:
        (self.shown.add if on else self.shown.discard)(lines)
        self._lines.refresh()

    def _follow_units(self, key: str) -> None:
        if key == "units":
            self._judge()

    def _judge(self, *_: object) -> None:
        plan, unit = self._context.document.settled, length_unit()

        def work(_: Job) -> "NetworkVerdict":
            from anchorplan.network.verdict import judge_network

            return judge_network(plan, unit)

        wanted = self._context.docks[PANEL].in_view
        self._context.tasks.follow("network", work if wanted else None, self._take)

    def _take(self, verdict: "NetworkVerdict | None") -> None:
        if verdict or self.verdict:
            self.verdict = verdict
            self._lines.refresh()
            self.changed.emit()

    def _paint_lines(self, painter: QPainter, view: Viewport) -> None:
        if self.verdict is None:
            return
        own = self.verdict.on_floor(self.verdict.plan)
        runs = own.cables.runs if "cables" in self.shown else ()
        clocks = own.synchronisation.clocks if "time" in self.shown else ()
        lines = [
            (
                view.polygon(run.route),
                pen(colours.FAULT_COLOUR if run.too_long else colours.CABLE_COLOUR, 2),
            )
            for run in sorted(runs, key=lambda run: run.too_long)
        ]
        for clock in clocks:
            colour = colours.domain_colour(clock.domain)
            style = Qt.PenStyle.DashLine if clock.blocked else Qt.PenStyle.SolidLine
            style = Qt.PenStyle.DotLine if clock.from_other_floor else style
            ends = [clock.anchor.position, (clock.source or clock.anchor).position]
            lines.append(
                (view.polygon(ends), pen(colour, 1.3 if clock.role == "follower" else 2.6, style))
            )
        for line, stroke in [*((line, pen(LIGHT, s.widthF() + 1.5)) for line, s in lines), *lines]:
            painter.setPen(stroke)
            painter.drawPolyline(line)
        painter.setBrush(QColor(LIGHT))
        for clock in clocks:
            painter.setPen(pen(colours.domain_colour(clock.domain), 2.5))
            for radius in _RINGS_PX[clock.role]:
                painter.drawEllipse(view.to_screen(clock.anchor.position), radius, radius)


def _paint_trays(painter: QPainter, view: Viewport) -> None:
    for stroke in (pen(LIGHT, 5), pen(colours.TRAY_COLOUR, 3.5)):
        painter.setPen(stroke)
        for tray in view.plan.trays:
            painter.drawPolyline(view.polygon(tray.points))


def _paint_switches(painter: QPainter, view: Viewport) -> None:
    for switch in view.plan.switches:
        at = view.to_screen(switch.position)
        painter.setPen(pen(LIGHT, 1.5))
        painter.setBrush(QColor(colours.SWITCH_COLOUR))
        painter.drawRect(QRectF(at.x() - 8, at.y() - 5, 16, 10))
        draw_label(painter, at + QPointF(0, -18), switch.name)
