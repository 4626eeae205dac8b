"""What the user has chosen to look at. Panels, marks and exports share it."""

from typing import Any

from PySide6.QtCore import QObject, Signal

from anchorplan.gui.state.document import Document
from anchorplan.plan.values import Point
from anchorplan.presentation.cdf import Curve

# A source's name, and the walls of one of its paths.
PathKey = tuple[str, tuple[str, ...]]


class Inspected(QObject):
    """`changed` carries the name of the attribute that was set.

    `path` is the one that is lit up, and `without` are those unticked at the pinned point.
    """

    changed = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.pinned: Point | None = None
        self.path: PathKey | None = None
        self.without: frozenset[PathKey] = frozenset()
        self.curves: tuple[Curve, ...] = ()
        self.contours = self.ellipses = False
        self.magnification: float | None = None
        document.loaded.connect(self.unpin)
        document.floor_changed.connect(self.unpin)

    def set(self, **values: Any) -> None:
        news = [name for name, value in values.items() if getattr(self, name) != value]
        for name in news:
            setattr(self, name, values[name])
        for name in news:
            self.changed.emit(name)

    def unpin(self) -> None:
        self.set(pinned=None, path=None, without=frozenset())
