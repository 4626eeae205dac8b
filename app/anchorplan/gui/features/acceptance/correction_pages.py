"""The tabs that correct the plan: the site's calibration, and the anchors as built."""

from dataclasses import replace

from anchorplan.errors import InputError
from anchorplan.gui.features.acceptance import actions
from anchorplan.gui.features.acceptance.page import Page
from anchorplan.gui.state.preferences import length_unit
from anchorplan.gui.widgets.labels import notes_box
from anchorplan.gui.widgets.rows_view import Heading, Line
from anchorplan.measured.acceptance.calibration import Calibration, calibrate, without_calibration
from anchorplan.measured.acceptance.self_survey import SelfSurvey, self_survey
from anchorplan.plan.document import Plan
from anchorplan.presentation.acceptance import text as words

_FIT_KEY, _SURVEY_KEY = "calibration", "self-survey"
_UNFITTED = "Fit each anchor's range offset and the site's error figures to the logged ranges."
_FITTED = (
    "The plan holds a fit, and predicts with its figures. Any offsets are taken off the logged "
    "ranges here; enter them in the positioning system too."
)
_NO_RANGES = (
    "Read a log of ranges between anchors, with one as the spot and the other as the anchor.  "
    "Tick three or more whose positions you have measured. Heights are taken from the plan."
)


class CalibrationPage(Page):
    title = "Calibration"
    fit: Calibration | None = None

    def build(self) -> None:
        self.notes = notes_box()
        self.add("Fit", "tune", "Fit, and test the fit on points that are left out.", self._start)
        self.add("Apply", "check", "Put the fit into the plan, as one undo step.", self._apply)
        self.add("Forget", "close", "Take an earlier fit out of the plan.", self._forget)
        self.document.settled_changed.connect(self._drop)
        self.lay_out((self.notes, 70), (self.table, 30))

    def refresh(self, plan: Plan) -> None:
        fit, holds_one = self.fit, without_calibration(plan) != plan
        self.enable(self.comparison, "Fit")
        self.enable(fit, "Apply")
        self.enable(holds_one, "Forget")
        applied_m = {a.name: a.range_offset_m for a in plan.anchors if a.range_offset_m}
        self.show_rows(words.offset_rows(fit.offsets_m if fit else applied_m))
        if fit and self.comparison:
            self.notes.setPlainText("\n\n".join(words.calibration_lines(fit, self.comparison)))
        else:
            self.notes.setPlainText(_FITTED if holds_one else _UNFITTED)

    def _start(self) -> None:
        def take(fit: Calibration) -> None:
            self.fit = fit
            self.refresh(self.document.settled)

        if found := self.comparison:
            self.context.tasks.run("Fitting", lambda job: calibrate(found, job), take, key=_FIT_KEY)

    def _drop(self) -> None:
        self.context.tasks.cancel(_FIT_KEY)
        self.fit = None

    def _apply(self) -> None:
        if self.fit:
            self.document.apply(self.fit.plan, "Apply the site's calibration")

    def _forget(self) -> None:
        self.document.apply(without_calibration(self.document.settled), "Forget the calibration")


class SurveyPage(Page):
    """Anchors that are locked or surveyed are fixed, until the user ticks otherwise."""

    title = "Self-survey"

    def build(self) -> None:
        self.notes, self._ticks = notes_box(), dict[str, bool]()
        self.add(
            "Read…",
            "import",
            "Read ranges between anchors.",
            lambda: actions.read_logs(self.context, True),
        )
        self.add("Apply", "check", "Move the anchors to where they were found.", self._apply)
        self.table.ticked.connect(self._tick)
        self.document.loaded.connect(self._ticks.clear)
        self.document.floor_changed.connect(self._ticks.clear)
        self.lay_out((self.table, 62), (self.notes, 38))

    def refresh(self, plan: Plan) -> None:
        self.context.tasks.cancel(_SURVEY_KEY)
        if not any(log.between_anchors for log in plan.acceptance.logs):
            self._show(None, _NO_RANGES)
            return
        self._show(None, "Surveying…")
        fixed = {name for name, ticked in self._fixed().items() if ticked}

        def take(survey: SelfSurvey) -> None:
            self._show(survey, "\n".join([words.survey_line(survey), *survey.notes]))

        def refuse(error: InputError) -> None:
            self._show(None, str(error))

        self.context.tasks.run(
            "Surveying",
            lambda job: self_survey(plan, fixed, job),
            take,
            key=_SURVEY_KEY,
            on_error=refuse,
        )

    def _fixed(self) -> dict[str, bool]:
        anchors = self.document.settled.anchors
        return {
            a.name: self._ticks.get(a.name, a.locked or a.status == "surveyed") for a in anchors
        }

    def _show(self, survey: SelfSurvey | None, note: str) -> None:
        self.survey = survey
        self.marks.survey = survey if self.isVisible() else None
        self.marks.overlay.refresh()
        found = {row[0]: row for row in words.survey_rows(survey, length_unit())} if survey else {}
        lines = [
            Line(name, found.get(name, [name, *[""] * 5]), ticked)
            for name, ticked in self._fixed().items()
        ]
        self.table.show_lines([*map(Heading, words.SURVEY_HEADER)], lines)
        self.notes.setPlainText(note)
        self.enable(survey, "Apply")

    def _tick(self, name: str, ticked: bool) -> None:
        self._ticks[name] = ticked
        self.refresh(self.document.settled)

    def _apply(self) -> None:
        if self.survey:
            self._ticks |= self._fixed()
            plan = replace(self.document.settled, anchors=self.survey.plan.anchors)
            self.document.apply(plan, "Move the anchors to where they were built")
