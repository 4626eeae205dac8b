"""Setting the scale, origin and rotation of the open plan. Everything on it moves along."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QWidget

from anchorplan.errors import InputError
from anchorplan.formats import earth
from anchorplan.gui.context import Context
from anchorplan.gui.state.preferences import length_text
from anchorplan.gui.tools.chain import ChainTool
from anchorplan.gui.widgets.fields import LengthField, NumberField, TextField
from anchorplan.gui.widgets.fields_dialog import FieldsDialog, filled
from anchorplan.gui.widgets.messages import ask, show_error
from anchorplan.plan.edits.reframing import floor_reframed, reframed, scale_between
from anchorplan.plan.values import MAX_EXTENT_M, Point


def ask_scale(parent: QWidget, first: Point, second: Point, note: str = "") -> float | None:
    """Asks for the true distance of two points, and gives the factor that makes it so."""
    distance = LengthField(0.001, MAX_EXTENT_M, empty="such as 12.5 m or 40'")
    dialog = FieldsDialog(parent, "Set the scale", {"True distance": distance}, note)
    if dialog.confirmed() and distance.value():
        return scale_between(first, second, distance.value())
    return None


def _reframe(context: Context, step: str, **change: Any) -> None:
    context.canvas.set_tool(None)
    plan, answer = context.document.settled, "All floors"
    if plan.other_floors:
        question = (
            f"{step}: for all floors, or for this one alone, which then moves against the others?"
        )
        answer = ask(context.parent, question, "All floors", other="This floor")
    if answer == "Cancel":
        return
    move = reframed if answer == "All floors" else floor_reframed
    context.document.apply(move(plan, **change), step)
    context.canvas.fit()


class ScaleTool(ChainTool):
    name = "Set scale"
    hint = "Click two points whose true distance you know."
    max_points = 2

    def finish(self, points: list[Point]) -> None:
        now = length_text(math.dist(*points))
        note = f"These points are now {now} apart. Walls, anchors and zones are all rescaled."
        if factor := ask_scale(self.context.parent, points[0], points[1], note):
            _reframe(self.context, self.name, scale=factor)


class OriginTool(ChainTool):
    name = "Set origin"
    hint = "Click a point whose coordinates you want to set, such as the corner that is 0, 0."
    min_points = max_points = 1

    def finish(self, points: list[Point]) -> None:
        fields = {axis: filled(LengthField(-1e7, 1e7), 0.0) for axis in "xy"}
        if FieldsDialog(
            self.context.parent, self.name, fields, "This point is to lie at:"
        ).confirmed():
            origin = (points[0][0] - fields["x"].value(), points[0][1] - fields["y"].value())
            _reframe(self.context, self.name, origin=origin)


class AxisTool(ChainTool):
    name = "Set x axis"
    hint = "Click two points along a wall that is to run from left to right."
    max_points = 2

    def finish(self, points: list[Point]) -> None:
        (x0, y0), (x1, y1) = points
        _reframe(self.context, self.name, rotation_deg=-math.degrees(math.atan2(y1 - y0, x1 - x0)))


class TieTool(ChainTool):
    name = "Tie to latitude and longitude"
    hint = "Click two points, far apart, whose latitude and longitude you know."
    max_points = 2

    def __init__(self, context: Context, then: Callable[[], None] = lambda: None) -> None:
        super().__init__(context)
        self._then = then

    def finish(self, points: list[Point]) -> None:
        context, texts = self.context, ["", ""]
        while texts := self._asked(texts):
            try:
                tie, doubts = earth.tied(*zip(points, map(earth.parse_lat_lon, texts), strict=True))
            except InputError as error:
                show_error(context.parent, str(error))
                continue
            context.canvas.set_tool(None)
            context.document.apply(replace(context.document.settled, georeference=tie), self.name)
            context.announce("The plan is tied to latitude and longitude.", doubts)
            self._then()
            return

    def _asked(self, texts: list[str]) -> list[str]:
        labels = ("First point", "Second point")
        fields = {label: filled(TextField(), x) for label, x in zip(labels, texts, strict=True)}
        note = "Latitude and longitude as a map gives them, such as 47.058210, 15.460320."
        confirmed = FieldsDialog(self.context.parent, self.name, fields, note).confirmed()
        return [field.value() for field in fields.values()] if confirmed else []


def turn_plan(context: Context) -> None:
    angle = filled(NumberField("°", -360, 360), 90.0)
    note = "The whole plan turns about its origin."
    if FieldsDialog(context.parent, "Turn the plan", {"Anticlockwise by": angle}, note).confirmed():
        _reframe(context, "Turn the plan", rotation_deg=angle.value())
