"""The inspector: the error to expect and the bound at one point, with their causes and paths."""

import math

from PySide6.QtWidgets import QLabel, QSplitter, QWidget

from anchorplan.bound.explanation import Explanation, PathInContext
from anchorplan.bound.point import PointBound
from anchorplan.bound.unused_anchors import unused_text
from anchorplan.expected.point import ExpectedError
from anchorplan.formats.tables import write_table
from anchorplan.gui.context import Context
from anchorplan.gui.features.inspector.delay_view import DelayView
from anchorplan.gui.features.inspector.inspection import Inspection
from anchorplan.gui.state.inspected import PathKey
from anchorplan.gui.state.preferences import length_text, length_unit, preferences
from anchorplan.gui.widgets.fields import ChoiceField
from anchorplan.gui.widgets.labels import bold, plain_label, plain_tip
from anchorplan.gui.widgets.messages import ask_save_path
from anchorplan.gui.widgets.parts import TABLE_FILTERS, button, row, share_width, stack
from anchorplan.gui.widgets.rows_view import Heading, Line, RowsView
from anchorplan.plan.lengths import counted
from anchorplan.presentation import expected_text
from anchorplan.presentation.delay_plot import delay_plots
from anchorplan.presentation.layer_image import error_text
from anchorplan.presentation.paths_table import Cell, paths_table

_HINT = "Move the pointer over the floor to see why a spot is good or bad. Click to pin it."
_CAUSE_HEADINGS = (Heading("Cause"), Heading("Alone", "The CE95 that this cause would give alone."))


class InspectorPanel(QWidget):
    def __init__(self, context: Context, inspection: Inspection) -> None:
        super().__init__()
        self._context, self._inspection, self._state = context, inspection, context.inspected
        self.headline, self.sentence = bold(plain_label(wrap=True)), plain_label(wrap=True)
        self.causes = RowsView("Causes of the error", sortable=False, elastic=[0])
        self.details, self.footnote = plain_label(wrap=True), plain_label(wrap=True)
        self.table, self.plot, self.source = RowsView("Paths"), DelayView(), ChoiceField()
        self.unpin = button("Unpin", "mdi6.pin-off", "Follow the pointer (Esc).", self._state.unpin)
        self.copy = button("Copy", "mdi6.content-copy", "Copy the table.", self.table.copy)
        self.export = button("Export…", "mdi6.export", "Save the table.", self._export)
        self._lay_out()
        self.table.picked.connect(self._light_up)
        self.plot.picked.connect(self._light_up)
        self.table.ticked.connect(self._tick)
        self.source.edited.connect(self._show_plot)
        inspection.changed.connect(self._show)
        inspection.reflections_found.connect(self._show_headline)
        self._state.changed.connect(self._follow_state)
        preferences().changed.connect(self._show_headline)
        self._show()

    def _lay_out(self) -> None:
        widest = max(map(self.fontMetrics().horizontalAdvance, expected_text.CAUSE_NAMES.values()))
        self.causes.setMinimumWidth(widest + self.fontMetrics().horizontalAdvance("0" * 11))
        for part, lines in ((self.table, 6), (self.plot, 7)):
            part.setMinimumHeight(lines * self.fontMetrics().height())
        self.source.setAccessibleName("Anchor of the delay plot")
        self.source.setToolTip("The anchor whose paths the plot shows")
        share_width(tables := QSplitter(), (self.causes, 40), (self.table, 60))
        left = stack(QWidget(), tables, self.footnote, stretched=tables, margin_px=0)
        share_width(splitter := QSplitter(), (left, 80), (self.plot, 20))
        controls = row(self.headline, self.unpin, self.copy, self.export, self.source)
        controls.setStretch(0, 1)
        stack(self, controls, self.sentence, self.details, splitter, stretched=splitter)

    def _show(self) -> None:
        explanation, expected = self._inspection.explanation, self._inspection.expected
        self._show_headline()
        self._show_causes(expected)
        footnote = _footnote(explanation) if explanation else ""
        # Once shown it stays, so that the table stands still under a moving pointer.
        if footnote or explanation is None:
            self.footnote.setVisible(explanation is not None)
        _say(self.footnote, footnote)
        for control in (self.copy, self.export, self.source):
            control.setEnabled(bool(explanation and explanation.paths))
        if explanation is None:
            self.sentence.setText(
                self._inspection.fault or ("Tracing the paths…" if self._state.pinned else _HINT)
            )
            self.table.show_lines([], [])
        else:
            advice = expected and expected_text.advice(expected, length_unit())
            _say(self.sentence, advice or explanation.limit.sentence)
            columns, rows = paths_table(explanation)
            self.table.show_lines(
                [Heading(column.title, column.meaning, column.decimals) for column in columns],
                [
                    Line(entry.path.key, _as_shown(entry, cells), entry.used, faint=not entry.used)
                    for entry, cells in zip(explanation.paths, rows, strict=True)
                ],
            )
        self._plots = delay_plots(explanation) if explanation else {}
        self.source.set_choices({name: plot.name for name, plot in self._plots.items()})
        self._show_lit()

    def _show_causes(self, expected: ExpectedError | None) -> None:
        rows = expected_text.cause_rows(expected) if expected else []
        if expected and expected.no_fix:
            rows = [(expected_text.NO_FIX_NAMES[expected.no_fix], "No fix")]
        self.causes.setVisible(self._context.document.plan.active_site is not None)
        self.causes.show_lines(_CAUSE_HEADINGS, [Line(row[0], row, tip=row[0]) for row in rows])

    def _show_headline(self) -> None:
        explanation, expected = self._inspection.explanation, self._inspection.expected
        self.unpin.setEnabled(self._state.pinned is not None)
        parts = _bound_parts(explanation, self._inspection.reflections_m) if explanation else [""]
        if explanation and expected:
            parts[0] = f"Bound: {parts[0].replace('No fix', 'no fix')}"
            parts.insert(0, expected_text.headline(expected))
            parts.append(expected_text.gap_line(expected, explanation.bound))
        self.headline.setText(parts[0])
        _say(self.details, "  ·  ".join(filter(None, parts[1:])))
        self.details.setToolTip(plain_tip(explanation.limit.sentence if explanation else ""))

    def _show_lit(self) -> None:
        entry = self._inspection.lit_entry()
        self.table.mark(entry and entry.path.key)
        if entry and entry.path.source in self._plots:
            self.source.set_value(entry.path.source)
        self._show_plot()

    def _show_plot(self) -> None:
        entry = self._inspection.lit_entry()
        self.plot.show_plot(self._plots.get(self.source.value()), entry.path.key if entry else None)

    def _follow_state(self, name: str) -> None:
        if name == "path":
            self._show_lit()
        elif name == "pinned":
            self._show_headline()

    def _pin(self) -> None:
        if explanation := self._inspection.explanation:
            self._state.set(pinned=self._state.pinned or explanation.bound.at)

    def _light_up(self, path: PathKey | None) -> None:
        self._state.set(path=path)
        self._pin()

    def _tick(self, path: PathKey, used: bool) -> None:
        without = self._state.without
        self._pin()
        self._state.set(without=without - {path} if used else without | {path})

    def _export(self) -> None:
        explanation, order = self._inspection.explanation, self.table.lines
        path = ask_save_path(self, "Export the paths", "paths.csv", TABLE_FILTERS)
        if path and explanation:
            columns, rows = paths_table(explanation)
            row_of = dict(zip((entry.path.key for entry in explanation.paths), rows, strict=True))
            header = [column.key for column in columns]
            write_table(path, header, [row_of[line.subject] for line in order])
            self._context.say(f"Wrote {len(order)} paths to {path.name}.")


def _say(label: QLabel, text: str) -> None:
    """The label only grows, so that the table stands still as sentences come and go."""
    label.setText(text)
    if label.isVisible():
        needed = min(label.heightForWidth(label.width()), 3 * label.fontMetrics().lineSpacing())
        label.setMinimumHeight(max(label.minimumHeight(), needed))


def _as_shown(entry: PathInContext, cells: list[Cell]) -> list[Cell]:
    """A direct path through walls is no line of sight, though files name it LOS."""
    source, name, *rest = cells
    return [source, "direct" if entry.path.crossed_walls and not entry.path.walls else name, *rest]


def _bound_parts(explanation: Explanation, reflections_m: float | None) -> list[str]:
    bound, verdict = explanation.bound, _verdict(explanation.bound)
    unticked = sum(not entry.used for entry in explanation.paths)
    if unticked and explanation.whole:
        paths = counted(unticked, "path")
        verdict += f" with {paths} left out, {_value(explanation.whole.bound.peb_m)} with all"
    parts = [verdict]
    if (exact := _value(explanation.exact_peb_m)) != _value(bound.peb_m):
        parts.append(f"{exact} if the drawing were exact")
    if reflections_m is not None:
        parts.append(f"{_value(reflections_m)} if reflections were used")
    if bound.vertical_m is not None:
        parts.append(f"vertical: {_value(bound.vertical_m)}")
    parts.append(counted(bound.path_count, "path"))
    parts.append("at " + ", ".join(length_text(value, decimals=2) for value in bound.at))
    return parts


def _footnote(explanation: Explanation) -> str:

    own = [f"{name} is {_value(peb_m)}" for name, peb_m in explanation.bound.agent_peb_m.items()]
    resting = f"With the tag here, the PEB of {'; of '.join(own)}. " if own else ""
    return (resting + unused_text(explanation.plan, explanation.unused)).strip()


def _verdict(bound: PointBound) -> str:
    if not bound.on_floor:
        return "Not floor"
    return "No fix" if math.isinf(bound.peb_m) else f"PEB {error_text(bound.peb_m)}"


def _value(length_m: float) -> str:
    return error_text(length_m).lower()
