"""Drawing chained walls, rooms, and pillars or other obstacles."""

import itertools
import math

from PySide6.QtGui import QPainter

from anchorplan.gui.canvas.painting import draw_dimension, faded
from anchorplan.gui.canvas.tool import Pointer
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.tools.aiming import snapper
from anchorplan.gui.tools.chain import ChainTool
from anchorplan.gui.tools.snapping import Snap
from anchorplan.gui.widgets.fields import ChoiceField, LengthField
from anchorplan.gui.widgets.labels import plain_tip
from anchorplan.gui.widgets.plan_fields import MaterialField
from anchorplan.gui.widgets.theme import colours
from anchorplan.plan import presets
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import tidy, wall_edits
from anchorplan.plan.edits.segments import TOUCH_M
from anchorplan.plan.items import Wall
from anchorplan.plan.values import Point

_ROUND_PILLAR_SIDES = 12


def rectangle(first: Point, opposite: Point) -> list[Point]:
    return [first, (opposite[0], first[1]), opposite, (first[0], opposite[1])]


class _BuildingTool(ChainTool):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.material = MaterialField(self.document, self.usual_material)
        self.options = ["Material", self.material]

    def usual_material(self, plan: Plan) -> str:
        return presets.default_wall_material(plan)

    def build(self, corners: list[Point], height_m: float | None = None) -> None:
        like = Wall("", corners[0], corners[0], self.material.value(), height_m=height_m)
        plan = wall_edits.add_walls(self.document.settled, itertools.pairwise(corners), like)
        self.document.apply(plan, f"Draw {self.name.lower()}", select=())


class WallTool(_BuildingTool):
    """Each wall stands as soon as its end is set, so that the map follows and Escape keeps it."""

    name = "Wall"
    icon = "mdi6.wall"
    shortcut = "W"
    hint = "Click corner after corner, or type a length (Tab: angle) and Enter. Esc ends."

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._plan_at_point: list[Plan] = []
        self._building = False
        self.document.settled_changed.connect(self._follow_undo)

    def add_point(self, point: Point) -> None:
        if self.points and math.dist(point, self.points[-1]) >= TOUCH_M:
            self._building = True
            try:
                self.build([self.points[-1], point])
            finally:
                self._building = False
        super().add_point(point)
        self._plan_at_point = [*self._plan_at_point, self.document.settled][: len(self.points)]

    def finish(self, points: list[Point]) -> None:
        """The walls stand already."""

    def step_back(self) -> None:
        built = self._plan_at_point[-2:]
        if len(built) == 2 and built[0] is not built[1]:
            self.document.undo()
        else:
            self.points.pop()
            self._plan_at_point.pop()

    def cancel(self) -> bool:
        self._plan_at_point = []
        return super().cancel()

    def paint_shape(self, painter: QPainter, view: Viewport, target: Point) -> None:
        self.paint_stretch(painter, view, target)

    def _follow_undo(self) -> None:
        """An undo takes the chain back with it; any other change ends the chain."""
        while self.points and not self._building:
            if self._plan_at_point[-1] is self.document.settled:
                break
            self.points.pop()
            self._plan_at_point.pop()


class RectangleTool(ChainTool):
    """Two opposite corners, or one and a typed size."""

    max_points: int | None = 2
    entry_labels = ("Width", "Depth")

    def aim(self, pointer: Pointer) -> Snap:
        walls = wall_ends(self.document.settled.walls)
        aim = snapper(self.canvas.view, pointer, walls)
        snap = aim.corner(pointer.point)
        if not self.points or snap.kind != "grid":
            return snap
        return aim.opposite_corner(pointer.point, self.points[0])

    def target(self) -> Point:
        """A typed size runs toward the mouse."""
        first, toward = self.points[0] if self.points else self.snap.point, self.snap.point
        sizes_m = (self.entry.length_m(0), self.entry.length_m(1))
        return tidy(
            to if size_m is None else start + (size_m if to >= start else -size_m)
            for start, to, size_m in zip(first, toward, sizes_m, strict=True)
        )

    def finish(self, points: list[Point]) -> None:
        (left, bottom), (right, top) = points
        if min(abs(right - left), abs(top - bottom)) < TOUCH_M:
            self.context.say(f"A {self.name.lower()} needs both a width and a depth.")
            return
        self.enclose(self.outline(*points))

    def enclose(self, corners: list[Point]) -> None:
        raise NotImplementedError

    def outline(self, first: Point, opposite: Point) -> list[Point]:
        return rectangle(first, opposite)

    def paint_shape(self, painter: QPainter, view: Viewport, target: Point) -> None:
        painter.setBrush(faded(colours().accent, 0.1))
        painter.drawPolygon(view.polygon(self.outline(self.points[0], target)))
        (left, right), (bottom, top) = map(sorted, zip(self.points[0], target, strict=True))
        draw_dimension(painter, view, (left, top), (right, top))
        draw_dimension(painter, view, (left, bottom), (left, top))


class RoomTool(_BuildingTool, RectangleTool):
    name = "Room"
    icon = "mdi6.floor-plan"
    shortcut = "R"
    hint = "Drag a rectangle, or click a corner, type its size as 4 x 3 and press Enter."

    def enclose(self, corners: list[Point]) -> None:
        self.build([*corners, corners[0]], self.height_m())

    def height_m(self) -> float | None:
        return None


class PillarTool(RoomTool):
    name = "Pillar"
    icon = "mdi6.pillar"
    shortcut = "P"
    hint = "Drag a pillar or other obstacle, or click a corner and type its size as 0.4 x 0.4."

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.shape = ChoiceField({"square": "Rectangular", "round": "Round"}, 10)
        self.height = LengthField(0, 1000, empty="to ceiling")
        self.height.setToolTip(plain_tip("Signals pass over an obstacle that has a height."))
        self.options = ["Shape", self.shape, "Material", self.material, "Height", self.height]

    def usual_material(self, plan: Plan) -> str:
        return "concrete" if "concrete" in plan.materials else super().usual_material(plan)

    def outline(self, first: Point, opposite: Point) -> list[Point]:
        if self.shape.value() != "round":
            return rectangle(first, opposite)
        (x0, y0), (x1, y1) = first, opposite
        angles = (math.tau * n / _ROUND_PILLAR_SIDES for n in range(_ROUND_PILLAR_SIDES))
        return [
            tidy(((x0 + x1 + (x1 - x0) * math.cos(a)) / 2, (y0 + y1 + (y1 - y0) * math.sin(a)) / 2))
            for a in angles
        ]

    def height_m(self) -> float | None:
        return self.height.value()
