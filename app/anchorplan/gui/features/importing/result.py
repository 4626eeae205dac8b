"""What an import would give, in drawing units and ready to paint. It is made on a worker."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import shapely
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from anchorplan.formats.drawings.sketch import Sketch
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.importing.account import Account
from anchorplan.formats.importing.build import build_plan
from anchorplan.formats.importing.choices import Choices, Survey
from anchorplan.formats.importing.contents import zoned_floor
from anchorplan.formats.importing.picking import Picker
from anchorplan.formats.importing.recognition.linework import Role
from anchorplan.formats.importing.revision import Revision, revise, settings_of
from anchorplan.formats.stacking import Built, added_as_floor, unmoved
from anchorplan.gui.canvas.painting import draw_label, draw_segments, faded, pen, shape_path
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.features.importing.loading import Loaded
from anchorplan.gui.features.importing.painting import draw_lines
from anchorplan.gui.widgets.theme import colours
from anchorplan.jobs import Job
from anchorplan.plan.cells import Bounds
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import box_around
from anchorplan.presentation.plan_colours import ANCHOR_COLOUR, WALL_COLOURS, ZONE_COLOURS

Purpose = Literal["plan", "building", "revision", "new floor"]

_COLOURS = WALL_COLOURS | {
    **{"brick": "#b4533c", "plasterboard": "#8b7fd6", "glass": "#0e7490", "wood": "#a16207"},
    **{"metal": "#2563eb", "rack": "#2563eb", "new": "#16a34a", "gone": "#dc2626"},
}
_CHANGES = ("new", "gone")
_FLOOR_OPACITY = 0.16
_MOST_BOLD_LINES = 4000
_SWATCH_PX = 18
_LEGEND_SHARE = 0.05


@dataclass(eq=False)
class Result:
    """`lines` holds segments by their name in the legend, and `doubts` places by their number."""

    plan: Plan
    account: Account
    survey: Survey
    picker: Picker | None = None
    floor: shapely.Geometry = field(default_factory=shapely.MultiPolygon)
    floor_m2: float = 0.0
    lines: dict[str, np.ndarray] = field(default_factory=dict)
    doubts: dict[int, shapely.Geometry] = field(default_factory=dict)
    anchors: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))
    access_points: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))
    used_layers: frozenset[str] = frozenset()

    def bounds(self) -> Bounds | None:
        if not self.lines:
            return None
        left, bottom, right, top = box_around(np.concatenate(list(self.lines.values())))
        return left, bottom, right, top + (top - bottom) * _LEGEND_SHARE

    def paint_floor(self, painter: QPainter, view: Viewport) -> None:
        shade = faded(ZONE_COLOURS["floor"], _FLOOR_OPACITY)
        painter.fillPath(shape_path(shapely.transform(self.floor, view.to_pixels)), shade)

    def paint_lines(self, painter: QPainter, view: Viewport) -> None:
        for place in self.doubts.values():
            outline(painter, view, place, faded(colours().warning, 0.35), 7)
        for name, ends in self.lines.items():
            is_few = len(ends) < _MOST_BOLD_LINES
            width = 3 if name in ("door", "window", *_CHANGES) else 1.5
            painter.setPen(pen(_colour(name), width if is_few else 1))
            draw_segments(painter, view.to_pixels(ends))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(ANCHOR_COLOUR))
        for x, y in view.to_pixels(self.anchors).tolist():
            painter.drawEllipse(QPointF(x, y), 4, 4)
        painter.setPen(pen(QColor(ANCHOR_COLOUR), 1.5))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for x, y in view.to_pixels(self.access_points).tolist():
            painter.drawEllipse(QPointF(x, y), 4, 4)
        for number, place in self.doubts.items():
            x, y = shapely.get_coordinates(shapely.point_on_surface(place))[0]
            draw_label(painter, view.to_screen((x, y)), f"Check {number}", colours().warning)

    def paint_legend(self, painter: QPainter, view: Viewport) -> None:
        if not self.lines:
            return
        entries = {f"floor, {self.floor_m2:,.0f} m²": (faded(ZONE_COLOURS["floor"], 0.3), 10)}
        entries |= {name: (_colour(name), 3) for name in self.lines}
        if len(self.access_points):
            entries["access point"] = QColor(ANCHOR_COLOUR), 0
        entries["left out"] = left_out_colour(), 1
        metrics = painter.fontMetrics()
        x, y, step = 0, 0, metrics.height() + 4
        for name, (colour, width) in entries.items():
            size = metrics.horizontalAdvance(name) + _SWATCH_PX + 16
            x, y = (0, y + step) if x + size > view.width else (x, y)
            painter.fillRect(QRectF(x, y, size, step), faded(colours().paper, 0.9))
            painter.fillRect(QRectF(x + 6, y + (step - width) / 2, _SWATCH_PX, width), colour)
            if not width:
                painter.setPen(pen(colour, 1.5))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawEllipse(QPointF(x + 6 + _SWATCH_PX / 2, y + step / 2), 4, 4)
            painter.setPen(colours().ink)
            painter.drawText(QPointF(x + _SWATCH_PX + 10, y + metrics.ascent() + 2), name)
            x += size


def left_out_colour() -> QColor:
    return faded(colours().faint, 0.4)


def _colour(name: str) -> QColor:
    return QColor(_COLOURS.get(name, colours().ink))


def outline(
    painter: QPainter, view: Viewport, shape: shapely.Geometry, colour: QColor, width: float
) -> None:
    strokes = Strokes.of_shapes(shape)
    painter.setPen(pen(colour, width if len(strokes.points) < _MOST_BOLD_LINES else 1))
    draw_lines(painter, view, strokes.separated())


def make_result(
    loaded: Loaded, choices: Choices, found: Survey, start: Plan, purpose: Purpose, job: Job
) -> Result:
    """For a revision or a new floor, `start` is the open plan."""
    sketch, unit_m, is_whole = loaded.sketch, found.metres_per_unit(choices), purpose == "building"
    settings = settings_of(start) if purpose in ("revision", "new floor") else start
    own = unmoved(choices) if is_whole else choices
    plan, account = build_plan(sketch, own, settings, job.part(0, 0.2 if is_whole else 0.9), found)
    result, shown = Result(plan, account, account.survey or found), Built(sketch, plan, account)
    _show_floor(result, sketch, unit_m)
    if purpose == "revision":
        revision = revise(start, plan, account, job)
        result.plan = revision.plan
        _show_changes(result, revision, unit_m)
    elif purpose == "new floor":
        result.plan = added_as_floor(start, shown, account, job)
    elif is_whole:
        result.plan, result.account = loaded.others.building(
            shown, unit_m, choices, start, job.part(0.2, 1)
        )
    for number, warning in enumerate(result.account.warnings, 1):
        place = result.account.places.get(warning)
        if result.picker and place is not None and not place.is_empty:
            result.doubts[number] = shapely.transform(place, result.picker.in_drawing)
    return result


def _show_floor(result: Result, sketch: Sketch, unit_m: float) -> None:
    contents = sketch.contents or Plan()
    result.anchors = np.reshape([anchor.position for anchor in contents.anchors], (-1, 2))
    result.access_points = np.reshape(contents.placement.points, (-1, 2))
    if (building := result.account.building) is None:
        return
    result.picker = picker = Picker(building, unit_m)
    _ = picker.tree  # built here, so that the first move of the mouse is quick
    result.floor = zoned_floor(building, contents, unit_m)
    result.floor_m2 = result.floor.area * unit_m**2
    labels = defaultdict(list)
    for label, build in enumerate(building.builds):
        is_opening = build.role in (Role.DOOR, Role.WINDOW)
        labels[build.role.name.lower() if is_opening else build.material].append(label)
    for name, some in labels.items():
        result.lines[name] = picker.in_drawing(
            building.lines.ends[np.isin(building.lines.labels, some)]
        )
    lines = building.linework
    used = np.unique(lines.part[lines.role < Role.UNKNOWN])
    result.used_layers = frozenset(lines.parts[part].layer.name for part in used)


def _show_changes(result: Result, revision: Revision, unit_m: float) -> None:
    back = revision.move.inverse
    changes = zip(_CHANGES, (revision.added, revision.removed), strict=True)
    result.lines |= {name: back(ends) / unit_m for name, ends in changes if len(ends)}
    result.anchors = back(np.reshape([x.position for x in revision.plan.anchors], (-1, 2))) / unit_m
