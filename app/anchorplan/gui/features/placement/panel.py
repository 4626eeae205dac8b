"""The three placement actions, their result, and the rules for where anchors may go."""

import functools
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QApplication, QProgressBar, QPushButton

from anchorplan.formats.anchor_lists import read_anchor_list, with_listed_anchors
from anchorplan.gui.context import Context
from anchorplan.gui.features.placement.coverage_plot import CoveragePlot
from anchorplan.gui.features.placement.layouts_panel import ask_layout_name
from anchorplan.gui.features.placement.mounting_points import MountingPointTool, set_points
from anchorplan.gui.features.placement.placing_run import Action, PlacingRun
from anchorplan.gui.state.preferences import length_unit
from anchorplan.gui.widgets.fields import CheckField, LengthField, NumberField
from anchorplan.gui.widgets.form import PlanForm
from anchorplan.gui.widgets.labels import Note, plain_tip
from anchorplan.gui.widgets.messages import ask_open_path
from anchorplan.gui.widgets.parts import button, options_row, push_button
from anchorplan.gui.widgets.rows_view import FittedRows
from anchorplan.gui.widgets.table_dialog import Reading, confirmed_table
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.layout_edits import keep_layout
from anchorplan.plan.edits.reframing import customer_frame
from anchorplan.plan.lengths import counted
from anchorplan.plan.values import MAX_ANCHORS
from anchorplan.planning import placing
from anchorplan.planning.areas import has_requirements, judged_zones
from anchorplan.planning.placing import Proposal
from anchorplan.presentation import verdict_text as words

_USUAL_COUNT = 4
_LISTED_WEAK_SPOTS = 2


class PlacementPanel(PlanForm):
    def __init__(self, context: Context) -> None:
        super().__init__(context.document)
        self._context, self.run = context, PlacingRun(context)
        self._add_actions()
        self._add_progress()
        self._add_result()
        self._add_rules()
        self.run.changed.connect(self._follow_run)
        self.run.progressed.connect(self._show_progress)
        context.document.loaded.connect(self._suggest_count)
        context.document.floor_changed.connect(self._suggest_count)
        self._suggest_count()

    def suggest_next(self) -> None:
        self._start(placing.suggest_next)

    def find_best(self) -> None:
        if self.count.commit():
            self._start(functools.partial(placing.best_layout, count=self.count.value()))

    def find_fewest(self) -> None:
        if has_requirements(self.document.settled):
            self._start(placing.fewest_anchors)
        else:
            self._context.docks.show("Requirements")
            self._context.say("Set a requirement first: tick “Has a requirement”.")

    def refresh(self) -> None:
        super().refresh()
        self._listed.setText(str(len(self.document.plan.placement.points)))
        self.target.setText(_target_text(self.document.plan))

    def _add_actions(self) -> None:
        self.count = NumberField("anchors", 1, MAX_ANCHORS, whole=True)
        self.count.setAccessibleName("Number of anchors")
        self.section(when=lambda _: not self.run.running)
        tip = "Keep all anchors and add one. The map shows how much each spot would help."
        self.add_widget(self._push("Suggest the next anchor", self.suggest_next), tip=tip)
        tip = "Locked anchors stay and count; the others are replaced."
        self.add_widget(
            options_row(self._push("Best layout for", self.find_best), self.count), tip=tip
        )
        tip = "As few anchors as meet the requirements of the floor and the zones."
        self.add_widget(self._push("Fewest that meet the requirements", self.find_fewest), tip=tip)
        self.target = Note()
        self.section("Requirements", when=lambda _: not (self.run.running or self.run.proposal))
        self.add_widget(self.target)
        tip = "Open the Requirements panel."
        self.add_widget(
            button(
                "Edit…",
                "mdi6.pencil-outline",
                tip,
                lambda: self._context.docks.show("Requirements"),
            ),
            tip=tip,
        )

    def _add_progress(self) -> None:
        self.progress, self._stage = QProgressBar(maximum=1000, textVisible=False), Note()
        self.section(when=lambda _: self.run.running)
        self.add_widget(self._stage)
        stop = self._push("Stop", self.run.stop)
        self.add_widget(options_row(self.progress, stop), tip="Stop keeps the best layout so far.")

    def _add_result(self) -> None:
        self.note, self.plot = Note(), CoveragePlot()
        self.figures = FittedRows("Before and after", 0)
        self.section("Proposal", when=lambda _: self.run.proposal)
        accept, discard = (
            self._push("Accept", self._accept),
            self._push("Discard", self.run.discard),
        )
        keep = self._push("Keep as…", self._keep)
        keep.setToolTip(plain_tip("Keep it as a named layout, and leave the anchors as they are."))
        self.add_widget(options_row(accept, discard, keep))
        self.add_widget(self.note)
        self.add_widget(self.figures)
        tip = "Estimated on the search's samples, by dropping anchors from the layout and adding."
        self.add_widget(
            self.plot, tip=tip, when=lambda _: self.run.proposal and self.run.proposal.curve
        )

    def _add_rules(self) -> None:
        self.section("Where anchors may go")
        tip = "On walls that reach the anchors' height, but not in front of doors or windows."
        self.add_setting("placement.on_walls", "", CheckField("On walls"), tip)
        tip = "Anywhere over the floor, at the anchors' height."
        self.add_setting("placement.on_ceiling", "", CheckField("On the ceiling"), tip)
        tip = "The distance from walls, also for anchors on the ceiling."
        self.add_setting("placement.stand_off_m", "Stand-off", LengthField(0, 100), tip)
        tip = "The least distance from a new anchor to any other."
        self.add_setting("placement.min_spacing_m", "Spacing", LengthField(0, 1000), tip)
        self._add_points()
        zones = Note(
            "Draw a zone (Z) to allow more places or to keep anchors out. Locked anchors (L) stay."
        )
        self.add_widget(zones)
        self.seed = NumberField("", 0, 2**31, whole=True)
        self.seed.set_value(0)
        self.add_widget(self.seed, "Seed", "The same seed repeats a search exactly.")

    def _add_points(self) -> None:
        tool, canvas = MountingPointTool(self._context), self._context.canvas
        self._listed = Note()
        buttons = (
            button("Pick", "mdi6.cursor-default-click", tool.hint, lambda: canvas.set_tool(tool)),
            button("Load…", "mdi6.table", "Add the points of an anchor list.", self._load_points),
            button("Clear", "mdi6.close", "Remove all listed points.", self._clear_points),
        )
        self.fields |= {each.text(): each for each in buttons}
        self.add_widget(self._listed, "Listed points")
        self.add_widget(options_row(*buttons))

    def _push(self, text: str, slot: Callable[[], object]) -> QPushButton:
        self.fields[text] = push_button(text, slot)
        return self.fields[text]

    def _start(self, action: Action) -> None:
        if self.seed.commit():
            self.run.start(functools.partial(action, seed=self.seed.value()))

    def _suggest_count(self) -> None:
        self.count.set_value(len(self.document.settled.active_anchors) or _USUAL_COUNT)

    def _accept(self) -> None:
        self.run.accept()
        self._suggest_count()

    def _keep(self) -> None:
        anchors = self.document.settled.anchors
        if self.run.proposal and (name := ask_layout_name(self._context, anchors)) is not None:
            # A name that is refused must not cost the proposal.
            layouts = keep_layout(self.document.settled, name, anchors).layouts
            self.run.discard()
            self.document.apply(replace(self.document.settled, layouts=layouts), "Keep a layout")
            self._context.docks.show("Layouts")

    def _clear_points(self) -> None:
        set_points(self.document, (), "Clear the mounting points")

    def _load_points(self) -> None:

        plan, context = replace(self.document.settled, anchors=()), self._context

        def read(path: Path, *_: object) -> Reading:
            listed = read_anchor_list(path)
            placed, account, warnings = with_listed_anchors(plan, listed, customer_frame(plan))
            points = [anchor.position for anchor in placed.active_anchors]
            return Reading(
                points, f"Adds {counted(len(points), 'mounting point')}.", account, warnings
            )

        filters = "Point lists (*.csv *.tsv *.txt *.xlsx *.yaml *.yml);;All files (*)"
        path = ask_open_path(context.parent, "Load mounting points", filters)
        if path and (points := confirmed_table(context.parent, context.tasks, path, read)):
            set_points(self.document, (*plan.placement.points, *points), "Load mounting points")

    def _show_progress(self, fraction: float, stage: str) -> None:
        self.progress.setValue(round(fraction * self.progress.maximum()))
        best = self.run.best
        so_far = f" Best so far: {counted(len(best.active_anchors), 'anchor')}." if best else ""
        self._stage.setText(f"{stage.rstrip('…') or 'Searching'}…{so_far}")

    def _follow_run(self) -> None:
        if proposal := self.run.proposal:
            self.note.setText(_note(proposal, self.run.stopped and not self.run.edited))
            rows = words.comparison_rows(proposal.before, proposal.after)
            self.figures.show_texts(("", "Before", "After"), rows)
            if proposal.curve:
                self.plot.show_curve(
                    proposal.curve, len(proposal.plan.active_anchors), proposal.after.floor.on_site
                )
        else:
            self._show_progress(0, "Starting")
        # The button that had the keyboard may now be hidden.
        had_keyboard = self.isAncestorOf(QApplication.focusWidget() or self.window())
        self.refresh()
        if had_keyboard and not self.run.edited:
            next_step = "Stop" if self.run.running else "Accept" if self.run.proposal else ""
            self.fields.get(next_step, self._context.canvas).setFocus()


def _target_text(plan: Plan) -> str:
    if not has_requirements(plan):
        measure = "expected error" if plan.active_site else "PEB"
        return f"None. The search lowers the {measure} over most of the floor."
    floor = (
        words.requirement_text(plan.requirement, bool(plan.active_site))
        if plan.requirement
        else "none"
    )
    zones = sum(1 for zone in judged_zones(plan) if zone.requirement)
    own = "1 zone has its own requirement." if zones == 1 else f"{zones} zones have their own."
    return f"Floor: {floor}.\n{own}" if zones else f"Floor: {floor}."


def _note(proposal: Proposal, stopped: bool) -> str:
    lines = ["Stopped: this is the best layout so far."] * stopped
    lines += words.setting_notes(proposal.before, proposal.after)
    if proposal.after.passed is not None:
        lines.append(words.verdict_line(proposal.after))
        lines += filter(None, [words.basis_line(proposal.plan)])
    lines += words.caution_lines(proposal.after)
    if proposal.benefits and proposal.after.accuracy.judged.no_fix_share == 1:
        lines.append("A fix takes more anchors: accept this one and ask again.")
    if proposal.unmet_reasons:
        weakest = proposal.after.weak_spots[:_LISTED_WEAK_SPOTS]
        lines += [
            *proposal.unmet_reasons,
            *words.easing_lines(proposal.after),
            *(words.weak_spot_line(w, length_unit()) for w in weakest),
        ]
    return "\n".join(lines) or "The map shows the proposed layout."
