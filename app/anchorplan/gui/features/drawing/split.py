"""Cutting a wall in two."""

import numpy as np
from PySide6.QtGui import QPainter

from anchorplan.gui.canvas.painting import draw_dimension
from anchorplan.gui.canvas.tool import Pointer
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.tools.aiming import REACH_PX, draw_snap, snapper, wall_near
from anchorplan.gui.tools.base import PlanTool
from anchorplan.gui.tools.snapping import Snap
from anchorplan.plan import edits
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.edits import segments, wall_edits
from anchorplan.plan.items import Wall


class SplitTool(PlanTool):
    name = "Split"
    icon = "mdi6.content-cut"
    shortcut = "X"
    hint = "Click on a wall to cut it in two. Edit > Join walls makes one of them again."
    _wall: Wall | None = None
    _snap = Snap((0.0, 0.0))

    def move(self, pointer: Pointer) -> None:
        plan, view = self.document.settled, self.canvas.view
        self._wall = wall = wall_near(plan, pointer.point, REACH_PX / view.px_per_m)
        if wall:
            snap = snapper(view, pointer, wall_ends(plan.walls)).corner(pointer.point)
            cut = segments.nearest_points(np.array([(wall.start, wall.end)]), snap.point)[0]
            self._snap = Snap(edits.tidy(cut), snap.kind or "wall")

    def press(self, pointer: Pointer) -> None:
        self.move(pointer)
        wall, self._wall = self._wall, None
        if wall:
            before = self.document.settled
            after = wall_edits.split(before, wall, self._snap.point)
            self.document.apply(after, "Split wall", select=edits.added_refs(before, after))

    def paint(self, painter: QPainter, view: Viewport) -> None:
        if self._wall and self.canvas.pointer:
            draw_dimension(painter, view, self._wall.start, self._snap.point)
            draw_dimension(painter, view, self._snap.point, self._wall.end)
            draw_snap(painter, view, self._snap)
