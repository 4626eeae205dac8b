"""The choices of the second view, and the cursor that both views share."""

import functools

from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QWidget

from anchorplan.gui.canvas.map_view import MapView
from anchorplan.gui.canvas.overlay import Z_TOP, Overlay
from anchorplan.gui.canvas.painting import DARK, LIGHT, draw_label, pen
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.features.layers.layer_chooser import LayerChooser
from anchorplan.gui.state.shown_layer import PEB
from anchorplan.gui.widgets.fields import CheckField, ChoiceField
from anchorplan.gui.widgets.parts import button, row, stack
from anchorplan.plan.document import Plan
from anchorplan.presentation.layer_image import value_text
from anchorplan.presentation.layers import LAYERS

_THE_PLAN, _BEFORE = 0, 1
_ARM_PX = 9


class SideBySideBar(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self._beside = context, context.beside
        self.layer = LayerChooser(context, context.beside.shown)
        self.subject = ChoiceField(characters=18, name="Plan or layout")
        self.same_scale = CheckField("Same scale")
        self.same_scale.setToolTip("For layers of one unit.")
        close = button("Close", "mdi6.close", "Back to one view.", self._beside.close)
        controls = row(None, "Right view", self.layer, self.subject, self.same_scale, close)
        stack(self, controls, stretched=self)
        self._switch = context.menus.add(
            "View",
            "Side &by side",
            self._toggle,
            icon="mdi6.view-split-vertical",
            shortcut="B",
            tip="Show another layer or layout, or the plan as it was, beside the plan.",
            toolbar=True,
        )
        self._switch.setCheckable(True)
        for view in context.canvas.views:
            view.add(
                Overlay(self, functools.partial(self._paint_cursor, view), Z_TOP, any_plan=True)
            )
        self.subject.edited.connect(self._choose)
        self.same_scale.edited.connect(self._beside.share_scale)
        self._beside.changed.connect(self._refresh)
        self._beside.live.failed.connect(context.say)
        context.document.settled_changed.connect(self._refresh)
        self._refresh()

    def _toggle(self) -> None:
        if self._beside.is_open:
            self._beside.close()
            return
        self._beside.open()
        # The bound beside the error to expect, whichever of them is on show already.
        expected, plan = LAYERS["expected-95"], self._context.document.settled
        beside_bound = self._context.shown.kind is PEB and not expected.obstacle(plan)
        self._beside.shown.choose(expected if beside_bound else PEB)

    def _choose(self, choice: str | int) -> None:
        before = self._context.document.settled if choice == _BEFORE else None
        self._beside.open(choice if isinstance(choice, str) else before)

    def _refresh(self) -> None:
        beside, layouts = self._beside, self._context.document.settled.layouts
        self.setHidden(not beside.is_open)
        self._switch.setChecked(beside.is_open)
        self.same_scale.set_value(beside.shown.partner is not None)
        frozen = isinstance(beside.subject, Plan)
        own = {
            _THE_PLAN: "The same plan",
            _BEFORE: "The plan before" if frozen else "Freeze the plan",
        }
        self.subject.set_choices({**own, **{each.name: f"Layout: {each.name}" for each in layouts}})
        self.subject.set_value(_BEFORE if frozen else beside.subject or _THE_PLAN)

    def _paint_cursor(self, owner: MapView, painter: QPainter, view: Viewport) -> None:
        pointer, layer = self._context.canvas.pointer, owner.shown.layer
        if not (self._beside.is_open and pointer):
            return
        at, arms = view.to_screen(pointer.point), (QPointF(_ARM_PX, 0), QPointF(0, _ARM_PX))
        for colour, width in ((LIGHT, 3), (DARK, 1)):
            painter.setPen(pen(colour, width))
            painter.drawLines([QLineF(at - arm, at + arm) for arm in arms])
        if layer:
            text = value_text(layer, layer.value_at(pointer.point))
            draw_label(painter, at - QPointF(0, 2.5 * _ARM_PX), text)
