"""Why a spot is good or bad: the Inspector dock, and rays and virtual anchors on the plan."""

import functools
import math

from PySide6.QtWidgets import QWidget

from anchorplan.gui.context import Context
from anchorplan.gui.features.inspector.inspection import Inspection
from anchorplan.gui.features.inspector.virtual_anchors import LitPath, VirtualAnchors
from anchorplan.plan.values import Point


def install(context: Context) -> None:
    VirtualAnchors(context)
    LitPath(context)
    inspection = Inspection(context)

    def build() -> QWidget:
        from anchorplan.gui.features.inspector.panel import InspectorPanel

        return InspectorPanel(context, inspection)

    context.docks.add(
        "Inspector",
        build,
        area="bottom",
        shown=False,
        icon="mdi6.crosshairs-question",
        shortcut="I",
        tip="Why is a spot this good or bad? Point at it, or click to pin it.",
        toolbar="labelled",
    ).watch(inspection.set_active)
    context.canvas.clicked.connect(functools.partial(_pin, context))
    context.canvas.escaped.connect(context.inspected.unpin)


def _pin(context: Context, point: Point) -> None:
    """A click off the floor lets the pinned point go."""
    accuracy = context.live.map
    if accuracy and math.isnan(accuracy.peb_at(point)):
        context.inspected.unpin()
    else:
        context.inspected.set(pinned=point, without=frozenset())
        context.docks.show("Inspector")
