"""A layer over its plan, with everything needed to read it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from anchorplan.geometry.floor import floor_of
from anchorplan.plan.cells import Bounds, plan_bounds
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import box_around
from anchorplan.plan.lengths import FOOT_M, LengthUnit
from anchorplan.presentation.layer_image import Layer, limits_of, round_up, to_rgba
from anchorplan.report.page import legends, plan_drawing
from anchorplan.report.page.fonts import width_of
from anchorplan.report.page.legends import Symbol
from anchorplan.report.page.plan_drawing import Projection, Spot
from anchorplan.report.page.sheet import MUTED, RULE, TINT, Box, Sheet

_SOLID_COLOUR = "#dfe2e7"
# Around the plan, for the names of anchors on its outer walls.
_MARGIN = 15.5
_TICK_ROW = 13.0
_SPACE = 7.0


@dataclass(frozen=True, eq=False)
class Marking:
    """Lines in plan coordinates that lie over the map, such as ellipses or rays."""

    symbol: Symbol
    lines: Sequence[np.ndarray]
    names: Sequence[Spot] = ()


@dataclass(frozen=True, eq=False)
class MapPanel:
    """Without a layer it shows the bare plan. `coordinates` puts x and y along two edges."""

    plan: Plan
    layer: Layer | None = None
    markings: Sequence[Marking] = ()
    spots: Sequence[Spot] = ()
    unit: LengthUnit = "m"
    coordinates: bool = True
    caption: str = ""
    anchor_names: bool = True

    def height_for(self, width: float) -> float:
        left, bottom, right, top = self._bounds
        across = width - self._tick_column - 2 * _MARGIN
        return across * (top - bottom) / (right - left) + 2 * _MARGIN + self._below(width)

    def draw(self, sheet: Sheet, box: Box) -> None:
        room = box.inset(left=self._tick_column, bottom=self._below(box.width))
        project = self._projection(room.inset(*[_MARGIN] * 4))
        frame = replace(room, top=project.box.top - _MARGIN, bottom=project.box.bottom + _MARGIN)
        if self.coordinates:
            frame = project.box.inset(*[-_MARGIN] * 4)
            self._draw_coordinates(sheet, project, frame)
        with sheet.clipped(frame):
            self._draw_plan(sheet, project)
        unnamed = plan_drawing.draw_spots(sheet, project, self._spots, frame)
        top = frame.bottom + _TICK_ROW * self.coordinates + _SPACE
        self._draw_keys(sheet, replace(box, top=top), project.points_per_m, unnamed)

    @cached_property
    def _spots(self) -> list[Spot]:
        nodes, zones = plan_drawing.node_spots(self.plan), plan_drawing.zone_spots(self.plan)
        if not self.anchor_names:
            nodes = [replace(spot, name="") for spot in nodes]
        names = [spot for marking in self.markings for spot in marking.names]
        return [*nodes, *self.spots, *zones, *names]

    @cached_property
    def _bounds(self) -> Bounds:
        """The building, and the marks that are not so far off that it would shrink to a dot."""
        marks = np.array([spot.at for spot in self._spots if spot.symbol]).reshape(-1, 2)
        building = plan_bounds(self.plan) or (box_around(marks) if len(marks) else (0, 0, 1, 1))
        low, high = np.reshape(building, (2, 2)).astype(float)
        reach = max(high - low)
        near = marks[np.all((marks >= low - reach) & (marks <= high + reach), axis=1)]
        low, high = np.reshape(box_around(np.vstack([low, high, near])), (2, 2))
        lacking = np.maximum((max(high - low) / 200 or 1.0) - (high - low), 0) / 2
        return box_around(np.array([low - lacking, high + lacking]))

    @cached_property
    def _symbols(self) -> list[Symbol]:
        symbols = []
        if layer := self.layer:
            symbols += [Symbol(entry.label, entry.colour, "patch") for entry in layer.categories]
            if np.any(layer.values == np.inf):
                symbols.append(Symbol(layer.inf_label, layer.inf_colour, "patch"))
        symbols += [spot.symbol for spot in self._spots if spot.symbol]
        symbols += [marking.symbol for marking in self.markings if len(marking.lines)]
        return list(dict.fromkeys(symbols + plan_drawing.plan_symbols(self.plan)))

    @property
    def _unit_m(self) -> float:
        return FOOT_M if self.unit == "ft" else 1.0

    @property
    def _tick_column(self) -> float:
        ends = (f"{value / self._unit_m:.1f}" for value in self._bounds[1::2])
        return max(width_of(text, legends.SIZE) for text in ends) + 6 if self.coordinates else 0.0

    @property
    def _has_colour_bar(self) -> bool:
        return self.layer is not None and self.layer.scale != "categories"

    def _symbols_box(self, keys_box: Box) -> Box:
        """Under the colour bar, or in its place."""
        if self._has_colour_bar:
            return keys_box.inset(top=legends.BAR_HEIGHT + _SPACE)
        return keys_box.inset(left=_scale_width(keys_box.width) + 20, top=12)

    def _below(self, width: float) -> float:
        box = self._symbols_box(Box(0, 0, width, 0))
        keys_height = max(
            box.top + legends.symbols_height(self._symbols, box.width), legends.BAR_HEIGHT
        )
        return _TICK_ROW * self.coordinates + _SPACE + keys_height

    def _projection(self, room: Box) -> Projection:
        left, bottom, right, top = self._bounds
        scale = min(room.width / (right - left), max(room.height, 1) / (top - bottom))
        spare_x = (room.width - (right - left) * scale) / 2
        spare_y = (room.height - (top - bottom) * scale) / 2
        return Projection(self._bounds, room.inset(spare_x, spare_y, spare_x, spare_y))

    def _draw_plan(self, sheet: Sheet, project: Projection) -> None:
        plan, floor = self.plan, floor_of(self.plan)
        if plan.drawing and plan.drawing.underlay:
            plan_drawing.draw_underlay(sheet, project, plan.drawing.underlay)
        if self.layer is None:
            sheet.fill(
                [project(ring) for ring in plan_drawing.rings_of(floor.area)], TINT, alpha=0.6
            )
        elif self.layer.values.size:
            sheet.image(project.box_of(self.layer.cells.bounds), to_rgba(self.layer))
        sheet.fill([project(ring) for ring in plan_drawing.rings_of(floor.solid)], _SOLID_COLOUR)
        if plan.drawing and plan.drawing.backdrop:
            plan_drawing.draw_backdrop(sheet, project, plan.drawing.backdrop)
        plan_drawing.draw_zones(sheet, project, plan)
        plan_drawing.draw_walls(sheet, project, plan)
        for marking in self.markings:
            lines = [project(line) for line in marking.lines]
            sheet.lines(lines, "white", 1.9, alpha=0.85)
            legends.draw_strokes(sheet, lines, marking.symbol, 0.7)

    def _draw_coordinates(self, sheet: Sheet, project: Projection, frame: Box) -> None:
        sheet.lines([frame.corners], RULE, 0.5)
        left, bottom, right, top = (value / self._unit_m for value in self._bounds)
        widest = max(width_of(f"{value:.1f}", legends.SIZE) for value in (left, right))
        step = round_up(max(widest + 20, 36) / (project.points_per_m * self._unit_m))
        for value in _multiples(step, left, right):
            x = project((value * self._unit_m, 0))[0]
            sheet.lines([[(x, frame.bottom), (x, frame.bottom + 2.5)]], MUTED, 0.5)
            sheet.text(x, frame.bottom + 8.5, _tick_text(value), legends.SIZE, MUTED, ha="center")
        for value in _multiples(step, bottom, top):
            y = project((0, value * self._unit_m))[1]
            sheet.lines([[(frame.left - 2.5, y), (frame.left, y)]], MUTED, 0.5)
            sheet.text(frame.left - 4.5, y, _tick_text(value), legends.SIZE, MUTED, ha="right")
        sheet.text(frame.left - 4.5, frame.bottom + 8.5, self.unit, legends.SIZE, MUTED, ha="right")

    def _draw_keys(self, sheet: Sheet, box: Box, points_per_m: float, unnamed: int) -> None:
        scale = replace(box, right=box.left + _scale_width(box.width))
        legends.draw_scale_bar(sheet, scale, points_per_m, self.unit)
        if unnamed:
            sheet.text(box.left, box.top + 4, f"Names left out: {unnamed}", legends.SIZE, MUTED)
        if self.layer and self._has_colour_bar:
            bar = replace(box, left=max(scale.right + 8, box.right - 360))
            legends.draw_colour_bar(sheet, bar, replace(self.layer, limits=limits_of(self.layer)))
        legends.draw_symbols(sheet, self._symbols_box(box), self._symbols)


def _scale_width(width: float) -> float:
    return min(width * 0.27, 130)


def _multiples(step: float, low: float, high: float) -> list[float]:
    return [
        n * step for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    ]


def _tick_text(value: float) -> str:
    return f"{round(value, 6) + 0.0:.12g}".replace("-", "−")
