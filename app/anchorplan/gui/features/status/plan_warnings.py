"""Gentle warnings about anchors and resting tags: a mark on the plan, never a dialog."""

import itertools
import math

from PySide6.QtCore import QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from anchorplan.gui.canvas.overlay import Z_TOP
from anchorplan.gui.canvas.painting import draw_label, label_box, pen
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.widgets.labels import plain_tip
from anchorplan.gui.widgets.parts import button
from anchorplan.gui.widgets.theme import colours
from anchorplan.plan import edits
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import Kind, Ref
from anchorplan.plan.lengths import counted

_SAME_SPOT_M = 0.05
_MAX_LISTED = 12
_PLACES = {"solid": "inside a wall or solid", "outside": "outside the building"}


def warnings_of(plan: Plan) -> dict[Ref, str]:
    kinds: tuple[Kind, ...] = ("anchors", "agents")
    nodes = {Ref(k, node.name): node for k in kinds for node in getattr(plan, k) if node.enabled}
    found = {}
    if plan.scenario.mode != "coop":
        found = {ref: "unused with this ranging method" for ref in nodes if ref.kind == "agents"}
    for (_, first), (ref, second) in itertools.combinations(nodes.items(), 2):
        if math.dist(first.position, second.position) < _SAME_SPOT_M and (
            abs(plan.height_of(first) - plan.height_of(second)) < _SAME_SPOT_M
        ):
            found[ref] = f"on the same spot as {first.name}"
    if plan.walls and nodes:
        from anchorplan.geometry.floor import floor_of

        floor = floor_of(plan)
        places = {ref: floor.place_of(node.position) for ref, node in nodes.items()}
        found |= {ref: _PLACES[place] for ref, place in places.items() if place != "floor"}
    return found


class Warnings(QObject):
    def __init__(self, context: Context) -> None:
        super().__init__(context.parent)
        self._context = context
        self.found: dict[Ref, str] = {}
        self.button = button("Warnings", "mdi6.alert-outline", "", self._show_on_plan)
        self.button.setFixedHeight(self.button.fontMetrics().height() + 2)
        context.status_bar.addPermanentWidget(self.button)
        self.button.hide()
        context.menus.add_switch(
            "Warnings", context.canvas.add_overlay(self._paint, Z_TOP).set_visible
        )
        context.document.loaded.connect(lambda: self._adopt({}))
        context.document.settled_changed.connect(self._check)

    def _check(self) -> None:
        plan = self._context.document.settled
        tasks = self._context.tasks
        tasks.run("Checking", lambda _: warnings_of(plan), self._adopt, key="warnings", quiet=True)

    def _adopt(self, found: dict[Ref, str]) -> None:
        self.found = found
        lines = [f"{ref.name} is {text}." for ref, text in found.items()]
        self.button.setText(counted(len(found), "warning"))
        self.button.setToolTip(plain_tip("\n".join(lines[:_MAX_LISTED])))
        self.button.setVisible(bool(found))
        self._context.canvas.redraw()

    def _show_on_plan(self) -> None:
        self._context.document.select(self.found)
        self._context.canvas.fit()

    def _paint(self, painter: QPainter, view: Viewport) -> None:
        document = self._context.document
        taken: list[QRectF] = []
        for ref, text in self.found.items():
            if document.previewing and ref in document.selection:
                continue
            for node in edits.items_of(document.plan, [ref]):
                at = view.to_screen(node.position)
                painter.setPen(pen(colours().warning, 2, Qt.PenStyle.DotLine))
                painter.drawEllipse(at, 14, 14)
                box = label_box(painter, at + QPointF(0, 26), text)
                if len(taken) < _MAX_LISTED and not any(map(box.intersects, taken)):
                    taken.append(box)
                    draw_label(painter, box.center(), text, colours().warning)
