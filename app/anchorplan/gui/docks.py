"""A dock whose panel is built when it is first seen."""

from collections.abc import Callable

from PySide6.QtWidgets import QDockWidget, QScrollArea, QVBoxLayout, QWidget


class Dock(QDockWidget):
    def __init__(self, title: str, content: QWidget | Callable[[], QWidget]) -> None:
        super().__init__(title)
        self.setObjectName(title)
        self._content = content
        self._built: QWidget | None = None
        holder = QWidget()
        self._layout = QVBoxLayout(holder)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self.setWidget(holder)
        self.visibilityChanged.connect(self._build_if)
        self._build_if(isinstance(content, QWidget))

    def panel(self) -> QWidget:
        """The panel itself, also where it sits in a plain scroll area."""
        if self._built is None:
            self._built = self._content if isinstance(self._content, QWidget) else self._content()
            self._layout.addWidget(self._built)
        inner = self._built.widget() if type(self._built) is QScrollArea else None
        return inner or self._built

    def _build_if(self, wanted: bool) -> None:
        if wanted:
            self.panel()
