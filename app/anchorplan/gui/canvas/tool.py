"""The protocol that a tool follows."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QKeyEvent, QPainter
from PySide6.QtWidgets import QWidget

from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.plan.values import Point


@dataclass(frozen=True)
class Pointer:
    """The mouse. `held` is the left button; `unsnapped` is the key that suspends snapping."""

    point: Point
    screen: QPointF
    shift: bool = False
    unsnapped: bool = False
    held: bool = False


class Tool:
    name = ""
    icon = ""
    shortcut = ""
    hint = ""
    cursor = Qt.CursorShape.CrossCursor
    # Controls for the bar above the plan, each after its label.
    options: Sequence[QWidget | str] = ()

    def press(self, pointer: Pointer) -> None:
        pass

    def move(self, pointer: Pointer) -> None:
        pass

    def release(self, pointer: Pointer) -> None:
        pass

    def double_click(self, pointer: Pointer) -> None:
        pass

    def right_click(self, pointer: Pointer) -> None:
        pass

    def claims(self, event: QKeyEvent) -> bool:
        """Whether the tool wants this key although it is a shortcut."""
        return False

    def key(self, event: QKeyEvent) -> bool:
        """True if the key was used."""
        return False

    def cancel(self) -> bool:
        """Drop the gesture in hand; False if there is none."""
        return False

    def leave(self) -> None:
        """Another tool takes over."""
        self.cancel()

    def paint(self, painter: QPainter, view: Viewport) -> None:
        pass
