"""The error to expect and the PEB over the floor, beside curves that were pinned earlier."""

import functools
import itertools
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from PySide6.QtWidgets import QSplitter, QWidget

from anchorplan.errors import InputError
from anchorplan.gui.context import Context
from anchorplan.gui.features.distribution.cdf_view import CdfView, Trace, traces_of
from anchorplan.gui.state.preferences import preferences
from anchorplan.gui.widgets.fields import LengthField
from anchorplan.gui.widgets.fields_dialog import ask_name
from anchorplan.gui.widgets.parts import button, row, share_width, stack
from anchorplan.gui.widgets.rows_view import Heading, Line, RowsView
from anchorplan.gui.widgets.theme import colours
from anchorplan.jobs import Job
from anchorplan.plan.assumptions import assumptions_line
from anchorplan.plan.cells import step_for
from anchorplan.plan.edits.variants import with_reflections
from anchorplan.plan.names import unique_name
from anchorplan.presentation.cdf import (
    CURVE_COLOURS,
    PERCENTILES,
    Curve,
    curve_label,
    no_fix_text,
    share_text,
)
from anchorplan.presentation.layer_image import error_text
from anchorplan.presentation.layers import DIFFERENCE, difference_kind
from anchorplan.solver.accuracy_map import AccuracyMap

_TASK_KEY, _GAIN_KEY = "distribution", "distribution with reflections"
_GAIN_CELLS = 20_000
_GAIN_COLOUR = "#9aa3ae"
_DEFAULT_LIMIT_M = 0.1
_KNOWN_PERCENTILES: WeakKeyDictionary[object, list[float]] = WeakKeyDictionary()


class DistributionPanel(QSplitter):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self._shown, self._state = context, context.shown, context.inspected
        self._current: AccuracyMap | None = None
        self._gain: AccuracyMap | None = None
        self._compared: Curve | None = None
        self.plot, self.table = CdfView(), RowsView("Statistics", sortable=False, elastic=[0])
        self.limit = LengthField(1e-4, 1e4)
        self.limit.setMaximumWidth(80)
        self.pin = button("Pin", "mdi6.pin", "Keep this curve, to compare with.", self._pin)
        self.remove = button("Remove", "mdi6.close", "Remove the pinned curve.", self._remove)
        tip = "Map the CE95 or PEB now, less that of the pinned curve. Blue is better now."
        self.difference = button("Difference map", "mdi6.compare", tip, self._toggle_difference)
        self.difference.setCheckable(True)
        buttons = self.pin, self.difference, self.remove
        controls = row(*buttons, None, "Share under", self.limit)
        right = stack(QWidget(), controls, self.table, stretched=self.table)
        share_width(self, (self.plot, 35), (right, 65))
        self._connect()
        self._start_over()
        context.docks["Distribution"].watch(self._set_active)

    def _set_active(self, active: bool) -> None:
        """It works only while it is in view."""
        self._current = self._current if active else None
        if active:
            self._refresh()
        else:
            self._context.tasks.cancel(_GAIN_KEY)

    def _refresh(self) -> None:
        accuracy, tasks = self._context.live.map, self._context.tasks
        if accuracy is self._current:
            return
        tasks.cancel(_GAIN_KEY)
        if accuracy is None:
            tasks.cancel(_TASK_KEY)
            self._take(None)
        elif self._context.docks["Distribution"].in_view:
            work = functools.partial(_sorted, accuracy)
            tasks.run("Sorting", work, self._take, key=_TASK_KEY, quiet=True, finish_running=True)

    def _connect(self) -> None:
        context = self._context
        self.table.picked.connect(self._pick)
        self.table.doubleClicked.connect(self._rename)
        self.limit.edited.connect(self._show)
        context.live.solved.connect(self._refresh)
        context.live.failed.connect(self._refresh)
        context.document.loaded.connect(self._start_over)
        self._shown.chosen.connect(self._show_buttons)
        preferences().changed.connect(self._follow_theme)

    def _start_over(self) -> None:
        requirement = self._context.document.settled.requirement
        self.limit.set_value(requirement.peb_m if requirement else _DEFAULT_LIMIT_M)
        self._refresh()
        self._show()

    def _follow_theme(self, key: str) -> None:
        if key == "theme":
            self._show()

    def _take(self, accuracy: AccuracyMap | None) -> None:
        self._current, self._gain = accuracy, None
        self._show()
        final = accuracy is not None and accuracy is self._context.live.final_map
        if accuracy and final and accuracy.plan.radio.receiver == "first-path":
            self._context.tasks.run(
                "Trying reflections",
                functools.partial(_with_reflections, accuracy),
                self._take_gain,
                key=_GAIN_KEY,
                quiet=True,
                on_error=lambda error: self._context.say(f"No curve with reflections. {error}"),
            )

    def _take_gain(self, accuracy: AccuracyMap) -> None:
        self._gain = accuracy
        self._show()

    def _show(self) -> None:
        own = (("Now", self._current, colours().ink.name()), ("With reflections", self._gain, ""))
        curves = [
            Curve(name, solved, colour or _GAIN_COLOUR) for name, solved, colour in own if solved
        ]
        curves += self._state.curves
        limit_m = self.limit.value()
        traces = [trace for curve in curves for trace in traces_of(curve)]
        self.plot.show_curves(traces, limit_m)
        titles = ("Curve", *PERCENTILES, f"< {error_text(limit_m)}", "No fix")
        self.table.show_lines([*map(Heading, titles)], [_line(t, limit_m) for t in traces])
        self._show_buttons()

    def _show_buttons(self) -> None:
        kind = self._shown.kind
        self.difference.setChecked(kind is not None and kind.key == DIFFERENCE)
        self.difference.setEnabled(bool(self._state.curves))
        self.remove.setEnabled(bool(self._state.curves))

    def _subject(self) -> Curve:
        """The selected pinned curve, or else the newest."""
        curves, picked = self._state.curves, self.table.subject()
        return picked if picked in curves else curves[-1]

    def _pick(self, curve: Curve | None) -> None:
        if curve in self._state.curves and self.difference.isChecked():
            self._toggle_difference()

    def _pin(self) -> None:
        if len(self._state.curves) >= len(CURVE_COLOURS):
            raise InputError(f"At most {len(CURVE_COLOURS)} curves can be pinned. Remove one.")
        self._context.live.when_final(
            lambda solved: self._context.tasks.run(
                "Pinning", functools.partial(_sorted, solved), self._keep, key="pin", quiet=True
            )
        )

    def _keep(self, accuracy: AccuracyMap) -> None:
        curves = self._state.curves
        free = (c for c in CURVE_COLOURS if all(curve.colour != c for curve in curves))
        label = unique_name(curve_label(accuracy.plan), {curve.label for curve in curves})
        self._set_curves(*curves, *(Curve(label, accuracy, c) for c in itertools.islice(free, 1)))

    def _remove(self) -> None:
        subject = self._subject()
        if subject is self._compared and self.difference.isChecked():
            self._shown.choose(self._shown.usual)
        self._set_curves(*(curve for curve in self._state.curves if curve is not subject))

    def _rename(self) -> None:
        subject, curves = self.table.subject(), self._state.curves
        if subject in curves and (name := ask_name(self, "Rename the curve", subject.label)):
            renamed = replace(subject, label=name)
            self._set_curves(*(renamed if curve is subject else curve for curve in curves))
            self.table.mark(renamed)
            self._pick(renamed)

    def _set_curves(self, *curves: Curve) -> None:
        self._state.set(curves=curves)
        self._show()

    def _toggle_difference(self) -> None:
        if self.difference.isChecked():
            self._compared = curve = self._subject()
            self._shown.choose(difference_kind(curve.accuracy, curve.label))
        else:
            self._shown.choose(self._shown.usual)


def _line(trace: Trace, limit_m: float) -> Line:
    curve, spread, accuracy = trace.curve, trace.spread, trace.curve.accuracy
    cells = [
        f"{curve.label}: {trace.measure}{' (dashed)' * trace.dashed}",
        *map(error_text, _percentiles_m(spread)),
        share_text(spread.share_under(limit_m)),
        no_fix_text(spread.no_fix_share),
    ]
    tip = f"{assumptions_line(accuracy.plan)}\nCells of {error_text(accuracy.cells.step_m)}."
    return Line(curve, cells, colour=curve.colour, tip=f"{cells[0]}\n{tip}")


def _percentiles_m(spread: Any) -> list[float]:
    if spread not in _KNOWN_PERCENTILES:
        _KNOWN_PERCENTILES[spread] = list(map(spread.percentile, PERCENTILES.values()))
    return _KNOWN_PERCENTILES[spread]


def _sorted(accuracy: AccuracyMap, _: Job | None = None) -> AccuracyMap:
    """With its distributions worked out, which must not happen on the GUI thread."""
    for spread in (accuracy.judged, accuracy.distribution):
        _worked_out = spread.curve, _percentiles_m(spread)
    return accuracy


def _with_reflections(accuracy: AccuracyMap, job: Job) -> AccuracyMap:
    from anchorplan.solver.engine import solve

    plan = with_reflections(accuracy.plan)
    return _sorted(solve(plan, max(step_for(plan, _GAIN_CELLS), accuracy.cells.step_m), job))
