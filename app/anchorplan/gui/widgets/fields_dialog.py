"""A small dialog of a few fields, with OK and Cancel."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from anchorplan.gui.widgets.fields import TextField
from anchorplan.gui.widgets.labels import plain_label
from anchorplan.gui.widgets.parts import form_layout


class FieldsDialog(QDialog):
    """A field with an empty label takes the whole width."""

    def __init__(
        self, parent: QWidget, title: str, fields: Mapping[str, Any], note: str = ""
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.fields = dict(fields)
        layout = form_layout(self, *fields.items())
        if note:
            layout.insertRow(0, plain_label(note, wrap=True))
        standard = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        layout.addRow(self.buttons)
        self.setMinimumWidth(320)
        # Or else what is typed would run into the value that stands there.
        if isinstance(first := next(iter(fields.values()), None), TextField):
            first.selectAll()

    def accept(self) -> None:
        if all(field.commit() for field in self.findChildren(TextField)):
            super().accept()

    def confirmed(self) -> bool:
        """Show the dialog and wait. Its fields can be read until control returns to Qt."""
        accepted = self.exec() == QDialog.DialogCode.Accepted
        self.deleteLater()
        return accepted


def filled(field: Any, value: Any) -> Any:
    field.set_value(value)
    return field
