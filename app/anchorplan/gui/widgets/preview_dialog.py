"""A dialog of a few fields whose edit shows on the plan while they are typed."""

import contextlib
from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QWidget

from anchorplan.errors import InputError
from anchorplan.gui.state.document import Document
from anchorplan.gui.widgets.fields import TextField
from anchorplan.gui.widgets.fields_dialog import FieldsDialog
from anchorplan.plan.document import Plan
from anchorplan.plan.validation import validate


def previewed_edit(
    window: QWidget,
    document: Document,
    title: str,
    fields: Mapping[str, Any],
    note: str,
    edit: Callable[..., Plan],
) -> Plan | None:
    """What `edit` makes of the fields' values, or None if the user cancels."""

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
