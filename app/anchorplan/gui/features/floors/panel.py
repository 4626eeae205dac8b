"""The list of floors with their verdicts, and the settings of the one on show."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QPushButton

from anchorplan.gui.context import Context
from anchorplan.gui.features.floors.marks import OtherFloorMarks
from anchorplan.gui.state.preferences import length_text
from anchorplan.gui.widgets.fields import CheckField, LengthField, TextField
from anchorplan.gui.widgets.form import PlanForm
from anchorplan.gui.widgets.labels import Note, bold
from anchorplan.gui.widgets.messages import ask
from anchorplan.gui.widgets.parts import options_row, push_button
from anchorplan.gui.widgets.plan_fields import MaterialField
from anchorplan.gui.widgets.rows_view import FittedRows
from anchorplan.jobs import Job
from anchorplan.plan.building.editing import rename_floor
from anchorplan.plan.building.floors import floors_of, on_floor
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import with_path
from anchorplan.plan.edits.material_edits import with_material
from anchorplan.planning.building import BuildingVerdict, assess_building, place_building
from anchorplan.planning.placing import fewest_anchors
from anchorplan.presentation import building_text
from anchorplan.presentation import verdict_text as words

_TASK_KEY = "building"
_COLUMNS = "Floor", "At", "Anchors", "Result"


def _is_building(plan: Plan) -> bool:
    return bool(plan.other_floors)


class FloorsPanel(PlanForm):
    """A verdict holds until the next edit; showing another floor is none."""

    def __init__(
        self, context: Context, actions: Mapping[str, QAction], marks: OtherFloorMarks
    ) -> None:
        super().__init__(context.document)
        self._context, self._marks = context, marks
        self._judged: Plan | None = None
        self._results: dict[str, str] = {}
        self.floors, self.verdict, self.doubt = FittedRows("Floors", 0), bold(Note()), Note()
        self.details = Note()
        self.floors.picked.connect(self._show_floor)
        self.add_widget(self.floors)
        buttons = [self._button(text, action) for text, action in actions.items()]
        self.add_widget(options_row(*buttons[:3]))
        self.add_widget(options_row(*buttons[3:]), when=_is_building)
        self.section("The building", when=_is_building)
        tip = "Judge every floor by the requirements."
        self.add_widget(push_button("Check all floors", self._check), tip=tip)
        tip = "The fewest anchors that meet the requirements, floor by floor. Locked ones stay."
        self.add_widget(push_button("Place anchors on all floors", self._place), tip=tip)
        for note in (self.verdict, self.details):
            self.add_widget(note, when=lambda _: self._judged is self.document.edition)
        self._add_settings()
        marks.changed.connect(self.refresh_if_shown)
        self.document.loaded.connect(lambda: context.tasks.cancel(_TASK_KEY))

    def refresh(self) -> None:
        plan, found = self.document.settled, self._marks.found
        results = self._results if self._judged is self.document.edition else {}
        rows = [
            (
                floor.storey.name,
                length_text(floor.storey.elevation_m),
                str(len(floor.active_anchors)),
                results.get(floor.storey.name, "–" if floor.storey.judged else "Left out"),
            )
            for floor in reversed(floors_of(plan))
        ]
        self.floors.show_texts(_COLUMNS, rows)
        self.floors.mark(plan.storey.name)
        self.doubt.setText(words.wrong_floor_line(found) if found else "")
        super().refresh()

    def _button(self, text: str, action: QAction) -> QPushButton:
        made = self.fields[text] = push_button(text, action.trigger)
        made.setToolTip(action.toolTip())
        made.setEnabled(action.isEnabled())
        action.enabledChanged.connect(made.setEnabled)
        return made

    def _add_settings(self) -> None:
        def with_slab(plan: Plan, name: str) -> Plan:
            return with_path(with_material(plan, name), "storey.slab_material", name)

        self.section("This floor", when=_is_building)
        self.add_widget(self.doubt, when=lambda _: self.doubt.text())
        self.add("Name", TextField(), lambda plan: plan.storey.name, rename_floor)
        tip = "Of the floor's surface. The ground floor is the one nearest to 0."
        self.add_setting("storey.elevation_m", "Elevation", LengthField(-1e4, 1e4), tip)
        tip = "A hall whose ceiling is well above the next floor is open beside that floor."
        self.add_setting("heights.ceiling_m", "Ceiling", LengthField(0, 1000), tip)
        tip = "The slab under this floor. Draw its holes as zones of the kind Void."
        slab = MaterialField(self.document)
        self.add("Slab", slab, lambda plan: plan.storey.slab_material, with_slab, tip)
        self.add_setting("storey.slab_thickness_m", "Slab thickness", LengthField(0.001, 20), tip)
        tip = "Otherwise the building's verdict and placement leave this floor out."
        self.add_setting("storey.judged", "", CheckField("Tags are located here"), tip)

    def _show_floor(self, name: str | None) -> None:
        if name is not None:
            self.document.show_floor(name)
            self.refresh()

    def _check(self) -> None:
        def work(plan: Plan, job: Job) -> tuple[BuildingVerdict, list[str]]:
            verdict = assess_building(plan, job)
            return verdict, building_text.caution_lines(verdict)

        self._run("Checking all floors", work, self._show_verdict)

    def _place(self) -> None:
        def work(plan: Plan, job: Job) -> tuple[BuildingVerdict, list[str]]:
            verdict, reasons = place_building(plan, fewest_anchors, job)
            notes = [f"{name}: {reason}" for name, own in reasons.items() for reason in own]
            if (most := verdict.plan.radio.max_anchors) != plan.radio.max_anchors:
                notes.append(f"This needs a system that uses only the {most} strongest anchors.")
            return verdict, notes + building_text.caution_lines(verdict)

        self._run("Placing anchors on all floors", work, self._take_layout)

    def _run(self, label: str, work: Callable[[Plan, Job], Any], take: Callable[..., None]) -> None:
        if self.document.may_become(None):
            plan, edition, tasks = self.document.settled, self.document.edition, self._context.tasks
            tasks.run(
                label, partial(work, plan), lambda found: take(edition, *found), key=_TASK_KEY
            )

    def _take_layout(self, edition: Plan, verdict: BuildingVerdict, notes: list[str]) -> None:
        document, plan = self.document, verdict.plan
        question = "The plan was edited during the search. Take the layout, and drop those edits?"
        if edition is document.edition:
            plan = on_floor(plan, document.settled.storey.name)
        elif ask(self, question, "Take it") != "Take it":
            return
        document.apply(plan, "Place anchors on all floors")
        if document.settled == plan:
            self._show_verdict(document.edition, verdict, notes)

    def _show_verdict(self, edition: Plan, verdict: BuildingVerdict, notes: list[str]) -> None:
        self._judged = edition
        self._results = {name: words.result_text(e.passed) for name, e in verdict.floors.items()}
        self.verdict.setText(building_text.building_line(verdict))
        self.details.setText("\n".join([*building_text.miss_lines(verdict), *notes]))
        self.refresh()
