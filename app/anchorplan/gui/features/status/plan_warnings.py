"""Gentle warnings about the plan: a mark or a line of text, never a dialog."""

from PySide6.QtCore import QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QFrame

from anchorplan.gui.canvas.overlay import Z_TOP
from anchorplan.gui.canvas.painting import draw_label, label_box, pen
from anchorplan.gui.canvas.scales import RULER_PX
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.widgets.labels import ElidedLabel, plain_tip
from anchorplan.gui.widgets.parts import button, row
from anchorplan.gui.widgets.plan_fields import add_site_button, lacks_site
from anchorplan.gui.widgets.theme import colours
from anchorplan.network.findings import duplicate_ids
from anchorplan.plan import edits
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import Ref
from anchorplan.plan.lengths import counted

_MAX_LISTED = 12


def warnings_of(plan: Plan) -> dict[Ref, str]:
    refs = {node.name: Ref("anchors", node.name) for node in plan.active_anchors}
    refs |= {node.name: Ref("agents", node.name) for node in plan.agents if node.enabled}
    if not refs:
        return {}
    from anchorplan.expected.counted_anchors import own_uncounted_anchors
    from anchorplan.geometry.misplaced import misplaced

    found = misplaced(plan, plan.active_anchors + plan.active_agents)
    found |= {
        name: f"{why}, and does not count" for name, why in own_uncounted_anchors(plan).items()
    }
    working = (anchor for anchor in plan.building_anchors if anchor.enabled)
    twins = (name for finding in duplicate_ids(working) for name in finding.anchors if name in refs)
    found = dict.fromkeys(twins, "given another anchor's device ID") | found
    if plan.scenario.mode != "coop":
        unused = (node.name for node in plan.agents if node.enabled)
        found |= dict.fromkeys(unused, "unused with this ranging method")
    return {refs[name]: text for name, text in found.items()}


def warn_of_bound_alone(context: Context) -> None:
    """A strip over a plan that could be judged by the error to expect, and is not."""
    document, text = context.document, ElidedLabel()
    text.setText("The verdict rests on the bound alone. Real errors are up to 13 times as large.")
    offer = add_site_button(document)
    offer.setFixedHeight(offer.fontMetrics().height() + 4)
    strip = QFrame()
    strip.setObjectName("caution")
    strip.setStyleSheet("#caution { background: rgba(240, 160, 40, 70) }")
    strip.setLayout(layout := row(text, offer))
    layout.setContentsMargins(0, 0, 2, 0)
    layout.setStretch(0, 1)
    context.column.insertWidget(1, strip)
    strip.hide()
    document.settled_changed.connect(lambda: strip.setVisible(lacks_site(document.settled)))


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
        context.document.floor_changed.connect(lambda: self._adopt({}))
        context.document.plan_changed.connect(self._check)

    def _check(self) -> None:
        document, tasks, pointer = (
            self._context.document,
            self._context.tasks,
            self._context.canvas.pointer,
        )
        if document.previewing and pointer and pointer.held:
            return
        plan = document.plan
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
                if 0 < at.x() < view.width:
                    box.moveLeft(min(max(box.left(), RULER_PX), view.width - box.width()))
                if len(taken) < _MAX_LISTED and not any(map(box.intersects, taken)):
                    taken.append(box)
                    draw_label(painter, box.center(), text, colours().warning)
