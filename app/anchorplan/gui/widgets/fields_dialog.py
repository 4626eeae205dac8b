"""The base of all dialogs, and the small ones that ask for a few values."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from anchorplan.errors import InputError
from anchorplan.gui.state.document import Document
from anchorplan.gui.widgets.fields import ChoiceField, TextField, committed
from anchorplan.gui.widgets.form import scrolling
from anchorplan.gui.widgets.labels import plain_label
from anchorplan.gui.widgets.parts import form_layout
from anchorplan.plan.document import Plan
from anchorplan.plan.validation import validate

Button = QDialogButtonBox.StandardButton


class Dialog(QDialog):
    """A subclass lays out its `buttons`. OK first takes what was typed."""

    # Whether Enter, having confirmed a field, goes on to press the default button.
    enter_accepts = True

    def __init__(
        self, parent: QWidget, title: str, buttons: Button = Button.Ok | Button.Cancel
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.buttons = QDialogButtonBox(buttons)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

    def accept(self) -> None:
        if committed(self):
            super().accept()

    def confirmed(self) -> bool:
        """Show the dialog and wait. Its fields can be read until control returns to Qt."""
        accepted = self.exec() == QDialog.DialogCode.Accepted
        self.deleteLater()
        return accepted

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.enter_accepts or event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)


class FieldsDialog(Dialog):
    """A field with an empty label takes the whole width."""

    def __init__(
        self, parent: QWidget, title: str, fields: Mapping[str, Any], note: str = ""
    ) -> None:
        super().__init__(parent, title)
        self.fields = dict(fields)
        layout = form_layout(self, *fields.items())
        if note:
            layout.insertRow(0, plain_label(note, wrap=True))
        layout.addRow(self.buttons)
        self.setMinimumWidth(320)
        # Or else what is typed would run into the value that stands there.
        if isinstance(first := next(iter(fields.values()), None), TextField):
            first.selectAll()


def filled(field: Any, value: Any) -> Any:
    field.set_value(value)
    return field


def ask_name(parent: QWidget, title: str, suggested: str) -> str | None:
    field = filled(TextField(), suggested)
    return field.value() if FieldsDialog(parent, title, {"Name": field}).confirmed() else None


def confirmed_matches(
    parent: QWidget, title: str, rows: Sequence[tuple[str, ChoiceField]], note: str
) -> bool:
    """A list of names to choose for, which may be too long for the screen."""
    for _, field in rows:
        field.setMinimumContentsLength(20)
    form_layout(holder := QWidget(), *rows)
    dialog = FieldsDialog(parent, title, {"": scrolling(holder)}, note)
    dialog.resize(holder.sizeHint().width() + 60, min(holder.sizeHint().height() + 120, 520))
    return dialog.confirmed()


def previewed_edit(
    window: QWidget,
    document: Document,
    title: str,
    fields: Mapping[str, Any],
    note: str,
    edit: Callable[..., Plan],
) -> Plan | None:
    """What `edit` makes of the fields' values, shown on the plan while they are typed."""

    def edited() -> Plan:
        return edit(
            *(f.typed() if isinstance(f, TextField) else f.value() for f in fields.values())
        )

    def show(*_: object) -> None:
        # Half-typed text is no fault yet.
        with contextlib.suppress(InputError):
            validate(plan := edited())
            document.preview(plan)

    dialog = FieldsDialog(window, title, fields, note)
    for field in fields.values():
        (field.textEdited if isinstance(field, TextField) else field.edited).connect(show)
    # Over the panels, where it hides little of the plan.
    dialog.adjustSize()
    dialog.move(window.mapToGlobal(QPoint(max(window.width() - dialog.width() - 12, 0), 110)))
    show()
    confirmed = dialog.confirmed()
    document.cancel_preview()
    return edited() if confirmed else None
