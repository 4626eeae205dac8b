"""Puts the plan, the map and the scales on the canvas, each with its switch under View > Show."""

import functools
from collections.abc import Callable
from operator import attrgetter

from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from anchorplan.gui.canvas import plan_painter, rack_painter, scales
from anchorplan.gui.canvas.overlay import (
    Z_FRAME,
    Z_NODES,
    Z_ON_MAP,
    Z_UNDERLAY,
    Z_WALLS,
    Cached,
    Paint,
)
from anchorplan.gui.canvas.painting import draw_label
from anchorplan.gui.canvas.plan_painter import Nodes
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import Kind


def add_plan_overlays(context: Context) -> None:
    canvas, document, switch = context.canvas, context.document, context.menus.add_switch
    walls, zones = attrgetter("walls"), attrgetter("zones")

    def sheet(paint: Paint, z: float, cached: Cached = False) -> Callable[[bool], None]:
        return canvas.add_overlay(paint, z, cached, any_plan=True).set_visible

    def pickable(*kinds: Kind) -> Callable[[bool], None]:
        hidden = canvas.hidden_kinds
        return lambda shown: (hidden.difference_update if shown else hidden.update)(kinds)

    def nodes(plan: Plan, moving: bool = False) -> Nodes:
        """Those at rest are kept as a picture, so that a drag paints only those that it moves."""
        dragged = plan is document.plan and canvas.pointer and canvas.pointer.held
        before = document.settled if dragged else plan
        resting = set(map(id, before.anchors + before.agents))
        return tuple(node for node in plan.anchors + plan.agents if (id(node) in resting) != moving)

    def at_rest(plan: Plan) -> object:
        settled = document.settled
        return nodes(plan), plan.scenario.mode, id(settled.walls), settled.zones, settled.routes

    def paint_nodes(moving: bool, painter: QPainter, view: Viewport) -> None:
        plan_painter.paint_nodes(nodes(view.plan, moving), painter, view)

    def paint_names(moving: bool, painter: QPainter, view: Viewport) -> None:
        plan_painter.paint_node_names(nodes(view.plan), nodes(view.plan, moving), painter, view)

    def paint_zone_names(painter: QPainter, view: Viewport) -> None:
        plan_painter.paint_zone_names(nodes(view.plan), painter, view)

    def both(paint: Callable[..., None], z: float) -> list[Callable[[bool], None]]:
        return [
            sheet(functools.partial(paint, False), z, at_rest),
            sheet(functools.partial(paint, True), z),
        ]

    switch("Map", *(view.show_map for view in canvas.views))
    racks = sheet(rack_painter.paint_racks, Z_WALLS - 1, attrgetter("walls", "materials"))
    switch("Walls", racks, sheet(plan_painter.paint_walls, Z_WALLS, walls), pickable("walls"))
    for text, names in (("Wall names", True), ("Wall lengths", False)):
        labels = functools.partial(plan_painter.paint_wall_labels, names=names)
        switch(text, sheet(labels, Z_WALLS + 2, walls), shown=False)
    switch("Anchors", *both(paint_nodes, Z_NODES), pickable("anchors", "agents"))
    switch("Anchor names", *both(paint_names, Z_NODES - 1))
    switch(
        "Zones",
        sheet(plan_painter.paint_zones, Z_ON_MAP + 5, zones),
        sheet(rack_painter.paint_aisle_arrows, Z_ON_MAP + 6, zones),
        sheet(paint_zone_names, Z_NODES - 3, lambda plan: (plan.zones, plan.routes, nodes(plan))),
        pickable("zones"),
    )
    switch("Routes", sheet(plan_painter.paint_routes, Z_WALLS + 1), pickable("routes"))
    switch("Grid", sheet(scales.paint_grid, Z_UNDERLAY - 1, True))
    switch("Rulers", sheet(scales.paint_rulers, Z_FRAME + 1, True))
    switch("Scale bar", sheet(scales.paint_scale_bar, Z_FRAME))
    canvas.add_overlay(
        lambda *on: plan_painter.paint_selection(document.plan, document.selection, *on),
        Z_NODES - 2,
    )
    canvas.add_overlay(_paint_next_step, Z_FRAME)


def _paint_next_step(painter: QPainter, view: Viewport) -> None:
    plan = view.plan
    if not plan.walls:
        text = "Draw a room (R) or walls (W), or drop a drawing here."
    elif not plan.anchors and plan.scenario.mode != "coop":
        text = "Place anchors (A), or let Analyse > Placement find a layout."
    else:
        return
    draw_label(painter, QPointF(view.width / 2, view.height - 20), text)
