"""The plan-view lines of single DXF entities."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

from ezdxf import path as ezpath
from ezdxf.math import OCS, Vec3, arc_angle_span_deg, bulge_to_arc, ellipse_param_span

from anchorplan.formats.drawings.strokes import Pen

_STEPS_A_SPAN, _STEPS_A_SPLINE = 12, 48
# A hatch's curved edges are flattened to this share of its size.
_CURVE_TOLERANCE = 2e-4
_WORLD = OCS()


def _line(entity: Any, pen: Pen) -> None:
    """A line's ends are world coordinates, whatever its extrusion."""
    start, end = entity.dxf.start, entity.dxf.end
    pen.polyline(((start.x, start.y), (end.x, end.y)))


def _plane_of(entity: Any) -> OCS:
    extrusion = entity.dxf.get("extrusion")
    return _WORLD if extrusion is None or extrusion.is_null else OCS(extrusion)


def _round(pen: Pen, plane: OCS, centre: Vec3, radius: float, start: float, span: float) -> None:
    u, v = plane.to_wcs(Vec3(radius, 0)), plane.to_wcs(Vec3(0, radius))
    pen.arc(plane.to_wcs(centre), u, v, start, start + span)


def _circle(entity: Any, pen: Pen) -> None:
    _round(pen, _plane_of(entity), entity.dxf.center, abs(entity.dxf.radius), 0, math.tau)


def _arc(entity: Any, pen: Pen) -> None:
    dxf = entity.dxf
    start = math.radians(dxf.start_angle)
    span = math.radians(arc_angle_span_deg(dxf.start_angle, dxf.end_angle))
    _round(pen, _plane_of(entity), dxf.center, abs(dxf.radius), start, span)


def _ellipse(entity: Any, pen: Pen) -> None:
    dxf = entity.dxf
    end = dxf.start_param + ellipse_param_span(dxf.start_param, dxf.end_param)
    pen.arc(dxf.center, dxf.major_axis, entity.minor_axis, dxf.start_param, end)


def _bulged(pen: Pen, plane: OCS, z: float, corners: list[Sequence[float]], closed: bool) -> None:
    """`corners` are x, y and the bulge of the piece that starts there."""

    def world(corner: Sequence[float]) -> Sequence[float]:
        return plane.to_wcs(Vec3(*corner[:2], z)).xyz[:2] if plane.transform else corner[:2]

    corners = corners + corners[:1] if closed else corners
    run = [world(corner) for corner in corners[:1]]
    for start, end in itertools.pairwise(corners):
        if abs(start[2]) > 1e-6 and start[:2] != end[:2]:
            pen.polyline(run)
            run = []
            centre, first, _, radius = bulge_to_arc(start[:2], end[:2], start[2])
            span = 4 * math.atan(abs(start[2]))
            _round(pen, plane, Vec3(centre.x, centre.y, z), radius, first, span)
        run.append(world(end))
    pen.polyline(run)


def _light_polyline(entity: Any, pen: Pen) -> None:
    corners: list[Sequence[float]] = [(x, y, bulge) for x, y, _, _, bulge in entity.lwpoints]
    _bulged(pen, _plane_of(entity), entity.dxf.elevation, corners, entity.closed)


def _polyline(entity: Any, pen: Pen) -> None:
    if not (entity.is_2d_polyline or entity.is_3d_polyline):
        for face in entity.virtual_entities():
            _face(face, pen)
        return
    corners: list[Sequence[float]] = [
        (vertex.dxf.location.x, vertex.dxf.location.y, vertex.dxf.bulge)
        for vertex in entity.vertices
        if not vertex.dxf.flags & vertex.SPLINE_FRAME_CONTROL_POINT
    ]
    plane = _plane_of(entity) if entity.is_2d_polyline else _WORLD
    _bulged(pen, plane, entity.dxf.elevation.z, corners, entity.is_closed)


def _outline(curve: Any, pen: Pen) -> None:
    first, *others = curve.control_vertices()
    size = max((first.distance(other) for other in others), default=0)
    if 0 < size < math.inf:
        pen.polyline([(p.x, p.y) for p in curve.flattening(size * _CURVE_TOLERANCE, 2)])


def _spline(entity: Any, pen: Pen) -> None:
    curve = entity.construction_tool()
    knots = sorted(set(curve.knots()[curve.degree : curve.count + 1]))
    steps = 1 if curve.degree == 1 else max(_STEPS_A_SPAN, _STEPS_A_SPLINE // (len(knots) - 1))
    places = [a + (b - a) * n / steps for a, b in itertools.pairwise(knots) for n in range(steps)]
    pen.polyline([(p.x, p.y) for p in curve.points([*places, knots[-1]])])


def _hatch(entity: Any, pen: Pen) -> None:
    plane, z = _plane_of(entity), entity.dxf.elevation.z
    for boundary in entity.paths:
        if boundary.path_type_flags & 8:  # a box that keeps the pattern clear of a text
            continue
        if hasattr(boundary, "vertices"):
            _bulged(pen, plane, z, list(boundary.vertices), closed=True)
        else:
            for outline in ezpath.from_hatch_boundary_path(boundary, plane, z).sub_paths():
                _outline(outline, pen)


def _face(entity: Any, pen: Pen) -> None:
    pen.polyline([(p.x, p.y) for p in entity.wcs_vertices(close=True)])


def _multiline(entity: Any, pen: Pen) -> None:
    for part in entity.virtual_entities():
        if part.dxftype() != "HATCH":
            DRAWERS[part.dxftype()](part, pen)


DRAWERS: dict[str, Callable[[Any, Pen], None]] = {
    "LINE": _line,
    "CIRCLE": _circle,
    "ARC": _arc,
    "ELLIPSE": _ellipse,
    "LWPOLYLINE": _light_polyline,
    "POLYLINE": _polyline,
    "SPLINE": _spline,
    "HATCH": _hatch,
    "MPOLYGON": _hatch,
    "SOLID": _face,
    "TRACE": _face,
    "3DFACE": _face,
    "MLINE": _multiline,
}
