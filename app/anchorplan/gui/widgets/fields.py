"""Input fields. Each has `value`, `set_value`, and `edited`, which fires on a user's change."""

import math
import re
from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QStyleOptionComboBox, QWidget

from anchorplan.errors import InputError
from anchorplan.gui.state.preferences import length_text, length_unit, preferences
from anchorplan.gui.widgets.messages import show_error
from anchorplan.plan.lengths import parse_length, parse_number

# The value of a field that stands for several items which differ.
MIXED: Any = object()
_MIXED_TEXT = "various"
_ARROW_PX = 26


class TextField(QLineEdit):
    edited = Signal(object)

    def __init__(self, empty: str | None = None) -> None:
        super().__init__()
        self._empty = empty
        self._value: Any = None
        self._shown = ""
        self.setPlaceholderText(empty or "")
        self.editingFinished.connect(self.commit)

    def value(self) -> Any:
        return self._value

    def set_value(self, value: Any) -> None:
        self._value = value
        self._shown = "" if value is None or value is MIXED else self._format(value)
        self.setPlaceholderText(_MIXED_TEXT if value is MIXED else self._empty or "")
        self.setText(self._shown)
        self.setCursorPosition(0)

    def set_empty(self, words: str) -> None:
        """What it shows while it holds no text."""
        self._empty = words
        self.setPlaceholderText(words)

    def typed(self) -> Any:
        """The value of the text so far. Raises `InputError` if it cannot be read yet."""
        return self._value if self.text() == self._shown else self._parse(self.text().strip())

    def commit(self) -> bool:
        """Take what was typed; False, after a message, if it cannot be read."""
        text = self.text()
        if text == self._shown:
            return True
        try:
            value = self._parse(text.strip())
        except InputError as error:
            self.set_value(self._value)
            show_error(self, str(error))
            return False
        self.set_value(value)
        self.edited.emit(value)
        return True

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.text() != self._shown:
            self.set_value(self._value)
        # A refused entry must not press the dialog's default button.
        elif event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter) or self.commit():
            super().keyPressEvent(event)

    def _format(self, value: Any) -> str:
        return value

    def _parse(self, text: str) -> Any:
        return text


class NumberField(TextField):
    """Shows the value times `factor`. With `empty`, no text means None and shows those words."""

    def __init__(
        self,
        unit: str = "",
        minimum: float = -math.inf,
        maximum: float = math.inf,
        empty: str | None = None,
        whole: bool = False,
        factor: float = 1.0,
    ) -> None:
        super().__init__(empty)
        self._unit, self._whole, self._factor = unit, whole, factor
        self._minimum, self._maximum = minimum, maximum

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("0" * 11), super().sizeHint().height())

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if event.reason() == Qt.FocusReason.MouseFocusReason:
            # After the click, which would put the caret down.
            QTimer.singleShot(0, self, self.selectAll)

    def _format(self, value: float) -> str:
        space = " " if self._unit not in ("", "°") else ""
        return f"{value * self._factor:.6g}{space}{self._unit}"

    def _parse(self, text: str) -> float | None:
        if not text and self._empty is not None:
            return None
        if not text:
            raise InputError("This field needs a value.")
        value = self._number(text)
        if self._whole and value % 1:
            raise InputError(f'"{text}" is not a whole number.')
        if value < self._minimum:
            raise InputError(f"The value must be at least {self._format(self._minimum)}.")
        if value > self._maximum:
            raise InputError(f"The value is past the limit of {self._format(self._maximum)}.")
        return int(value) if self._whole else value

    def _number(self, text: str) -> float:
        if self._unit and text.lower().endswith(self._unit.lower()):
            text = text[: -len(self._unit)]
        return parse_number(text) / self._factor


class LengthField(NumberField):
    """Its value is in metres; it shows the user's unit and reads any."""

    def __init__(
        self, minimum: float = -math.inf, maximum: float = math.inf, empty: str | None = None
    ) -> None:
        super().__init__("", minimum, maximum, empty)
        preferences().changed.connect(self._follow_units)

    def _follow_units(self, key: str) -> None:
        if key == "units":
            self.set_value(self._value)

    def _format(self, value: float) -> str:
        return length_text(value, decimals=4)

    def _number(self, text: str) -> float:
        return parse_length(text, length_unit())


class ChoiceField(QComboBox):
    edited = Signal(object)

    def __init__(
        self, choices: Mapping[Any, str] | None = None, characters: int = 8, name: str = ""
    ) -> None:
        """It is at least so many `characters` wide. One without a label needs a `name`."""
        super().__init__()
        self.setAccessibleName(name)
        self._choices: dict[Any, str] = {}
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(characters)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMaxVisibleItems(20)
        self.set_choices(choices or {})
        self.activated.connect(lambda _: self.edited.emit(self.value()))

    def set_choices(self, choices: Mapping[Any, str]) -> None:
        if list(choices.items()) == list(self._choices.items()):
            return
        chosen = self.value()
        self._choices = dict(choices)
        self.clear()
        self.addItems(list(choices.values()))
        self.set_value(chosen if chosen in choices else next(iter(choices), None))

    def value(self) -> Any:
        return list(self._choices)[self.currentIndex()] if self.currentIndex() >= 0 else None

    def set_value(self, value: Any) -> None:
        unlisted = "Custom" if self._choices else "None"
        self.setPlaceholderText(_MIXED_TEXT if value is MIXED else unlisted)
        self.setCurrentIndex(list(self._choices).index(value) if value in self._choices else -1)

    def initStyleOption(self, option: QStyleOptionComboBox) -> None:
        """A choice that does not fit loses its remark in brackets, and is never cut off blindly."""
        super().initStyleOption(option)
        text, metrics, room_px = option.currentText, self.fontMetrics(), self.width() - _ARROW_PX
        if metrics.horizontalAdvance(text) > room_px:
            short = re.sub(r"\s+\([^()]*\)$", "", text)
            option.currentText = metrics.elidedText(short, Qt.TextElideMode.ElideRight, room_px)

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 30)
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling a form past this field must not change it."""
        event.ignore()


class CheckField(QCheckBox):
    edited = Signal(object)

    def __init__(self, text: str = "") -> None:
        super().__init__(text)
        self.clicked.connect(lambda: self.edited.emit(self.value()))

    def value(self) -> bool:
        return self.isChecked()

    def set_value(self, value: Any) -> None:
        if value is MIXED:
            self.setCheckState(Qt.CheckState.PartiallyChecked)
        else:
            self.setCheckState(Qt.CheckState.Checked if value else Qt.CheckState.Unchecked)
            self.setTristate(False)


def committed(holder: QWidget) -> bool:
    """A button need not take the focus, which is what makes a field read its text."""
    return all(field.commit() for field in holder.findChildren(TextField))
