"""A survey's recordings, SINRs and diffuse profile, in a window beside the plan."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QSpinBox, QSplitter, QWidget

from anchorplan.gui.context import Context
from anchorplan.gui.features.measuring.parts import save_plots
from anchorplan.gui.widgets.labels import ElidedLabel, notes_box
from anchorplan.gui.widgets.messages import ask_save_path
from anchorplan.gui.widgets.parts import TABLE_FILTERS, button, push_button, row, share_width, stack
from anchorplan.gui.widgets.plot_view import PlotView
from anchorplan.gui.widgets.rows_view import Heading, Line, RowsView
from anchorplan.measured.sinr_file import write_sinr_table
from anchorplan.measured.survey.analysis import Analysis, analyse
from anchorplan.measured.survey.files import write_survey
from anchorplan.presentation import survey_plots

_HEADINGS = [Heading(*column) for column in survey_plots.COLUMNS]
_PATH_COLUMN = 1
_SURVEY_FILTERS = "NumPy (*.npz);;MATLAB (*.mat);;CSV (*.csv)"
_SIZE_PX = (1060, 660)


class SurveyWindow(QDialog):
    def __init__(self, context: Context, analysis: Analysis) -> None:
        super().__init__(context.parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._context, self.analysis = context, analysis
        self._applied = analysis.plan
        self.record = QSpinBox(minimum=1, maximum=len(analysis.links))
        self.record.setKeyboardTracking(False)
        self.record.valueChanged.connect(self._show_record)
        self.caption, self.profile_caption, self.status = (ElidedLabel() for _ in range(3))
        self.recording, self.profile, self.notes = PlotView(), PlotView(), notes_box()
        self.table = RowsView("Estimated SINRs")
        self.table.horizontalHeader().setStretchLastSection(True)
        self.again = push_button("Estimate again", self._estimate_again)
        self.use_table = push_button("Use as SINR table", self._use_table)
        self.use_environment = push_button("Use as environment", self._use_environment)
        self.export = button(
            "Save SINRs…", "mdi6.table", "Save the SINRs as a table.", self._export
        )
        self._lay_out()
        self._show(analysis)
        context.document.settled_changed.connect(self._follow_plan)
        context.document.loaded.connect(self.close)
        context.document.floor_changed.connect(self.close)
        context.closing.connect(self.close)

    def _lay_out(self) -> None:
        chooser = row("Record", self.record, self.caption)
        chooser.setStretchFactor(self.caption, 1)
        left = stack(QWidget(), chooser, self.recording, stretched=self.recording)
        self.profile_caption.setMinimumHeight(self.record.sizeHint().height())
        right = stack(QWidget(), self.profile_caption, self.profile, stretched=self.profile)
        share_width(plots := QSplitter(), (left, 58), (right, 42))
        body = QSplitter(Qt.Orientation.Vertical)
        share_width(body, (plots, 56), (self.table, 29), (self.notes, 15))
        buttons = row(
            button("Picture…", "mdi6.image-outline", "Save both plots.", self._save_picture),
            self.export,
            button("Save survey…", "mdi6.content-save", "Save the recordings.", self._save_survey),
            self.status,
            self.again,
            self.use_table,
            self.use_environment,
            push_button("Close", self.close),
        )
        buttons.setStretchFactor(self.status, 1)
        stack(self, body, buttons, stretched=body)
        room = self.screen().availableSize()
        self.resize(min(_SIZE_PX[0], room.width()), min(_SIZE_PX[1], room.height() - 40))

    def _show(self, analysis: Analysis) -> None:
        self.analysis, self._applied, fit = analysis, analysis.plan, analysis.profile
        self.setWindowTitle(survey_plots.survey_line(analysis).replace("[*]", "[*][*]"))
        lines = [
            Line(path, survey_plots.path_row(path), faint=path.status != "estimated")
            for path in analysis.paths
        ]
        self.table.show_lines(_HEADINGS, lines)
        self.table.resizeColumnToContents(_PATH_COLUMN)
        self.notes.setPlainText("\n".join(survey_plots.survey_lines(analysis)))
        self.profile_caption.setText("Diffuse multipath and noise" if fit else "")
        self.profile.show_plot(survey_plots.profile_plot(fit) if fit else None)
        self.use_environment.setEnabled(fit is not None)
        for each in (self.use_table, self.export):
            each.setEnabled(bool(analysis.sinr_rows))
        self._show_record()
        self._follow_plan()

    def _show_record(self) -> None:
        plot = survey_plots.record_plot(self.analysis, self.record.value())
        self.caption.setText(survey_plots.record_line(self.analysis, self.record.value()))
        self.recording.show_plot(plot)

    def _follow_plan(self) -> None:
        """Taking over the results is no reason to estimate them again."""
        changed = self._context.document.settled not in (self.analysis.plan, self._applied)
        self.again.setVisible(changed)
        self.status.setText("The plan has changed since." if changed else "")

    def _estimate_again(self) -> None:
        plan, survey = self._context.document.settled, self.analysis.survey
        tasks = self._context.tasks
        job = tasks.run(
            "Estimating", lambda job: analyse(plan, survey, job), self._show, key="survey"
        )
        self.finished.connect(job.cancel)

    def _use_table(self) -> None:
        count = len(self.analysis.sinr_rows)
        self._take(
            self.analysis.with_sinr_table, "Use surveyed SINRs", f"The map uses {count} SINRs."
        )

    def _use_environment(self) -> None:
        said = "The plan has this profile and noise."
        self._take(self.analysis.with_environment, "Use surveyed environment", said)

    def _take(self, edit: Callable, label: str, said: str) -> None:
        document = self._context.document
        plan = edit(document.settled)
        if self.again.isHidden():
            self._applied = plan
        document.apply(plan, label)
        self.status.setText(said)

    def _save_picture(self) -> None:
        plots = survey_plots.both_plots(self.analysis, self.record.value())
        lines = survey_plots.survey_lines(self.analysis)
        save_plots(self._context, self.analysis.plan, "Survey", lines, plots)

    def _export(self) -> None:
        if path := ask_save_path(self, "Save the SINRs", "sinr.csv", TABLE_FILTERS):
            write_sinr_table(path, self.analysis.sinr_rows)
            self.status.setText(f"Wrote {path.name}.")

    def _save_survey(self) -> None:
        survey = self.analysis.survey
        if path := ask_save_path(self, "Save the survey", "survey.npz", _SURVEY_FILTERS):
            self._context.write(path, lambda *_: write_survey(survey, path))
