"""Puts the plan, the map and the scales on the canvas, each with its switch under View > Show."""

import functools
from collections.abc import Callable
from dataclasses import replace
from operator import attrgetter

from PySide6.QtCore import QPointF
from PySide6.QtGui import QAction, QPainter

from anchorplan.gui.canvas import plan_painter, scales
from anchorplan.gui.canvas.drawing import draw_label
from anchorplan.gui.canvas.map_painter import paint_map
from anchorplan.gui.canvas.overlay import (
    Z_FRAME,
    Z_MAP,
    Z_NODES,
    Z_ON_MAP,
    Z_UNDERLAY,
    Z_WALLS,
    Overlay,
)
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.window import MainWindow
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import Kind

ORDER = 12

PlanPaint = Callable[[Plan, QPainter, Viewport], None]


def install(window: MainWindow) -> None:
    canvas, document, toggle = window.canvas, window.document, window.add_show_toggle
    sheet = functools.partial(_plan_sheet, window)
    walls, zones = attrgetter("walls"), attrgetter("zones")
    labels = plan_painter.paint_wall_labels
    toggle("Map", canvas.add_overlay(functools.partial(paint_map, window.shown), Z_MAP))
    window.shown.changed.connect(canvas.update)
    _pickable_while_shown(
        window, toggle("Walls", sheet(plan_painter.paint_walls, Z_WALLS, walls)), "walls"
    )
    toggle("Wall names", sheet(functools.partial(labels, names=True), Z_WALLS + 2, walls), False)
    toggle("Wall lengths", sheet(functools.partial(labels, names=False), Z_WALLS + 2, walls), False)
    _pickable_while_shown(
        window,
        _add_nodes(window, "Anchors", plan_painter.paint_nodes, Z_NODES),
        "anchors",
        "agents",
    )
    _add_nodes(window, "Anchor names", plan_painter.paint_node_names, Z_NODES - 1)
    zone_switch = toggle("Zones", sheet(plan_painter.paint_zones, Z_ON_MAP + 5, zones))
    _pickable_while_shown(window, zone_switch, "zones")
    zone_names = sheet(plan_painter.paint_zone_names, Z_WALLS + 2, zones)
    zone_names.set_visible(zone_switch.isChecked())
    zone_switch.toggled.connect(zone_names.set_visible)
    _pickable_while_shown(
        window, toggle("Routes", sheet(plan_painter.paint_routes, Z_WALLS + 1)), "routes"
    )
    toggle("Grid", canvas.add_overlay(scales.paint_grid, Z_UNDERLAY - 1))
    toggle("Rulers", canvas.add_overlay(scales.paint_rulers, Z_FRAME + 1))
    toggle("Scale bar", canvas.add_overlay(scales.paint_scale_bar, Z_FRAME))
    sheet(
        lambda plan, *on: plan_painter.paint_selection(plan, document.selection, *on), Z_NODES - 2
    )
    sheet(_paint_next_step, Z_FRAME)


def _plan_sheet(
    window: MainWindow, paint: PlanPaint, z: float, key: Callable[[Plan], object] | None = None
) -> Overlay:
    """With `key`, the sheet is kept as a picture for as long as `key(plan)` stays equal."""
    document = window.document
    overlay = window.canvas.add_overlay(
        lambda painter, view: paint(document.plan, painter, view), z, cached=key is not None
    )
    painted = None

    def refresh_if_changed() -> None:
        nonlocal painted
        # In a tuple, which compares by identity first.
        if key and (latest := (key(document.plan),)) != painted:
            painted = latest
            overlay.refresh()

    document.plan_changed.connect(refresh_if_changed)
    return overlay


def _add_nodes(window: MainWindow, text: str, paint: PlanPaint, z: float) -> QAction:
    """Nodes at rest are kept as a picture, so that a drag paints only those that it moves."""

    def part(plan: Plan, moving: bool) -> Plan:
        settled = window.document.settled
        resting = set(map(id, settled.anchors + settled.agents))
        anchors, agents = (
            tuple(node for node in nodes if (id(node) not in resting) == moving)
            for nodes in (plan.anchors, plan.agents)
        )
        return replace(plan, anchors=anchors, agents=agents)

    def key(plan: Plan) -> object:
        resting, settled = part(plan, moving=False), window.document.settled
        return (
            resting.anchors,
            resting.agents,
            plan.scenario.mode,
            id(settled.walls),
            settled.zones,
            settled.routes,
        )

    still = _plan_sheet(window, lambda plan, *on: paint(part(plan, False), *on), z, key)
    _plan_sheet(
        window, lambda plan, *on: paint(part(plan, True), *on) if still.visible else None, z
    )
    return window.add_show_toggle(text, still)


def _pickable_while_shown(window: MainWindow, switch: QAction, *kinds: Kind) -> None:
    def follow(shown: bool) -> None:
        hidden = window.canvas.hidden_kinds
        window.canvas.hidden_kinds = hidden - set(kinds) if shown else hidden | set(kinds)

    switch.toggled.connect(follow)
    follow(switch.isChecked())


def _paint_next_step(plan: Plan, painter: QPainter, view: Viewport) -> None:
    if not plan.walls:
        text = "Draw a room (R) or walls (W), or drop a drawing here."
    elif not plan.anchors and plan.scenario.mode != "coop":
        text = "Place anchors (A) to see the map."
    else:
        return
    draw_label(painter, QPointF(view.width / 2, view.height - 20), text)
