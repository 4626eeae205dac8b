"""The plan-view lines of single DXF entities."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import shapely
from ezdxf import path as ezpath
from ezdxf.entities.boundary_paths import EdgePath
from ezdxf.math import OCS, Vec3, arc_angle_span_deg, bulge_to_arc, ellipse_param_span

from anchorplan.formats.drawings.sketch import Text
from anchorplan.formats.drawings.strokes import Pen

_STEPS_A_SPAN, _STEPS_A_SPLINE = 12, 48
# A hatch's curved edges are flattened to this share of its size.
_CURVE_TOLERANCE = 2e-4
_WORLD = OCS()

# Gives the pen for lines of a true width.
Pens = Callable[[float], Pen]


def _line(entity: Any, pen: Pen) -> None:
    """A line's ends are world coordinates, whatever its extrusion."""
    start, end = entity.dxf.start, entity.dxf.end
    pen.polyline(((start.x, start.y), (end.x, end.y)))


def _plane_of(entity: Any) -> OCS:
    extrusion = vars(entity.dxf).get("extrusion")
    return _WORLD if extrusion is None or extrusion.is_null else OCS(extrusion)


def _round(pen: Pen, plane: OCS, centre: Vec3, radius: float, start: float, span: float) -> None:
    if not plane.transform:
        pen.arc(centre.xyz, (radius, 0), (0, radius), start, start + span)
        return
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


def _bulged(pen: Pen, plane: OCS, z: float, corners: list[Sequence[float]]) -> None:
    """`corners` are x, y and the bulge of the piece that starts there."""

    def world(corner: Sequence[float]) -> Sequence[float]:
        return plane.to_wcs(Vec3(*corner[:2], z)).xyz[:2] if plane.transform else corner[:2]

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


def _corners(entity: Any) -> tuple[OCS, float, list[Sequence[float]]]:
    """A polyline's plane and height, and each corner's x, y, bulge, start width and end width."""
    dxf, rows = entity.dxf, list[Sequence[float]]()
    if entity.dxftype() == "LWPOLYLINE":
        width = dxf.const_width
        rows += [(x, y, bulge, a or width, b or width) for x, y, a, b, bulge in entity.lwpoints]
        return _plane_of(entity), dxf.elevation, rows + rows[:1] * entity.closed
    for vertex in entity.vertices:
        if not (own := vertex.dxf).flags & vertex.SPLINE_FRAME_CONTROL_POINT:
            start = own.get("start_width", dxf.default_start_width)
            end = own.get("end_width", dxf.default_end_width)
            rows.append((own.location.x, own.location.y, own.bulge, start, end))
    plane = _plane_of(entity) if entity.is_2d_polyline else _WORLD
    return plane, dxf.elevation.z, rows + rows[:1] * entity.is_closed


def _polyline(entity: Any, pens: Pens) -> None:
    if entity.dxftype() == "POLYLINE" and not (entity.is_2d_polyline or entity.is_3d_polyline):
        for face in entity.virtual_entities():
            _face(face, pens(0.0))
        return
    plane, z, corners = _corners(entity)
    # A piece that tapers is an arrowhead, so its narrower end counts.
    for width, run in itertools.groupby(itertools.pairwise(corners), lambda pair: min(pair[0][3:])):
        pieces = list(run)
        _bulged(pens(float(width)), plane, z, [pieces[0][0], *(end for _, end in pieces)])


def _flattened(curve: Any) -> list[Sequence[float]]:
    first, *others = curve.control_vertices()
    size = max((first.distance(other) for other in others), default=0)
    points = curve.flattening(size * _CURVE_TOLERANCE, 2) if 0 < size < math.inf else ()
    return [(p.x, p.y) for p in points]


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
            _bulged(pen, plane, z, [*boundary.vertices, *boundary.vertices[:1]])
        else:
            edges = shapely.MultiLineString(list(_edges(boundary, plane, z)))
            for chain in shapely.get_parts(shapely.line_merge(edges)):
                pen.polyline(shapely.get_coordinates(chain).tolist())


def _edges(boundary: Any, plane: OCS, z: float) -> Iterator[list[Sequence[float]]]:
    """Each edge by itself: they may come in any order and direction."""
    for edge in boundary.edges:
        alone = EdgePath()
        alone.edges.append(edge)
        curve = ezpath.from_hatch_boundary_path(alone, plane, z)
        if len(curve) and (points := _flattened(curve)):
            yield [(round(x, 7), round(y, 7)) for x, y in points]


def _solid(entity: Any, pen: Pen) -> None:
    pen.polyline([(p.x, p.y) for p in entity.wcs_vertices(close=True)])


def _face(entity: Any, pen: Pen) -> None:
    if not entity.dxf.invisible_edges:
        _solid(entity, pen)
        return
    corners = [entity.dxf.get(f"vtx{n}", entity.dxf.vtx2) for n in (0, 1, 2, 3, 0)]
    for number, (start, end) in enumerate(itertools.pairwise(corners)):
        if not entity.is_invisible_edge(number) and start != end:
            pen.polyline(((start.x, start.y), (end.x, end.y)))


def _multiline(entity: Any, pen: Pen) -> None:
    for part in entity.virtual_entities():
        if part.dxftype() != "HATCH":
            draw_entity(part, lambda _: pen)


def draw_entity(entity: Any, pens: Pens) -> None:
    """The entity's kind must be one of `DRAWN_KINDS`."""
    if drawer := _DRAWERS.get(entity.dxftype()):
        drawer(entity, pens(0.0))
    else:
        _polyline(entity, pens)


def proxy_lines(entity: Any) -> list[Any]:
    """The entities in the picture that an add-on left for programs that lack it."""
    try:
        parts = list(entity.__virtual_entities__())
    except Exception:  # the picture is missing or damaged
        return []
    return [part for part in parts if part.dxftype() in DRAWN_KINDS]


def text_of(entity: Any) -> Text:
    dxf = entity.dxf
    if entity.dxftype() == "MTEXT":
        return Text(entity.plain_text(), (dxf.insert.x, dxf.insert.y), dxf.char_height)
    words = entity.plain_text()
    place = dxf.get("align_point", dxf.insert) if dxf.halign or dxf.valign else dxf.insert
    if not dxf.halign:
        place += Vec3.from_deg_angle(dxf.rotation, 0.3 * dxf.height * len(words))
    place = _plane_of(entity).to_wcs(place)
    return Text(words, (place.x, place.y), dxf.height)


_DRAWERS: dict[str, Callable[[Any, Pen], None]] = {
    "LINE": _line,
    "CIRCLE": _circle,
    "ARC": _arc,
    "ELLIPSE": _ellipse,
    "SPLINE": _spline,
    "HATCH": _hatch,
    "MPOLYGON": _hatch,
    "SOLID": _solid,
    "TRACE": _solid,
    "3DFACE": _face,
    "MLINE": _multiline,
}
DRAWN_KINDS = frozenset({*_DRAWERS, "LWPOLYLINE", "POLYLINE"})
FILLED_KINDS = ("HATCH", "MPOLYGON", "SOLID", "TRACE")
TEXT_KINDS = ("TEXT", "MTEXT")
