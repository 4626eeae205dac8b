"""Typing, pasting or loading a diffuse profile as a table of delay and power."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialogButtonBox, QPlainTextEdit, QPushButton, QWidget

from anchorplan.errors import InputError
from anchorplan.formats.profile_table import Samples, read_profile, samples_from_text
from anchorplan.gui.widgets.fields import MIXED
from anchorplan.gui.widgets.fields_dialog import FieldsDialog
from anchorplan.gui.widgets.messages import ask_open_path, show_error
from anchorplan.gui.widgets.table_dialog import Reading, confirmed_table

_NOTE = (
    "One sample a line: the delay after the direct path in ns, then the power per ns. "
    "Paste two columns from a spreadsheet, or load a file. Leave it empty to use the formula."
)


class SamplesDialog(FieldsDialog):
    def __init__(self, parent: QWidget, samples: Samples) -> None:
        table = QPlainTextEdit()
        table.setAccessibleName("Samples")
        super().__init__(parent, "Sampled diffuse profile", {"": table}, _NOTE)
        self.table, self.samples = table, samples
        table.setPlaceholderText("0\t0\n8\t4e-8\n80\t1e-9")
        self._show(samples)
        self.load = self.buttons.addButton("Load a file…", QDialogButtonBox.ButtonRole.ActionRole)
        self.load.clicked.connect(self._load)
        self.resize(420, 420)

    def accept(self) -> None:
        try:
            self.samples = samples_from_text(self.table.toPlainText())
        except InputError as error:
            show_error(self, str(error))
        else:
            super().accept()

    def _show(self, samples: Samples) -> None:
        self.table.setPlainText("\n".join(f"{delay!r}\t{power!r}" for delay, power in samples))

    def _load(self) -> None:
        path = ask_open_path(self, "Load a profile", "Tables (*.csv *.tsv *.txt *.xlsx)")
        if path and (samples := confirmed_table(self, None, path, _read)):
            self._show(samples)


def _read(path: Path, *_: object) -> Reading:
    samples, account = read_profile(path)
    outcome = f"{len(samples):,} samples, from {samples[0][0]:g} to {samples[-1][0]:g} ns."
    return Reading(samples, outcome, account, account.warnings)


class SamplesField(QPushButton):
    edited = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._samples: Samples = ()
        self.clicked.connect(self._edit)

    def set_value(self, samples: Samples) -> None:
        self._samples = () if samples is MIXED else samples
        count = "Various" if samples is MIXED else f"{len(samples or ())} samples"
        self.setText(f"{count}…" if samples else "None…")

    def _edit(self) -> None:
        dialog = SamplesDialog(self, self._samples)
        if dialog.confirmed():
            self.edited.emit(dialog.samples)
