"""Opens a survey from a file, or makes one up from the plan."""

from collections.abc import Callable
from pathlib import Path

from anchorplan.errors import InputError
from anchorplan.gui.context import Context
from anchorplan.gui.features.measuring.parts import seed_field
from anchorplan.gui.features.measuring.survey_window import SurveyWindow
from anchorplan.gui.widgets.fields import LengthField, NumberField
from anchorplan.gui.widgets.fields_dialog import FieldsDialog, filled
from anchorplan.gui.widgets.messages import ask_open_path, show_error
from anchorplan.gui.widgets.table_dialog import Reading, confirmed_table
from anchorplan.jobs import Job
from anchorplan.measured.survey.analysis import Analysis, analyse
from anchorplan.measured.survey.files import read_survey
from anchorplan.measured.survey.recordings import RATE_RANGE_HZ, MissingSampleRate, Survey
from anchorplan.measured.survey.synthetic import likely_centre, synthetic_survey
from anchorplan.measured.survey.synthetic_defaults import MAX_SPOTS, SPOTS, SYNTHETIC_RADIUS_M

_FILTERS = "Surveys (*.npz *.mat *.csv *.tsv *.txt *.xlsx);;All files (*)"


def choose_survey(context: Context) -> None:
    if path := ask_open_path(context.parent, "Open a survey", _FILTERS):
        open_survey(context, path)


def open_survey(context: Context, path: Path, rate_hz: float | None = None) -> None:
    def on_error(error: InputError) -> None:
        if not isinstance(error, MissingSampleRate):
            show_error(context.parent, str(error))
            return
        rate = filled(NumberField("MHz", *RATE_RANGE_HZ, factor=1e-6), 998.4e6)
        note = f"{path.name} states no sample rate."
        if FieldsDialog(context.parent, "Sample rate", {"Sample rate": rate}, note).confirmed():
            open_survey(context, path, rate.value())

    names = [anchor.name for anchor in context.document.settled.anchors]

    def read(table: Path, _: object, job: Job) -> Reading:
        survey = read_survey(table, rate_hz, names, job)
        outcome = f"{len(survey.records):,} records of {len(survey.records[0].samples):,} samples."
        return Reading(survey, outcome, survey.account, survey.notes)

    if path.suffix.lower() in (".npz", ".mat"):
        _analyse(context, lambda job: read_survey(path, rate_hz, names, job), on_error)
        return
    try:
        if survey := confirmed_table(context.parent, context.tasks, path, read):
            _analyse(context, lambda _: survey)
    except InputError as error:
        on_error(error)


def make_survey(context: Context) -> None:
    plan = context.document.settled
    centre = context.inspected.pinned or likely_centre(plan)
    x, y = (filled(LengthField(-1e8, 1e8), round(value, 2)) for value in centre)
    spots = filled(NumberField(minimum=1, maximum=MAX_SPOTS, whole=True), SPOTS)
    fields = {"Centre x": x, "Centre y": y, "Spots": spots, "Seed": (seed := seed_field())}
    note = (
        "Makes up impulse responses from the plan's own model, at spots within "
        f"{SYNTHETIC_RADIUS_M:g} m of a centre, and estimates the SINRs from them."
    )
    if FieldsDialog(context.parent, "Try a synthetic survey", fields, note).confirmed():
        values = (x.value(), y.value()), spots.value(), seed.value()
        _analyse(context, lambda job: synthetic_survey(plan, *values, job))


def _analyse(
    context: Context,
    get_survey: Callable[[Job], Survey],
    on_error: Callable[[InputError], None] | None = None,
) -> None:
    plan = context.document.settled

    def work(job: Job) -> Analysis:
        return analyse(plan, get_survey(job.part(0, 0.4)), job.part(0.4, 1))

    def show(analysis: Analysis) -> None:
        for earlier in context.parent.findChildren(SurveyWindow):
            earlier.close()
        SurveyWindow(context, analysis).show()

    context.tasks.run("Survey", work, show, key="survey", on_error=on_error)
