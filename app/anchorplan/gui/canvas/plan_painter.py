"""Walls, zones, routes, anchors and the selection. Walls are painted in batches, never singly."""

import itertools

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetrics, QPainter, QPainterPath, QPolygonF
from PySide6.QtWidgets import QApplication

from anchorplan.gui.canvas.painting import (
    draw_dimension,
    draw_label,
    draw_segments,
    faded,
    hairline,
    label_box,
    pen,
)
from anchorplan.gui.canvas.scales import RULER_PX
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.widgets.theme import colours
from anchorplan.plan import edits
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import Ref, segments
from anchorplan.plan.items import Node, Route, Wall, Zone
from anchorplan.presentation.plan_colours import (
    AGENT_COLOUR,
    ANCHOR_COLOUR,
    ROUTE_COLOUR,
    WALL_COLOURS,
    ZONE_COLOURS,
    wall_style,
)
from anchorplan.recent import by_identity

Nodes = tuple[Node, ...]

NODE_RADIUS_PX = 7

# In the order of painting.
_WALL_WIDTHS_PX = {"obstacle": 1.5, "wall": 2.5, "window": 4.0, "door": 4.0}
_MAX_WIDE_WALLS = 600
_MAX_LABELS = 150
_MAX_DIMENSIONED = 8
_LABELLED_WALL_PX = 50
_NAME_SIDES = ((0, -1), (1, 0), (-1, 0), (0, 1), (0.7, -1), (-0.7, -1), (0.7, 1), (-0.7, 1))
_AT_A_CORNER = [all(side) for side in _NAME_SIDES]


def visible_walls(ends: np.ndarray, view: Viewport) -> np.ndarray:
    low, high = np.reshape(view.bounds, (2, 2))
    return segments.touch_box(ends, low, high)


def paint_walls(painter: QPainter, view: Viewport) -> None:
    ends = wall_ends(view.plan.walls)
    visible = visible_walls(ends, view)
    pixels, styles = view.to_pixels(ends[visible]), _styles_of(view.plan.walls)[visible]
    wide = len(pixels) <= _MAX_WIDE_WALLS
    if wide:
        painter.setPen(pen(faded(colours().paper, 0.6), 4.5))
        draw_segments(painter, pixels)
    for style, width in _WALL_WIDTHS_PX.items():
        colour = colours().ink if style == "wall" else WALL_COLOURS[style]
        line = pen(colour, width) if wide else hairline(painter, colour)
        if style in ("door", "window"):
            line.setCapStyle(Qt.PenCapStyle.FlatCap)
        painter.setPen(line)
        draw_segments(painter, pixels[styles == style])


def paint_wall_labels(painter: QPainter, view: Viewport, names: bool) -> None:
    """Names or lengths, of the walls that are long enough on screen."""
    ends = wall_ends(view.plan.walls)
    long_enough = np.hypot(*(ends[:, 1] - ends[:, 0]).T) * view.px_per_m > _LABELLED_WALL_PX
    for index in np.flatnonzero(visible_walls(ends, view) & long_enough)[:_MAX_LABELS]:
        wall = view.plan.walls[index]
        if names:
            draw_label(painter, view.to_screen(edits.centre_of([wall])), wall.name)
        else:
            draw_dimension(painter, view, wall.start, wall.end)


def paint_zones(painter: QPainter, view: Viewport) -> None:
    for zone in view.plan.zones:
        path = _zone_path(zone, view)
        colour = QColor(ZONE_COLOURS.get(zone.kind, colours().faint))
        if zone.kind in ("exclude", "keep-out", "mount", "void"):
            painter.fillPath(path, QBrush(faded(colour, 0.55), Qt.BrushStyle.BDiagPattern))
        if zone.kind != "exclude":
            painter.strokePath(path, pen(faded(colours().paper, 0.7), 3))
        painter.strokePath(path, pen(colour, 1.5, Qt.PenStyle.DashLine))


def paint_zone_names(nodes: Nodes, painter: QPainter, view: Viewport) -> None:
    for zone, box in zone_labels(view.plan.zones, view.plan.routes, nodes, view):
        draw_label(painter, box.center(), zone.name)


@by_identity
def zone_labels(
    zones: tuple[Zone, ...], routes: tuple[Route, ...], nodes: Nodes, view: Viewport
) -> list[tuple[Zone, QRectF]]:
    """Each lies at the middle of its zone's top, or lower where that is outside or taken.

    A zone without room has none.
    """
    metrics, labels = QFontMetrics(QApplication.font()), []
    taken = _markers(nodes, view) + [_route_label_box(route, view, metrics) for route in routes]
    for zone in (zone for zone in zones if zone.kind != "exclude"):
        path, label = _zone_path(zone, view), label_box(metrics, QPointF(), zone.name)
        box = path.boundingRect()
        if box.width() < label.width() + 8 or box.height() < 2 * label.height():
            continue
        step = max(label.height() / 2, box.height() / 40)
        heights = np.arange(box.top() + label.height(), box.bottom(), step).tolist()
        inside = filter(path.contains, (QPointF(box.center().x(), y) for y in heights))
        boxes = [*map(label.translated, inside)] or [label.translated(box.center())]
        free = (each for each in boxes if not any(map(each.intersects, taken)))
        labels.append((zone, next(free, boxes[0])))
    return labels


def _markers(nodes: Nodes, view: Viewport) -> list[QRectF]:
    reach = QPointF(NODE_RADIUS_PX + 2, NODE_RADIUS_PX + 2)
    centres = (view.to_screen(node.position) for node in nodes if view.holds(node.position))
    return [QRectF(at - reach, at + reach) for at in centres]


def paint_routes(painter: QPainter, view: Viewport) -> None:
    for route in view.plan.routes:
        line = view.polygon(route.points)
        for stroke in (pen(colours().paper, 4), pen(ROUTE_COLOUR, 2, Qt.PenStyle.DashLine)):
            painter.setPen(stroke)
            painter.drawPolyline(line)
        draw_label(painter, _route_label_box(route, view, painter).center(), route.name)


def _route_label_box(route: Route, view: Viewport, surface: QPainter | QFontMetrics) -> QRectF:
    return label_box(surface, view.to_screen(route.points[0]) + QPointF(0, -14), route.name)


def paint_nodes(nodes: Nodes, painter: QPainter, view: Viewport) -> None:
    for node in nodes:
        is_agent = node in view.plan.agents
        active = node in view.plan.active_agents if is_agent else node.enabled
        draw_node(painter, view, node, is_agent, active)


def paint_node_names(resting: Nodes, nodes: Nodes, painter: QPainter, view: Viewport) -> None:
    """Each name takes a side that is free of names and markers, if it can of labels and walls.

    The zones' labels are those that give way to the `resting` nodes.
    """
    plan, screen = (
        view.plan,
        QRectF(RULER_PX, RULER_PX, view.width - RULER_PX, view.height - RULER_PX),
    )
    places = [(node, view.to_screen(node.position)) for node in nodes]
    places = [(node, at) for node, at in places if screen.contains(at)]
    taken = _markers(nodes, view)
    del places[_MAX_LABELS:]
    if not places:
        return
    sides = [_name_boxes(label_box(painter, at, node.name)) for node, at in places]
    labels = [_route_label_box(route, view, painter) for route in plan.routes[:_MAX_LABELS]]
    labels += [box for _, box in zone_labels(plan.zones, plan.routes, resting, view)[:_MAX_LABELS]]
    for (node, _), boxes, on_walls in zip(places, sides, _on_walls(plan, view, sides), strict=True):
        on_label = [any(map(box.intersects, labels)) for box in boxes]
        order = np.lexsort((on_walls, _AT_A_CORNER, on_label))
        by_merit = filter(screen.contains, (boxes[side] for side in order))
        if box := next((box for box in by_merit if not any(map(box.intersects, taken))), None):
            taken.append(box)
            draw_label(painter, box.center(), node.name)


def _name_boxes(box: QRectF) -> list[QRectF]:
    across, up = box.width() / 2 + NODE_RADIUS_PX + 7, box.height() / 2 + NODE_RADIUS_PX + 6
    return [box.translated(x * across, y * up) for x, y in _NAME_SIDES]


def _on_walls(plan: Plan, view: Viewport, sides: list[list[QRectF]]) -> np.ndarray:
    """(node, side): how many walls that box covers. Among very many walls nothing is tried."""
    ends = wall_ends(plan.walls)
    pixels = view.to_pixels(ends[visible_walls(ends, view)])
    if len(pixels) > _MAX_WIDE_WALLS:
        return np.zeros((len(sides), len(_NAME_SIDES)), bool)
    corners = np.array([box.getCoords() for boxes in sides for box in boxes]).reshape(
        len(sides), -1, 1, 4
    )
    return segments.touch_box(pixels, corners[..., :2], corners[..., 2:]).sum(axis=-1)


def draw_node(painter: QPainter, view: Viewport, node: Node, is_agent: bool, active: bool) -> None:
    """An anchor is a disc and a resting tag a diamond; hollow when off, with a square if locked."""
    at, radius = view.to_screen(node.position), NODE_RADIUS_PX
    colour = QColor(AGENT_COLOUR if is_agent else ANCHOR_COLOUR) if active else colours().faint
    if node.antenna:
        reach = QRectF(at.x() - 30, at.y() - 30, 60, 60)
        first_deg = node.antenna.heading_deg % 360 - node.antenna.beamwidth_deg / 2
        painter.setPen(pen(colour))
        painter.setBrush(faded(colour, 0.3))
        painter.drawPie(reach, round(first_deg * 16), round(node.antenna.beamwidth_deg * 16))
    painter.setPen(pen("white" if active else colour, 2))
    painter.setBrush(colour if active else colours().paper)
    if is_agent:
        tips = ((0, 1), (1, 0), (0, -1), (-1, 0))
        painter.drawPolygon(QPolygonF([at + QPointF(*tip) * (radius + 2) for tip in tips]))
    else:
        painter.drawEllipse(at, radius, radius)
    if node.locked:
        painter.fillRect(QRectF(at.x() - 2.5, at.y() - 2.5, 5, 5), "white" if active else colour)


def paint_selection(plan: Plan, refs: frozenset[Ref], painter: QPainter, view: Viewport) -> None:
    accent = colours().accent
    walls = edits.items_of(plan, refs, ["walls"])
    few = len(walls) <= _MAX_WIDE_WALLS
    painter.setPen(pen(faded(accent, 0.6), 7) if few else hairline(painter, accent))
    draw_segments(
        painter, view.to_pixels(np.array([(*w.start, *w.end) for w in walls]).reshape(-1, 2, 2))
    )
    painter.setPen(pen(accent, 2.5))
    zones, routes = (edits.items_of(plan, refs, [kind]) for kind in ("zones", "routes"))
    routes += edits.items_of(plan, refs, ["trays"])
    for zone in zones:
        painter.drawPath(_zone_path(zone, view))
    for route in routes:
        painter.drawPolyline(view.polygon(route.points))
    for node in edits.items_of(plan, refs, ["anchors", "agents", "switches"]):
        painter.drawEllipse(view.to_screen(node.position), NODE_RADIUS_PX + 4, NODE_RADIUS_PX + 4)
    if len(refs) > _MAX_DIMENSIONED:
        return
    corners = (point for item in walls + zones + routes for point in edits.points_of(item))
    for point in itertools.islice(corners, _MAX_LABELS):
        draw_handle(painter, view.to_screen(point))
    for wall in walls:
        draw_dimension(painter, view, wall.start, wall.end)


def draw_handle(painter: QPainter, at: QPointF) -> None:
    painter.setPen(pen(colours().accent, 1.5))
    painter.setBrush(colours().paper)
    painter.drawRect(QRectF(at.x() - 3.5, at.y() - 3.5, 7, 7))


@by_identity
def _styles_of(walls: tuple[Wall, ...]) -> np.ndarray:
    return np.array([wall_style(wall) for wall in walls])


def _zone_path(zone: Zone, view: Viewport) -> QPainterPath:
    path = QPainterPath()
    for ring in (zone.outline, *zone.holes):
        path.addPolygon(view.polygon(ring))
        path.closeSubpath()
    return path
