"""Drawing a rack, as a rectangle or corner by corner."""

import itertools

from PySide6.QtGui import QPainter

from anchorplan.gui.canvas.tool import Pointer
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.features.drawing.rack_rows import ask_rows
from anchorplan.gui.features.drawing.walls import RectangleTool
from anchorplan.gui.tools.chain import ChainTool
from anchorplan.gui.tools.snapping import Snap
from anchorplan.gui.tools.typed_entry import TypedEntry
from anchorplan.gui.widgets.fields import ChoiceField, LengthField
from anchorplan.gui.widgets.labels import plain_tip
from anchorplan.gui.widgets.parts import button
from anchorplan.plan import edits, presets
from anchorplan.plan.edits.material_edits import with_material
from anchorplan.plan.items import Wall
from anchorplan.plan.names import unique_name
from anchorplan.plan.values import Point

_USUAL_SHARE_OF_CEILING = 0.7


class RackTool(RectangleTool):
    name = "Rack"
    icon = "mdi6.library-shelves"
    shortcut = "K"
    hint = "Drag a rack, or click a corner and type 20 x 1.1. For an outline, click its corners."

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.shape = ChoiceField({False: "Rectangle", True: "Outline"})
        self.shape.edited.connect(self._take_shape)
        self.height = LengthField(0, 1000, empty="to ceiling")
        self.height.setToolTip(plain_tip("Signals pass over a rack, and through it with a loss."))
        tip = "Repeat the selected rack, with aisles between the rows."
        self.rows = button("Rows…", "mdi6.view-sequential", tip, lambda: ask_rows(context))
        self._ceiling_m: float | None = None
        self.document.settled_changed.connect(self._follow_ceiling)
        self.options = ["Shape", self.shape, "Height", self.height, self.rows]

    def aim(self, pointer: Pointer) -> Snap:
        return self._manner().aim(self, pointer)

    def target(self) -> Point:
        return self._manner().target(self)

    def paint_shape(self, painter: QPainter, view: Viewport, target: Point) -> None:
        self._manner().paint_shape(self, painter, view, target)

    def finish(self, points: list[Point]) -> None:
        if self.closed:
            self.enclose(points)
        else:
            super().finish(points)

    def enclose(self, corners: list[Point]) -> None:
        """Every side is a wall of its own, also against another: the loop makes the rack."""
        before = self.document.settled
        racking = (name for name, material in before.materials.items() if material.racking)
        name = next(racking, unique_name("rack", before.materials))
        material = before.materials.get(name) or presets.library_materials()["rack"]
        sides = [
            Wall("", start, end, name, height_m=self.height.value())
            for start, end in itertools.pairwise([*corners, corners[0]])
        ]
        plan = edits.add(with_material(before, name, material), "walls", sides)
        self.document.apply(plan, "Draw rack", select=edits.added_refs(before, plan))

    def _manner(self) -> type[ChainTool]:
        return ChainTool if self.closed else RectangleTool

    def _take_shape(self, outline: bool) -> None:
        self.cancel()
        self.closed = outline
        self.min_points, self.max_points = (3, None) if outline else (2, 2)
        self.entry = TypedEntry(self._manner().entry_labels)

    def _follow_ceiling(self) -> None:
        ceiling_m = self.document.settled.ceiling_m
        if ceiling_m != self._ceiling_m:
            self._ceiling_m = ceiling_m
            self.height.set_value(round(2 * _USUAL_SHARE_OF_CEILING * ceiling_m) / 2 or None)
