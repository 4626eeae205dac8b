"""Opens a survey from a file, or makes one up from the plan."""

from collections.abc import Callable
from pathlib import Path

from anchorplan.errors import InputError
from anchorplan.gui.dialogs.fields_dialog import FieldsDialog, filled
from anchorplan.gui.explaining.state import explained
from anchorplan.gui.measuring.parts import seed_field
from anchorplan.gui.measuring.survey_window import SurveyWindow
from anchorplan.gui.messages import ask_open_path, show_error
from anchorplan.gui.widgets.fields import LengthField, NumberField
from anchorplan.gui.window import MainWindow
from anchorplan.jobs import Job
from anchorplan.measured.survey.analysis import Analysis, analyse
from anchorplan.measured.survey.files import read_survey
from anchorplan.measured.survey.recordings import RATE_RANGE_HZ, MissingSampleRate, Survey
from anchorplan.measured.survey.synthetic import likely_centre, synthetic_survey
from anchorplan.measured.survey.synthetic_defaults import MAX_SPOTS, SPOTS, SYNTHETIC_RADIUS_M

_FILTERS = "Surveys (*.npz *.mat *.csv *.tsv *.txt *.xlsx);;All files (*)"


def choose_survey(window: MainWindow) -> None:
    if path := ask_open_path(window, "Open a survey", _FILTERS):
        open_survey(window, path)


def open_survey(window: MainWindow, path: Path, rate_hz: float | None = None) -> None:
    def on_error(error: InputError) -> None:
        if not isinstance(error, MissingSampleRate):
            show_error(window, str(error))
            return
        rate = filled(NumberField("MHz", *RATE_RANGE_HZ, factor=1e-6), 998.4e6)
        note = f"{path.name} states no sample rate."
        if FieldsDialog(window, "Sample rate", {"Sample rate": rate}, note).confirmed():
            open_survey(window, path, rate.value())

    names = [anchor.name for anchor in window.document.settled.anchors]
    _analyse(window, lambda job: read_survey(path, rate_hz, names, job), on_error)


def make_survey(window: MainWindow) -> None:
    plan = window.document.settled
    centre = explained(window).pinned or likely_centre(plan)
    x, y = (filled(LengthField(-1e8, 1e8), round(value, 2)) for value in centre)
    spots = filled(NumberField(minimum=1, maximum=MAX_SPOTS, whole=True), SPOTS)
    fields = {"Centre x": x, "Centre y": y, "Spots": spots, "Seed": (seed := seed_field())}
    note = (
        "Makes up impulse responses from the plan's own model, at spots within "
        f"{SYNTHETIC_RADIUS_M:g} m of a centre, and estimates the SINRs from them."
    )
    if FieldsDialog(window, "Try a synthetic survey", fields, note).confirmed():
        values = (x.value(), y.value()), spots.value(), seed.value()
        _analyse(window, lambda job: synthetic_survey(plan, *values, job))


def _analyse(
    window: MainWindow,
    get_survey: Callable[[Job], Survey],
    on_error: Callable[[InputError], None] | None = None,
) -> None:
    plan = window.document.settled

    def work(job: Job) -> Analysis:
        return analyse(plan, get_survey(job.part(0, 0.4)), job.part(0.4, 1))

    def show(analysis: Analysis) -> None:
        for earlier in window.findChildren(SurveyWindow):
            earlier.close()
        SurveyWindow(window, analysis).show()

    window.tasks.run("Survey", work, show, key="survey", on_error=on_error)
