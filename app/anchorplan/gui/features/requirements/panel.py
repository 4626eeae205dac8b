"""The verdict, the table of areas, and the form that edits the chosen area's requirement."""

import functools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QWidget

from anchorplan.errors import InputError
from anchorplan.gui.canvas.painting import draw_label, pen
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.state.preferences import length_unit, preferences
from anchorplan.gui.widgets.fields import CheckField, LengthField, NumberField
from anchorplan.gui.widgets.form import PlanForm
from anchorplan.gui.widgets.labels import Note
from anchorplan.gui.widgets.parts import button
from anchorplan.gui.widgets.plan_fields import add_site_button, lacks_site
from anchorplan.gui.widgets.rows_view import FittedRows, Heading, Line
from anchorplan.jobs import Job
from anchorplan.plan import edits
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import Ref
from anchorplan.plan.items import Zone
from anchorplan.plan.presets import usual_requirement
from anchorplan.plan.settings import Requirement
from anchorplan.plan.values import MAX_ANCHORS
from anchorplan.planning.areas import WHOLE_FLOOR, has_requirements, needs_losses
from anchorplan.planning.other_receiver import with_other_receiver
from anchorplan.planning.requirements import Assessment, assess
from anchorplan.planning.weak_spots import Spot, WeakSpot
from anchorplan.presentation import verdict_text as words
from anchorplan.presentation.layers import LAYERS
from anchorplan.solver.accuracy_map import AccuracyMap
from anchorplan.solver.engine import Solver

_TASK_KEY = "requirements"
_AREA = Heading("Area", "Choose a row to edit its requirement."), Heading("Result")
_MEETING = "that meets the requirement, after the worst loss if it asks."
# By whether the plan is judged by the error to expect.
_AREA_HEADINGS = {
    True: (
        *_AREA,
        Heading("Met by", f"The share of the fixes {_MEETING}"),
        Heading("CE95", "95 % of the fixes in the area are expected within this."),
    ),
    False: (
        *_AREA,
        Heading("Met on", f"The share of the area {_MEETING}"),
        Heading("90 % PEB", "Nine tenths of the area have a PEB under this."),
    ),
}
_LOSS_HEADINGS = {
    on_site: (
        Heading("Without"),
        Heading("Area lost", "It met its requirement, or had a fix, and then does not."),
        Heading(measure, f"The change of the mean {measure}."),
        Heading("Then missed"),
    )
    for on_site, measure in ((True, "CE95"), (False, "PEB"))
}
_WEAK_HEADINGS = (
    Heading("Size"),
    Heading("Fault", "Its worst CE95 or PEB, or the condition that it misses."),
    Heading("Where"),
)
_PICK_A_ROW = "Choose a row to see it on the map, with its cause."
_RING_PX = 11
VERDICT_COLOURS = {True: "#1d6fa5", False: "#c9401f", None: "#8a9099"}


class RequirementsPanel(PlanForm):
    """Edits the requirement of the one selected zone, or else the floor's."""

    def __init__(self, context: Context) -> None:
        super().__init__(context.document)
        self._context, self._solver, self._dock = context, Solver(), context.docks["Requirements"]
        self.assessment: Assessment | None = None
        self.marked: tuple[Spot, str] | None = None
        self._assessed: Plan | None = None
        self._finished: AccuracyMap | None = None
        self._overlay = context.canvas.add_overlay(self._paint_mark)
        self._add_verdict()
        self._add_fields()
        self._add_findings()
        context.live.solved.connect(self._follow_map)
        context.live.failed.connect(lambda message: self._show_verdict(message, None))
        context.document.selection_changed.connect(self.refresh_if_shown)
        self._dock.watch(self._overlay.set_visible)
        self._dock.watch(self._follow_map)
        preferences().changed.connect(self._follow_unit)

    def refresh(self) -> None:
        super().refresh()
        zone = self._zone(self.document.plan)
        self._subject.setText(zone.name if zone else WHOLE_FLOOR)
        self.areas.mark(zone.name if zone else "")

    def _add_verdict(self) -> None:
        docks = self._context.docks
        self.verdict, self.areas = Note(), FittedRows("Results by area", 0)
        self.receiver, self.worst, self.dependence = Note(), Note(), Note()
        self.cautions, self.gap = Note(), Note()
        self.areas.picked.connect(self._select_area)
        tip = "Colour the map by where the requirements are met."
        layer = button("Show pass or fail", "mdi6.map-check-outline", tip, self._show_layer)
        self.add_widget(self.verdict)
        self._add_note(self.cautions)
        self.add_widget(add_site_button(self.document), when=lacks_site)
        self.add_widget(self.areas, when=self._has_floor)
        self.add_widget(layer, tip=tip, when=has_requirements)
        tip = "Open the Placement panel, which finds a layout."
        place = button("Place anchors…", "mdi6.auto-fix", tip, lambda: docks.show("Placement"))
        self.add_widget(place, tip=tip, when=self._misses)
        tip = "This verdict is of the floor on show. The Floors panel judges the building."
        every = button(
            "All floors…", "mdi6.layers-triple-outline", tip, lambda: docks.show("Floors")
        )
        self.add_widget(every, tip=tip, when=lambda plan: plan.other_floors)

    def _add_note(self, note: Note, tip: str = "") -> None:
        self.add_widget(note, tip=tip, when=lambda _: note.text())

    def _has_floor(self, _: Plan) -> bool:
        return bool(self.assessment and self.assessment.floor.area_m2)

    def _misses(self, plan: Plan) -> bool:
        return self._has_floor(plan) and bool(self.assessment and self.assessment.missed)

    def _add_fields(self) -> None:
        self.section("Requirement")
        self._subject = Note()
        self.add_widget(self._subject, "For", "Choose a row above, or select a zone on the plan.")
        self.add(
            "", CheckField("Has a requirement"), lambda p: bool(self._stated(p)), self._require
        )
        share = functools.partial(NumberField, "%", 0, 1, factor=100)
        tip = "Spots count equally, and no fix counts as a miss."
        self._add_condition("Share of fixes", "coverage", share(), tip, True)
        tip = "The error that this share of the fixes may have."
        self._add_condition("Within", "peb_m", LengthField(0.0001, 1000), tip, True)
        self._add_condition("PEB under", "peb_m", LengthField(0.0001, 1000), "", False)
        self._add_condition("On a share of", "coverage", share(), "Of the area.", False)
        tip = "A spot also needs so many anchors in direct sight."
        count = NumberField("", 0, MAX_ANCHORS, whole=True)
        self._add_condition("Anchors in sight", "min_anchors_in_sight", count, tip)
        tip = "The share must hold whichever single anchor fails."
        survives = CheckField("Still met with any one anchor lost")
        self._add_condition("", "survive_anchor_loss", survives, tip)
        self.add(
            "Weight",
            NumberField("", 0, 1000),
            lambda plan: edits.read_path(self._zone(plan), "weight"),
            lambda plan, weight: self._with(plan, weight=weight),
            "How much a square metre here counts when anchors are placed. Elsewhere it counts 1.",
            self._zone,
        )

    def _add_condition(
        self, label: str, key: str, field: QWidget, tip: str, on_site: bool | None = None
    ) -> None:
        """With `on_site`, only for plans that are, or are not, judged by the error to expect."""

        def applies(plan: Plan) -> bool:
            return bool(self._stated(plan)) and on_site in (None, bool(plan.active_site))

        def write(plan: Plan, value: Any) -> Plan:
            return self._with(
                plan, requirement=edits.with_path(self._stated(plan) or Requirement(), key, value)
            )

        self.add(label, field, lambda plan: getattr(self._stated(plan), key), write, tip, applies)

    def _add_findings(self) -> None:
        self.cause = Note()
        self.weak, self.losses = FittedRows("Weak spots", 2), FittedRows("Losing one anchor", 3)
        self.weak.picked.connect(self._pick_weak)
        self.losses.picked.connect(self._select_anchor)
        self.section("Findings")
        for note in (self.worst, self.gap, self.dependence):
            self._add_note(note)
        self._add_note(self.receiver, "An estimate on a coarser grid.")
        self.section("Weak spots", when=lambda _: self.weak.lines)
        self.add_widget(self.weak)
        self.add_widget(self.cause)
        self.section("Losing one anchor", when=lambda _: self.losses.lines)
        self.add_widget(self.losses)

    def _pick_weak(self, weak: WeakSpot | None) -> None:
        self.cause.setText(words.weak_spot_line(weak, length_unit()) if weak else _PICK_A_ROW)
        if weak:
            self._mark(weak.spot, "Weak spot", True)

    def _zone(self, plan: Plan) -> Zone | None:
        zones = edits.items_of(plan, self.document.selection, ["zones"])
        return zones[0] if len(zones) == 1 and zones[0].kind not in ("exclude", "void") else None

    def _stated(self, plan: Plan) -> Requirement | None:
        return (self._zone(plan) or plan).requirement

    def _with(self, plan: Plan, **changes: Any) -> Plan:
        if zone := self._zone(plan):
            return edits.change(
                plan, [Ref("zones", zone.name)], lambda old: replace(old, **changes)
            )
        return replace(plan, **changes)

    def _require(self, plan: Plan, required: bool) -> Plan:
        return self._with(
            plan, requirement=(plan.requirement or usual_requirement(plan)) if required else None
        )

    def _select_area(self, name: str | None) -> None:
        if name is not None:
            self.document.select([Ref("zones", name)] if name else [])

    def _select_anchor(self, name: str | None) -> None:
        if name:
            self.document.select([Ref("anchors", name)])

    def _show_layer(self) -> None:
        shown, verdict = self._context.shown, LAYERS["pass-fail"]
        shown.choose(shown.usual if shown.kind is verdict else verdict)

    def _follow_unit(self, key: str) -> None:
        if key == "units":
            self._finished = None
            self._follow_map()

    def _follow_map(self, *_: object) -> None:
        self._context.tasks.cancel(_TASK_KEY)
        accuracy = self._context.live.final_map
        if not self._dock.in_view or (accuracy and accuracy is self._finished):
            return
        self._finished = None
        self._show_verdict("Checking…", None)
        if accuracy:
            self._assess(accuracy, needs_losses(accuracy.plan))

    def _assess(self, accuracy: AccuracyMap, all_losses: bool) -> None:
        """The verdict comes first, where it does not need the slow losses."""

        def work(job: Job) -> tuple[Assessment, list[str], str]:
            found = assess(accuracy, job, all_losses, self._solver)
            return found, words.caution_lines(found), words.gap_line(found)

        def arrive(result: tuple[Assessment, list[str], str]) -> None:
            assessment, cautions, gap = result
            basis = words.basis_line(accuracy.plan) if assessment.passed is not None else ""
            self.cautions.setText("\n".join(filter(None, (basis, *cautions))))
            self.gap.setText(gap)
            self._assessed = accuracy.plan
            self._show(assessment)
            if not all_losses:
                self._assess(accuracy, True)
            else:
                self._run(functools.partial(with_other_receiver, assessment), finish)

        def finish(other: Assessment | None) -> None:
            self._finished = accuracy
            self.receiver.setText(words.receiver_line(other) if other else "")
            self.refresh()

        self._run(work, arrive)

    def _run(self, work: Callable[[Job], Any], on_done: Callable[[Any], None]) -> None:
        label = "Checking the requirements"
        self._context.tasks.run(
            label, work, on_done, key=_TASK_KEY, quiet=True, on_error=self._fail
        )

    def _fail(self, error: InputError) -> None:
        self._show_verdict(str(error), None)

    def _show_verdict(self, text: str, passed: bool | None) -> None:
        self.verdict.setText(text)
        self.verdict.setStyleSheet(
            f"background: {VERDICT_COLOURS[passed]}; color: white; font-weight: bold;"
            "padding: 5px; border-radius: 3px"
        )

    def _show(self, assessment: Assessment) -> None:
        self.assessment, worst, needed = assessment, assessment.floor.worst, assessment.most_needed
        plan = assessment.accuracy.plan
        if not worst:
            self._show_verdict("There is no floor to check yet: draw walls around one.", None)
        elif assessment.floor.median_m == math.inf and not (
            plan.active_anchors or plan.active_agents
        ):
            self._show_verdict("There are no anchors yet.", None)
            worst = None
        else:
            self._show_verdict(words.verdict_line(assessment), assessment.passed)
        on_site = assessment.floor.on_site
        self.areas.show_lines(_AREA_HEADINGS[on_site], _area_lines(assessment))
        self.worst.setText(words.worst_line(worst, length_unit()) if worst else "")
        self._mark(worst, "Worst spot", False)
        self.weak.show_lines(_WEAK_HEADINGS, [_weak_line(weak) for weak in assessment.weak_spots])
        self.cause.setText(_PICK_A_ROW)
        pending = bool(worst and assessment.accuracy.plan.active_anchors)
        self.dependence.setText(
            words.dependence_line(needed) if needed else "Losing each anchor in turn…" * pending
        )
        self.receiver.setText("Comparing receivers…" * pending)
        rows = map(words.loss_row, assessment.losses)
        self.losses.show_lines(
            _LOSS_HEADINGS[on_site], [Line(row[0], (*row[:3], row[4])) for row in rows]
        )
        self.refresh()

    def _mark(self, spot: Spot | None, label: str, bring_into_view: bool) -> None:
        self.marked = (spot, label) if spot else None
        self._overlay.refresh()
        if spot and bring_into_view:
            self._context.canvas.reveal(spot.at)

    def _paint_mark(self, painter: QPainter, view: Viewport) -> None:
        if self.marked and self._assessed is self.document.plan:
            at = view.to_screen(self.marked[0].at)
            for colour, width in (("white", 5), (VERDICT_COLOURS[False], 2.5)):
                painter.setPen(pen(colour, width))
                painter.drawEllipse(at, _RING_PX, _RING_PX)
            draw_label(painter, at + QPointF(0, 2.2 * _RING_PX), self.marked[1])


def _weak_line(weak: WeakSpot) -> Line:
    where = weak.spot.zone or words.place_text(weak.spot, length_unit())
    cells = (words.area_text(weak.area_m2), words.short_cause_text(weak), where)
    return Line(weak, cells, tip=words.weak_spot_line(weak, length_unit()))


def _area_lines(assessment: Assessment) -> list[Line]:
    """The subject is the zone's name, and empty for the floor."""
    lines, columns = [], words.area_columns(assessment.accuracy.plan)
    for area in assessment.areas:
        row = words.area_row(area)
        lines.append(
            Line(
                "" if area is assessment.floor else area.name,
                (area.name, row[1], words.share_text(area.decisive_coverage), row[6]),
                colour=VERDICT_COLOURS[area.passed],
                tip="\n".join(f"{a}: {b}" for a, b in zip(columns[2:], row[2:], strict=True)),
            )
        )
    return lines
