"""Rescaling, moving and turning a whole plan. Heights and thicknesses keep their values."""

import math
from dataclasses import dataclass, replace

import numpy as np

from anchorplan.errors import InputError
from anchorplan.plan.acceptance import Acceptance
from anchorplan.plan.building.floors import alone, on_every_floor, on_ground_floor
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import Axes, Backdrop, Drawing, Frame, Georeference, as_point, turned
from anchorplan.plan.edits.acceptance_edits import with_moved_positions
from anchorplan.plan.items import Node, Zone
from anchorplan.plan.validation import validate
from anchorplan.plan.values import Point


def customer_frame(plan: Plan) -> Frame:
    """`customer_frame(plan).to_drawing_m(points)` gives the coordinates to hand out."""
    return plan.drawing.frame if plan.drawing and plan.drawing.frame else Frame()


def system_axes(plan: Plan) -> Axes:
    """The positioning system's: those that the user picked, or else the customer's drawing's."""
    frame = customer_frame(on_ground_floor(plan))
    return plan.axes or Axes(as_point(frame.to_plan((0.0, 0.0))), frame.rotation_deg)


def scale_between(first: Point, second: Point, distance_m: float) -> float:
    """The factor that puts two points `distance_m` apart."""
    if first == second:
        raise InputError("The two points of the scale lie on one spot.")
    if not 0 < distance_m < math.inf:
        raise InputError("The distance between the two points must be more than 0.")
    return distance_m / math.dist(first, second)


def reframed(
    plan: Plan, *, scale: float = 1.0, origin: Point = (0.0, 0.0), rotation_deg: float = 0.0
) -> Plan:
    """Every floor with its point `origin` at zero, then scaled and turned anticlockwise."""
    return on_every_floor(plan, lambda floor: _reframed(floor, scale, origin, rotation_deg))


def floor_reframed(
    plan: Plan, *, scale: float = 1.0, origin: Point = (0.0, 0.0), rotation_deg: float = 0.0
) -> Plan:
    """The same for the floor on show, which so moves against the others."""
    moved = _reframed(alone(plan), scale, origin, rotation_deg)
    if not plan.other_floors:
        return moved
    return replace(
        moved,
        other_floors=plan.other_floors,
        axes=plan.axes,
        grid=plan.grid,
        georeference=plan.georeference,
    )


def _reframed(plan: Plan, scale: float, origin: Point, rotation_deg: float) -> Plan:
    if not 0 < scale < math.inf:
        raise InputError("The scale must be more than 0.")
    move = _Move(scale, origin, rotation_deg)
    ends = move.points(tuple(end for wall in plan.walls for end in (wall.start, wall.end)))
    step_m = plan.grid.step_m
    return validate(
        replace(
            plan,
            walls=tuple(
                replace(wall, start=start, end=end)
                for wall, start, end in zip(plan.walls, ends[::2], ends[1::2], strict=True)
            ),
            anchors=move.nodes(plan.anchors),
            agents=move.nodes(plan.agents),
            zones=tuple(map(move.zone, plan.zones)),
            routes=tuple(replace(route, points=move.points(route.points)) for route in plan.routes),
            trays=tuple(replace(tray, points=move.points(tray.points)) for tray in plan.trays),
            switches=tuple(replace(s, position=move.point(s.position)) for s in plan.switches),
            acceptance=move.acceptance(plan.acceptance),
            axes=plan.axes and move.axes(plan.axes),
            georeference=plan.georeference and move.georeference(plan.georeference),
            layouts=tuple(replace(each, anchors=move.nodes(each.anchors)) for each in plan.layouts),
            placement=replace(plan.placement, points=move.points(plan.placement.points)),
            grid=replace(plan.grid, step_m=step_m and step_m * scale),
            drawing=plan.drawing and move.drawing(plan.drawing),
        )
    )


@dataclass(frozen=True)
class _Move:
    scale: float
    origin: Point
    rotation_deg: float

    def array(self, points: np.ndarray) -> np.ndarray:
        return turned(points - self.origin, self.rotation_deg) * self.scale

    def points(self, points: tuple[Point, ...]) -> tuple[Point, ...]:
        moved = self.array(np.reshape(points, (-1, 2)))
        return tuple((x, y) for x, y in (np.round(moved, 9) + 0.0).tolist())

    def point(self, point: Point) -> Point:
        return self.points((point,))[0]

    def angle(self, angle_deg: float) -> float:
        return (angle_deg + self.rotation_deg) % 360

    def nodes(self, nodes: tuple[Node, ...]) -> tuple[Node, ...]:
        return tuple(map(self.node, nodes))

    def node(self, node: Node) -> Node:
        antenna = node.antenna
        antenna = antenna and replace(antenna, heading_deg=self.angle(antenna.heading_deg))
        return replace(node, position=self.point(node.position), antenna=antenna)

    def axes(self, axes: Axes) -> Axes:
        return Axes(self.point(axes.origin), self.angle(axes.heading_deg), axes.y_down)

    def georeference(self, tie: Georeference) -> Georeference:
        return Georeference(self.point(tie.position), tie.lon_lat, self.angle(tie.east_deg))

    def acceptance(self, test: Acceptance) -> Acceptance:
        return replace(
            test,
            points=tuple(replace(p, position=self.point(p.position)) for p in test.points),
            logs=tuple(with_moved_positions(log, self.array) for log in test.logs),
        )

    def zone(self, zone: Zone) -> Zone:
        holes = tuple(map(self.points, zone.holes))
        return replace(zone, outline=self.points(zone.outline), holes=holes)

    def lines(self, lines: Backdrop) -> Backdrop:
        return replace(
            lines,
            lower_left=self.point(lines.lower_left),
            scale=lines.scale * self.scale,
            rotation_deg=self.angle(lines.rotation_deg),
        )

    def drawing(self, drawing: Drawing) -> Drawing:
        frame, underlay = drawing.frame, drawing.underlay
        return Drawing(
            frame
            and replace(
                frame,
                origin=as_point(frame.to_drawing_m(self.origin) * self.scale),
                rotation_deg=self.angle(frame.rotation_deg),
                metres_per_unit=frame.metres_per_unit * self.scale,
            ),
            drawing.backdrop and self.lines(drawing.backdrop),
            underlay
            and replace(
                underlay,
                lower_left=self.point(underlay.lower_left),
                metres_per_pixel=underlay.metres_per_pixel * self.scale,
                rotation_deg=self.angle(underlay.rotation_deg),
            ),
            drawing.walls and self.lines(drawing.walls),
        )
