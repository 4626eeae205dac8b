"""Two values typed while drawing, such as a length and an angle."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QKeyEvent, QPainter

from anchorplan.errors import InputError
from anchorplan.gui.canvas.painting import draw_label
from anchorplan.gui.state.preferences import length_unit
from anchorplan.gui.widgets.theme import colours
from anchorplan.plan.lengths import parse_length, parse_number
from anchorplan.plan.values import Point

_FIRST_CHARACTERS = "0123456789.,<"
_SEPARATORS = ("<", "x", "X", "×", "*", ";")
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class TypedEntry:
    def __init__(self, labels: tuple[str, str]) -> None:
        self._labels = labels
        self.clear()

    @property
    def active(self) -> bool:
        return any(self._texts) or self._index > 0

    def clear(self) -> None:
        self._texts, self._index = ["", ""], 0

    def wants(self, event: QKeyEvent) -> bool:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            return False
        text = event.text()
        if event.key() == Qt.Key.Key_Tab or (text and text in _FIRST_CHARACTERS):
            return True
        erases = event.key() == Qt.Key.Key_Backspace
        return self.active and (erases or (bool(text) and text.isprintable()))

    def type(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Tab or event.text() in _SEPARATORS:
            self._index = 1 - self._index
        elif event.key() != Qt.Key.Key_Backspace:
            self._texts[self._index] += event.text()
        elif self._texts[self._index]:
            self._texts[self._index] = self._texts[self._index][:-1]
        else:
            self._index = 0

    def length_m(self, index: int) -> float | None:
        text = self._texts[index].strip()
        return parse_length(text, length_unit()) if text else None

    def angle_deg(self, index: int) -> float | None:
        text = self._texts[index].strip().removesuffix("°")
        return parse_number(text) if text else None

    def paint(self, painter: QPainter, near: QPointF) -> None:
        if not self.active:
            return
        parts = [
            f"{label}: {text}▏" if index == self._index else f"{label}: {text or '…'}"
            for index, (label, text) in enumerate(zip(self._labels, self._texts, strict=True))
        ]
        text = "    ".join([*parts, "(Tab, Enter)"])
        half = painter.fontMetrics().horizontalAdvance(text) / 2
        x = min(near.x() + half + 20, painter.window().width() - half - 8)
        draw_label(painter, QPointF(x, max(near.y() - 28, 36)), text, colours().accent)


class TypedPoint(TypedEntry):
    """Coordinates in place of a click. A digit starts them, or Enter, which allows a minus."""

    def __init__(self) -> None:
        super().__init__(("x", "y"))

    @property
    def active(self) -> bool:
        return self._opened or super().active

    def clear(self) -> None:
        super().clear()
        self._opened = False

    def wants(self, event: QKeyEvent) -> bool:
        """Until it is started, Tab moves the focus."""
        if event.key() == Qt.Key.Key_Tab:
            return self.active
        return event.key() in _ENTER or super().wants(event)

    def take(self, event: QKeyEvent) -> Point | None:
        """The point, once Enter ends it."""
        if event.key() not in _ENTER:
            self.type(event)
        elif not any(self._texts):
            self._opened = not self._opened
        else:
            x, y = self.length_m(0), self.length_m(1)
            if x is None or y is None:
                raise InputError("Type x, then Tab, then y, and press Enter.")
            self.clear()
            return x, y
        return None
