"""The plan's measured SINRs beside the model's."""

import functools
import math
from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from anchorplan.gui.context import Context
from anchorplan.gui.features.measured_sinr import sinr_actions
from anchorplan.gui.widgets.fields import CheckField, ChoiceField
from anchorplan.gui.widgets.labels import plain_label
from anchorplan.gui.widgets.parts import button, row, stack
from anchorplan.gui.widgets.rows_view import Heading, Line, RowsView
from anchorplan.measured.sinr_comparison import Comparison, compare
from anchorplan.measured.sinr_file import kept_reading
from anchorplan.plan import edits
from anchorplan.plan.document import Plan
from anchorplan.plan.sinr_table import SinrRow, path_name

_TASK_KEY = "sinr comparison"
_NO_TABLE = (
    "Measured SINRs replace the model's, path by path. Export a template of this plan's paths, "
    "fill in what you measured, and load it."
)
_HEADINGS = (
    Heading("Path", "The anchor, and the walls from the anchor on."),
    Heading("Meas.\ndB", "The measured SINR."),
    Heading("Model\ndB", "The model's SINR."),
    Heading("Diff.\ndB", "Measured less modelled."),
)


class SinrPanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self._state = context, context.inspected
        self._comparisons: list[Comparison] = []
        self.note, self.footnote = plain_label(wrap=True), plain_label(wrap=True)
        self.source = ChoiceField({True: "Measured SINRs", False: "Modelled SINRs"}, 13)
        self.unlisted = CheckField("Use the model for unlisted paths")
        self.pulse = ChoiceField(characters=13, name="Pulse duration of the rows")
        self.table = RowsView("Measured and modelled SINRs", elastic=[0])

        def acting(text: str, icon: str, tip: str, action: Callable[..., None]) -> QWidget:
            return button(text, f"mdi6.{icon}", tip, functools.partial(action, context))

        self.load = acting("Load…", "import", "Read CSV, TSV or XLSX.", sinr_actions.load_table)
        self.template = acting(
            "Template…", "table", "List the plan's paths.", sinr_actions.export_template
        )
        self.export = acting("Export…", "export", "Save the table.", sinr_actions.export_table)
        self.remove = acting(
            "Remove", "close", "Take the table out of the plan.", sinr_actions.remove_table
        )
        tip = "Some rows name a wall or an anchor that the plan no longer has."
        self.match = acting("Match names…", "alert-outline", tip, sinr_actions.match_names)
        stack(
            self,
            row(self.load, self.template, self.export, None),
            self.note,
            row("Map from", self.source, None, self.remove),
            self.unlisted,
            row(self.pulse, None, self.match),
            self.table,
            self.footnote,
            stretched=self.table,
        )
        self.source.edited.connect(self._use)
        self.unlisted.edited.connect(self._model_unlisted)
        self.pulse.edited.connect(self._show_rows)
        self.table.picked.connect(self._light_up)
        context.document.settled_changed.connect(self._refresh)
        self._state.changed.connect(lambda name: self._refresh() if name == "pinned" else None)
        context.docks[sinr_actions.DOCK].watch(self._refresh)

    def _refresh(self, *_: object) -> None:
        plan, tasks = self._context.document.settled, self._context.tasks
        tasks.cancel(_TASK_KEY)
        if not self._context.docks[sinr_actions.DOCK].in_view:
            return
        table = plan.sinr_table
        for control in (self.source, self.unlisted, self.export, self.remove):
            control.setEnabled(table is not None)
        self.source.set_value(plan.measured_sinr is not None)
        self.unlisted.set_value(bool(table and table.model_for_unlisted))
        self.match.setVisible(bool(table and kept_reading(plan).unknown_names))
        origin = f" from {table.source}" if table and table.source else ""
        self.note.setText(f"{len(table.rows):,} SINRs{origin}" if table else _NO_TABLE)
        self._list_pulses(plan)
        where = "at the pinned point" if self._state.pinned else "its median where the path is seen"
        self.footnote.setText(f"Model: {where}. Select a row to see its region." if table else "")
        if table is None:
            self._take([])
            return
        work = functools.partial(compare, plan, self._state.pinned)
        tasks.run("Comparing", work, self._take, key=_TASK_KEY, quiet=True, on_error=self._fail)

    def _list_pulses(self, plan: Plan) -> None:
        rows = plan.sinr_table.rows if plan.sinr_table else ()
        pulses_ns = sorted({row.pulse_ns for row in rows if row.pulse_ns})
        own = [ns for ns in pulses_ns if math.isclose(ns, plan.radio.pulse_ns, rel_tol=0.01)]
        labels = {ns: f"{ns:g} ns pulse" + " (plan)" * (ns in own) for ns in pulses_ns}
        if list(labels.values()) != [self.pulse.itemText(n) for n in range(self.pulse.count())]:
            self.pulse.set_choices(labels)
            self.pulse.set_value(next(iter(own + pulses_ns), None))
        self.pulse.setVisible(bool(pulses_ns))

    def _take(self, comparisons: list[Comparison]) -> None:
        self._comparisons = comparisons
        self._show_rows()

    def _fail(self, error: Exception) -> None:
        self._take([])
        self.footnote.setText(str(error))

    def _show_rows(self) -> None:
        shown = (c for c in self._comparisons if c.row.pulse_ns in (None, self.pulse.value()))
        self.table.show_lines(_HEADINGS, [_line(comparison) for comparison in shown])

    def _use(self, measured: bool) -> None:
        self.source.set_value(self._context.document.settled.measured_sinr is not None)
        sinr_actions.use_measured(self._context, measured)

    def _model_unlisted(self, on: bool) -> None:
        document = self._context.document
        plan = edits.with_path(document.settled, "sinr_table.model_for_unlisted", on)
        document.apply(plan, "Change the SINRs of unlisted paths")

    def _light_up(self, subject: SinrRow | None) -> None:
        self._state.set(path=subject and (subject.anchor, subject.walls))


def _line(comparison: Comparison) -> Line:
    subject, modelled_db = comparison.row, comparison.modelled_db
    gap_db = None if modelled_db is None else subject.sinr_db - modelled_db
    cells = [f"{subject.anchor}: {path_name(subject.walls)}", subject.sinr_db, modelled_db, gap_db]
    return Line(subject, cells, faint=modelled_db is None, tip=comparison.remark)
