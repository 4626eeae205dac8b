"""Where the selected anchor reaches: an outline, and a veil over the rest of the floor."""

import functools
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtGui import QPainter, QPainterPath

from anchorplan.gui.canvas.overlay import Z_ON_MAP, Z_TOP
from anchorplan.gui.canvas.painting import DARK, LIGHT, draw_caption, faded, lines_path, pen
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.jobs import Job
from anchorplan.plan import edits
from anchorplan.plan.items import Node
from anchorplan.presentation.cdf import share_text
from anchorplan.solver import derived_maps
from anchorplan.solver.accuracy_map import AccuracyMap

_TRACED_CELLS = 60_000


class Reached(NamedTuple):
    """`edge` is where the link ends on the floor, and `beyond` the floor that it misses."""

    anchor: str
    share: float
    edge: QPainterPath
    beyond: QPainterPath


def install(context: Context) -> None:
    Reach(context)


class Reach(QObject):
    def __init__(self, context: Context) -> None:
        super().__init__(context.parent)
        self._context, canvas = context, context.canvas
        self.reached: Reached | None = None
        self._overlay = canvas.add_overlay(self._paint, Z_ON_MAP + 3, cached=True)
        canvas.add_overlay(self._paint_caption, Z_TOP)
        canvas.tool_changed.connect(self._overlay.refresh)
        text = "Reach of the selected anchor"
        context.menus.add_switch(text, self._overlay.set_visible, self._find)
        for signal in (
            context.live.solved,
            context.live.failed,
            context.document.selection_changed,
        ):
            signal.connect(self._find)

    def _find(self, *_: object) -> None:
        accuracy, selection = self._context.live.map, self._context.document.selection
        # Tracing it for every map of a drag would slow the drag.
        work, wanted = None, self._overlay.visible and not self._context.document.previewing
        if accuracy and len(selection) == 1 and wanted:
            for anchor in edits.items_of(accuracy.plan, selection, ["anchors"]):
                work = functools.partial(_reached, accuracy, anchor) if anchor.enabled else None
        self._context.tasks.follow("reach", work, self._take)

    def _take(self, reached: Reached | None) -> None:
        if reached or self.reached:
            self.reached = reached
            self._overlay.refresh()

    def _paint(self, painter: QPainter, view: Viewport) -> None:
        if not self.reached:
            return
        canvas = self._context.canvas
        # While anchors are placed, the map's change matters everywhere.
        if canvas.tool is canvas.default_tool:
            painter.fillPath(view.transform.map(self.reached.beyond), faded(LIGHT, 0.55))
        edge = view.transform.map(self.reached.edge)
        painter.strokePath(edge.translated(1, 1), pen(DARK))
        painter.strokePath(edge, pen(LIGHT))

    def _paint_caption(self, painter: QPainter, view: Viewport) -> None:
        if reached := self.reached:
            text = f"{reached.anchor} reaches {share_text(reached.share)} of the floor (outlined)"
            draw_caption(painter, view, text, line=2)


def _reached(accuracy: AccuracyMap, anchor: Node, job: Job) -> Reached | None:
    import contourpy

    cells = accuracy.cells
    if min(cells.rows, cells.columns) < 2 or not accuracy.floor.any():
        return None
    values = np.minimum(derived_maps.reach(accuracy.plan, anchor, cells, job), 1)
    stride = min(int((values.size / _TRACED_CELLS) ** 0.5) + 1, min(values.shape) - 1)
    few = np.ma.masked_invalid(values[::stride, ::stride])
    tracer = contourpy.contour_generator(cells.x[::stride], cells.y[::stride], few)
    beyond = (
        ring
        for points, offsets in zip(*tracer.filled(-1, 0.5), strict=True)
        for ring in np.split(points, offsets[1:-1])
    )
    share = float(np.nanmean(values))
    return Reached(anchor.name, share, lines_path(tracer.lines(0.5)), lines_path(beyond))
