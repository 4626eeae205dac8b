"""Repeating racks in rows, with aisles between them."""

import itertools

import numpy as np

from anchorplan.gui.context import Context
from anchorplan.gui.state.racks import Rack, racks_in
from anchorplan.gui.widgets.fields import CheckField, ChoiceField, LengthField, NumberField
from anchorplan.gui.widgets.fields_dialog import filled, previewed_edit
from anchorplan.plan import edits
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Zone

_USUAL_AISLE_M = 3.0
_USUAL_ROWS, _MOST_OFFERED = 4, 50


class Rows:
    """The racks are the first row. Spans are measured along and across the first of them."""

    def __init__(self, plan: Plan, racks: list[Rack]) -> None:
        self._plan, self.axes = plan, racks[0].axes
        self._part = edits.extract(plan, {ref for rack in racks for ref in rack.refs})
        self._length, self._depth = self._spans(self._part)

    def room_m(self, side: int) -> float:
        """Between the row and the plan's last wall on that side."""
        low_m, high_m = self._spans(self._plan)[1] - self._depth
        return float(high_m if side > 0 else -low_m)

    def fitting(self, side: int, aisle_m: float) -> int:
        """How many rows leave an aisle before that wall."""
        return int((self.room_m(side) - aisle_m) // (aisle_m + np.ptp(self._depth))) + 1

    def repeated(self, count: int, aisle_m: float, side: int, paired: bool, marked: bool) -> Plan:
        edits.check_copies(self._part, count)
        # The first row faces the first aisle, so the pairs start with the second.
        gaps_m = [0.0 if paired and row % 2 else aisle_m for row in range(count - 1)]
        shifts_m = list(itertools.accumulate(side * (gap + np.ptp(self._depth)) for gap in gaps_m))
        plan = edits.paste(self._plan, self._part, [tuple(self.axes[1] * m) for m in shifts_m])
        front_m = self._depth[0 if side > 0 else 1]
        aisles = [
            self._aisle(front_m + shift_m, front_m + shift_m - side * gap_m)
            for shift_m, gap_m in zip(shifts_m, gaps_m, strict=True)
            if gap_m and marked
        ]
        return edits.add(plan, "zones", aisles, "Aisle ")

    def _spans(self, plan: Plan) -> np.ndarray:
        """(along or across, low or high)"""
        local = wall_ends(plan.walls).reshape(-1, 2) @ self.axes.T
        return np.stack([local.min(axis=0), local.max(axis=0)], axis=1)

    def _aisle(self, one_m: float, other_m: float) -> Zone:
        first_m, last_m = self._length
        corners = (first_m, one_m), (last_m, one_m), (last_m, other_m), (first_m, other_m)
        return Zone("", tuple(map(edits.tidy, corners @ self.axes)), "aisle")


def ask_rows(context: Context) -> None:
    document = context.document
    racks = racks_in(document.settled, document.selection)
    if not racks:
        context.say("Draw or select a rack first.")
        return
    rows = Rows(document.settled, racks)
    side = max((1, -1), key=rows.room_m)
    count = min(rows.fitting(side, _USUAL_AISLE_M), _MOST_OFFERED)
    upright = abs(rows.axes[1, 0]) > abs(rows.axes[1, 1])
    sides = {1: "The right", -1: "The left"} if upright else {1: "The top", -1: "The bottom"}
    fields = {
        "Rows": filled(NumberField("", 1, 1000, whole=True), count if count > 1 else _USUAL_ROWS),
        "Aisle width": filled(LengthField(0.1, 1000), _USUAL_AISLE_M),
        "Towards": filled(ChoiceField(sides), side),
        "Pairs": CheckField("Back to back"),
        # An aisle runs along its longer side, so a short rack would get one that runs across.
        "Aisles": filled(CheckField("Mark as zones"), racks[0].size_m(0) > _USUAL_AISLE_M),
    }
    note = "The selection is the first row. In a marked aisle only the position along it is wanted."
    title = "Repeat in rows"
    if plan := previewed_edit(context.parent, document, title, fields, note, rows.repeated):
        document.apply(plan, title, select=())
