"""Labels and tooltips. Users' text is always shown as plain text."""

import html
from typing import TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QLabel, QPlainTextEdit, QSizePolicy, QWidget

Widget = TypeVar("Widget", bound=QWidget)


def plain_label(text: str = "", wrap: bool = False) -> QLabel:
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    label.setText(text)
    return label


def plain_tip(text: str) -> str:
    """A tooltip that wraps, and shows markup as typed."""
    return "<p>" + html.escape(text).replace("\n", "<br>") + "</p>" if text else ""


def bold(widget: Widget) -> Widget:
    font = widget.font()
    font.setBold(True)
    widget.setFont(font)
    return widget


class ElidedLabel(QLabel):
    """One line that never widens the window. The whole text is in the tooltip."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setContentsMargins(6, 1, 6, 1)

    def setText(self, text: str) -> None:
        super().setText(text.replace("\n", " "))
        self.setToolTip(plain_tip(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        room = self.contentsRect()
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, room.width())
        with QPainter(self) as painter:
            painter.drawText(room, self.alignment(), text)


class Note(QLabel):
    """Wrapped plain text that never widens its panel, nor takes height from the rows beside it."""

    def __init__(self, text: str = "") -> None:
        super().__init__(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)

    def hasHeightForWidth(self) -> bool:
        """A form would ask for the height at another width than it then gives."""
        return False

    def sizeHint(self) -> QSize:
        return QSize(1, max(self.heightForWidth(self.width()), 0))

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self.updateGeometry()


def notes_box(name: str = "Notes") -> QPlainTextEdit:
    box = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
    box.setAccessibleName(name)
    box.setFrameShape(QFrame.Shape.NoFrame)
    box.viewport().setAutoFillBackground(False)
    box.setMinimumHeight(30)
    return box
