"""Two layouts side by side, on one colour scale."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QDialog, QGridLayout, QWidget

from anchorplan.gui.canvas.legend import Legend
from anchorplan.gui.canvas.map_painter import paint_map
from anchorplan.gui.canvas.plan_painter import paint_nodes, paint_walls
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.explaining.parts import button
from anchorplan.gui.planning.figures import FittedRows, Note
from anchorplan.gui.shown_layer import coloured
from anchorplan.gui.theme import colours
from anchorplan.gui.widgets.fields import ChoiceField
from anchorplan.gui.window import MainWindow
from anchorplan.jobs import Job
from anchorplan.plan.assumptions import assumptions_line
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.layout_edits import use_layout
from anchorplan.planning.placing import judged
from anchorplan.planning.requirements import Assessment
from anchorplan.presentation.layer_image import Layer, limits_of, peb_layer

_TASK_KEY = "comparison"
_PRESENT = -1
_MARGIN_PX, _LEGEND_PX = 16, 140

_Picture = tuple[Layer | None, QImage, bool]
_BLANK: _Picture = (None, QImage(), False)


class MapView(QWidget):
    """A plan with its map. It has what the canvas's painters read from the layer on show."""

    locked = False

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(340, 220)
        self.show_map(Plan(), _BLANK)

    def show_map(self, plan: Plan, picture: _Picture) -> None:
        self.plan, (self.layer, self.image, self.has_no_fix) = plan, picture
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colours().paper)
            if self.layer is None:
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            room = QRectF(self.rect()).adjusted(_MARGIN_PX, _MARGIN_PX, -_LEGEND_PX, -_MARGIN_PX)
            view = Viewport(width=self.width(), height=self.height())
            view = view.fitted(self.layer.cells.bounds, room)
            for paint in (
                lambda: paint_map(self, painter, view),  # type: ignore[arg-type]
                lambda: paint_walls(self.plan, painter, view),
                lambda: paint_nodes(self.plan, painter, view),
                lambda: Legend(self).paint(painter, view),  # type: ignore[arg-type]
            ):
                painter.save()
                paint()
                painter.restore()


class Comparison(QDialog):
    """It stays open beside the window and follows the plan."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        self.setWindowTitle("Compare layouts")
        self.choices, self.maps = (ChoiceField(), ChoiceField()), (MapView(), MapView())
        self.figures, self._note = FittedRows("Figures of both layouts"), Note()
        self.use_buttons = [self._use_button(choice) for choice in self.choices]
        grid = QGridLayout(self)
        for side, choice in enumerate(self.choices):
            choice.setAccessibleName(("Left layout", "Right layout")[side])
            choice.edited.connect(self._solve)
            grid.addWidget(choice, 0, 2 * side)
            grid.addWidget(self.use_buttons[side], 0, 2 * side + 1)
            grid.addWidget(self.maps[side], 1, 2 * side, 1, 2)
            grid.setColumnStretch(2 * side, 1)
        grid.addWidget(self.figures, 2, 0, 1, 4)
        grid.addWidget(self._note, 3, 0, 1, 4)
        grid.setRowStretch(1, 1)
        self.resize(window.size() * 0.85)
        window.document.settled_changed.connect(self._follow_plan)
        self.finished.connect(lambda: window.tasks.cancel(_TASK_KEY))

    def compare(self, index: int) -> None:
        """Show the layout beside the present anchors or, if those are the same, beside another."""
        plan = self._window.document.settled
        others = [n for n, each in enumerate(plan.layouts) if each.anchors != plan.anchors]
        self._list_layouts()
        self.choices[0].set_value(_PRESENT)
        self.choices[1].set_value(index if index in others or not others else others[-1])
        self.show()
        self.raise_()
        self._solve()

    def _use_button(self, choice: ChoiceField) -> QWidget:
        def use() -> None:
            self._window.document.apply(self._plan_of(choice), "Use a layout")
            self.accept()

        return button("Use this one", "mdi6.check", "Give the plan these anchors.", use)

    def _list_layouts(self) -> None:
        names = [layout.name for layout in self._window.document.settled.layouts]
        for choice in self.choices:
            choice.set_choices({_PRESENT: "Present anchors", **dict(enumerate(names))})

    def _plan_of(self, choice: ChoiceField) -> Plan:
        plan, index = self._window.document.settled, choice.value()
        return plan if index == _PRESENT else use_layout(plan, plan.layouts[index])

    def _follow_plan(self) -> None:
        if self.isVisible():
            self._list_layouts()
            self._solve()

    def _solve(self) -> None:
        left, right = map(self._plan_of, self.choices)
        self._note.setText("Computing…")
        self._window.tasks.run(
            "Comparing layouts",
            lambda job: _compared(left, right, job),
            lambda result: self._show(*result),
            key=_TASK_KEY,
        )

    def _show(self, assessments: list[Assessment], pictures: list[_Picture]) -> None:
        for view, assessment, picture in zip(self.maps, assessments, pictures, strict=True):
            view.show_map(assessment.accuracy.plan, picture)
        self.figures.show_comparison([choice.currentText() for choice in self.choices], assessments)
        self._note.setText(assumptions_line(assessments[0].accuracy.plan))


def _compared(left: Plan, right: Plan, job: Job) -> tuple[list[Assessment], list[_Picture]]:
    both = judged(left, right, job)
    layers = [peb_layer(each.accuracy) for each in (both.before, both.after)]
    if not layers[0].values.size:
        return [both.before, both.after], [_BLANK, _BLANK]
    limits = limits_of(replace(layers[0], values=np.stack([layer.values for layer in layers])))
    return [both.before, both.after], [coloured(replace(each, limits=limits)) for each in layers]
